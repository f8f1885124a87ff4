// Package ingress_test runs the ingress with real relays, NATS and sockets.
package ingress_test

import (
	"context"
	"encoding/binary"
	"fmt"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/internal/bus"
	"siete.dev/siete/internal/bus/bustest"
	"siete.dev/siete/internal/load/loadtest"
	"siete.dev/siete/internal/service/servicetest"
	"siete.dev/siete/internal/sim"
	"siete.dev/siete/internal/snapshot"
	"siete.dev/siete/internal/testkit"
	"siete.dev/siete/internal/transport"
	"siete.dev/siete/pkg/m3ua"
	"siete.dev/siete/pkg/mtp"
	"siete.dev/siete/pkg/sccp"
	"siete.dev/siete/services/ingress"
	relay "siete.dev/siete/services/sccp-relay"
)

// We are point code 100. Each peer's routing context is its point code, and
// titles that begin with the code are translated to it.
const us, msc, hlr, vlr = 100, 201, 301, 302

// patient keeps timers from firing only because the machine is busy.
const patient = "heartbeat: 1m, handshake: 1m"

// rig is a signalling point whose pods listen on 127.0.0.1, 127.0.0.2 and so on.
type rig struct {
	testing.TB
	server   *bus.Server
	protocol transport.Protocol
	port     int
	// addresses are more fields of the listener.
	addresses string
	config    *snapshot.Snapshot
	pods      []*servicetest.Instance
}

func newRig(tb testing.TB) *rig {
	tb.Helper()
	r := &rig{TB: tb, server: bustest.Server(tb), protocol: transport.TCP, port: testkit.FreePort(tb)}
	r.configure(patient, accepted(msc, ""), accepted(hlr, ""), accepted(vlr, ""))
	return r
}

func accepted(code int, more string) string {
	return neighbour(code, "accept: {listener: m3ua, from: [127.0.0.0/8]}, "+more)
}

func neighbour(code int, spec string) string {
	name := fmt.Sprint("p", code)
	return loadtest.Resource(v1alpha1.KindPeer, name, fmt.Sprintf("{routingContext: %d, %s}", code, spec)) + "\n---\n" +
		loadtest.Resource(v1alpha1.KindPointCode, name, fmt.Sprintf("{code: %d, routes: [{peer: %s}]}", code, name)) + "\n---\n" +
		loadtest.Resource(v1alpha1.KindGTRule, name, fmt.Sprintf(`{match: {prefixes: ["%d"]}, translate: {targets: [{pointCode: %s}]}}`, code, name))
}

func (r *rig) configure(timers string, documents ...string) {
	r.Helper()
	point := loadtest.Resource(v1alpha1.KindSignallingPoint, "stp", fmt.Sprintf(
		"{networks: [{name: national, indicator: National, localCode: %d}], listeners: [{name: m3ua, transport: %s, port: %d, %s}], timers: {%s}}",
		us, r.protocol, r.port, r.addresses, timers))
	r.config = loadtest.Snapshot(r, append(documents, point)...)
	for _, pod := range r.pods {
		pod.Config.Store(r.config)
	}
}

func (r *rig) startRelay() *servicetest.Instance {
	r.Helper()
	return servicetest.Start(r, r.server, bus.Relay, relay.Run, r.config).AwaitReady(r)
}

func (r *rig) startPod() *servicetest.Instance {
	r.Helper()
	options := ingress.Options{ListenAddress: fmt.Sprint("127.0.0.", len(r.pods)+1)}
	pod := servicetest.Start(r, r.server, bus.Ingress, options.Run, r.config).AwaitReady(r)
	r.pods = append(r.pods, pod)
	return pod
}

func (r *rig) patience() context.Context {
	ctx, stop := context.WithTimeout(context.Background(), testkit.Patience)
	r.Cleanup(stop)
	return ctx
}

func (r *rig) must(err error) {
	r.Helper()
	if err != nil {
		r.Fatal(err)
	}
}

func (r *rig) at(pod int, code uint32) sim.Config {
	return sim.Config{
		Endpoint:        transport.Endpoint{Protocol: r.protocol, Hosts: []string{fmt.Sprint("127.0.0.", pod+1)}, Port: r.port},
		RoutingContexts: []uint32{code},
	}
}

func (r *rig) dial(config sim.Config) *sim.Peer {
	r.Helper()
	peer, err := sim.Dial(r.patience(), config)
	r.must(err)
	r.Cleanup(peer.Close)
	return peer
}

// sink connects a peer whose messages a tally checks.
func (r *rig) sink(pod int, code uint32, t *tally) *sim.Peer {
	r.Helper()
	config := r.at(pod, code)
	config.OnData = t.take
	return r.dial(config)
}

func (r *rig) await(peer *sim.Peer, kind m3ua.Kind) m3ua.Message {
	r.Helper()
	message, err := peer.Await(r.patience(), kind)
	r.must(err)
	return message
}

