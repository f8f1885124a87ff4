package testkit

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/pcapgo"
)

// The link type that Wireshark leaves for users to assign.
const linkTypeUser0 = 147

// Tshark gives each message to the named dissector ("m3ua", "mtp3", "sccp",
// "isup") and returns a row of the named fields for each. A message that tshark
// marks as malformed fails the test. What lies above SCCP is not dissected,
// since tests fill it with anything.
func Tshark(t testing.TB, dissector string, messages [][]byte, fields ...string) [][]string {
	t.Helper()
	var file bytes.Buffer
	writer := pcapgo.NewWriter(&file)
	if err := writer.WriteFileHeader(1<<16, linkTypeUser0); err != nil {
		t.Fatal(err)
	}
	for _, message := range messages {
		if err := writer.WritePacket(gopacket.CaptureInfo{CaptureLength: len(message), Length: len(message)}, message); err != nil {
			t.Fatal(err)
		}
	}
	path := filepath.Join(t.TempDir(), "messages.pcap")
	if err := os.WriteFile(path, file.Bytes(), 0o600); err != nil {
		t.Fatal(err)
	}
	options := []string{"-o", `uat:user_dlts:"User 0 (DLT=147)","` + dissector + `","0","","0",""`}
	for _, protocol := range []string{"tcap", "bssap", "bssap_plus", "ranap", "rnsap", "pcap", "bssap_le"} {
		options = append(options, "--disable-protocol", protocol)
	}
	rows := TsharkFile(t, path, options, append([]string{"_ws.malformed"}, fields...)...)
	if len(rows) != len(messages) {
		t.Fatalf("tshark found %d messages of %d", len(rows), len(messages))
	}
	for i, row := range rows {
		if row[0] != "" {
			t.Errorf("tshark marks %x as malformed: %s", messages[i], row[0])
		}
		rows[i] = row[1:]
	}
	return rows
}

// TsharkFile returns a row of the named fields for each frame of a capture.
// Where a field occurs several times in a frame, commas separate its values.
func TsharkFile(t testing.TB, path string, options []string, fields ...string) [][]string {
	t.Helper()
	args := append([]string{"-n", "-r", path, "-T", "fields"}, options...)
	for _, field := range fields {
		args = append(args, "-e", field)
	}
	var stderr bytes.Buffer
	command := exec.CommandContext(t.Context(), Tool(t, "tshark"), args...)
	command.Stderr = &stderr
	output, err := command.Output()
	if err != nil {
		t.Fatalf("tshark: %v\n%s", err, &stderr)
	}
	var rows [][]string
	for line := range strings.Lines(string(output)) {
		rows = append(rows, strings.Split(strings.TrimSuffix(line, "\n"), "\t"))
	}
	return rows
}
