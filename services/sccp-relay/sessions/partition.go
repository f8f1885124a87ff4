package sessions

import (
	"context"
	"encoding/json"
	"errors"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/nats-io/nats.go"

	"siete.dev/siete/internal/lease"
	"siete.dev/siete/internal/netstate"
	"siete.dev/siete/internal/stream"
	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/app"
)

const (
	// A hand-over gives applications settleTime to take what waits for them, and
	// ends after handOverTime: sooner than a lease that is no longer renewed.
	settleTime   = time.Second
	handOverTime = 3 * time.Second
	// maxPending bounds the octets of requests that wait in NATS's client for a partition.
	maxPending = 8 << 20
)

// partition drives one machine, for one spell of holding its lease.
type partition struct {
	*instance
	key    uint32
	tenure context.Context
	// working outlasts a tenure that ends in a hand-over.
	working context.Context
	store   *store
	// posting counts the couriers that are out.
	posting sync.WaitGroup

	mu      sync.Mutex
	machine *machine
	// stopped is set once the machine takes no more events.
	stopped bool
	timer   *time.Timer
	due     time.Duration
	// couriers holds one for each subsystem that has parcels on their way.
	couriers map[uint8]*courier
}

func (i *instance) own(ctx context.Context, key uint32) {
	working, stopWorking := context.WithCancel(context.WithoutCancel(ctx))
	defer stopWorking()
	p := &partition{instance: i, key: key, tenure: ctx, working: working, timer: time.NewTimer(time.Hour), couriers: map[uint8]*courier{}}
	defer p.timer.Stop()
	defer context.AfterFunc(ctx, func() {
		if p.lost() {
			stopWorking()
		}
		time.AfterFunc(handOverTime, stopWorking)
	})()
	p.store = newStore(p)
	if err := p.store.takeOver(ctx); err != nil {
		if ctx.Err() == nil {
			i.Log.Warn("cannot take over connection sections", "partition", key, "error", err)
		}
		return
	}
	i.counts.partitions.Add(1)
	defer i.counts.partitions.Add(-1)
	if err := p.serve(); err != nil {
		i.Log.Error("cannot serve a partition", "partition", key, "error", err)
	}
	stopWorking()
	p.store.leave()
	p.posting.Wait()
}

// lost reports whether another may own the partition. It reads the clock.
func (p *partition) lost() bool {
	return p.tenure.Err() != nil && errors.Is(context.Cause(p.tenure), lease.ErrLost)
}

func (p *partition) serve() error {
	requests, err := p.Bus.Traffic.Subscribe(p.subjects(0).Requests(int(p.key)), p.request)
	if err != nil {
		return err
	}
	defer func() { _ = requests.Unsubscribe() }() // Fails when it has been drained.
	_ = requests.SetPendingLimits(-1, maxPending) // Fails only on a closed subscription.
	listener, err := stream.Listen(p.tenure, p.Bus, p.Bus.Subjects.Partition(wire.Sessions, p.key), p.receive)
	if err != nil {
		return err
	}
	var saving sync.WaitGroup
	saving.Go(func() { p.store.keep(p.tenure) })
	p.follow()
	listener.Close()
	saving.Wait()
	if !p.lost() {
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
		p.Log.Warn("connection sections were not all handed over", "partition", p.key, "error", err)
	}
	// What the next owner sends must not overtake what we have sent.
	flush, cancel := context.WithTimeout(p.working, settleTime)
	defer cancel()
	_ = p.uplink.Flush(flush)
}

func (p *partition) awaitCouriers(ctx context.Context) {
	for out := true; out && ctx.Err() == nil; {
		p.step(func(*machine) { out = len(p.couriers) > 0 })
		if out {
			time.Sleep(time.Millisecond)
		}
	}
}

func (p *partition) receive(records []byte) {
	p.step(func(m *machine) {
		for r := new(wire.Record); r.Next(&records); {
			m.receive(r)
		}
	})
}

func (p *partition) request(msg *nats.Msg) {
	ssn, valid := p.subjects(0).Sender(msg.Subject, msg.Reply)
	if !valid {
		return
	}
	var request app.Request
	reply := app.Reply{Error: "the lane is moving to another relay", Busy: true}
	if err := json.Unmarshal(msg.Data, &request); err != nil {
		reply = app.Reply{Error: "the request is not valid: " + err.Error()}
	} else {
		p.step(func(m *machine) { reply = m.request(ssn, &request) })
	}
	if answer, err := json.Marshal(reply); err == nil && msg.Reply != "" {
		_ = msg.Respond(answer) // The application's request times out.
	}
}

// step runs one event of the machine and carries out what follows from it. While
// ingress is behind it waits, and so holds back those who feed the partition.
func (p *partition) step(event func(*machine)) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.stopped || p.lost() || p.working.Err() != nil {
		return
	}
	m := p.machine
	m.now = time.Since(p.started)
	event(m)
	for run := range wire.Runs(m.out, stream.FrameSize) {
		if p.uplink.SendWait(p.working, run) != nil {
			count, _ := wire.Count(run)
			p.counts.discarded[wire.Shutdown].Add(int64(count))
		}
	}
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