// metric adds up a metric of the ingress over all pods.
func (r *rig) metric(name string, labels ...string) (sum int) {
	for _, pod := range r.pods {
		sum += int(pod.Metrics(r).Sum("siete_ingress_"+name, labels...))
	}
	return sum
}

func (r *rig) awaitMetric(want int, name string, labels ...string) {
	r.Helper()
	testkit.Eventually(r, fmt.Sprint(name, labels, " to be ", want), func() bool { return r.metric(name, labels...) == want })
}

// awaitReachable waits until every pod has a route to the code.
func (r *rig) awaitReachable(code int) {
	r.Helper()
	r.awaitMetric(2*len(r.pods), "point_code_state", fmt.Sprint("point_code=p", code))
}

func label(from, to mtp.PointCode, sls int) mtp.Label {
	return mtp.Label{OPC: from, DPC: to, SI: mtp.SCCP, NI: mtp.National, SLS: uint8(sls % 16)}
}

// unitdata is a class 1 UDT for a title that begins with the code. It ends with its data.
func unitdata(tb testing.TB, to mtp.PointCode, size int) []byte {
	tb.Helper()
	called, _ := sccp.ParseDigits(to.String() + "5551234")
	calling, _ := sccp.ParseDigits(fmt.Sprint(msc, "5550001"))
	message := sccp.Message{
		Type: sccp.UDT, Class: 1, ReturnOnError: true,
		Called: sccp.TitleAddress(called, 6), Calling: sccp.TitleAddress(calling, 8), Data: make([]byte, size),
	}
	octets, err := message.Append(nil)
	if err != nil {
		tb.Fatal(err)
	}
	return octets
}

// flow makes numbered messages from msc, by title or else by point code.
type flow struct {
	label   mtp.Label
	payload []byte
	next    int
}

func newFlow(tb testing.TB, to mtp.PointCode, byTitle bool) *flow {
	tb.Helper()
	f := &flow{label: label(msc, to, 0), payload: unitdata(tb, to, 100)}
	if byTitle {
		f.label.DPC = us
	}
	return f
}

func (f *flow) append(dst []byte, count int) []byte {
	for range count {
		f.label.SLS = uint8(f.next % 16)
		binary.BigEndian.PutUint32(f.payload[len(f.payload)-4:], uint32(f.next))
		dst = m3ua.AppendData(dst, m3ua.Some(msc), f.label, f.payload)
		f.next++
	}
	return dst
}

// blast sends as fast as the node reads.
func (f *flow) blast(from *sim.Peer, count int) error {
	var buffer []byte
	for end := f.next + count; f.next < end; {
		buffer = f.append(buffer[:0], min(end-f.next, 400))
		if err := from.Write(buffer); err != nil {
			return err
		}
	}
	return nil
}

// trickle sends steadily until the function returned is called, which says how many it sent.
func (f *flow) trickle(r *rig, from *sim.Peer) (stop func() int) {
	ctx, cancel := context.WithCancel(r.patience())
	var sending sync.WaitGroup
	sending.Go(func() {
		for ctx.Err() == nil {
			if err := f.blast(from, 8); err != nil {
				r.Errorf("sending: %v", err)
				return
			}
			time.Sleep(time.Millisecond)
		}
	})
	stop = func() int {
		cancel()
		sending.Wait()
		return f.next
	}
	r.Cleanup(func() { stop() })
	return stop
}

// tally checks the messages of one flow, at any number of peers.
type tally struct {
	mu              sync.Mutex
	seen            []bool
	highest         [16]int
	doubled, behind int
	count           atomic.Int64
}

func (t *tally) take(messages []m3ua.Data) {
	t.mu.Lock()
	defer t.mu.Unlock()
	for i := range messages {
		payload := messages[i].Payload
		number := int(binary.BigEndian.Uint32(payload[len(payload)-4:]))
		t.seen = append(t.seen, make([]bool, max(number+1-len(t.seen), 0))...)
		if t.seen[number] {
			t.doubled++
		} else if number < t.highest[number%16] {
			t.behind++
		}
		t.seen[number], t.highest[number%16] = true, max(t.highest[number%16], number)
	}
	t.count.Add(int64(len(messages)))
}

func (t *tally) awaitMore(r *rig, more int) {
	r.Helper()
	t.await(r, int(t.count.Load())+more)
}

func (t *tally) await(r *rig, count int) {
	r.Helper()
	defer func() {
		if r.Failed() {
			r.Logf("%d messages arrived, and %d were discarded", t.count.Load(), r.metric("discarded_total"))
		}
	}()
	testkit.Eventually(r, fmt.Sprint(count, " messages"), func() bool { return t.count.Load() >= int64(count) })
}

// expect waits for all the messages, each once. Over one association they must be in sequence too.
func (t *tally) expect(r *rig, count int, inSequence bool) {
	r.Helper()
	t.await(r, count)
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.doubled > 0 || inSequence && t.behind > 0 {
		r.Errorf("%d doubled, %d out of sequence", t.doubled, t.behind)
	}
}
