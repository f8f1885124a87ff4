package capture

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"siete.dev/siete/pkg/mtp"
)

// linkType is a number of tcpdump.org's registry.
type linkType uint16

const linkMTP2Header, linkMTP2, linkMTP3, linkSCCP linkType = 139, 140, 141, 142

// packetLinks gives the first header on each link that carries SIGTRAN.
var packetLinks = map[linkType]header{
	1: ethernet, 113: cooked, 276: cooked2, 0: loopback, 108: loopback,
	12: anyIP, 14: anyIP, 101: anyIP, 228: anyIP, 229: anyIP, 248: sctp,
}

// dissector takes frames apart, and holds what it has of messages that span several.
type dissector struct {
	variant mtp.Variant
	// at is where the frame in hand came from, and snapped whether its end is missing.
	at      Origin
	snapped bool
	found   []Message

	datagrams  datagrams
	sctp       sctpState
	streams    map[flow]*stream
	understood bool
	strange    linkType
}

func newDissector(variant mtp.Variant) *dissector {
	return &dissector{variant: variant, datagrams: datagrams{}, streams: map[flow]*stream{}}
}

func (d *dissector) frame(f frame) {
	d.at, d.snapped = Origin{Frame: d.at.Frame + 1, Time: f.time}, f.snapped
	switch first := packetLinks[f.link]; {
	case first != unknown:
		d.packet(first, f.data)
	case f.link >= linkMTP2Header && f.link <= linkSCCP:
		d.signallingLink(f.link, f.data)
	default:
		d.strange = f.link
		return
	}
	d.understood = true
}

// finish reports what was left incomplete, and explains why the file ended.
func (d *dissector) finish(err error) error {
	d.flushStreams()
	d.flushChunks()
	d.flushDatagrams()
	switch {
	case errors.Is(err, io.ErrUnexpectedEOF):
		return fmt.Errorf("%w: it ends within frame %d", ErrCutShort, d.at.Frame+1)
	case !errors.Is(err, io.EOF):
		return fmt.Errorf("the capture is damaged at frame %d: %w", d.at.Frame+1, err)
	case d.at.Frame > 0 && !d.understood:
		return fmt.Errorf("link type %d is not supported: capture on Ethernet, Linux cooked, raw IP, MTP2 or MTP3", d.strange)
	default:
		return err
	}
}

func (d *dissector) fault(at Origin, carrier Carrier, err error) {
	d.found = append(d.found, Message{Origin: at, Carrier: carrier, Err: err})
}

func (d *dissector) signallingLink(link linkType, data []byte) {
	const pseudoHeader = 4 // Direction, whether annex A applies, and the link's number.
	switch {
	case d.snapped:
		d.fault(d.at, MTP3, errSnapped)
	case link == linkSCCP:
		d.found = append(d.found, Message{Origin: d.at, Carrier: SCCP, Transfer: true, Label: mtp.Label{SI: mtp.SCCP}, Payload: data})
	case link == linkMTP3:
		d.mtp3(MTP3, data)
	case link == linkMTP2:
		d.mtp2(data, false)
	case len(data) >= pseudoHeader:
		d.mtp2(data[pseudoHeader:], data[1] == 1)
	}
}

// mtp2 reads a signal unit, with or without its check bits (Q.703 §2.3, annex A).
func (d *dissector) mtp2(unit []byte, extended bool) {
	const (
		checkSize = 2
		// A length indicator stops at this value, and below 3 marks a unit with no message.
		saturated, shortest = 63, 3
	)
	var length int
	var body []byte
	switch {
	case extended && len(unit) >= 6:
		length, body = int(binary.LittleEndian.Uint16(unit[4:])&0x1ff), unit[6:]
	case !extended && len(unit) >= 3:
		length, body = int(unit[2]&saturated), unit[3:]
	}
	switch {
	case length < shortest:
	case !extended && length == saturated && len(body) >= length:
		if endsInCheckBits(unit) {
			body = body[:len(body)-checkSize]
		}
		d.mtp3(MTP2, body)
	case len(body) < length || len(body) > length+2*checkSize:
		d.fault(d.at, MTP2, fmt.Errorf("the length indicator says %d octets, but the signal unit has %d", length, len(body)))
	default:
		d.mtp3(MTP2, body[:length])
	}
}

// endsInCheckBits looks for the remainder that a whole signal unit leaves (Q.703 §4.2).
func endsInCheckBits(unit []byte) bool {
	remainder := uint16(0xffff)
	for _, octet := range unit {
		remainder ^= uint16(octet)
		for range 8 {
			remainder = remainder>>1 ^ remainder&1*0x8408
		}
	}
	return remainder == 0xf0b8
}

func (d *dissector) mtp3(carrier Carrier, raw []byte) {
	m := Message{Origin: d.at, Carrier: carrier, Raw: raw}
	m.Label, m.Payload, m.Err = d.variant.Parse(raw)
	m.Transfer = m.Err == nil
	d.found = append(d.found, m)
}
