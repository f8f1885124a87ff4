package ingress_test

import (
	"fmt"
	"log/slog"
	"net"
	"strings"
	"testing"

	"siete.dev/siete/internal/bus"
	"siete.dev/siete/internal/netstate"
	"siete.dev/siete/internal/sim"
	"siete.dev/siete/internal/testkit"
	"siete.dev/siete/internal/transport"
	"siete.dev/siete/pkg/m3ua"
)

func (r *rig) expectClosed(peer *sim.Peer) {
	r.Helper()
	testkit.Eventually(r, "the association to end", func() bool { return peer.Err() != nil })
}

func (r *rig) manual(from string) *sim.Peer {
	r.Helper()
	config := r.at(0, msc)
	config.Role, config.Options.LocalHosts = sim.Manual, []string{from}
	return r.dial(config)
}

func TestUnwelcomeConnectionsAreClosed(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	listed := neighbour(msc, "accept: {listener: m3ua, from: [127.0.0.1]}")
	r.configure(patient, listed)
	r.startPod()
	good := r.dial(r.at(0, msc))

	r.expectClosed(r.manual("127.0.0.9"))
	r.awaitMetric(1, "associations_refused_total")

	browser := r.manual("127.0.0.1")
	r.must(browser.Write([]byte("GET / HTTP/1.1\r\n\r\n")))
	if code := r.await(browser, m3ua.ERR).ErrorCode; code != m3ua.ProtocolError {
		t.Errorf("ERR says %v", code)
	}
	r.expectClosed(browser)
	r.awaitMetric(1, "discarded_total", "reason=malformed")

	r.configure("heartbeat: 1m, handshake: 100ms", listed)
	testkit.Eventually(t, "the reload", func() bool { return r.pods[0].Member().Snapshot == r.config.ID })
	r.expectClosed(r.manual("127.0.0.1"))

	r.must(good.Send(label(msc, msc, 0), []byte{1}))
	_, err := good.Receive(r.patience())
	r.must(err)
}

func TestASilentTCPPeerIsDropped(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.configure("heartbeat: 500ms", accepted(msc, ""))
	r.startPod()
	config := r.at(0, msc)
	config.IgnoreBeats = true
	silent := r.dial(config)
	r.await(silent, m3ua.BEAT)
	r.expectClosed(silent)
}

func TestAListenerThatCannotBindIsReportedAndTriedAgain(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	pod := r.startPod()
	before := r.dial(r.at(0, msc))

	r.port = testkit.FreePort(t)
	squatter, err := new(net.ListenConfig).Listen(t.Context(), "tcp", fmt.Sprint("127.0.0.1:", r.port))
	r.must(err)
	r.configure(patient, accepted(msc, ""))
	board, err := netstate.Ingresses.Watch(t.Context(), pod.Bus)
	r.must(err)
	fault := func() string { return board.Load()[pod.Bus.Instance].Listeners[0].Error }
	_, err = board.Await(r.patience(), func(all map[string]netstate.Ingress) bool {
		listeners := all[pod.Bus.Instance].Listeners
		return len(listeners) == 1 && strings.Contains(listeners[0].Error, "in use")
	})
	r.must(err)
	r.must(squatter.Close())
	testkit.Eventually(t, "the listener to open", func() bool { return fault() == "" })
	if r.dial(r.at(0, msc)); before.Err() != nil {
		t.Errorf("the earlier association ended: %v", before.Err())
	}
}

func TestReloadsUnderLoadLoseNothing(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.startRelay()
	r.startPod()
	var arrived tally
	r.sink(0, hlr, &arrived)
	stop := newFlow(t, hlr, true).trickle(r, r.dial(r.at(0, msc)))
	for i := range 4 {
		r.configure(patient, accepted(msc, ""), accepted(hlr, ""), accepted(400+i, ""))
		arrived.awaitMore(r, 200)
	}
	arrived.expect(r, stop(), true)
}

