// Package run tests `siete run` and `siete demo` as their users meet them.
package run

import (
	"context"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"siete.dev/siete/internal/sim"
	"siete.dev/siete/internal/testkit"
	"siete.dev/siete/pkg/mtp"
	"siete.dev/siete/test/harness"
)

// example is examples/stp.yaml with its three peers.
type example struct {
	t               *testing.T
	ctx             context.Context
	port            int
	text            string
	msc, hlrA, hlrB *sim.Peer
}

func newExample(t *testing.T) *example {
	t.Parallel()
	text, err := os.ReadFile(filepath.Join(testkit.Root(t), "examples", "stp.yaml"))
	if err != nil {
		t.Fatal(err)
	}
	harness.Binary(t)
	ctx, stop := context.WithTimeout(t.Context(), 2*testkit.Patience)
	t.Cleanup(stop)
	port := testkit.FreePort(t)
	return &example{t: t, ctx: ctx, port: port, text: strings.Replace(string(text), "2905", strconv.Itoa(port), 1)}
}

func (e *example) connect() {
	e.t.Helper()
	for context, peer := range []**sim.Peer{&e.msc, &e.hlrA, &e.hlrB} {
		var err error
		if *peer, err = sim.Dial(e.ctx, sim.TCP(e.port, uint32(context+1))); err != nil {
			e.t.Fatal(err)
		}
		e.t.Cleanup((*peer).Close)
	}
}

// expect sends a UDT for 34600111 and waits for it at a peer.
func (e *example) expect(at *sim.Peer) {
	e.t.Helper()
	udt := testkit.Hex(e.t, "0981030c15 09120600120443061011 09120800120443960910 03c0ffee")
	if err := e.msc.Send(mtp.Label{OPC: 201, DPC: 100, SI: mtp.SCCP, NI: mtp.National}, udt); err != nil {
		e.t.Fatal(err)
	}
	if data, err := at.Receive(e.ctx); err != nil || !strings.HasSuffix(string(data.Payload), "\xc0\xff\xee") {
		e.t.Fatalf("got %x, %v", data.Payload, err)
	}
}

// toBackup makes hlr-b the first choice.
func (e *example) toBackup() string {
	return strings.Replace(e.text, "{pointCode: hlr-a, ssn: 6}", "{pointCode: hlr-a, ssn: 6, priority: 2}", 1)
}

const inService = `msg="configuration in service"`

func TestAReloadMovesTrafficAndTouchesNoAssociation(t *testing.T) {
	e := newExample(t)
	node := harness.Run(t, e.text)
	e.connect()
	e.expect(e.hlrA)
	node.Rewrite(e.toBackup())
	node.AwaitLog(inService, 2)
	e.expect(e.hlrB)

	// As an editor that writes in place would.
	if err := os.WriteFile(node.File, []byte(e.text), 0o600); err != nil {
		t.Fatal(err)
	}
	node.AwaitLog(inService, 3)
	e.expect(e.hlrA)
	node.Stop()
}

func TestAFaultyReloadLeavesTheRulesInService(t *testing.T) {
	e := newExample(t)
	node := harness.Run(t, e.text)
	e.connect()
	for _, c := range []struct{ text, fault string }{
		{strings.Replace(e.toBackup(), `"3460"`, "03460", 1), "spec.match.prefixes[0]"},
		{strings.Replace(e.toBackup(), "routeOn", "routeOver", 1), "routeOver"},
		{strings.Replace(e.text, "{pointCode: hlr-a, ssn: 6}", "{pointCode: hlr-c, ssn: 6}", 1), "hlr-c"},
		{"kind: [", "siete.yaml:1"},
	} {
		before := strings.Count(node.Log(), c.fault)
		node.Rewrite(c.text)
		node.AwaitLog(c.fault, before+1)
		e.expect(e.hlrA)
		if node.Metrics().Sum("siete_config_faults") == 0 {
			t.Errorf("no fault is counted for %s", c.fault)
		}
	}
	if err := os.Remove(node.File); err != nil {
		t.Fatal(err)
	}
	node.AwaitLog("no such file", 1)
	e.expect(e.hlrA)

	node.Rewrite(e.toBackup())
	testkit.Eventually(t, "the faults to clear", func() bool { return node.Metrics().Sum("siete_config_faults") == 0 })
	e.expect(e.hlrB)
}

