package ingress

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/internal/load/loadtest"
	"siete.dev/siete/internal/netstate"
	"siete.dev/siete/internal/snapshot"
	"siete.dev/siete/internal/transport"
	"siete.dev/siete/internal/wire"
)

// world is some cores with a clock, a bus and far ends that the test moves by hand.
type world struct {
	testing.TB
	now    time.Time
	config *snapshot.Snapshot
	cores  []*core
	fars   map[*association]*far
	// frames are on their way from one core to another.
	frames map[[2]*core][][]byte
	// manual stops the bus from running by itself.
	manual bool
}

type noTap struct{}

func (noTap) On() bool                             { return false }
func (noTap) Observe(_, _ *wire.Record, _ wire.ID) {}

// We are point code 100. Peer pN has routing context N and connects from 127.0.0.N.
func peerYAML(context int, more string) string {
	if !strings.Contains(more, "accept:") && !strings.Contains(more, "connect:") {
		more = fmt.Sprintf("accept: {listener: m3ua, from: [127.0.0.%d]}, %s", context, more)
	}
	return loadtest.Resource(v1alpha1.KindPeer, fmt.Sprint("p", context), fmt.Sprintf("{routingContext: %d, %s}", context, more))
}

func pointYAML(code int, routes string) string {
	return loadtest.Resource(v1alpha1.KindPointCode, fmt.Sprint("c", code), fmt.Sprintf("{code: %d, routes: [%s]}", code, routes))
}

const (
	shared  = "accept: {listener: m3ua, from: [127.0.0.99]}"
	gateway = "role: SG, connect: {addresses: [127.0.0.1]}"
)

// basic has p1 with point code 201, and p2 with 202 and the given fields.
func basic(p2 string, more ...string) []string {
	return append([]string{peerYAML(1, ""), pointYAML(201, "{peer: p1}"), peerYAML(2, p2), pointYAML(202, "{peer: p2}")}, more...)
}

func compileWorld(tb testing.TB, documents []string) *snapshot.Snapshot {
	tb.Helper()
	return loadtest.Snapshot(tb, append(slices.Clone(documents), loadtest.Resource(v1alpha1.KindSignallingPoint, "stp",
		"{networks: [{name: national, indicator: National, localCode: 100}], listeners: [{name: m3ua}], limits: {associations: 40}}"))...)
}

func newWorld(tb testing.TB, pods int, documents []string) *world {
	tb.Helper()
	w := worldOf(tb, pods, compileWorld(tb, documents))
	tb.Cleanup(w.checkCounts)
	return w
}

func worldOf(tb testing.TB, pods int, config *snapshot.Snapshot) *world {
	tb.Helper()
	w := &world{TB: tb, now: time.Unix(1e9, 0), config: config, fars: map[*association]*far{}, frames: map[[2]*core][][]byte{}}
	for range pods {
		w.addPod()
	}
	return w
}

func (w *world) addPod() *core {
	c := newCore(fmt.Sprint("pod", len(w.cores)), noTap{})
	c.now, c.busHealthy = w.now, w.now.Add(-busSettling)
	c.configure(w.config)
	w.cores = append(w.cores, c)
	w.run()
	return c
}

func (w *world) reconfigure(documents []string) {
	w.Helper()
	w.config = compileWorld(w, documents)
	for _, c := range w.cores {
		c.configure(w.config)
	}
	w.run()
}

// run carries out the cores' effects, as a node would, until there are none.
func (w *world) run() {
	for busy := true; busy; {
		busy = false
		for _, c := range w.cores {
			w.write(c)
			w.post(c)
			busy = !w.manual && (w.announce(c) || busy)
		}
		for _, from := range w.cores {
			for _, to := range w.cores {
				for !w.manual && w.carry(from, to) {
					busy = true
				}
			}
		}
	}
}

func (w *world) write(c *core) {
	for len(c.dirty) > 0 {
		a := c.dirty[0]
		c.dirty, a.listed = c.dirty[1:], false
		f := w.fars[a]
		for a.queue.size > 0 && !f.stalled && !a.aborted {
			octets := a.queue.take()
			f.take(octets)
			c.wrote(a, len(octets))
		}
		if _, open := c.associations[a]; open && (a.aborted || !a.closing.IsZero() && a.queue.size == 0) {
			f.heard = append(f.heard, "closed")
			c.lost(a, errClosedByPeer)
		}
	}
}

