package capture_test

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/gopacket/gopacket/layers"

	"siete.dev/siete/internal/capture"
	"siete.dev/siete/internal/testkit"
	"siete.dev/siete/pkg/mtp"
)

// circuits gives the circuit of each message, "!" for each fault, and the error that ended the file.
func circuits(file []byte) (string, error) {
	var found []string
	for m, err := range capture.Read(bytes.NewReader(file), mtp.ITU) {
		switch {
		case err != nil:
			return strings.Join(found, ","), err
		case m.Err != nil:
			found = append(found, "!")
		case m.Label == label && len(m.Payload) >= 3:
			found = append(found, strconv.Itoa(int(m.Payload[0]))+strings.Repeat("+", len(m.Payload)-3))
		}
	}
	return strings.Join(found, ","), nil
}

type example struct {
	link   layers.LinkType
	frames [][]byte
	want   string
	// beyondTshark marks what tshark does not find with its defaults.
	beyondTshark bool
}

func examples() map[string]example {
	const raw, ether = layers.LinkTypeRaw, layers.LinkTypeEthernet
	ip := func(packet []byte) []byte { return ipv4(protocolSCTP, 0, packet) }
	framed := func(cic byte) []byte { return ethernet(u16(0x0800), ip(whole(cic))) }
	one, stream := ip(whole(1)), slices.Concat(data(1), data(2), data(3))
	first, middle, last := ip(sctp(chunk(2, 1, 3, data(1)[:8]))), ip(sctp(chunk(0, 2, 3, data(1)[8:20]))), ip(sctp(chunk(1, 3, 3, data(1)[20:])))
	return map[string]example{
		"two VLAN tags":  {link: ether, want: "1", frames: [][]byte{ethernet(u16(0x88a8), u16(5), u16(0x8100), u16(6), u16(0x0800), one)}},
		"Linux cooked":   {link: 113, want: "1", frames: [][]byte{slices.Concat(u16(0), u16(1), u16(6), make([]byte, 8), u16(0x0800), one)}},
		"Linux cooked 2": {link: 276, want: "1", frames: [][]byte{slices.Concat(u16(0x0800), u16(0), u32(1), u16(1), []byte{0, 6}, make([]byte, 8), one)}},
		"BSD loopback":   {link: 0, want: "1", frames: [][]byte{slices.Concat([]byte{2, 0, 0, 0}, one)}},
		"bare SCTP":      {link: 248, want: "1", frames: [][]byte{whole(1)}},
		"IPv6": {link: ether, want: "1,2", frames: [][]byte{
			ethernet(u16(0x86dd), ipv6(protocolSCTP, whole(1))),
			ethernet(u16(0x86dd), ipv6(0, []byte{protocolSCTP, 0, 1, 4, 0, 0, 0, 0}, whole(2))),
		}},
		"IPv4 fragments": {link: raw, want: "1", frames: [][]byte{ipv4(protocolSCTP, 4, whole(1)[32:]), ipv4(protocolSCTP, 0x2000, whole(1)[:32])}},
		"IPv6 fragments": {link: raw, want: "1", frames: [][]byte{
			ipv6(44, []byte{protocolSCTP, 0}, u16(1), u32(9), whole(1)[:32]), ipv6(44, []byte{protocolSCTP, 0}, u16(32), u32(9), whole(1)[32:]),
		}},
		"link padding": {link: ether, want: "1", frames: [][]byte{ethernet(u16(0x0800), one, u32(3))}},
		"MPLS":         {link: ether, want: "1", frames: [][]byte{ethernet(u16(0x8847), u32(0x10040), u32(0x11140), one)}},
		"PPPoE":        {link: ether, want: "1", frames: [][]byte{ethernet(u16(0x8864), u32(0x11000001), u16(2+len(one)), u16(0x21), one)}},
		"tunnels": {link: raw, want: "1,2,3,4,5,6,7,8,9", frames: [][]byte{
			ipv4(4, 0, one),
			ipv4(protocolGRE, 0, slices.Concat(u32(0x20000800), u32(7), ip(whole(2)))),
			ipv4(protocolGRE, 0, slices.Concat(u32(0x000088be), framed(3))),
			ipv4(protocolGRE, 0, slices.Concat(u32(0x100088be), u32(1), u32(1<<28), u32(0), framed(4))),
			ipv4(protocolGRE, 0, slices.Concat(u32(0x100022eb), u32(1), u32(2<<28), u32(0), u32(0), framed(5))),
			ipv4(protocolUDP, 0, udp(4789, u32(8<<24), u32(256), framed(6))),
			ipv4(protocolUDP, 0, udp(6081, u32(0x01006558), u32(256), u32(0xffff0100), framed(7))),
			ipv4(protocolUDP, 0, udp(9899, whole(8))),
			ipv4(51, 0, slices.Concat([]byte{protocolSCTP, 2, 0, 0}, u32(256), u32(1), u32(0), whole(9))),
		}},
		"a fragmented tunnel": {link: raw, want: "1", frames: [][]byte{ipv4(4, 0x2000, one[:32]), ipv4(4, 4, one[32:])}},
		"bundled chunks":      {link: raw, want: "1,2", frames: [][]byte{ip(sctp(chunk(3, 1, 3, data(1)), chunk(3, 2, 3, data(2))))}},
		"fragmented chunks":   {link: raw, want: "1", frames: [][]byte{first, last, middle}},
		"interleaved chunks": {link: raw, want: "1", beyondTshark: true, frames: [][]byte{
			ip(sctp(interleaved(2, 1, 3, data(1)[:8]), interleaved(1, 5, 1, data(1)[8:]))),
		}},
		"retransmission":      {link: raw, want: "1,2", frames: [][]byte{one, ip(whole(2)), one}},
		"no payload protocol": {link: raw, want: "1", beyondTshark: true, frames: [][]byte{ip(sctp(chunk(3, 1, 0, data(1))))}},
		"M2UA":                {link: raw, want: "1", frames: [][]byte{ip(sctp(chunk(3, 1, 2, sigtran(0x0601, u16(0x300), u16(12), mtp3(1)))))}},
		"M2PA":                {link: raw, want: "1", frames: [][]byte{ip(sctp(chunk(3, 1, 5, sigtran(0x0b01, make([]byte, 9), mtp3(1)))))}},
		"MTP3":                {link: 141, want: "1", frames: [][]byte{mtp3(1)}},
		"MTP2": {link: 140, want: "1,2", frames: [][]byte{
			{1, 1, 0}, {1, 1, 1, 2}, append([]byte{1, 1, 8}, mtp3(1)...), slices.Concat([]byte{1, 2, 8}, mtp3(2), u16(0)),
		}},
		"MTP2 with annex A": {link: 139, want: "1", frames: [][]byte{slices.Concat([]byte{0, 1, 0, 0, 1, 0, 1, 0, 8, 0}, mtp3(1))}},
		"TCP": {link: raw, want: "1,2,3", beyondTshark: true, frames: [][]byte{
			tcp(4001, 100, stream[:50]), tcp(4001, 180, stream[80:]), tcp(4001, 100, stream[:50]), tcp(4001, 140, stream[40:80]),
		}},
		"TCP joined late":     {link: raw, want: "!,2,3", beyondTshark: true, frames: [][]byte{tcp(2905, 100, stream[10:])}},
		"TCP with a gap":      {link: raw, want: "1,!,3", beyondTshark: true, frames: [][]byte{tcp(2905, 0, stream[:40]), tcp(2905, 50, stream[50:])}},
		"TCP of another kind": {link: raw, want: "", beyondTshark: true, frames: [][]byte{tcp(80, 0, []byte("GET / HTTP/1.1\r\n\r\n"))}},
		"a missing chunk":     {link: raw, want: "!", beyondTshark: true, frames: [][]byte{first, middle}},
	}
}

