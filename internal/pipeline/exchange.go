package pipeline

import (
	"context"
	"slices"
	"time"

	"github.com/nats-io/nats.go"

	"siete.dev/siete/internal/bus"
	"siete.dev/siete/internal/netstate"
	"siete.dev/siete/internal/repeat"
)

// All here is called with the lock held, except where it takes the lock itself.
// publish and commit let go of it for a while.

// send asks for as many new batches as the window allows.
func (p *Pipeline) send() {
	for !p.closed && p.sent < len(p.queue) && p.sent < min(windowPerRelay*max(len(p.relays.healthy), 1), maxWindow) {
		p.ask(p.takeFromBacklog())
	}
}

func (p *Pipeline) takeFromBacklog() *Batch {
	batch := p.queue[p.sent]
	p.sent++
	p.backlog -= len(batch.Records)
	p.moved.Broadcast()
	return batch
}

func (p *Pipeline) ask(batch *Batch) {
	if batch.asks++; batch.asks > 1 {
		p.asksRepeated++
	}
	to := p.relays.choose()
	batch.assign(to)
	batch.asked, batch.committing, batch.waited, batch.publishing = time.Now(), p.committing, 0, true
	p.publish(to, &request{records: batch.Records, sequence: batch.sequence, span: batch.Span}, batch.withRoutes)
	batch.publishing = false
}

// assign moves the batch to the account of another relay, or of none.
func (b *Batch) assign(to *relay) {
	if b.relay != nil {
		b.relay.outstanding--
	}
	if b.relay = to; to != nil {
		to.outstanding++
	}
}

func (p *Pipeline) publish(to *relay, r *request, withRoutes bool) {
	r.roundTrip = to.roundTrip
	known := to.routesVersion
	p.mu.Unlock()
	routes := p.config.Routes()
	r.routesVersion, r.level = routes.Version(), p.config.Level()
	if withRoutes || known != r.routesVersion {
		r.routes = append([]byte{}, routes.Encoded()...)
	}
	_ = p.bus.Traffic.PublishRequest(to.subject, to.inbox, r.encode()) // What fails is late, and asked again.
	p.mu.Lock()
	to.routesVersion = r.routesVersion
}

// askAgain asks for the batches that are with no relay.
func (p *Pipeline) askAgain() {
	for !p.closed {
		i := slices.IndexFunc(p.queue[:p.sent], func(b *Batch) bool { return b.relay == nil && !b.done && !b.publishing })
		if i < 0 {
			return
		}
		p.ask(p.queue[i])
	}
}

func (p *Pipeline) receive(message *nats.Msg) {
	var r reply
	err := r.decode(message.Data)
	p.mu.Lock()
	defer p.mu.Unlock()
	from := p.relays.byInbox[message.Subject]
	if err != nil {
		// With no other relay to turn to, the next tick is soon enough.
		if from != nil && bus.NoResponders(message) && p.passOver(from) && len(p.relays.healthy) > 0 {
			p.askAgain()
		}
		return
	}
	if from != nil {
		p.relays.heard(from)
	}
	batch := p.find(r.sequence)
	switch {
	case batch == nil || batch.done: // A probe, or another relay was first.
	case r.outcome == routesNeeded:
		batch.withRoutes = true
		batch.assign(nil)
		p.askAgain()
	default:
		p.accept(batch, from, r.records)
	}
	p.send()
}

func (p *Pipeline) find(sequence uint64) *Batch {
	if p.sent == 0 || sequence-p.queue[0].sequence >= uint64(p.sent) {
		return nil
	}
	return p.queue[sequence-p.queue[0].sequence]
}

func (p *Pipeline) accept(batch *Batch, from *relay, records []byte) {
	// Replies wait in NATS while Commit runs, which is not the relay's fault.
	took := max(time.Since(batch.asked)-(p.committing-batch.committing), 0)
	if from != nil && from == batch.relay {
		from.roundTrip += (took - from.roundTrip) / smoothing
	}
	p.delay += (took - p.delay) / smoothing
	batch.assign(nil)
	batch.done, batch.reply = true, records
	if batch == p.queue[0] {
		p.stalled = 0
	}
	p.commit()
}

