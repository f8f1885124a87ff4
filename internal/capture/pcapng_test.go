package capture_test

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"siete.dev/siete/internal/capture"
	"siete.dev/siete/internal/testkit"
	"siete.dev/siete/pkg/mtp"
)

// mixedPcapng is a section with three interfaces, and frames in every kind of block.
func mixedPcapng(order binary.AppendByteOrder) []byte {
	pair := func(a, b int) []byte { return order.AppendUint16(order.AppendUint16(nil, uint16(a)), uint16(b)) }
	word := func(n int) []byte { return order.AppendUint32(nil, uint32(n)) }
	block := func(kind int, parts ...[]byte) []byte {
		body := pad(slices.Concat(parts...))
		return slices.Concat(word(kind), word(12+len(body)), body, word(12+len(body)))
	}
	frame := func(kind int, source []byte, ticks int, data []byte) []byte {
		return block(kind, source, word(ticks>>32), word(ticks), word(len(data)), word(len(data)), data)
	}
	return slices.Concat(
		block(0x0a0d0d0a, word(0x1a2b3c4d), pair(1, 0), word(-1), word(-1)),
		block(1, pair(141, 0), word(0)),
		block(1, pair(248, 0), word(0), pair(2, 3), pad([]byte("any")), pair(9, 1), pad([]byte{9}), pair(0, 0)),
		block(1, pair(141, 0), word(0), pair(9, 1), pad([]byte{0x80 | 10}), pair(14, 8), order.AppendUint64(nil, 100), pair(0, 0)),
		frame(6, word(0), 1_500_000, mtp3(1)),
		block(4, pair(0, 0)),
		frame(6, word(1), 7_000_000_001, whole(2)),
		frame(2, pair(2, 0), 1024+256, mtp3(3)),
		block(3, word(len(mtp3(4))), mtp3(4)))
}

func TestPcapngAsTsharkReadsIt(t *testing.T) {
	// Files that were joined with cat have several sections.
	file := slices.Concat(mixedPcapng(binary.LittleEndian), mixedPcapng(binary.BigEndian))
	var got []string
	for m, err := range capture.Read(bytes.NewReader(file), mtp.ITU) {
		if err != nil || m.Err != nil {
			t.Fatal(err, m.Err)
		}
		at := ""
		if !m.Time.IsZero() {
			at = fmt.Sprintf("%d.%09d", m.Time.Unix(), m.Time.Nanosecond())
		}
		got = append(got, fmt.Sprint(m.Payload[0]), at)
	}
	want := slices.Repeat([]string{"1", "1.500000000", "2", "7.000000001", "3", "101.250000000", "4", ""}, 2)
	if want = slices.Delete(want, 10, 12); !slices.Equal(got, want) { // The second chunk is a retransmission.
		t.Errorf("got %q, want %q", got, want)
	}
	path := filepath.Join(t.TempDir(), "mixed.pcapng")
	if err := os.WriteFile(path, mixedPcapng(binary.BigEndian), 0o600); err != nil {
		t.Fatal(err)
	}
	if rows := slices.Concat(testkit.TsharkFile(t, path, nil, "isup.cic", "frame.time_epoch")...); len(rows) != 8 || !slices.Equal(rows[:5], want[:5]) {
		t.Errorf("tshark reads %q", rows)
	}
}

func TestPcapngDamage(t *testing.T) {
	const firstFrame = 28 + 20 + 40 + 44
	for name, offset := range map[string]int{"length": 4, "interface": 8, "captured length": 20, "closing length": 36} {
		file := mixedPcapng(binary.BigEndian)
		file[firstFrame+offset] = 0x7f
		if _, err := circuits(file); err == nil || !strings.Contains(err.Error(), "damaged at frame 1") {
			t.Errorf("a wrong %s: got %v", name, err)
		}
	}
}
