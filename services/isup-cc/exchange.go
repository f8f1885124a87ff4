package isupcc

import (
	"context"
	"slices"
	"strings"
	"sync"
	"time"

	"siete.dev/siete/internal/netstate"
	"siete.dev/siete/internal/service"
	"siete.dev/siete/internal/snapshot"
	"siete.dev/siete/internal/stream"
	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/mtp"
	"siete.dev/siete/services/isup-cc/control"
)

// exchange holds the partitions of one instance. One lock covers them all, so
// that the two halves of a call talk without a goroutine between them. Work
// comes in steps: a step takes a batch of input, lets the halves settle, and commits.
type exchange struct {
	env      *service.Env
	store    *store
	announce func()

	mu     sync.Mutex
	config *snapshot.Snapshot
	routes *netstate.Routes
	owned  map[uint32]*partition
	// parked holds the state of partitions whose leases were lost, in case they come back.
	parked map[uint32]parked
	counts counts
	// now is the time of the present step, and steps its number.
	now   time.Time
	steps uint64
	// touched holds the partitions that have acted since the last commit.
	touched []*partition
	outbox  *outbox
	pace    pace
	// stale says that circuits have changed since their state was announced.
	stale bool
}

// The Cause of a Deliver record tells what it holds.
const (
	isupRecord = iota
	signalRecord
)

func newExchange(env *service.Env) (*exchange, error) {
	x := &exchange{
		env: env, config: env.Snapshot(), owned: map[uint32]*partition{}, parked: map[uint32]parked{}, counts: newCounts(),
	}
	var err error
	if x.store, err = newStore(env.Bus); err != nil {
		return nil, err
	}
	x.outbox, err = newOutbox(env)
	return x, err
}

func (x *exchange) close(ctx context.Context) {
	ctx, stop := context.WithTimeout(ctx, flushTimeout)
	defer stop()
	x.outbox.close(ctx)
	x.store.close()
}

// step runs work under the lock, and sends what comes of it.
func (x *exchange) step(work func()) {
	asked := time.Now()
	x.mu.Lock()
	defer x.mu.Unlock()
	x.now = time.Now()
	x.counts.longestWait = max(x.counts.longestWait, x.now.Sub(asked))
	x.steps++
	work()
	x.settle()
	x.commitSoon()
}

// enter brings a partition into the step, and reports whether it may still act.
func (x *exchange) enter(p *partition) bool {
	if p.step == x.steps {
		return true
	}
	if p.closed || p.lost() {
		return false
	}
	if !p.touched {
		p.touched, x.touched = true, append(x.touched, p)
	}
	p.step = x.steps
	p.SetTime(x.now)
	return true
}

// settle delivers the signals between halves, which may cause more. One for a
// partition of ours stays in memory, unless earlier ones are still on their way
// to it through NATS.
func (x *exchange) settle() {
	for signal := range x.outbox.signals() {
		if p := x.owned[signal.To]; p != nil && !x.outbox.inTransit(signal.To) && x.enter(p) {
			p.Signal(signal)
		} else {
			x.outbox.forward(&signal)
		}
	}
}

// receive takes a frame of records from ingress or from another instance.
func (x *exchange) receive(p *partition, records []byte, frame *stream.Frame) {
	x.step(func() {
		if !x.enter(p) {
			return
		}
		// An earlier owner that answered it had stored its effect too.
		_, answered := p.streams.Answered(frame.Mark)
		for r := new(wire.Record); !answered && r.Next(&records); {
			x.take(p, r)
		}
		p.frames = append(p.frames, frame)
	})
}

func (x *exchange) take(p *partition, r *wire.Record) {
	const unequipped = 1
	switch {
	case r.Action == wire.Congested:
		p.Congested()
	case r.Action == wire.UserUnavailable:
		p.UserUnavailable(r.Cause == unequipped)
	case r.Action == wire.Deliver && r.Cause == signalRecord:
		if signal, err := control.ParseSignal(p.key, r.Data); err == nil {
			p.Signal(signal)
		}
	case r.Action == wire.Deliver && r.SI == mtp.ISUP:
		x.counts.received.add(r.Data)
		p.Receive(r.Data)
	}
}

func (x *exchange) each(work func(*partition)) {
	for _, p := range x.owned {
		if x.enter(p) {
			work(p)
		}
	}
}

func (x *exchange) configure(config *snapshot.Snapshot) {
	x.step(func() {
		x.config, x.stale = config, true
		x.each(func(p *partition) {
			p.Configure(config)
			p.face()
		})
		x.counts.keepOnly(config)
	})
}

func (x *exchange) setRoutes(ingresses map[string]netstate.Ingress) {
	routes := netstate.MergeRoutes(ingresses)
	x.step(func() {
		if x.routes == nil || x.routes.Version() != routes.Version() {
			x.routes, x.stale = routes, true
			x.each((*partition).face)
		}
	})
}

func (x *exchange) keepTime(ctx context.Context) {
	ticker := time.NewTicker(tickInterval)
	defer ticker.Stop()
	var announced time.Time
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
		x.step(func() {
			x.each(func(p *partition) { p.Tick(x.now) })
			x.forgetParked()
			if x.stale && x.now.Sub(announced) >= statusInterval {
				x.stale, announced = false, x.now
				x.announce()
			}
		})
	}
}

func (x *exchange) status() netstate.Trunks {
	x.mu.Lock()
	defer x.mu.Unlock()
	var trunks netstate.Trunks
	for _, p := range x.owned {
		if p.tenure.Kept.Err() == nil {
			trunks.Groups = append(trunks.Groups, p.Status()...)
		}
	}
	slices.SortFunc(trunks.Groups, func(a, b netstate.TrunkGroup) int { return strings.Compare(a.Name, b.Name) })
	return trunks
}
