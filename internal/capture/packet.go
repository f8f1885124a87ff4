package capture

import (
	"cmp"
	"encoding/binary"
	"net/netip"
)

// header names what a run of octets begins with: an EtherType, an IP protocol
// above inIP, or one that has no number in either registry.
//
// gopacket knows all these, but importing it fills 5 MB of tables in every
// process, and a node is the same program as siete decode.
type header uint32

const (
	unknown header = 0

	ipv4, ipv6, ethernet     header = 0x0800, 0x86dd, 0x6558
	vlan, outerVLAN, oldVLAN header = 0x8100, 0x88a8, 0x9100
	mpls, pppoe              header = 0x8847, 0x8864
	erspan2, erspan3         header = 0x88be, 0x22eb

	inIP                            header = 1 << 16
	tcp, udp, sctp, gre                    = inIP + 6, inIP + 17, inIP + 132, inIP + 47
	ipv4InIP, ipv6InIP              header = inIP + 4, inIP + 41
	hopByHop, routing, destination  header = inIP + 0, inIP + 43, inIP + 60
	ipv6Fragment, ipsecAuthenticate header = inIP + 44, inIP + 51
)

const (
	anyIP header = 2*inIP + iota
	cooked
	cooked2
	loopback
	vxlan
	geneve
)

// overUDP gives what runs on a port (RFC 6951, 7348, 8926). Linux has its own for VXLAN.
var overUDP = map[uint16]header{9899: sctp, 4789: vxlan, 8472: vxlan, 6081: geneve}

// peek is the start of a header, padded so that its size can be read before it is checked.
type peek [40]byte

func (p *peek) u16(offset int) uint16 { return binary.BigEndian.Uint16(p[offset:]) }

// packet takes off one header after another, through tags, labels and tunnels,
// until SCTP or TCP is left.
func (d *dissector) packet(h header, data []byte) {
	const deepest = 32
	for range deepest {
		switch h {
		case unknown:
			return
		case sctp:
			d.sctpPacket(data)
			return
		case tcp:
			d.tcpSegment(data)
			return
		}
		var p peek
		copy(p[:], data)
		next, size := p.skip(h)
		if size > len(data) {
			if d.snapped {
				d.fault(d.at, "", errSnapped)
			}
			return
		}
		h, data = d.network(h, &p, next, data, size)
	}
}

// network returns the payload behind a header. Of IP it notes the addresses,
// drops the link's padding, and waits for all fragments.
func (d *dissector) network(h header, p *peek, next header, data []byte, size int) (header, []byte) {
	piece, total := datagram{datagramKey: datagramKey{protocol: next}}, 0
	switch h {
	case ipv4:
		d.setAddresses(netip.AddrFrom4([4]byte(p[12:])), netip.AddrFrom4([4]byte(p[16:])))
		total, piece.id, piece.offset, piece.more = int(p.u16(2)), uint32(p.u16(4)), 8*int(p.u16(6)&0x1fff), p[6]&0x20 != 0
	case ipv6:
		d.setAddresses(netip.AddrFrom16([16]byte(p[8:])), netip.AddrFrom16([16]byte(p[24:])))
		total = size + int(p.u16(4))
	case ipv6Fragment:
		piece.id, piece.offset, piece.more = binary.BigEndian.Uint32(p[4:]), int(p.u16(2)&^7), p[3]&1 != 0
	}
	if total > size { // A card that segments for the kernel leaves the length at zero.
		data = data[:min(total, len(data))]
	}
	if data = data[size:]; !piece.more && piece.offset == 0 {
		return next, data
	}
	piece.source, piece.destination, piece.payload, piece.at = d.at.Source.Addr(), d.at.Destination.Addr(), data, d.at
	if whole := d.reassemble(piece); whole != nil {
		return next, whole
	}
	return unknown, nil
}

// skip returns the size of a header, and what follows it.
func (p *peek) skip(h header) (next header, size int) {
	switch h {
	case ethernet:
		return header(p.u16(12)), 14
	case cooked:
		return header(p.u16(14)), 16
	case cooked2:
		return header(p.u16(0)), 20
	case loopback:
		return anyIP, 4
	case vlan, outerVLAN, oldVLAN:
		return header(p.u16(2)), 4
	case pppoe:
		return anyIP, 8
	case mpls:
		if p[2]&1 == 0 { // Not the bottom of the stack.
			return mpls, 4
		}
		return anyIP, 4
	case anyIP, ipv4InIP, ipv6InIP:
		return [16]header{4: ipv4, 6: ipv6}[p[0]>>4], 0
	case ipv4:
		return inIP + header(p[9]), max(4*int(p[0]&0xf), 20)
	case ipv6:
		return inIP + header(p[6]), 40
	case hopByHop, routing, destination:
		return inIP + header(p[0]), 8 + 8*int(p[1])
	case ipv6Fragment:
		return inIP + header(p[0]), 8
	case ipsecAuthenticate:
		return inIP + header(p[0]), 8 + 4*int(p[1])
	default:
		return p.skipTunnel(h)
	}
}

func (p *peek) skipTunnel(h header) (next header, size int) {
	switch h {
	case udp:
		return cmp.Or(overUDP[p.u16(2)], overUDP[p.u16(0)]), 8
	case vxlan, erspan2:
		return ethernet, 8
	case erspan3:
		return ethernet, 12 + 8*int(p[11]&1)
	case geneve:
		return header(p.u16(2)), 8 + 4*int(p[0]&0x3f)
	case gre: // RFC 2890: the checksum, the key and the sequence number are optional.
		next, numbered := header(p.u16(2)), p[0]>>4&1
		if next == erspan2 && numbered == 0 {
			next = ethernet // The first ERSPAN has no header of its own.
		}
		return next, 4 + 4*int(p[0]>>7+p[0]>>5&1+numbered)
	default:
		return unknown, 0
	}
}

func (d *dissector) setAddresses(source, destination netip.Addr) {
	d.at.Source, d.at.Destination = netip.AddrPortFrom(source, 0), netip.AddrPortFrom(destination, 0)
}

// setPorts reads the ports with which SCTP and TCP headers begin.
func (d *dissector) setPorts(header []byte) {
	d.at.Source = netip.AddrPortFrom(d.at.Source.Addr(), binary.BigEndian.Uint16(header))
	d.at.Destination = netip.AddrPortFrom(d.at.Destination.Addr(), binary.BigEndian.Uint16(header[2:]))
}
