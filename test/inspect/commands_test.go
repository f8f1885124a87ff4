package inspect

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"siete.dev/siete/internal/loadgen"
	"siete.dev/siete/internal/sim"
	"siete.dev/siete/internal/status"
	"siete.dev/siete/internal/testkit"
	"siete.dev/siete/pkg/mtp"
	"siete.dev/siete/test/harness"
)

func TestStatus(t *testing.T) {
	r := start(t)
	watchers := []*harness.Process{background(t, "status", "--admin", r.Admin, "--watch"), background(t, "status", "--nats", r.NATS, "-w")}
	for _, watcher := range watchers {
		watcher.AwaitLog("Problems:", 1)
	}
	hlr := r.dial(hlrA)
	for _, watcher := range watchers {
		watcher.AwaitLog("peer hlr-a is Active (was ", 1)
		watcher.AwaitLog("subsystem hlr-a is Allowed (was Prohibited)", 1)
	}
	contains(t, run(t, 0, "status", "--admin", "http://"+r.Admin).Stdout,
		"Signalling point stp-madrid, 100 (0-12-4) in national", "hlr-a ASP Active 1/1", "hlr-b national 302 Unreachable",
		"carrier-east>carrier-west", "msc Unavailable", "peer hlr-b is Down")
	report := parse[status.Report](t, run(t, 0, "status", "--nats", r.NATS, "-o", "json").Stdout)
	if len(report.Peers) != 6 || len(report.PointCodes) != 6 || !slices.Contains(report.Problems, "point code hlr-b is Unreachable") {
		t.Errorf("got %+v", report)
	}
	hlr.Close()
	for _, watcher := range watchers {
		watcher.AwaitLog("point code hlr-a is Unreachable (was Reachable)", 1)
	}
	r.Stop()
	watchers[0].AwaitLog(" at "+r.Admin, 1)
	watchers[1].AwaitLog("NATS cannot be reached", 1)
	for _, watcher := range watchers {
		watcher.Stop()
	}
}

func TestStatusShowsAFaultyReload(t *testing.T) {
	r := start(t)
	watcher := background(t, "status", "--nats", r.NATS, "--watch")
	watcher.AwaitLog("Problems:", 1)
	sound, err := os.ReadFile(r.File)
	if err != nil {
		t.Fatal(err)
	}
	r.Rewrite(strings.Replace(string(sound), "routingContext", "routingKontext", 1))
	watcher.AwaitLog("the configuration files have a fault", 1)
	r.await("the fault", func(report *status.Report) bool { return report.ConfigFaults == 1 })
	contains(t, run(t, 0, "status", "--admin", r.Admin).Stdout, "Problems: the configuration files have a fault")
	r.Rewrite(string(sound))
	watcher.AwaitLog("the configuration files have no fault", 1)
	watcher.Stop()
}

func TestTraceShowsRuleAndFate(t *testing.T) {
	r := start(t)
	r.keepBusy()
	trace := func(args ...string) string {
		return run(t, 0, append([]string{"trace", "--admin", r.Admin, "--count", "20"}, args...)...).Stdout
	}
	for _, c := range []struct {
		filter      []string
		fate, never string
	}{
		{[]string{"--title", "+34 609 000"}, "sent to smsc by rule short-messages", "rule subscribers"},
		{[]string{"--point-code", "0-37-5"}, "sent to hlr-a by rule subscribers", "rule roaming"},
		{[]string{"--peer", "msc", "--rule", "switch"}, "from msc, sent to msc by rule switch", "carrier-east"},
		{[]string{"--peer", "msc", "--failed"}, "from msc, returned (no_translation, cause 1)", "sent to"},
		{[]string{"--rule", "carriers"}, "from carrier-east, discarded (screened) by policy carriers", "from msc"},
	} {
		if got := trace(c.filter...); !strings.Contains(got, c.fate) || strings.Contains(got, c.never) || strings.Count(got, "\n    in ") > 20 {
			t.Errorf("%q: want %q and never %q, got\n%s", c.filter, c.fate, c.never, got)
		}
	}

	type message struct {
		DPC    int
		Called struct{ RI, Digits string }
	}
	first, _, _ := strings.Cut(trace("--title", "3461", "-o", "json"), "\n")
	if e := parse[struct {
		To, Outcome, Rule string
		In, Out           message
	}](t, first); e.To != "hlr-a" || e.Outcome != "sent" || e.Rule != "subscribers" || e.In.DPC != 100 || e.Out.DPC != 301 || e.Out.Called.RI != "ssn" {
		t.Errorf("got %s", first)
	}

	piped := trace("--title", "3461", "-w", "-")
	if decoded := harness.Command(t, piped, "decode", "-"); decoded.Status != 0 || strings.Count(decoded.Stdout, "SCCP UDT") != 40 {
		t.Errorf("decoding the pipe gave %+v", decoded)
	}
	path := filepath.Join(t.TempDir(), "trace.pcapng")
	trace("--title", "3461", "-w", path)
	rows := testkit.TsharkFile(t, path, nil, "frame.packet_flags_direction", "mtp3.dpc", "sccp.called.digits", "frame.comment")
	for i, row := range rows {
		want := [][]string{{"0x00000001", "100"}, {"0x00000002", "301"}}[i%2]
		if !slices.Equal(row[:2], want) || !strings.HasPrefix(row[2], "3461") || !strings.Contains(row[3], "by rule subscribers") || len(rows) != 40 {
			t.Fatalf("tshark reads frame %d of %d as %q", i+1, len(rows), row)
		}
	}
}