// gateway listens as an SG with point code hlr, and makes the pods dial it.
func (r *rig) gateway(arrived *tally) *sim.Listener {
	r.Helper()
	config := sim.TCP(0, hlr)
	config.OnData = arrived.take
	listener, err := sim.Listen(r.patience(), config)
	r.must(err)
	r.Cleanup(listener.Close)
	r.configure(patient+", recovery: 1m", accepted(msc, ""),
		neighbour(hlr, fmt.Sprintf("role: SG, connect: {transport: %s, addresses: [127.0.0.1], port: %d}", transport.TCP, listener.Port())))
	return listener
}

func (r *rig) accept(listener *sim.Listener) *sim.Peer {
	r.Helper()
	peer, err := listener.Accept(r.patience())
	r.must(err)
	r.Cleanup(peer.Close)
	return peer
}

func TestAGatewayIsDialledAgain(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	var arrived tally
	listener := r.gateway(&arrived)
	r.startPod()
	source, messages := r.dial(r.at(0, msc)), newFlow(t, hlr, false)
	first := r.accept(listener)
	r.awaitReachable(hlr)
	first.Abort()
	r.awaitMetric(2, "peer_state", "peer=p301")
	r.must(messages.blast(source, 100))
	r.accept(listener)
	arrived.expect(r, 100, true)
}

func TestMessagesCrossPodsInSequence(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.startRelay()
	r.startPod()
	r.startPod()
	var arrived tally
	r.sink(1, hlr, &arrived)
	r.awaitReachable(hlr)
	const count = 100_000
	r.must(newFlow(t, hlr, true).blast(r.dial(r.at(0, msc)), count))
	arrived.expect(r, count, true)
	r.awaitMetric(count, "forwarded_total", "direction=in")
}

func TestADrainLosesNothingForAPeerOnTwoPods(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.startRelay()
	r.startPod()
	leaving := r.startPod()
	var arrived tally
	r.sink(0, hlr, &arrived)
	moved := r.sink(1, hlr, &arrived)
	stop := newFlow(t, hlr, true).trickle(r, r.dial(r.at(0, msc)))
	testkit.Eventually(t, "traffic on both pods", func() bool { return r.metric("forwarded_total", "direction=in") > 100 })
	leaving.Stop()
	r.expectClosed(moved)
	arrived.awaitMore(r, 200)
	arrived.expect(r, stop(), false)
}

func TestADrainingPodHandsItsGatewayOver(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	var arrived tally
	listener := r.gateway(&arrived)
	leaving := r.startPod()
	old := r.accept(listener)
	r.startPod()
	r.awaitReachable(hlr)
	stop := newFlow(t, hlr, false).trickle(r, r.dial(r.at(1, msc)))
	arrived.awaitMore(r, 200)
	go leaving.Stop()
	r.accept(listener)
	r.expectClosed(old)
	arrived.awaitMore(r, 200)
	arrived.expect(r, stop(), false)
}

func TestTheLastPodFinishesWhatItHasRead(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.startRelay()
	pod := r.startPod()
	var arrived tally
	r.sink(0, hlr, &arrived)
	const count = 5000
	r.must(newFlow(t, hlr, true).blast(r.dial(r.at(0, msc)), count))
	pod.Stop()
	arrived.expect(r, count, true)
}

func TestTransferGoesOnWithoutNATS(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	server, err := bus.StartServer(bus.ServerConfig{}, slog.New(slog.DiscardHandler))
	r.must(err)
	r.server = server
	r.startRelay()
	r.startPod()
	var arrived tally
	r.sink(0, hlr, &arrived)
	source := r.dial(r.at(0, msc))
	server.Close()

	r.must(newFlow(t, hlr, true).blast(source, 5000))
	r.must(newFlow(t, hlr, false).blast(source, 5000))
	arrived.expect(r, 5000, true)
	if affected := r.await(source, m3ua.SCON).Affected.At(0).Code; affected != us {
		t.Errorf("SCON is about %v", affected)
	}
}
