package gtt_test

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"siete.dev/siete/internal/diff"
	"siete.dev/siete/internal/load/loadtest"
	"siete.dev/siete/internal/testkit"
	"siete.dev/siete/test/harness"
)

func expectOutput(t *testing.T, status int, want string, args ...string) {
	t.Helper()
	result := harness.Command(t, "", args...)
	if text := []string{result.Stdout, result.Stderr}[status]; result.Status != status || !strings.Contains(text, want) {
		t.Errorf("siete %s: got %+v, want %q", strings.Join(args, " "), result, want)
	}
}

func TestExplainOffline(t *testing.T) {
	t.Parallel()
	config, _ := sample(t, "active-standby")
	dir := t.TempDir()
	harness.WriteFile(t, filepath.Join(dir, "ported.csv"), "number;routing_number\r\n+44 111;3460\r\n")
	harness.WriteFile(t, filepath.Join(dir, "stp.yaml"), config+
		loadtest.Resource("NumberTable", "ported", "{source: {file: ported.csv}}")+
		loadtest.Resource("GTRule", "visitors", `{match: {prefixes: ["44"]}, numberTable: ported}`))
	expectOutput(t, 0, "sent to hlr-a (301) SSN 6", "explain", "-f", dir, "+34", "600", "111")
	expectOutput(t, 0, `"pointCode":"hlr-b"`, "explain", "-f", dir, "34600", "--down", "hlr-a", "-o", "json")
	expectOutput(t, 0, "with title 346044111 ", "explain", "-f", dir, "44111")
	expectOutput(t, 0, "with cause 1", "explain", "-f", dir, "44112")
	expectOutput(t, 1, "not a digit", "explain", "-f", dir, "34x")
	expectOutput(t, 1, "name the digits", "explain", "-f", dir)
}

func TestExplainLive(t *testing.T) {
	t.Parallel()
	config, port := sample(t, "active-standby")
	r := startRig(t, config, port)
	r.AwaitReady()
	r.leaveOut("hlr-a")
	testkit.Eventually(t, "the backup to be chosen", func() bool { return r.explained("msc", "34600", 0) == "hlr-b" })
	expectOutput(t, 0, "unreachable", "explain", "--admin", r.Admin, "34600")
	expectOutput(t, 0, "sent to hlr-b", "explain", "--nats", r.NATS, "34600")
	expectOutput(t, 0, "no CallRoute takes it", "explain", "--admin", r.Admin, "--call", "34600")
	expectOutput(t, 1, `no PointCode named "hlr"`, "explain", "--admin", r.Admin, "34600", "--origin", "hlr")
}

func TestDiff(t *testing.T) {
	t.Parallel()
	standby := samplePath(t, "active-standby")
	expectOutput(t, 0, "No number range changes", "diff", standby, standby)
	expectOutput(t, 0, "3461\n  - no translation\n  + subscribers-b: hlr-b (302) SSN 6, then hlr-a (301) SSN 6; on SSN\n\n1 number range changes",
		"diff", standby, samplePath(t, "active-active"))
	expectOutput(t, 1, "missing.yaml", "diff", standby, "missing.yaml")
	expectOutput(t, 1, "not a pcap", "diff", standby, standby, "--capture", standby)
}

// The count must be that of the messages in which tshark finds such a title.
func TestDiffWithACapture(t *testing.T) {
	t.Parallel()
	capture := testkit.Shared(t, "vectors/captures/pcapr_m3ua_gt.pcap")
	var called []string
	for _, row := range testkit.TsharkFile(t, capture, []string{"-Y", "sccp.called.ri == 0"}, "sccp.called.digits") {
		called = append(called, strings.Split(row[0], ",")...)
	}
	prefix, want := called[0][:6], 0
	for _, digits := range called {
		if strings.HasPrefix(digits, prefix) {
			want++
		}
	}
	old := samplePath(t, "replicated-relays")
	config, err := os.ReadFile(old)
	if err != nil {
		t.Fatal(err)
	}
	updated := string(config) + loadtest.Resource("GTRule", "back", `{match: {prefixes: ["`+prefix+`"]}, translate: {targets: [{pointCode: msc}]}}`)
	result := harness.Command(t, updated, "diff", old, "-", "--capture", capture, "-o", "json")
	var report diff.Report
	if err := json.Unmarshal([]byte(result.Stdout), &report); err != nil || report.Capture.Messages != len(called) || report.Capture.Moved != want {
		t.Errorf("got %+v, want %d of %d", result, want, len(called))
	}
}
