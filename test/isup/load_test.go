package isup_test

import (
	"sync"
	"testing"

	"siete.dev/siete/internal/sim"
	"siete.dev/siete/internal/testkit"
	"siete.dev/siete/pkg/isup"
	"siete.dev/siete/pkg/m3ua"
	"siete.dev/siete/pkg/mtp"
)

// busyNeighbours make calls without pause, and know which of their circuits are in use.
type busyNeighbours struct {
	t *testing.T
	// The rest is guarded by mu.
	mu       sync.Mutex
	peer     *sim.Peer
	busy     map[busyCircuit]bool
	finished int
	stopped  bool
}

type busyCircuit struct {
	code mtp.PointCode
	cic  isup.CIC
}

// firstCalling is the lowest circuit on which they call. We call them below it.
const firstCalling = 1000

func (n *busyNeighbours) locked(work func()) {
	n.mu.Lock()
	defer n.mu.Unlock()
	work()
}

func (n *busyNeighbours) send(c busyCircuit, data []byte) {
	_ = n.peer.Send(label(c.code, c.cic), data)
}

func (n *busyNeighbours) call(c busyCircuit) {
	n.busy[c] = true
	n.send(c, iam(c.cic, (firstOfMany+(c.code+1)%circleSize).String()+"555"))
}

func (n *busyNeighbours) take(c busyCircuit, t isup.Type) {
	switch t {
	case isup.IAM:
		if n.busy[c] {
			n.t.Errorf("%+v was seized twice", c)
		}
		n.busy[c] = true
		n.send(c, message(c.cic, isup.ACM))
		n.send(c, message(c.cic, isup.ANM))
	case isup.ANM:
		n.send(c, message(c.cic, isup.REL))
	case isup.REL, isup.RSC:
		delete(n.busy, c)
		n.send(c, message(c.cic, isup.RLC))
	case isup.RLC:
		wasBusy := n.busy[c]
		delete(n.busy, c)
		if n.finished++; wasBusy && !n.stopped && c.cic >= firstCalling {
			n.call(c)
		}
	default:
	}
}

// Under load the owner dies with changes on their way to the store. No call
// that the neighbours have seen end may come back with the next owner.
func TestOwnerKilledUnderLoad(t *testing.T) {
	t.Parallel()
	const circuits = 1100
	config := func(port int) string { return manyConfig(port, circleSize, `circuits: "1-1100", selection: Ascending`) }
	r := launch(t, config, "--without", "isup-cc")
	first := r.Service("isup-cc").AwaitReady()
	r.AwaitReady()
	n := &busyNeighbours{t: t, busy: map[busyCircuit]bool{}}
	association := sim.TCP(r.port, uint32(west))
	association.OnData = func(messages []m3ua.Data) {
		n.locked(func() {
			for _, data := range messages {
				m := must(isup.Parse(data.Payload))
				n.take(busyCircuit{data.DPC, m.CIC}, m.Type)
			}
		})
	}
	peer := must(sim.Dial(patient(t), association))
	t.Cleanup(peer.Close)
	n.locked(func() {
		n.peer = peer
		for i := range 20 * circleSize {
			n.call(busyCircuit{firstOfMany + mtp.PointCode(i%circleSize), firstCalling + isup.CIC(i/circleSize)})
		}
	})
	testkit.Eventually(t, "a flow of calls", func() (flowing bool) {
		n.locked(func() { flowing = n.finished > 5000 })
		return flowing
	})

	first.Kill()
	n.locked(func() { n.stopped = true })
	second := r.Service("isup-cc").AwaitReady()
	n.locked(func() {
		for c := range n.busy { // As T1, T7 and T9 would, at the calling end.
			if c.cic >= firstCalling {
				n.send(c, message(c.cic, isup.REL))
			}
		}
	})
	awaitCircuits(t, "idle", circuits*circleSize, second)
	testkit.Eventually(t, "the neighbours' circuits to be idle", func() (idle bool) {
		n.locked(func() { idle = len(n.busy) == 0 })
		return idle
	})
}