func TestSIGHUPReadsTheFilesAgain(t *testing.T) {
	node := harness.Run(t, newExample(t).text)
	node.Signal(syscall.SIGHUP)
	node.AwaitLog("what is in service is unchanged", 1)
	node.Stop()
}

func TestEachServiceAsItsOwnProcess(t *testing.T) {
	e := newExample(t)
	node := harness.RunShared(t, e.text, "--without", "ingress,relay,gtt,scmg,isup-cc")
	ingress := node.Service("ingress")
	others := []*harness.Process{node.Service("relay"), node.Service("gtt"), node.Service("scmg"), node.Service("isup-cc")}
	for _, p := range append(others, ingress) {
		p.AwaitReady()
	}
	e.connect()
	e.expect(e.hlrA)
	node.Rewrite(e.toBackup())
	others[0].AwaitLog(inService, 2)
	e.expect(e.hlrB)
	for _, p := range append([]*harness.Process{ingress}, others...) {
		p.Stop()
	}
}

func TestWhatCannotStartSaysWhy(t *testing.T) {
	e := newExample(t)
	good, bad := filepath.Join(t.TempDir(), "good.yaml"), filepath.Join(t.TempDir(), "bad.yaml")
	harness.WriteFile(t, good, e.text)
	harness.WriteFile(t, bad, strings.NewReplacer("code: 201", "code: 99999", "routingContext: 3", "routingContex: 3").Replace(e.text))
	taken, err := net.Listen("tcp", fmt.Sprintf("127.0.0.1:%d", e.port))
	if err != nil {
		t.Fatal(err)
	}
	defer taken.Close()
	for args, causes := range map[string][]string{
		"run":                                   {"-f FILE"},
		"run -f missing.yaml":                   {"missing.yaml"},
		"run -f " + bad:                         {"bad.yaml", "PointCode/msc", "spec.code", "Peer/hlr-b", "routingContex"},
		"run -f " + good + " --without gt":      {"gt:", "gtt"},
		"run -f " + good + " --log-level loud":  {"loud"},
		"run -f " + good + " --nats-prefix a.b": {"a.b"},
		"run -f " + good + " --admin " + taken.Addr().String(): {"admin port", "in use"},
		"run -f " + good + " --admin=":                         {"m3ua", "in use"},
		"relay":                                                {"--nats"},
	} {
		result := harness.Command(t, "", strings.Fields(args)...)
		for _, cause := range causes {
			if result.Status == 0 || !strings.Contains(result.Stderr, cause) {
				t.Errorf("siete %s: status %d, and no %q in:\n%s", args, result.Status, cause, result.Stderr)
			}
		}
	}
}

func TestTheDemoFitsOneScreen(t *testing.T) {
	t.Parallel()
	result := harness.Command(t, "", "demo")
	if result.Status != 0 || result.Stderr != "" {
		t.Fatalf("status %d: %s", result.Status, result.Stderr)
	}
	readme, err := os.ReadFile(filepath.Join(testkit.Root(t), "README.md"))
	if err != nil {
		t.Fatal(err)
	}
	_, scenes, _ := strings.Cut(result.Stdout, "\n1. ")
	if scenes, _, _ = strings.Cut(scenes, "\nNext:"); scenes == "" || !strings.Contains(string(readme), scenes) {
		t.Errorf("the README does not show what the demo prints:\n%s", result.Stdout)
	}
	lines := strings.Split(result.Stdout, "\n")
	for _, line := range lines {
		if len([]rune(line)) > 80 || len(lines) > 24 {
			t.Fatalf("%d lines, and one is %q", len(lines), line)
		}
	}
}
