package sessions

import (
	"fmt"
	"syscall"
	"testing"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"siete.dev/siete/internal/testkit"
	"siete.dev/siete/pkg/sccp"
	"siete.dev/siete/test/harness"
)

// awaitSettled waits until the relays own all partitions, hold all sections and have stored them.
func awaitSettled(t *testing.T, sections float64, relays ...*harness.Process) {
	t.Helper()
	testkit.Eventually(t, "the relays to settle", func() bool {
		var partitions, held, unsaved float64
		for _, relay := range relays {
			m := relay.Metrics()
			partitions += m.Sum("siete_sessions_partitions")
			held += m.Sum("siete_sessions_sections")
			unsaved += m.Sum("siete_sessions_unsaved_partitions")
		}
		return partitions == 16 && held >= sections && unsaved == 0
	})
}

func TestCoupledConnectionsMoveWithTheirLease(t *testing.T) {
	t.Parallel()
	const count = 64
	n := launch(t, "", "--without", "relay")
	first := n.Service("relay").AwaitReady()
	n.AwaitReady()
	caller, callee := n.dial(msc), n.dial(primary)
	var connections []*connection
	for own := range sccp.Reference(count) {
		connections = append(connections, couple(caller, callee, own+1))
	}
	// Each use checks that nothing was lost, doubled or misplaced since the last.
	round := 0
	useAll := func() {
		t.Helper()
		for _, c := range connections {
			c.use(fmt.Sprint(round))
		}
		round++
	}
	addRelay := func() *harness.Process {
		t.Helper()
		relay := n.Service("relay")
		testkit.Eventually(t, "a new relay to take partitions", func() bool {
			useAll()
			status, _ := relay.Get("/readyz")
			return status == 200 && relay.Metrics().Sum("siete_sessions_partitions") > 0
		})
		return relay
	}

	second := addRelay()
	first.Signal(syscall.SIGTERM)
	for !first.Exited() {
		useAll()
	}

	third := addRelay()
	awaitSettled(t, 2*count, second, third)
	second.Signal(syscall.SIGSTOP)
	useAll()
	second.Signal(syscall.SIGCONT)
	testkit.Eventually(t, "the woken relay to take partitions back", func() bool {
		useAll()
		return third.Metrics().Sum("siete_sessions_partitions") < 16
	})

	awaitSettled(t, 2*count, second, third)
	third.Kill()
	useAll()

	for _, c := range connections {
		caller.send(0, sccp.Message{Type: sccp.RLSD, Destination: c.atCaller, Source: c.own})
		caller.expect(sccp.RLC)
		callee.expect(sccp.RLSD)
		callee.send(0, sccp.Message{Type: sccp.RLC, Destination: c.atCallee, Source: c.own})
	}
	awaitMetric(t, second, 0, "siete_sessions_sections")
}

// A frozen node loses its leases, as when NATS is away. Here NATS has lost the sections too.
func TestConnectionsOutliveNATS(t *testing.T) {
	t.Parallel()
	n := launch(t, "", "--without", "relay")
	relay := n.Service("relay").AwaitReady()
	n.AwaitReady()
	caller, callee := n.dial(msc), n.dial(primary)
	c := couple(caller, callee, 1)
	awaitSettled(t, 2, relay)
	conn, err := nats.Connect(n.NATS)
	must(t, err)
	defer conn.Close()
	streams, err := jetstream.New(conn)
	must(t, err)
	must(t, streams.DeleteKeyValue(t.Context(), "siete-state-relay"))

	n.Signal(syscall.SIGSTOP)
	awaitMetric(t, relay, 0, "siete_sessions_partitions")
	n.Signal(syscall.SIGCONT)
	c.use("from the relay's memory")
	awaitSettled(t, 2, relay)
	n.Service("relay").AwaitReady()
	relay.Stop()
	c.use("stored again")
}

func TestSilentConnectionIsTestedThenReleased(t *testing.T) {
	t.Parallel()
	n := start(t, "inactivitySend: 100ms")
	caller, callee := n.dial(msc), n.dial(primary)
	couple(caller, callee, 1)
	msg := callee.expect(sccp.IT)
	n.retime("inactivitySend: 100ms, inactivityReceive: 200ms")
	for msg.Type == sccp.IT {
		msg = callee.next()
	}
	if msg.Type != sccp.RLSD || sccp.ReleaseCause(msg.Cause) != sccp.ReleaseInactivityTimeout {
		t.Errorf("got %s %s", msg.Type, msg.CauseName())
	}
}

func TestConnectionToALostPointIsReleased(t *testing.T) {
	t.Parallel()
	n := start(t, "recovery: 10ms")
	caller, callee := n.dial(msc), n.dial(primary)
	c := couple(caller, callee, 1)
	callee.Close()
	var release sccp.Message
	testkit.Eventually(t, "the release", func() bool {
		caller.send(0, sccp.Message{Type: sccp.DT1, Destination: c.atCaller, Data: []byte("x")})
		got := caller.Drain()
		return len(got) > 0 && release.Parse(got[0].Payload) == nil
	})
	if release.Type != sccp.RLSD || sccp.ReleaseCause(release.Cause) != sccp.ReleaseMTPFailure {
		t.Errorf("got %s %s", release.Type, release.CauseName())
	}
}

// BenchmarkCoupledConnections reports what 100,000 held connections add to the
// memory of `siete run`, their copies in NATS included.
func BenchmarkCoupledConnections(b *testing.B) {
	const count, burst, limit = 100_000, 500, 200e6
	for b.Loop() {
		n := start(b, "")
		caller, callee := n.dial(msc), n.dial(primary)
		last := couple(caller, callee, count+1)
		before, _ := n.Memory()
		for own := sccp.Reference(1); own <= count; {
			for range burst {
				caller.send(uint8(own%16), sccp.Message{Type: sccp.CR, Source: own, Class: 2, Called: title(coupled)})
				own++
			}
			for range burst {
				ref := callee.expect(sccp.CR).Source
				callee.send(0, sccp.Message{Type: sccp.CC, Destination: ref, Source: ref, Class: 2})
			}
			for range burst {
				caller.expect(sccp.CC)
			}
		}
		awaitMetric(b, n.Process, 2*(count+1), "siete_sessions_sections")
		awaitMetric(b, n.Process, 0, "siete_sessions_unsaved_partitions")
		last.use("still there")
		_, peak := n.Memory()
		b.ReportMetric(float64(peak-before)/1e6, "MB-more")
		if peak-before > limit {
			b.Errorf("%d connections take %d MB more", count, (peak-before)/1e6)
		}
		n.Stop()
	}
}