// smoothing is about how many samples a mean remembers.
const smoothing = 8

// commit hands over the finished batches at the head of the queue.
func (p *Pipeline) commit() {
	if p.inCommit {
		return
	}
	p.inCommit = true
	for len(p.queue) > 0 && p.queue[0].done {
		batch := p.queue[0]
		p.mu.Unlock()
		start := time.Now()
		p.config.Commit(batch, p.replyTo(batch))
		took := time.Since(start)
		p.mu.Lock()
		p.committing += took
		p.queue, p.sent = slices.Delete(p.queue, 0, 1), p.sent-1
		if batch.reply = nil; !batch.publishing && len(p.spare) < maxWindow {
			p.spare = append(p.spare, batch)
		}
	}
	p.inCommit = false
	p.moved.Broadcast()
}

// replyTo returns the records of a finished batch's reply, or nil. It needs no lock.
func (p *Pipeline) replyTo(batch *Batch) []byte {
	if batch.reply == nil {
		return nil
	}
	var fits bool
	if p.restored, fits = restore(p.restored[:0], batch.reply, batch.Records); !fits {
		p.bus.Log.Error("a relay's reply does not fit its batch")
		return nil
	}
	return p.restored
}

// giveUp commits, with no reply, the batches that arrived before the given time.
func (p *Pipeline) giveUp(before time.Time) {
	for i, batch := range p.queue {
		if batch.Arrived.After(before) && !p.closed {
			break
		}
		if i == p.sent {
			p.takeFromBacklog()
		}
		batch.assign(nil)
		batch.done = true
	}
	p.commit()
}

// passOver takes a relay's batches away, and reports whether it had any.
func (p *Pipeline) passOver(r *relay) bool {
	had := r.outstanding > 0
	p.relays.suspect(r)
	for _, batch := range p.queue[:p.sent] {
		if batch.relay == r {
			batch.assign(nil)
		}
	}
	return had
}

func (p *Pipeline) setMembers(members map[string]netstate.Member) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.relays.set(netstate.Serving(members, bus.Relay))
	p.send()
}

func (p *Pipeline) watch(ctx context.Context) {
	repeat.Every(ctx, tick, func() {
		p.mu.Lock()
		if !p.inCommit {
			p.checkRelays()
			p.checkBatches()
		}
		p.mu.Unlock()
	})
}

// checkRelays passes over the silent relays, and probes with an empty batch
// those that were passed over: one that answers gets work again.
func (p *Pipeline) checkRelays() {
	for _, r := range p.relays.all() {
		if r.outstanding == 0 && !r.suspected {
			r.silence = 0
			r.roundTrip -= r.roundTrip / smoothing
			continue
		}
		if r.silence += tick; r.silence < patience {
			continue
		}
		r.silence = 0
		if !r.suspected && len(p.relays.healthy) > 1 {
			p.bus.Log.Warn("a relay is late; its work goes to the others", "relay", r.instance)
		}
		if p.relays.suspect(r); len(p.relays.healthy) > 0 {
			p.passOver(r)
		}
		if r != p.relays.anyRelay {
			p.publish(r, &request{}, false)
		}
	}
}

func (p *Pipeline) checkBatches() {
	if len(p.queue) == 0 {
		p.delay -= p.delay / smoothing
		if len(p.relays.healthy) > 0 {
			p.stalled = 0
		}
		return
	}
	p.stalled += tick
	for _, batch := range p.queue[:p.sent] {
		// A request or its reply may be lost although the relay answers others.
		if batch.waited += tick; batch.waited >= 2*patience {
			batch.assign(nil)
		}
	}
	if p.stalled >= GiveUp {
		p.giveUp(time.Now().Add(-GiveUp))
	}
	p.moved.Broadcast()
	p.askAgain()
	p.send()
}