func TestTraceCoversEveryIngress(t *testing.T) {
	r := start(t)
	r.Service("ingress", "--listen-address", "127.0.0.2").AwaitReady()
	tracer := background(t, "trace", "--nats", r.NATS, "--failed")
	tracer.AwaitLog("tracing ", 2)
	for host, title := range map[string]string{"127.0.0.1": "491", "127.0.0.2": "492"} {
		run(t, 1, "send", "-f", r.File, "--connect", host, "--from", "msc", "--wait", "1m", title)
		tracer.AwaitLog("to GT "+title, 1)
	}
	tracer.Stop()
}

func TestFrozenReaderHoldsNothingUp(t *testing.T) {
	r := start(t)
	tracer := background(t, "trace", "--admin", r.Admin, "-w", os.DevNull)
	tracer.AwaitLog("tracing ", 1)
	generator, err := loadgen.Connect(t.Context(), loadgen.Config{
		Peers: []loadgen.Peer{{Config: sim.TCP(r.port, hlrA)}, {Config: sim.TCP(r.port, msc), Sends: true, OPC: 201}},
		DPC:   100, NI: mtp.National, Prefixes: []string{"3461"}, Count: 100_000, Window: 512, Linger: testkit.Patience,
	})
	if err != nil {
		t.Fatal(err)
	}
	defer generator.Close()
	tracer.Signal(syscall.SIGSTOP)
	if err := generator.Run(t.Context()).Err(); err != nil {
		t.Error(err)
	}
	tracer.Signal(syscall.SIGCONT)
	testkit.Eventually(t, "the reader to be told of the gap", func() bool {
		return strings.Contains(tracer.Log(), "too fast to be shown") || strings.Contains(tracer.Log(), "has begun again")
	})
	tracer.Stop()
}

func TestSend(t *testing.T) {
	r := start(t)
	send := func(status int, args ...string) string {
		result := run(t, status, append([]string{"send", "--wait", "1m"}, args...)...)
		return result.Stdout + result.Stderr
	}
	contains(t, send(1, "--admin", r.Admin, "34611"), "returned (unreachable, cause 5) by rule subscribers")
	contains(t, send(1, "-f", r.File, "--from", "msc", "49"), "msc received", "UDTS", "returned with cause 1")
	contains(t, send(1, "-f", r.File, "--from", "msc", "--dpc", "302", "49"), "M3UA DUNA", "PC 302")
	contains(t, send(0, "--connect", r.address(), "--from", "1:201", "--to", "4", "--dpc", "100", "--data", "c0 ff ee", "-o", "json", "34609000"),
		`"peer":"4"`, `"dpc":401`, `"data":"c0ffee"`)
	contains(t, send(1, "-f", r.File, "--from", "carrier-east", "--to", "msc", "--wait", "100ms", "34699"), "reached no receiver")

	standing := background(t, "load", "-f", r.File, "--to", "hlr-a")
	standing.AwaitLog("peer hlr-a is in service", 1)
	r.awaitReachable("hlr-a")
	contains(t, send(0, "--nats", r.NATS, "34611"), "our own, sent to hlr-a by rule subscribers", "from hlr-a, received")
	contains(t, send(0, "-f", r.File, "--from", "msc", "34611"), "msc received", "301 > 201")
	standing.Stop()
}

