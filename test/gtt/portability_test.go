package gtt_test

import (
	"context"
	"fmt"
	"path/filepath"
	"syscall"
	"testing"

	"siete.dev/siete/internal/load/loadtest"
	"siete.dev/siete/internal/loadgen"
	"siete.dev/siete/internal/sim"
	"siete.dev/siete/internal/testkit"
	"siete.dev/siete/pkg/mtp"
	"siete.dev/siete/test/harness"
)

// portingRig has the numbers of 44, 45 and 46 at hlr-a under each policy, and
// those ported to D01 at hlr-b. Its gtt services are the test's to start.
func portingRig(t *testing.T) *rig {
	t.Parallel()
	file := filepath.Join(t.TempDir(), "ported.csv")
	harness.WriteFile(t, file, "number,to,routing_number\n44111,,D01\n440000000000,449999999999,D01\n")
	config, port := sample(t, "active-standby")
	config += loadtest.Resource("NumberTable", "ported", "{source: {file: "+file+"}}") +
		loadtest.Resource("GTRule", "ported-out", `{match: {prefixes: ["D01"]}, numberTable: ported, translate: {targets: [{pointCode: hlr-b}]}}`)
	for prefix, policy := range map[int]string{44: "Translate", 45: "Return", 46: "Discard"} {
		config += loadtest.Resource("GTRule", fmt.Sprint("own-", prefix), fmt.Sprintf(
			`{match: {prefixes: ["%d"]}, numberTable: ported, whenUnanswered: %s, translate: {targets: [{pointCode: hlr-a}]}}`, prefix, policy))
	}
	return startRig(t, config, port, "--without", "gtt")
}

func TestPortabilityAndItsPolicies(t *testing.T) {
	r := portingRig(t)
	gtt := r.Service("gtt").AwaitReady()
	r.AwaitReady()
	r.leaveOut("")
	r.awaitPeers()
	check := func(want map[string]arrival) {
		t.Helper()
		for title, want := range want {
			if got := r.send("msc", title, 0); got != want {
				t.Errorf("%s: got %v, want %v", title, got, want)
			}
		}
	}
	check(map[string]arrival{
		"44111": {"hlr-b", "d0144111"}, "44112": {"hlr-a", "44112"}, "45111": {"hlr-a", "45111"}, "D0144111": {"hlr-b", "d0144111"},
	})

	gtt.Kill()
	r.post("msc", "46111", 0)
	check(map[string]arrival{"44111": {"hlr-a", "44111"}, "45111": {"cause 7", ""}})
	testkit.Eventually(t, "each policy to be counted", func() bool {
		metrics := r.Metrics()
		// The relay counts a batch again if ingress, tired of waiting, has repeated it.
		counted := func(rule string) bool { return metrics.Sum("siete_relay_unanswered_lookups_total", "rule="+rule) > 0 }
		return counted("own-44") && counted("own-45") && counted("own-46") &&
			metrics.Sum("siete_ingress_discarded_total", "reason=number_table_unavailable") == 1
	})

	r.Service("gtt").AwaitReady()
	testkit.Eventually(t, "the new gtt to be asked", func() bool { return r.send("msc", "44111", 0).where == "hlr-b" })
}

func TestLookupsSurviveTheLossOfAnInstance(t *testing.T) {
	r := portingRig(t)
	frozen, killed := r.Service("gtt"), r.Service("gtt")
	frozen.AwaitReady()
	killed.AwaitReady()
	r.AwaitReady()
	generator, err := loadgen.Connect(r.patience(), loadgen.Config{
		DPC: us, NI: mtp.National, Prefixes: []string{"44"}, Rate: 2000, Linger: testkit.Patience,
		Peers: []loadgen.Peer{
			{Name: "hlr-a", Config: sim.TCP(r.port, 301)}, {Name: "hlr-b", Config: sim.TCP(r.port, 302)},
			{Name: "msc", Config: sim.TCP(r.port, 201), Sends: true, OPC: 201},
		},
	})
	r.must(err)
	defer generator.Close()
	ctx, stop := context.WithTimeout(t.Context(), 3*testkit.Patience)
	defer stop()
	reports := make(chan loadgen.Report, 1)
	go func() { reports <- generator.Run(ctx) }()
	flow := func() {
		t.Helper()
		want := generator.Report().Received + 1000
		testkit.Eventually(t, "traffic to flow", func() bool { return generator.Report().Received >= want })
	}

	flow()
	frozen.Signal(syscall.SIGSTOP)
	flow()
	frozen.Signal(syscall.SIGCONT)
	asked := frozen.Metrics().Sum("siete_gtt_lookups_total")
	testkit.Eventually(t, "the woken gtt to be asked", func() bool { return frozen.Metrics().Sum("siete_gtt_lookups_total") > asked+500 })
	killed.Kill()
	flow()
	stop()

	report := testkit.Receive(t, "the report", reports)
	if err := report.Err(); err != nil || report.Peers["hlr-b"].Received != report.Sent {
		t.Errorf("%v; not all were ported: %+v", err, report.Peers)
	}
	t.Logf("%d messages, the longest delayed by %v", report.Sent, report.Delay.Max)
}
