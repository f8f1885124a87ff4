package capture

import (
	"cmp"
	"maps"
	"net/netip"
	"slices"
)

// maxDatagrams and maxPieces bound the IP datagrams under reassembly.
const maxDatagrams, maxPieces = 1024, 128

// datagram is a piece of an IP datagram.
type datagram struct {
	datagramKey
	payload []byte
	offset  int
	more    bool
	at      Origin
}

type datagramKey struct {
	source, destination netip.Addr
	protocol            header
	id                  uint32
}

// datagrams holds the pieces of each incomplete datagram.
type datagrams map[datagramKey][]datagram

// reassemble returns the whole payload once this piece completes it.
func (d *dissector) reassemble(piece datagram) []byte {
	if len(d.datagrams) >= maxDatagrams || len(d.datagrams[piece.datagramKey]) >= maxPieces {
		d.flushDatagrams()
	}
	d.datagrams[piece.datagramKey] = append(d.datagrams[piece.datagramKey], piece)
	pieces := d.datagrams[piece.datagramKey]
	slices.SortStableFunc(pieces, func(a, b datagram) int { return cmp.Compare(a.offset, b.offset) })
	var whole []byte
	for _, p := range pieces {
		if p.offset > len(whole) {
			break
		}
		if whole = append(whole[:p.offset], p.payload...); !p.more {
			delete(d.datagrams, piece.datagramKey)
			return whole
		}
	}
	return nil
}

func (d *dissector) flushDatagrams() {
	byFrame := func(a, b []datagram) int { return cmp.Compare(a[0].at.Frame, b[0].at.Frame) }
	for _, pieces := range slices.SortedFunc(maps.Values(d.datagrams), byFrame) {
		if pieces[0].protocol == sctp {
			d.fault(pieces[0].at, "", errIncomplete)
		}
	}
	clear(d.datagrams)
}