func TestLoad(t *testing.T) {
	r := start(t)
	load := func(status int, args ...string) harness.Result {
		return run(t, status, append([]string{"load", "-f", r.File, "--from", "msc", "--window", "256", "--linger", "1m", "-o", "json"}, args...)...)
	}
	report := parse[loadgen.Report](t, load(0, "--to", "hlr-a,smsc", "--prefix", "3461,34609000", "--count", "16384", "--associations", "8", "--size", "100,150,1000").Stdout)
	if report.Received != 16384 || report.Peers["hlr-a"].Received != 8192 || report.Peers["smsc"].Received != 8192 || report.Delay.Median <= 0 {
		t.Errorf("got %+v", report)
	}
	report = parse[loadgen.Report](t, load(0, "--to", "hlr-b", "--dpc", "302", "--count", "100", "--rate", "1000").Stdout)
	if report.Peers["hlr-b"].Received != 100 {
		t.Errorf("by point code: got %+v", report)
	}
	contains(t, load(1, "--prefix", "49", "--count", "100").Stderr, "of 100 messages: 100 returned")
}

func TestNumbersNeedTheToken(t *testing.T) {
	token := filepath.Join(t.TempDir(), "token")
	harness.WriteFile(t, token, "sesame\n")
	r := start(t, "--admin-token-file", token)
	run(t, 0, "status", "--admin", r.Admin)
	contains(t, run(t, 1, "trace", "--admin", r.Admin).Stderr, "401", "--admin-token-file")
	contains(t, run(t, 1, "send", "--admin", r.Admin, "49").Stderr, "401")
	contains(t, run(t, 1, "send", "--admin", r.Admin, "--admin-token-file", token, "49").Stderr, "no_translation")
	if code, body := post(t, "http://"+r.Admin+"/explain", `{"digits":"33600111222"}`); code != 401 {
		t.Errorf("explaining without the token gave %d: %s", code, body)
	}
	if code, body := post(t, "http://anyone:sesame@"+r.Admin+"/explain", `{"digits":"34611"}`); code != 200 {
		t.Errorf("explaining with the token gave %d: %s", code, body)
	}
}

func TestMistakesAreNamed(t *testing.T) {
	r := start(t)
	nowhere := harness.Address(t)
	for line, want := range map[string]string{
		"status --admin " + nowhere:                                  "no node answers at " + nowhere,
		"status --admin localhost":                                   "must be HOST:PORT",
		"status --nats " + nowhere:                                   "connecting to NATS",
		"status --nats " + r.NATS + " --nats-prefix other":           "no signalling point is there under the prefix other",
		"status --kubeconfig " + r.File + ".none":                    "reading the kubeconfig",
		"status -o yaml":                                             "use text or json",
		"trace --admin " + r.Admin + " --peer mcs":                   `did you mean "msc"`,
		"trace --admin " + r.Admin + " --rule none":                  "no GTRule",
		"trace --admin " + r.Admin + " --title 34x":                  "not a digit",
		"trace --admin " + r.Admin + " --point-code 16384":           "0 to 16383",
		"send --admin " + r.Admin + " --network none 34":             `no network "none"`,
		"send -f " + r.File + " 34":                                  "--from",
		"load -f " + r.File + " --from mcs":                          `did you mean "msc"`,
		"load --connect " + r.address() + " --from 1 --dpc 100":      "add the point code",
		"load --connect " + r.address() + " --from 1:201":            "--dpc",
		"load --connect " + r.address() + " --from 99:201 --dpc 100": "ASPAC was refused",
		"decode " + r.File:                                           "not a pcap or pcapng file; for hex, give --layer",
		"decode --layer tcap":                                        "use one of sccp, isup, m3ua, mtp3",
	} {
		contains(t, run(t, 1, strings.Fields(line)...).Stderr, want)
	}
}
