package table

import (
	"encoding/binary"
	"math"
	"math/bits"
)

// sieve holds, in six octets for each entry, all that most lookups need of it.
// That keeps a million prefixes in the processor's cache, which the entries
// themselves overflow.
type sieve []grain

// grain is the part of a prefix that follows the path to its leaf.
type grain struct {
	// high and low are up to grainDigits digits, then a one, then zeros. They are
	// two fields so that a grain needs no padding.
	low, high uint16
	// rule is the entry's, or unsure if only the entry can tell whether it matches.
	rule uint16
}

const (
	grainDigits = 7
	unsure      = math.MaxUint16
)

// newSieve needs a trie that has been checked.
func newSieve(t *Table) sieve {
	s := make(sieve, len(t.entries)/entrySize)
	depths := make([]uint8, len(t.nodes)/nodeSize)
	visit := func(at slot, depth uint8) {
		if at&isRun == 0 {
			depths[at] = depth
			return
		}
		// Many branches may share the run of the prefixes around them.
		for i := int(at &^ isRun); s[i] == (grain{}); i++ {
			e := t.entry(i)
			if s[i] = newGrain(e, int(depth)); e.kind() == kindLink {
				return
			}
		}
	}
	visit(t.root, 0)
	for at := 0; at < len(t.nodes); at += slotSize {
		visit(slot(binary.LittleEndian.Uint32(t.nodes[at:])), depths[at/nodeSize]+1)
	}
	return s
}

// newGrain lets every title through for a range or a link.
func newGrain(e entry, depth int) grain {
	digits, rule := 0, unsure
	if e.kind() == kindPrefix {
		if digits = max(e.length()-depth, 0); digits <= grainDigits {
			rule = min(e.rule(), unsure)
		}
	}
	digits = min(digits, grainDigits)
	word := uint32(e.value<<(4*depth)&^tail(digits)>>32) | 1<<(31-4*digits)
	return grain{uint16(word), uint16(word >> 16), uint16(rule)}
}

// sift returns the first entry of a leaf that a title may match, and its rule if
// it surely does.
func (s sieve) sift(l leaf, length int) (at, rule int) {
	for at = l.run; ; at++ {
		g := &s[at]
		word := uint32(g.low) | uint32(g.high)<<16
		if end := word ^ (word - 1); (word^l.digits)&^end != 0 {
			continue
		}
		if l.depth+(31-bits.TrailingZeros32(word))/4 > length {
			return at, unsure
		}
		return at, int(g.rule)
	}
}
