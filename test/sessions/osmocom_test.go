//go:build sctp

package sessions

import (
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"siete.dev/siete/internal/testkit"
	"siete.dev/siete/pkg/mtp"
	"siete.dev/siete/test/harness"
)

func buildOsmocomPeer(t *testing.T) string {
	t.Helper()
	flags, err := exec.CommandContext(t.Context(), testkit.Tool(t, "pkg-config"), "--cflags", "--libs", "libosmo-sigtran", "libosmocore").Output()
	if err != nil {
		testkit.Missing(t, "libosmo-sigtran-dev and libosmocore-dev")
	}
	source, program := filepath.Join(testkit.Root(t), "test", "sessions", "testdata", "peer.c"), filepath.Join(t.TempDir(), "peer")
	args := append([]string{"-o", program, source}, strings.Fields(string(flags))...)
	if out, err := exec.CommandContext(t.Context(), testkit.Tool(t, "cc"), args...).CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	return program
}

func TestOsmocomStackTalksThroughTheNode(t *testing.T) {
	program, port := buildOsmocomPeer(t), testkit.FreePort(t)
	n := &network{harness.RunShared(t, configuration("SCTP", port, ""), "--without", "gtt,isup-cc"), t, port}
	n.AwaitReady()
	peer := func(code mtp.PointCode, titles ...string) *harness.Process {
		return harness.Exec(t, nil, program, append([]string{strconv.Itoa(port), code.String(), ownAddress(code)}, titles...)...)
	}
	n.join(echo(t, 6))
	server := peer(primary)
	server.AwaitLog("active", 1)

	client := peer(msc, coupled, uncoupled, local)
	for _, to := range []string{coupled, uncoupled, local} {
		for _, step := range []string{"unitdata ping", "confirmed", "data on the connection", "releasing"} {
			client.AwaitLog(to+": "+step, 1)
		}
	}
	server.AwaitLog("released with cause 0", 2)
	// Both ends of the coupling and the application's end saw the release through.
	awaitMetric(t, n.Process, 2, "siete_sessions_sent_total", "type=RLC")
	awaitMetric(t, n.Process, 1, "siete_sessions_received_total", "type=RLC")
	awaitMetric(t, n.Process, 0, "siete_sessions_sections")
}
