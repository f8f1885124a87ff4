package isupcc

import (
	"context"
	"maps"
	"math/rand/v2"
	"time"

	"github.com/nats-io/nats.go"

	"siete.dev/siete/internal/lease"
	"siete.dev/siete/internal/stream"
	"siete.dev/siete/internal/wire"
	"siete.dev/siete/services/isup-cc/control"
)

const (
	retryPause = 250 * time.Millisecond
	// parkTime is how long the state of a lost partition is worth keeping.
	parkTime = 5 * time.Minute
)

// parked is a partition as it was when its lease was lost. If NATS was away, or
// has lost its store, it is all that is known of the calls.
type parked struct {
	state []byte
	epoch uint64
	since time.Time
}

// own serves a partition for as long as its lease is ours.
func (x *exchange) own(tenure *lease.Tenure) {
	key := tenure.Key
	streams, err := x.outbox.streams.Claim(tenure, x.env.Bus.Subjects.Partition(wire.ISUP, key), x.env.Members)
	if err != nil {
		return
	}
	defer x.closeStreams(tenure, streams)
	saved, err := x.store.load(tenure, key)
	if err != nil {
		if tenure.Err() == nil {
			x.env.Log.Warn("cannot read the stored circuits; still trying", "key", key, "error", err)
		}
		pause(tenure)
		return
	}
	p := x.open(tenure, streams, saved)
	if p == nil {
		return
	}
	defer x.leave(p)
	listener, err := streams.Listen(func(records []byte, frame *stream.Frame) { x.receive(p, records, frame) })
	if err != nil {
		x.env.Log.Error("cannot take ISUP", "key", key, "error", err)
		return
	}
	defer listener.Close()
	commands := commandListeners{x: x, p: p, byGroup: map[string][]*nats.Subscription{}}
	defer commands.follow(nil)
	for tenure.Err() == nil {
		config, changed := x.env.Config.Watch()
		commands.follow(config.Partition(key))
		x.announce()
		select {
		case <-changed:
		case <-tenure.Done():
		}
	}
}

// closeStreams lets what a tenure has sent arrive before anything that the next one sends.
func (x *exchange) closeStreams(tenure *lease.Tenure, streams *stream.Partition) {
	flush, stop := context.WithTimeout(tenure.Kept, flushTimeout)
	defer stop()
	streams.Close(flush)
	// Not for long: a signal may be for a partition that is itself on the move.
	flush, stop = context.WithTimeout(flush, retryPause)
	defer stop()
	_ = x.outbox.streams.Flush(flush)
}

func pause(ctx context.Context) {
	select {
	case <-time.After(retryPause):
	case <-ctx.Done():
	}
}

// open starts a partition from what is known of it. It returns nil for a key
// that has left the configuration, or is lost already.
func (x *exchange) open(tenure *lease.Tenure, streams *stream.Partition, saved savedState) (p *partition) {
	key := tenure.Key
	x.step(func() {
		groups := x.config.Partition(key)
		if len(groups) == 0 {
			return
		}
		if own, ok := x.parked[key]; ok && (saved.trust == control.NothingStored || saved.epoch == own.epoch) {
			saved.entries, saved.trust = own.state, control.Exact // Nobody has served it since.
		}
		p = &partition{x: x, key: key, tenure: tenure, streams: streams, journal: &journal{epoch: tenure.Epoch(), ring: 1 - saved.ring}}
		p.Partition = control.New(key, x.config, (*outlet)(p), x.now, rand.Uint64())
		if !x.enter(p) {
			p = nil
			return
		}
		x.owned[key] = p
		delete(x.parked, key)
		p.face()
		if err := p.Restore(saved.entries, saved.trust); err != nil {
			x.env.Log.Warn("resetting circuits", "trunkGroup", groups[0].Name, "error", err)
		}
		for _, group := range p.Status() {
			x.env.Log.Info("serving trunk group", "trunkGroup", group.Name, "answeredCalls", group.Answered)
		}
	})
	return p
}

// repairStore follows a lost write: it opens the bucket again, which NATS may
// have lost too, and has every partition stored anew.
func (x *exchange) repairStore(ctx context.Context) {
	for {
		select {
		case <-x.store.failed:
		case <-ctx.Done():
			return
		}
		pause(ctx)
		if err := x.env.Bus.State.Open(ctx); err != nil {
			x.store.writeFailed()
			continue
		}
		x.step(func() { x.each(func(p *partition) { p.journal.restart() }) })
	}
}

// leave ends a tenure. While the lease still holds, all is stored for the next
// owner, calls in set-up included.
func (x *exchange) leave(p *partition) {
	var state []byte
	var removed bool
	x.step(func() {
		x.commit()
		p.SetTime(x.now)
		state, removed = p.AppendAll(nil, true), len(x.config.Partition(p.key)) == 0
		p.closed, p.handedOver = true, !p.lost()
		delete(x.owned, p.key)
		if !removed {
			x.parked[p.key] = parked{state: state, epoch: p.journal.epoch, since: x.now}
		}
	})
	x.announce()
	if p.lost() {
		return
	}
	ctx, stop := context.WithTimeout(p.tenure.Kept, flushTimeout)
	defer stop()
	var err error
	if removed {
		err = x.store.remove(ctx, p.key)
	} else {
		err = x.store.handOver(ctx, p, state)
	}
	if err != nil {
		x.env.Log.Warn("cannot store the circuits for their next owner", "key", p.key, "error", err)
		return
	}
	x.step(func() { delete(x.parked, p.key) }) // The next owner will make it out of date.
}

func (x *exchange) forgetParked() {
	maps.DeleteFunc(x.parked, func(_ uint32, state parked) bool { return x.now.Sub(state.since) > parkTime })
}

// lost reports whether the partition has another owner, and may wait to know.
func (p *partition) lost() bool { return !p.tenure.Held() }
