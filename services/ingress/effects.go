package ingress

import (
	"time"

	"siete.dev/siete/internal/netstate"
)

const (
	// inlineRounds is how often whoever released the lock goes back for more to
	// write, before that is left to goroutines.
	inlineRounds = 3
	// When more than fewDirty associations have something to write and the relays
	// will soon bring more, writing is put off by writeCost for each. That is a few
	// times what a system call costs, so those never take most of the time.
	fewDirty  = 8
	writeCost = 25 * time.Microsecond
	// reportCost is the pause between announcements for each peer, point code and association in them.
	reportCost = 50 * time.Microsecond
)

// errand is the I/O that is due when the lock is released.
type errand struct {
	writes []write
	sends  []*outbox
}

// write is one attempt to write to an association.
type write struct {
	link   *link
	octets []byte
	taken  int
	err    error
}

var errands pool[errand]

// manner says who does what may block on NATS.
type manner bool

const (
	inline       manner = false
	inBackground manner = true
)

// unlock releases the core and carries out its effects.
func (n *node) unlock() { n.release(inline) }

func (n *node) release(m manner) {
	e := errands.get()
	defer errands.put(e)
	for round := 0; ; round++ {
		n.collect(e, round >= inlineRounds, m)
		n.mu.Unlock()
		if len(e.writes)+len(e.sends) == 0 {
			return
		}
		for i := range e.writes {
			w := &e.writes[i]
			w.taken, w.err = w.link.conn.TryWrite(w.octets)
		}
		if len(e.writes) > 0 {
			n.lock()
			for i := range e.writes {
				n.finish(&e.writes[i])
			}
			clear(e.writes)
			if e.writes = e.writes[:0]; len(e.sends) == 0 {
				continue
			}
			n.mu.Unlock()
		}
		for _, out := range e.sends {
			n.send(out)
		}
		e.sends = e.sends[:0]
		n.lock()
	}
}

// collect takes the core's effects, and does at once those that need no I/O.
func (n *node) collect(e *errand, tired bool, m manner) {
	c := n.core
	if c.rerouted {
		c.rerouted = false
		n.routes.Store(netstate.NewRoutes(c.routes()))
	}
	if announcer := n.announcer.Load(); c.changed && announcer != nil &&
		c.now.Sub(n.announced) >= time.Duration(len(c.peers)+len(c.destinations)+len(c.associations)-fewEntries)*reportCost {
		c.changed, n.announced = false, c.now
		announcer.Changed()
	}
	if len(c.events) > 0 {
		select {
		case n.logged <- struct{}{}:
		default:
		}
	}
	for _, s := range c.dials {
		endpoint, options := s.endpoint, s.options
		n.workers.Go(func() { n.dial(s, endpoint, options) })
	}
	c.dials = nil
	if !n.putsOffWriting() {
		for _, a := range c.dirty {
			a.listed = false
			n.attend(a.link, e, tired)
		}
		clear(c.dirty)
		c.dirty = c.dirty[:0]
	}
	n.collectSends(e, tired || m == inBackground)
	n.turns.grant(c)
	n.moved.Broadcast()
}

// fewEntries is the size of document that is announced at every change.
const fewEntries = 100

func (n *node) putsOffWriting() bool {
	c := n.core
	if len(c.dirty) <= fewDirty || c.relay.pending == 0 || c.relay.stalled > tickInterval {
		n.dirtySince = time.Time{}
		return false
	}
	if n.dirtySince.IsZero() {
		n.dirtySince = c.now
	}
	if c.now.Sub(n.dirtySince) < time.Duration(len(c.dirty))*writeCost && c.queued < len(c.dirty)*softLimit/fewDirty {
		return true
	}
	n.dirtySince = time.Time{}
	return false
}