func (w *world) post(c *core) {
	for len(c.posted) > 0 {
		out := c.posted[0]
		if c.posted, out.listed = c.posted[1:], false; out.pod == nil {
			continue // The test reads it.
		}
		way := [2]*core{c, w.core(out.pod.instance)}
		if out.fresh != nil {
			for frame := range out.fresh.pieces {
				w.frames[way] = append(w.frames[way], bytes.Clone(frame))
			}
			out.fresh = nil
		}
		if out.pod.lost {
			for _, frame := range w.frames[way] {
				c.settled(out, frame, false, 0)
			}
			delete(w.frames, way)
			c.forget(out.pod)
			w.write(c)
		}
	}
}

// core returns nil for a pod that was killed.
func (w *world) core(instance string) *core {
	if i := slices.IndexFunc(w.cores, func(c *core) bool { return c.instance == instance }); i >= 0 {
		return w.cores[i]
	}
	return nil
}

// carry moves one frame, if there is one.
func (w *world) carry(from, to *core) bool {
	way := [2]*core{from, to}
	if len(w.frames[way]) == 0 {
		return false
	}
	frame := w.frames[way][0]
	w.frames[way] = w.frames[way][1:]
	to.fromPod(frame)
	from.settled(&from.pods[to.instance].outbox, frame, true, 0)
	return true
}

func (w *world) board() map[string]netstate.Ingress {
	documents := map[string]netstate.Ingress{}
	for _, c := range w.cores {
		documents[c.instance] = c.report()
	}
	return documents
}

func (w *world) announce(c *core) bool {
	if !c.changed {
		return false
	}
	c.changed = false
	documents := w.board()
	for _, other := range w.cores {
		other.observe(documents)
	}
	return true
}

func (w *world) pass(span time.Duration) {
	for range span / tickInterval {
		w.now = w.now.Add(tickInterval)
		for _, c := range w.cores {
			c.now = w.now
			c.tick()
		}
		w.run()
	}
}

// checkCounts holds every core to the sum that netstate.Counts promises.
func (w *world) checkCounts() {
	w.Helper()
	for _, c := range w.cores {
		n := c.report().Counts
		in := n.Received + n.Originated + n.FromPods
		if out := n.Sent + n.Consumed + netstate.Total(n.Returned) + netstate.Total(n.Discarded) + n.ToPods + n.Waiting; in != out {
			w.Errorf("%s took %d messages and accounts for %d: %+v", c.instance, in, out, n)
		}
	}
}

func (w *world) expectDiscards(want map[string]uint64) {
	w.Helper()
	got := map[string]uint64{}
	for _, ingress := range w.board() {
		for reason, count := range ingress.Counts.Discarded {
			got[reason] += count
		}
	}
	if !maps.Equal(got, want) {
		w.Errorf("discarded %v, want %v", got, want)
	}
}

func (w *world) peerState(context int) netstate.Peer {
	return netstate.MergePeers(w.board())[fmt.Sprint("p", context)]
}

// toService takes what the first pod has for a service, as if acknowledged.
func (w *world) toService(service wire.Service) (records []wire.Record) {
	c := w.cores[0]
	for to, out := range c.partitions {
		if to.service != service || out.fresh == nil {
			continue
		}
		frame := out.fresh.records
		out.fresh = nil
		c.settled(out, frame, true, 0)
		for r := new(wire.Record); r.Next(&frame); {
			records = append(records, *r)
		}
	}
	return records
}

func from(host int) origin {
	return origin{
		protocol: transport.SCTP, streams: 1, listener: wire.NameID("m3ua"),
		remote: netip.AddrPortFrom(netip.AddrFrom4([4]byte{127, 0, 0, byte(host)}), 2905),
	}
}

func (w *world) attach(c *core, a *association, err error) *far {
	w.Helper()
	if err != nil {
		w.Fatal(err)
	}
	w.fars[a] = &far{world: w, core: c, association: a}
	w.run()
	return w.fars[a]
}

// connect opens an association from 127.0.0.host.
func (w *world) connect(pod, host int) *far {
	w.Helper()
	a, err := w.cores[pod].open(from(host))
	return w.attach(w.cores[pod], a, err)
}

// active returns an active ASP of a peer. Every far end forgets what it has heard.
func (w *world) active(pod, context int) *far {
	w.Helper()
	f := w.connect(pod, context).say("ASPUP", fmt.Sprint("ASPAC rc=", context))
	w.forget()
	return f
}

// answer takes the associations that the pods dial.
func (w *world) answer() (fars []*far) {
	w.Helper()
	w.pass(time.Second)
	for _, c := range w.cores {
		dials := c.dials
		c.dials = nil
		for _, s := range dials {
			if a, err := c.connected(s, from(1)); !errors.Is(err, errHandedOver) {
				fars = append(fars, w.attach(c, a, err))
			}
		}
	}
	return fars
}

func (w *world) forget() {
	for _, f := range w.fars {
		f.heard = nil
	}
}
