package capture

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"maps"
	"net/netip"
	"slices"

	"siete.dev/siete/pkg/m3ua"
)

const (
	tcpHeaderSize = 20
	flagSYN       = 2
	// maxEarly is how many segments wait for an earlier one before it counts as missing.
	maxEarly = 64
	// maxStreams bounds the connections that are followed.
	maxStreams = 16384
)

// flow is one direction of a TCP connection.
type flow struct{ source, destination netip.AddrPort }

// stream puts a flow's octets back in order.
type stream struct {
	at Origin
	// next is the sequence number of the octet that follows unread.
	next   uint32
	unread []byte
	early  []segment
	// lost is set while the start of the next message has to be searched for.
	lost bool
}

type segment struct {
	sequence uint32
	data     []byte
}

// tcpSegment follows M3UA's own port, and any flow that sends an M3UA header first.
func (d *dissector) tcpSegment(packet []byte) {
	if len(packet) < tcpHeaderSize || int(packet[12]>>4)*4 > len(packet) {
		return
	}
	d.setPorts(packet)
	key, seg := flow{d.at.Source, d.at.Destination}, segment{binary.BigEndian.Uint32(packet[4:]), packet[int(packet[12]>>4)*4:]}
	s, opens := d.streams[key], packet[13]&flagSYN != 0
	if opens {
		d.flushStream(s)
		delete(d.streams, key)
		s = nil
		seg.sequence++
	}
	if s == nil {
		registered := key.source.Port() == m3ua.Port || key.destination.Port() == m3ua.Port
		if !startsWithM3UA(seg.data) && (!registered || !opens && len(seg.data) == 0 && !d.snapped) {
			return
		}
		if len(d.streams) >= maxStreams {
			d.flushStreams()
		}
		s = &stream{next: seg.sequence}
		d.streams[key] = s
	}
	if d.snapped {
		d.fault(d.at, M3UA, errSnapped)
	}
	if len(seg.data) > 0 {
		s.at, s.early = d.at, append(s.early, seg)
		d.advance(s, maxEarly)
	}
}

// advance reads the segments that are in order, and jumps gaps until no more
// than keep are left waiting.
func (d *dissector) advance(s *stream, keep int) {
	ahead := func(seg segment) int { return int(int32(seg.sequence - s.next)) }
	slices.SortStableFunc(s.early, func(a, b segment) int { return cmp.Compare(ahead(a), ahead(b)) })
	for len(s.early) > 0 {
		seg := s.early[0]
		if ahead(seg) > 0 {
			if len(s.early) <= keep {
				return
			}
			d.fault(s.at, M3UA, errIncomplete)
			s.next, s.unread, s.lost = seg.sequence, nil, true
		}
		fresh := seg.data[min(-ahead(seg), len(seg.data)):]
		s.early, s.unread, s.next = s.early[1:], append(s.unread, fresh...), s.next+uint32(len(fresh))
		d.split(s)
	}
}

func (d *dissector) split(s *stream) {
	for len(s.unread) >= m3ua.HeaderSize {
		if !startsWithHeader(s.unread) || s.lost && !startsWithM3UA(s.unread) {
			if !s.lost {
				d.fault(s.at, M3UA, errIncomplete)
			}
			s.unread, s.lost = s.unread[1:], true
			continue
		}
		message, rest, _ := m3ua.Split(s.unread) // The header has been checked.
		if message == nil {
			return
		}
		s.unread, s.lost = rest, false
		d.m3ua(bytes.Clone(message))
		d.found[len(d.found)-1].Origin = s.at
	}
}

func (d *dissector) flushStream(s *stream) {
	if s == nil {
		return
	}
	if d.advance(s, 0); len(s.unread) > 0 && !s.lost {
		d.fault(s.at, M3UA, errIncomplete)
	}
}

func (d *dissector) flushStreams() {
	for _, s := range slices.SortedFunc(maps.Values(d.streams), func(a, b *stream) int { return cmp.Compare(a.at.Frame, b.at.Frame) }) {
		d.flushStream(s)
	}
	clear(d.streams)
}