// attend does what an association needs, unless someone is writing to it: they look again afterwards.
func (n *node) attend(l *link, e *errand, tired bool) {
	switch a := l.association; {
	case a.aborted:
		if !l.ended {
			l.ended = true
			go l.conn.Abort() //nolint:errcheck // Its reader hears of it, and it waits for that reader.
		}
	case a.queue.busy || l.writer || l.halted:
	case a.queue.size > 0 && tired:
		n.startWriter(l)
	case a.queue.size > 0:
		e.writes = append(e.writes, write{link: l, octets: a.queue.take()})
	case !a.closing.IsZero():
		l.halted = true
		_ = l.conn.CloseWrite() // If it has ended already, its reader hears of that.
	}
}

// finish records a write. One that the kernel did not take whole is left to a goroutine.
func (n *node) finish(w *write) {
	l := w.link
	a := l.association
	switch n.core.wrote(a, w.taken); {
	case w.err != nil:
		l.halted = true // Its reader gets the error too, after what has arrived.
	case l.writer:
	case w.taken < len(w.octets):
		n.startWriter(l)
	case a.queue.size > 0 || !a.closing.IsZero():
		n.core.touch(a)
	}
}

func (n *node) startWriter(l *link) {
	l.writer = true
	go n.keepWriting(l)
}

// keepWriting empties an association's queue, at the pace of the far end.
func (n *node) keepWriting(l *link) {
	a := l.association
	n.lock()
	for a.queue.size > 0 && !l.halted {
		w := write{link: l, octets: a.queue.take()}
		n.turns.grant(n.core)
		n.moved.Broadcast()
		n.mu.Unlock()
		w.taken, w.err = l.conn.TryWrite(w.octets)
		blocked := w.taken == 0 && w.err == nil
		if blocked {
			w.taken, w.err = l.conn.WriteSome(w.octets)
		}
		n.lock()
		if n.finish(&w); blocked && w.taken > 0 {
			a.silence = 0 // Whoever reads is alive, though our BEAT may be far back in the queue.
		}
	}
	l.writer = false
	n.core.touch(a)
	n.unlock()
}

func (n *node) collectSends(e *errand, background bool) {
	c := n.core
	for _, out := range c.posted {
		if out.listed = false; out.busy {
			continue
		}
		if out.busy = true; background {
			go func() {
				n.send(out)
				n.lock()
				n.unlock()
			}()
		} else {
			e.sends = append(e.sends, out)
		}
	}
	c.posted = c.posted[:0]
}

// send gives an outbox's fresh records to its stream, and closes that of a lost pod.
func (n *node) send(out *outbox) {
	n.lock()
	if out.sender == nil {
		subject := n.subject(out)
		out.sender, n.outboxes[subject] = n.streams.To(subject), out
	}
	fresh, lost := out.fresh, out.pod != nil && out.pod.lost
	out.fresh = nil
	n.mu.Unlock()
	if fresh != nil {
		for records := range fresh.pieces {
			if !out.sender.Send(records) {
				n.settled(n.subject(out), records, false)
			}
		}
		fresh.recycle()
	}
	if lost {
		out.sender.Close()
	}
	n.lock()
	defer n.mu.Unlock()
	if lost {
		delete(n.outboxes, n.subject(out))
		n.core.forget(out.pod) // It stays busy, and so is never used again.
	} else if out.busy = false; out.fresh != nil || out.pod != nil && out.pod.lost {
		n.core.list(out)
	}
}

func (n *node) subject(out *outbox) string {
	if out.pod != nil {
		return podSubject(n.env.Bus, out.pod.instance)
	}
	return n.env.Bus.Subjects.Partition(out.partition.service, out.partition.key)
}

// settled is told the fate of each frame of each stream.
func (n *node) settled(subject string, frame []byte, delivered bool) {
	n.mu.Lock()
	out := n.outboxes[subject]
	n.mu.Unlock()
	if out == nil {
		return
	}
	_, age := out.sender.Backlog()
	n.lock()
	n.core.settled(out, frame, delivered, age)
	n.release(inBackground) // The stream is in the middle of this call.
}
