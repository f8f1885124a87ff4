package table

import (
	"encoding/binary"
	"math/bits"
)

// sieve has an octet for each entry: the two digits of its prefix that follow
// the path to its leaf. Being a twelfth of the entries it stays in the cache,
// and it is searched without a branch, so a lookup fetches one entry from memory
// and the processor works ahead while it waits.
//
// Digits are inverted, and zero lets every digit through. So a range, a link,
// the end of a prefix and the digit F are simply not sifted.
type sieve []byte

// sieveReach is how many entries of a run are sifted, in words of eight.
const sieveReach = 24

// newSieve needs a trie that has been checked.
func newSieve(t *Table) sieve {
	s := make(sieve, len(t.entries)/entrySize+sieveReach)
	depths := make([]uint8, len(t.nodes)/nodeSize)
	visit := func(at slot, depth uint8) {
		if at&isRun == 0 {
			depths[at] = depth
			return
		}
		for i, first := 0, int(at&^isRun); i < sieveReach; i++ {
			switch e := t.entry(first + i); e.kind() {
			case kindLink:
				return
			case kindPrefix:
				s[first+i] = byte(^(e.value | tail(e.length())) << (4 * uint(depth)) >> 56)
			}
		}
	}
	visit(t.root, 0)
	for at := 0; at < len(t.nodes); at += slotSize {
		visit(slot(binary.LittleEndian.Uint32(t.nodes[at:])), depths[at/nodeSize]+1)
	}
	return s
}

// skip returns the first entry of a run that the next two digits may match.
func (s sieve) skip(run int, digits byte) int {
	words, wanted := (*[sieveReach]byte)(s[run:]), uint64(^digits)*eachOctet
	first := sift(binary.LittleEndian.Uint64(words[0:]), wanted)
	second := sift(binary.LittleEndian.Uint64(words[8:]), wanted)
	third := sift(binary.LittleEndian.Uint64(words[16:]), wanted)
	return run + first + first>>3*(second+second>>3*third) // Each counts only if the one before is eight.
}

const eachOctet, eachDigit = 0x0101010101010101, 0x1111111111111111

// sift returns how many octets of a word come before the first that lets wanted through.
func sift(word, wanted uint64) int {
	set := word | word>>1
	differences := (word ^ wanted) & ((set | set>>2) & eachDigit * 0xf)
	return bits.TrailingZeros64((differences-eachOctet)&^differences&(eachOctet<<7)) >> 3
}