func TestEncapsulations(t *testing.T) {
	for name, e := range examples() {
		file := pcap(t, e.link, 0, e.frames...)
		var zipped bytes.Buffer
		zipper := gzip.NewWriter(&zipped)
		if _, err := zipper.Write(file); err != nil || zipper.Close() != nil {
			t.Fatal(err)
		}
		for _, form := range [][]byte{file, zipped.Bytes()} {
			if got, err := circuits(form); got != e.want || err != nil {
				t.Errorf("%s: got %q, %v; want %q", name, got, err, e.want)
			}
		}
	}
}

func TestTsharkAgreesOnEncapsulations(t *testing.T) {
	for name, e := range examples() {
		if e.beyondTshark {
			continue
		}
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			path := filepath.Join(t.TempDir(), "example.pcap")
			if err := os.WriteFile(path, pcap(t, e.link, 0, e.frames...), 0o600); err != nil {
				t.Fatal(err)
			}
			rows := testkit.TsharkFile(t, path, []string{"-Y", "isup", "-o", "sctp.reassembly:TRUE"}, "isup.cic")
			if got := strings.Join(slices.Concat(rows...), ","); got != e.want {
				t.Errorf("tshark finds %q, want %q", got, e.want)
			}
		})
	}
}

func TestLongSignalUnitLosesItsCheckBits(t *testing.T) {
	unit := slices.Concat([]byte{1, 1, 63}, mtp3(1), make([]byte, 60))
	want := "1" + strings.Repeat("+", 60)
	if got, _ := circuits(pcap(t, 140, 0, unit, append(slices.Clone(unit), 0x49, 0x06))); got != want+","+want {
		t.Errorf("got %s", got)
	}
}

