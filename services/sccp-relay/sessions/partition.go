package sessions

import (
	"context"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/nats-io/nats.go"

	"siete.dev/siete/internal/lease"
	"siete.dev/siete/internal/netstate"
	"siete.dev/siete/internal/stream"
	"siete.dev/siete/internal/wire"
)

const (
	// A hand-over gives applications settleTime to take what waits for them, and
	// ends after handOverTime.
	settleTime   = time.Second
	handOverTime = 3 * time.Second
	// maxPending bounds the octets of requests that wait in NATS's client for a partition.
	maxPending = 8 << 20
)

// partition drives one machine, for one spell of holding its lease.
type partition struct {
	*instance
	tenure *lease.Tenure
	// working outlasts a tenure that ends in a hand-over.
	working context.Context
	streams *stream.Partition
	store   *store
	// posting counts the couriers that are out.
	posting sync.WaitGroup

	mu      sync.Mutex
	machine *machine
	// cause is that of the step under way.
	cause stream.Cause
	// stopped is set once the machine takes no more events.
	stopped bool
	timer   *time.Timer
	due     time.Duration
	// couriers holds one for each subsystem that has parcels on their way.
	couriers map[uint8]*courier
}

func (i *instance) own(tenure *lease.Tenure) {
	working, stopWorking := context.WithCancel(tenure.Kept)
	defer stopWorking()
	defer context.AfterFunc(tenure, func() { time.AfterFunc(handOverTime, stopWorking) })()
	p := &partition{instance: i, tenure: tenure, working: working, timer: time.NewTimer(time.Hour), couriers: map[uint8]*courier{}}
	defer p.timer.Stop()
	var err error
	if p.streams, err = i.streams.Claim(tenure, i.Bus.Subjects.Partition(wire.Sessions, tenure.Key), i.Members); err != nil {
		return
	}
	defer p.closeStreams()
	p.store = newStore(p)
	if err := p.store.takeOver(tenure); err != nil {
		if tenure.Err() == nil {
			i.Log.Warn("cannot take over connection sections", "partition", tenure.Key, "error", err)
		}
		return
	}
	i.counts.partitions.Add(1)
	defer i.counts.partitions.Add(-1)
	if err := p.serve(); err != nil {
		i.Log.Error("cannot serve a partition", "partition", tenure.Key, "error", err)
	}
	stopWorking()
	p.store.leave()
	p.posting.Wait()
}

func (p *partition) closeStreams() {
	flush, cancel := context.WithTimeout(p.tenure.Kept, settleTime)
	defer cancel()
	p.streams.Close(flush)
}

func (p *partition) serve() error {
	requests, err := p.Bus.Traffic.Subscribe(p.subjects(0).Requests(int(p.tenure.Key)), p.request)
	if err != nil {
		return err
	}
	defer func() { _ = requests.Unsubscribe() }() // Fails when it has been drained.
	_ = requests.SetPendingLimits(-1, maxPending) // Fails only on a closed subscription.
	listener, err := p.streams.Listen(p.receive)
	if err != nil {
		return err
	}
	var saving sync.WaitGroup
	saving.Go(func() { p.store.keep(p.tenure) })
	p.follow()
	listener.Close()
	saving.Wait()
	if p.tenure.Held() {
		p.handOver(requests)
	}
	return nil
}

// follow gives the machine all that is not a message, until the tenure ends.
func (p *partition) follow() {
	var state netstate.SCCP
	for first := true; p.tenure.Err() == nil; first = false {
		before := state
		var stateChanged <-chan struct{}
		state, stateChanged = p.state.Watch()
		config, configChanged := p.Config.Watch()
		paused, pausedChanged := p.paused.Watch()
		p.step(func(m *machine) {
			m.configure(config)
			clear(m.paused)
			maps.Copy(m.paused, paused)
			// A replica that no state has named yet is not gone: its word may be quicker than management's.
			if first && state.Version != 0 || anyLeft(&before, &state) {
				m.abandon(func(ssn uint8, name string) bool {
					return !isReplica(&state, ssn, name) && (first || isReplica(&before, ssn, name))
				})
			}
		})
		for waiting := true; waiting; {
			waiting = false
			select {
			case <-p.timer.C:
				p.step(func(m *machine) {
					p.due = 0
					m.expire()
				})
				waiting = true
			case <-stateChanged:
			case <-configChanged:
			case <-pausedChanged:
			case <-p.tenure.Done():
			}
		}
	}
}

func isReplica(state *netstate.SCCP, ssn uint8, name string) bool {
	local := state.Subsystem(ssn)
	return slices.Contains(local.Replicas, name) || slices.Contains(local.Withdrawn, name)
}

func anyLeft(before, after *netstate.SCCP) bool {
	for _, local := range before.Local {
		for _, name := range slices.Concat(local.Replicas, local.Withdrawn) {
			if !isReplica(after, local.SSN, name) {
				return true
			}
		}
	}
	return false
}

// handOver leaves nothing half done. Requests are served until the couriers are
// back, since the handlers that they wait for may be making some.
func (p *partition) handOver(requests *nats.Subscription) {
	settle, cancel := context.WithTimeout(p.working, settleTime)
	defer cancel()
	p.awaitCouriers(settle)
	drained := requests.StatusChanged(nats.SubscriptionClosed)
	if requests.Drain() == nil {
		select {
		case <-drained:
		case <-p.working.Done():
		}
	}
	_ = p.store.check(p.working, true) // A fault shows again in the writes that follow.
	var segments []byte
	p.step(func(m *machine) {
		p.stopped = true
		for _, c := range p.couriers {
			c.recall(m)
		}
		segments = m.handOver(maxSegmentsStored)
	})
	if err := p.store.handOver(p.working, segments); err != nil {
		p.Log.Warn("connection sections were not all handed over", "partition", p.tenure.Key, "error", err)
	}
}

func (p *partition) awaitCouriers(ctx context.Context) {
	for out := true; out && ctx.Err() == nil; {
		p.step(func(*machine) { out = len(p.couriers) > 0 })
		if out {
			time.Sleep(time.Millisecond)
		}
	}
}

// step runs one event of the machine and carries out what follows from it. While
// ingress is behind it waits, and so holds back those who feed the partition.
func (p *partition) step(event func(*machine)) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.stopped || !p.tenure.Held() || p.working.Err() != nil {
		return
	}
	m := p.machine
	m.now = time.Since(p.started)
	event(m)
	if len(m.out) > 0 {
		p.streams.AwaitRoom(p.working)
	}
	if !p.streams.Send(m.out, p.cause) {
		count, _ := wire.Count(m.out)
		p.counts.discarded[wire.Shutdown].Add(int64(count))
	}
	p.cause = stream.Cause{}
	if m.out = m.out[:0]; cap(m.out) > 2*stream.FrameSize {
		m.out = nil
	}
	p.dispatch(m.parcels)
	m.parcels = nil
	if len(m.ledger.dirty) > 0 {
		p.store.wake()
	}
	if due := m.timers.next(); due != 0 && (p.due == 0 || due < p.due) {
		p.due = due
		p.timer.Reset(due - m.now)
	}
}
