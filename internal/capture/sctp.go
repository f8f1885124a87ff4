package capture

import (
	"cmp"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"maps"
	"slices"
)

const (
	sctpHeaderSize = 12
	// The chunks that carry user data, and their headers (RFC 9260 §3.3.1, RFC 8260 §2.1).
	chunkData, dataHeaderSize               = 0, 16
	chunkInterleaved, interleavedHeaderSize = 64, 20
	flagEnd, flagBegin                      = 1, 2

	// remembered is how many chunks back a retransmission is still recognised.
	remembered = 1 << 16
	// maxFragments bounds the chunks that wait for the rest of their message.
	maxFragments = 4096
)

var errChunk = errors.New("an SCTP chunk's length does not fit its packet")

// direction is one way of an association, whichever of its addresses it uses.
type direction struct{ ports, tag uint32 }

type chunkID struct {
	direction
	tsn, checksum uint32
}

// place orders the fragments of a message: by TSN, or in an I-DATA chunk by its
// own number within the stream's message.
type place struct {
	direction
	message uint64
	number  uint32
}

type fragment struct {
	flags   byte
	carrier Carrier
	data    []byte
	at      Origin
}

type sctpState struct {
	recent, older map[chunkID]bool
	fragments     map[place]fragment
}

func (d *dissector) sctpPacket(packet []byte) {
	if len(packet) < sctpHeaderSize+4 {
		if d.snapped {
			d.fault(d.at, "", errSnapped)
		}
		return
	}
	d.setPorts(packet)
	way := direction{binary.BigEndian.Uint32(packet), binary.BigEndian.Uint32(packet[4:])}
	for rest := packet[sctpHeaderSize:]; len(rest) >= 4; {
		size := int(binary.BigEndian.Uint16(rest[2:]))
		if size < 4 || size > len(rest) {
			if !d.snapped {
				d.fault(d.at, "", errChunk)
				return
			}
			break
		}
		d.chunk(way, rest[:size:size])
		rest = rest[min((size+3)&^3, len(rest)):]
	}
	if d.snapped {
		d.fault(d.at, "", errSnapped)
	}
}

func (d *dissector) chunk(way direction, chunk []byte) {
	word := func(offset int) uint32 { return binary.BigEndian.Uint32(chunk[offset:]) }
	f, where := fragment{flags: chunk[1], at: d.at}, place{direction: way}
	switch {
	case chunk[0] == chunkData && len(chunk) > dataHeaderSize:
		f.data, where.number = chunk[dataHeaderSize:], word(4)
		f.carrier = d.carrierOf(word(12), f.data)
	case chunk[0] == chunkInterleaved && len(chunk) > interleavedHeaderSize:
		f.data, where.message = chunk[interleavedHeaderSize:], 1<<63|uint64(word(8))<<16|uint64(word(12))
		if f.flags&flagBegin != 0 {
			f.carrier = d.carrierOf(word(16), f.data)
		} else {
			where.number = word(16)
		}
	default:
		return
	}
	if d.sctp.repeats(chunkID{way, word(4), crc32.ChecksumIEEE(f.data)}) {
		return
	}
	if f.flags&(flagBegin|flagEnd) != flagBegin|flagEnd {
		f = d.join(where, f)
	}
	d.adaptation(f.carrier, f.data)
}

func (s *sctpState) repeats(id chunkID) bool {
	if s.recent[id] || s.older[id] {
		return true
	}
	if s.recent == nil || len(s.recent) >= remembered {
		s.recent, s.older = map[chunkID]bool{}, s.recent
	}
	s.recent[id] = true
	return false
}

// join returns the whole message once this fragment completes it, and else nothing.
func (d *dissector) join(where place, f fragment) fragment {
	if d.sctp.fragments == nil || len(d.sctp.fragments) >= maxFragments {
		d.flushChunks()
	}
	held := d.sctp.fragments
	held[where] = f
	first, firstFound := walk(held, where, flagBegin, ^uint32(0))
	last, lastFound := walk(held, where, flagEnd, 1)
	if !firstFound || !lastFound {
		return fragment{}
	}
	whole := fragment{carrier: held[first].carrier}
	for p := first; p.number != last.number+1; p.number++ {
		whole.data = append(whole.data, held[p].data...)
		delete(held, p)
	}
	return whole
}

// walk steps through neighbouring fragments to the one that has the flag.
func walk(held map[place]fragment, from place, flag byte, step uint32) (place, bool) {
	for ; ; from.number += step {
		if f, found := held[from]; !found || f.flags&flag != 0 {
			return from, found
		}
	}
}

// flushChunks reports each run of fragments that never became a message.
func (d *dissector) flushChunks() {
	held := d.sctp.fragments
	byFrame := func(a, b place) int { return cmp.Compare(held[a].at.Frame, held[b].at.Frame) }
	for _, p := range slices.SortedFunc(maps.Keys(held), byFrame) {
		f := held[p]
		p.number--
		if _, continues := held[p]; f.carrier != "" && (!continues || f.flags&flagBegin != 0) {
			d.fault(f.at, f.carrier, errIncomplete)
		}
	}
	d.sctp.fragments = map[place]fragment{}
}