func TestDamage(t *testing.T) {
	frames := [][]byte{ipv4(protocolSCTP, 0, whole(1)), ipv4(protocolSCTP, 0, whole(2))}
	file := pcap(t, layers.LinkTypeRaw, 0, frames...)
	const fileHeader, frameHeader = 24, 16
	for size := 4; size < len(file); size++ {
		betweenFrames := size == fileHeader || size == fileHeader+frameHeader+len(frames[0])
		if _, err := circuits(file[:size]); errors.Is(err, capture.ErrCutShort) == betweenFrames {
			t.Errorf("cut at %d: got %v", size, err)
		}
	}
	for snapshot := 1; snapshot < len(frames[0]); snapshot++ {
		if got, err := circuits(pcap(t, layers.LinkTypeRaw, snapshot, frames...)); got != "!,!" || err != nil {
			t.Errorf("snapshot length %d: got %q, %v", snapshot, got, err)
		}
	}
	for text, want := range map[string]string{"": "empty", "0100 0301": "not a pcap", string(pcap(t, 105, 0, frames...)): "link type 105"} {
		if _, err := circuits([]byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want a mention of %q", err, want)
		}
	}
}

func TestPcapngCutShort(t *testing.T) {
	file, err := os.ReadFile(testkit.Shared(t, "vectors/captures/pcapr_m3ua_xudt.pcapng"))
	if err != nil {
		t.Fatal(err)
	}
	const blocks = 10 // The section, the interface and eight frames.
	silent := 0
	for size := 4; size < len(file); size++ {
		if _, err := circuits(file[:size]); !errors.Is(err, capture.ErrCutShort) {
			silent++
		}
	}
	if silent >= blocks {
		t.Errorf("%d cuts went unreported, but only those between blocks may", silent)
	}
}

func FuzzRead(f *testing.F) {
	for _, e := range examples() {
		f.Add(pcap(f, e.link, 0, e.frames...))
	}
	f.Add(mixedPcapng(binary.LittleEndian))
	f.Fuzz(func(t *testing.T, file []byte) {
		for m, err := range capture.Read(bytes.NewReader(file), mtp.ITU) {
			if err == nil && m.Transfer && m.Err != nil {
				t.Fatalf("both a payload and a fault: %+v", m)
			}
		}
	})
}
