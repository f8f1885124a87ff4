package capture

import (
	"cmp"
	"maps"
	"net"
	"net/netip"
	"slices"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
)

// maxDatagrams and maxPieces bound the IP datagrams under reassembly.
const maxDatagrams, maxPieces = 1024, 128

// datagram is the innermost IP datagram of a frame, or a piece of one.
type datagram struct {
	datagramKey
	payload []byte
	offset  int
	more    bool
	at      Origin
}

type datagramKey struct {
	source, destination netip.Addr
	protocol            layers.IPProtocol
	id                  uint32
}

// datagrams holds the pieces of each incomplete datagram.
type datagrams map[datagramKey][]datagram

func (d *dissector) packet(link layers.LinkType, data []byte) {
	if len(data) == 0 {
		return
	}
	g := innermost(gopacket.NewPacket(data, link, gopacket.NoCopy))
	if g.protocol != layers.IPProtocolSCTP && g.protocol != layers.IPProtocolTCP {
		if d.snapped && !g.source.IsValid() {
			d.fault(d.at, "", errSnapped)
		}
		return
	}
	d.at.Source, d.at.Destination = netip.AddrPortFrom(g.source, 0), netip.AddrPortFrom(g.destination, 0)
	if g.at = d.at; g.more || g.offset > 0 {
		if g.payload = d.reassemble(g); g.payload == nil {
			return
		}
	}
	if g.protocol == layers.IPProtocolSCTP {
		d.sctpPacket(g.payload)
	} else {
		d.tcpSegment(g.payload)
	}
}

// innermost looks through VLAN tags, MPLS labels and tunnels.
func innermost(packet gopacket.Packet) (g datagram) {
	for _, layer := range packet.Layers() {
		switch l := layer.(type) {
		case *layers.IPv4:
			g = datagram{datagramKey: datagramKey{address(l.SrcIP), address(l.DstIP), l.Protocol, uint32(l.Id)}}
			g.offset, g.more = 8*int(l.FragOffset), l.Flags&layers.IPv4MoreFragments != 0
		case *layers.IPv6:
			g = datagram{datagramKey: datagramKey{address(l.SrcIP), address(l.DstIP), l.NextHeader, 0}}
		case *layers.IPv6HopByHop:
			g.protocol = l.NextHeader
		case *layers.IPv6Routing:
			g.protocol = l.NextHeader
		case *layers.IPv6Destination:
			g.protocol = l.NextHeader
		case *layers.IPv6Fragment:
			g.protocol, g.id, g.offset, g.more = l.NextHeader, l.Identification, 8*int(l.FragmentOffset), l.MoreFragments
		case *layers.UDP:
			const sctpOverUDP = 9899 // RFC 6951
			if l.SrcPort != sctpOverUDP && l.DstPort != sctpOverUDP {
				continue
			}
			g.protocol = layers.IPProtocolSCTP
		default:
			continue
		}
		g.payload = layer.LayerPayload()
	}
	return g
}

func address(ip net.IP) netip.Addr {
	addr, _ := netip.AddrFromSlice(ip)
	return addr
}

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
		if pieces[0].protocol == layers.IPProtocolSCTP {
			d.fault(pieces[0].at, "", errIncomplete)
		}
	}
	clear(d.datagrams)
}

// setPorts reads the ports with which SCTP and TCP headers begin.
func (d *dissector) setPorts(header []byte) {
	d.at.Source = netip.AddrPortFrom(d.at.Source.Addr(), uint16(header[0])<<8|uint16(header[1]))
	d.at.Destination = netip.AddrPortFrom(d.at.Destination.Addr(), uint16(header[2])<<8|uint16(header[3]))
}
