package isup_test

import (
	"sync/atomic"
	"testing"
	"time"

	"siete.dev/siete/internal/sim"
	"siete.dev/siete/internal/testkit"
	"siete.dev/siete/pkg/isup"
	"siete.dev/siete/pkg/m3ua"
	"siete.dev/siete/pkg/mtp"
	"siete.dev/siete/test/harness"
)

// callers plays the neighbours of manyConfig: each even one calls the next, which
// answers at once. It keeps window calls under way until it has made them all.
type callers struct {
	peer  atomic.Pointer[sim.Peer]
	pairs int
	// hold leaves calls up once they are answered.
	hold                    bool
	iams                    [][]byte
	wanted, begun, finished int
	faults                  atomic.Int64
	done                    chan struct{}
	out                     []byte
}

const (
	window            = 2000
	circuitsPerCaller = 4000
)

func startCallers(b *testing.B, pairs, calls int, hold bool) (*harness.Node, *callers) {
	port := testkit.FreePort(b)
	node := harness.Run(b, manyConfig(port, 2*pairs, `circuits: "0-4095"`))
	c := &callers{pairs: pairs, hold: hold, wanted: calls, done: make(chan struct{})}
	for pair := range mtp.PointCode(pairs) {
		c.iams = append(c.iams, iam(0, (firstOfMany+2*pair+1).String()+"5550123"))
	}
	config := sim.TCP(port, uint32(west))
	config.OnData = c.receive
	peer := must(sim.Dial(patient(b), config))
	b.Cleanup(peer.Close)
	c.peer.Store(peer)
	return node, c
}

func (c *callers) run(b *testing.B) {
	for c.begun < min(window, c.wanted) {
		c.beginNext()
	}
	first := c.out
	c.out = nil
	check(b, c.peer.Load().Write(first))
	select {
	case <-c.done:
	case <-time.After(5 * testkit.Patience):
		b.Fatal("the calls have stalled")
	}
	if faults := c.faults.Load(); faults > 0 {
		b.Fatalf("%d messages were not those of a plain call", faults)
	}
}

func (c *callers) beginNext() {
	c.begin(firstOfMany+2*mtp.PointCode(c.begun%c.pairs), isup.CIC(c.begun/c.pairs))
}

func (c *callers) begin(from mtp.PointCode, cic isup.CIC) {
	data := c.iams[(from-firstOfMany)/2]
	data[0], data[1] = byte(cic), byte(cic>>8)
	c.out = c.peer.Load().AppendData(c.out, label(from, cic), data)
	c.begun++
}

func (c *callers) reply(from mtp.PointCode, cic isup.CIC, t isup.Type) {
	c.out = c.peer.Load().AppendData(c.out, label(from, cic), message(cic, t))
}

func (c *callers) receive(messages []m3ua.Data) {
	for _, data := range messages {
		m, _ := isup.Parse(data.Payload)
		at := data.DPC
		switch called := (at-firstOfMany)%2 == 1; {
		case called && m.Type == isup.IAM:
			c.reply(at, m.CIC, isup.ACM)
			c.reply(at, m.CIC, isup.ANM)
		case called && m.Type == isup.REL:
			c.reply(at, m.CIC, isup.RLC)
		case !called && m.Type == isup.ACM:
		case !called && m.Type == isup.ANM && !c.hold:
			c.reply(at, m.CIC, isup.REL)
		case !called && (m.Type == isup.ANM || m.Type == isup.RLC):
			c.finish(at, m.CIC)
		default:
			c.faults.Add(1)
			c.finish(at, m.CIC)
		}
	}
	_ = c.peer.Load().Write(c.out) // A lost association shows as a stall.
	c.out = c.out[:0]
}

func (c *callers) finish(at mtp.PointCode, cic isup.CIC) {
	c.finished++
	switch {
	case c.finished == c.wanted:
		close(c.done)
	case c.begun == c.wanted || c.faults.Load() > 0:
	case c.hold:
		c.beginNext()
	default:
		c.begin(at, cic)
	}
}

// BenchmarkCalls makes whole calls through `siete run`, each IAM, ACM, ANM, REL
// and RLC on both sides, with its record and path events. The target is 10,000 a second.
func BenchmarkCalls(b *testing.B) {
	const calls, pairs = 200_000, 5
	var took time.Duration
	for b.Loop() {
		node, c := startCallers(b, pairs, calls, false)
		start := time.Now()
		c.run(b)
		took += time.Since(start)
		awaitCircuits(b, "idle", 2*pairs*4096, node.Process)
		if recorded := node.Metrics().Sum("siete_isup_calls_total", "answered=true", "cause=16"); recorded != calls {
			b.Fatalf("%v calls were recorded", recorded)
		}
		b.ReportMetric(node.Metrics().Sum("process_cpu_seconds_total")*1e6/calls, "node-cpu-µs/call")
		node.Kill()
	}
	b.ReportMetric(float64(calls*b.N)/took.Seconds(), "calls/s")
	b.ReportMetric(0, "ns/op")
}

// BenchmarkHeldCalls measures `siete run`, its NATS included, with 100,000
// answered calls. The target is under 300 MB.
func BenchmarkHeldCalls(b *testing.B) {
	const calls = 100_000
	for b.Loop() {
		node, c := startCallers(b, calls/circuitsPerCaller, calls, true)
		c.run(b)
		awaitCircuits(b, "busy", 2*calls, node.Process)
		time.Sleep(35 * time.Second) // A round of audits, and some of the store's refreshing.
		awaitCircuits(b, "busy", 2*calls, node.Process)
		now, peak := node.Memory()
		b.ReportMetric(float64(now)/1e6, "MB")
		b.ReportMetric(float64(peak)/1e6, "peak-MB")
		node.Kill()
	}
	b.ReportMetric(0, "ns/op")
}
