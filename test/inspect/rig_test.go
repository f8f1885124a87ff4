// Package inspect tests, through the real binary, all that shows a node to people.
package inspect

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"testing"

	"siete.dev/siete/internal/loadgen"
	"siete.dev/siete/internal/sim"
	"siete.dev/siete/internal/status"
	"siete.dev/siete/internal/testkit"
	"siete.dev/siete/pkg/mtp"
	"siete.dev/siete/test/harness"
)

// rig is a node on testdata/network.yaml.
type rig struct {
	*harness.Node
	t    *testing.T
	port int
}

// The routing contexts of its peers.
const msc, hlrA, hlrB, smsc, carrierEast, carrierWest = 1, 2, 3, 4, 5, 6

func read(t testing.TB, path ...string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(append([]string{testkit.Root(t)}, path...)...))
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func start(t *testing.T, args ...string) *rig {
	t.Helper()
	t.Parallel()
	r := &rig{t: t, port: testkit.FreePort(t)}
	table := filepath.Join(testkit.Root(t), "test/inspect/testdata/ported.csv")
	config := strings.NewReplacer("2905", strconv.Itoa(r.port), "ported.csv", strconv.Quote(table)).Replace(read(t, "test/inspect/testdata/network.yaml"))
	r.Node = harness.RunShared(t, config, args...)
	r.AwaitReady()
	return r
}

// run runs a command, and fails the test unless it ends with the given status.
func run(t *testing.T, status int, args ...string) harness.Result {
	t.Helper()
	result := harness.Command(t, "", args...)
	if result.Status != status {
		t.Fatalf("siete %s: status %d, want %d\n%s%s", strings.Join(args, " "), result.Status, status, result.Stdout, result.Stderr)
	}
	return result
}

// background starts a command that the test stops.
func background(t *testing.T, args ...string) *harness.Process {
	t.Helper()
	return harness.Exec(t, nil, harness.Binary(t), args...)
}

func contains(t *testing.T, text string, wanted ...string) {
	t.Helper()
	for _, want := range wanted {
		if !strings.Contains(strings.Join(strings.Fields(text), " "), want) {
			t.Errorf("no %q in:\n%s", want, text)
		}
	}
}

func parse[T any](t *testing.T, text string) (value T) {
	t.Helper()
	if err := json.Unmarshal([]byte(text), &value); err != nil {
		t.Fatalf("%v in %s", err, text)
	}
	return value
}

func (r *rig) address() string { return fmt.Sprintf("127.0.0.1:%d", r.port) }

func (r *rig) dial(routingContext uint32) *sim.Peer {
	r.t.Helper()
	peer, err := sim.Dial(r.t.Context(), sim.TCP(r.port, routingContext))
	if err != nil {
		r.t.Fatal(err)
	}
	r.t.Cleanup(peer.Close)
	return peer
}

func (r *rig) await(what string, holds func(*status.Report) bool) {
	r.t.Helper()
	testkit.Eventually(r.t, what, func() bool {
		_, body := r.Get(status.Path)
		return holds(parse[*status.Report](r.t, body))
	})
}

func (r *rig) awaitReachable(name string) {
	r.t.Helper()
	r.await(name+" to be reachable", func(report *status.Report) bool {
		return !strings.Contains(strings.Join(report.Problems, "\n"), "point code "+name+" is")
	})
}

// keepBusy offers traffic until the test ends: some for every rule, some for
// none, and some that is screened. hlr-b stays down.
func (r *rig) keepBusy() {
	r.t.Helper()
	peer := func(name string, routingContext uint32, opc mtp.PointCode) loadgen.Peer {
		return loadgen.Peer{Name: name, Config: sim.TCP(r.port, routingContext), Sends: opc != 0, OPC: opc}
	}
	generator, err := loadgen.Connect(r.t.Context(), loadgen.Config{
		Peers: []loadgen.Peer{
			peer("hlr-a", hlrA, 0), peer("smsc", smsc, 0), peer("carrier-west", carrierWest, 0),
			peer("msc", msc, 201), peer("carrier-east", carrierEast, 5001),
		},
		DPC: 100, NI: mtp.National, Rate: 2000, Linger: 1,
		Prefixes: strings.Fields(strings.Repeat("3460 3461 ", 20) + strings.Repeat("34609000 ", 12) + strings.Repeat("33 33 351 ", 5) + "34699 34699 49"),
	})
	if err != nil {
		r.t.Fatal(err)
	}
	ctx, stop := context.WithCancel(context.Background())
	var running sync.WaitGroup
	running.Go(func() { generator.Run(ctx) })
	r.t.Cleanup(func() {
		stop()
		running.Wait()
		generator.Close()
	})
	r.await("traffic of every kind", func(report *status.Report) bool {
		return report.Messages.Returned.Rate > 0 && report.Messages.Discarded.Rate > 0 && len(report.Rules) == 6
	})
}
