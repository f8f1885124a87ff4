package capture_test

import (
	"bytes"
	"encoding/binary"
	"slices"
	"testing"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"

	"siete.dev/siete/pkg/m3ua"
	"siete.dev/siete/pkg/mtp"
)

// These build frames by hand. tshark checks that they are what they claim to be.

const protocolTCP, protocolUDP, protocolGRE, protocolSCTP = 6, 17, 47, 132

func u16(n int) []byte { return binary.BigEndian.AppendUint16(nil, uint16(n)) }
func u32(n int) []byte { return binary.BigEndian.AppendUint32(nil, uint32(n)) }

func pad(b []byte) []byte { return append(b, make([]byte, -len(b)&3)...) }

// blocking is an ISUP message that its circuit identifies.
func blocking(cic byte) []byte { return []byte{cic, 0, 0x13} }

var label = mtp.Label{OPC: 1, DPC: 2, SI: mtp.ISUP, NI: mtp.National}

func data(cic byte) []byte { return m3ua.AppendData(nil, m3ua.Some(1), label, blocking(cic)) }
func mtp3(cic byte) []byte { return append(mtp.ITU.Append(nil, label), blocking(cic)...) }

func sigtran(kind int, body ...[]byte) []byte {
	joined := slices.Concat(body...)
	return slices.Concat([]byte{1, 0}, u16(kind), u32(8+len(joined)), joined)
}

func chunk(flags byte, tsn, protocol int, payload []byte) []byte {
	return pad(slices.Concat([]byte{0, flags}, u16(16+len(payload)), u32(tsn), u16(1), u16(0), u32(protocol), payload))
}

func interleaved(flags byte, tsn, protocolOrNumber int, payload []byte) []byte {
	return pad(slices.Concat([]byte{64, flags}, u16(20+len(payload)), u32(tsn), u16(1), u16(0), u32(5), u32(protocolOrNumber), payload))
}

func sctp(chunks ...[]byte) []byte {
	return slices.Concat(u16(4000), u16(4001), u32(7), u32(0), slices.Concat(chunks...))
}

func whole(cic byte) []byte { return sctp(chunk(3, int(cic), m3ua.PPID, data(cic))) }

func tcp(port, sequence int, payload []byte) []byte {
	return ipv4(protocolTCP, 0, slices.Concat(u16(4000), u16(port), u32(sequence), u32(1), []byte{0x50, 0x18}, u16(1000), u32(0), payload))
}

func udp(port int, payload ...[]byte) []byte {
	joined := slices.Concat(payload...)
	return slices.Concat(u16(40000), u16(port), u16(8+len(joined)), u16(0), joined)
}

func ipv4(protocol byte, fragment int, payload []byte) []byte {
	return slices.Concat([]byte{0x45, 0}, u16(20+len(payload)), u16(1), u16(fragment), []byte{64, protocol, 0, 0, 192, 0, 2, 1, 192, 0, 2, 2}, payload)
}

func ipv6(next byte, payload ...[]byte) []byte {
	host, joined := slices.Concat(u32(0x20010db8), make([]byte, 11)), slices.Concat(payload...)
	return slices.Concat(u32(6<<28), u16(len(joined)), []byte{next, 64}, host, []byte{1}, host, []byte{2}, joined)
}

func ethernet(rest ...[]byte) []byte { return slices.Concat(make([]byte, 12), slices.Concat(rest...)) }

// pcap makes a file. With a snapshot length above zero, it cuts frames to that.
func pcap(t testing.TB, link layers.LinkType, snapshot int, frames ...[]byte) []byte {
	t.Helper()
	var file bytes.Buffer
	writer := pcapgo.NewWriter(&file)
	if err := writer.WriteFileHeader(1<<16, link); err != nil {
		t.Fatal(err)
	}
	for _, frame := range frames {
		info := gopacket.CaptureInfo{Timestamp: time.Unix(1, 0), Length: len(frame), CaptureLength: len(frame)}
		if snapshot > 0 {
			info.CaptureLength = min(snapshot, len(frame))
		}
		if err := writer.WritePacket(info, frame[:info.CaptureLength]); err != nil {
			t.Fatal(err)
		}
	}
	return file.Bytes()
}
