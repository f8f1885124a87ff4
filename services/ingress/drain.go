package ingress

import (
	"bytes"
	"slices"
	"time"

	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/m3ua"
)

const (
	// handoverTimeout is how long we wait for another pod to dial a peer in our place.
	handoverTimeout = 3 * time.Second
	// quietTimeout is how long a far end has to confirm that it has stopped
	// sending. It is short of T(r), which may be running.
	quietTimeout = time.Second
	// finishTimeout is how long the last pod keeps associations open for what it still holds.
	finishTimeout = 5 * time.Second
)

// lastBeat is the heartbeat whose echo follows all that the far end sent before it.
var lastBeat = []byte("leaving")

// drainState is the progress of a shutdown.
type drainState struct {
	started time.Time
	// retiring says that the associations have been asked to go.
	retiring bool
	// carrying is what stillCarrying found in the tick checked.
	carrying bool
	checked  int
}

func (d *drainState) begun() bool { return !d.started.IsZero() }

// leavingState is the progress of an association that we are moving traffic off.
type leavingState struct {
	deadline time.Time
	// quiet says that the far end has sent its last DATA.
	quiet bool
	why   error
}

func (l *leavingState) begun() bool { return !l.deadline.IsZero() }

func (l *leavingState) heard(heartbeat []byte) {
	l.quiet = l.quiet || l.begun() && bytes.Equal(heartbeat, lastBeat)
}

// beginDrain stops new work. Our claims lapse, so other pods dial in our place.
func (c *core) beginDrain() {
	c.drain.started, c.changed = c.now, true
	for _, p := range c.peers {
		for _, s := range p.slots {
			s.retired = true
		}
		p.slots = nil
	}
	c.tickDrain()
}

// alone reports whether no other pod will carry on.
func (c *core) alone() bool {
	for _, other := range c.pods {
		if other.listed && !other.draining {
			return false
		}
	}
	return true
}

func (c *core) tickDrain() {
	if !c.drain.begun() || c.drain.retiring {
		return
	}
	if !c.alone() && c.now.Sub(c.drain.started) < handoverTimeout {
		for a := range c.associations {
			if a.dialled != 0 && slices.ContainsFunc(a.asps, (*asp).irreplaceable) {
				return
			}
		}
	}
	c.drain.retiring = true
	for a := range c.associations {
		c.retire(a, errDraining)
	}
}

// irreplaceable reports whether it is active and no other pod has an active ASP of its peer.
func (member *asp) irreplaceable() bool {
	return member.active && !slices.ContainsFunc(member.peer.asps, func(other *asp) bool {
		return other.active && other.pod != nil && !other.pod.draining
	})
}

// retire moves the traffic off an association. Our own ASP says ASP Inactive; a
// far ASP gets the acknowledgement unasked (RFC 4666 §4.3.4.4). DATA from it is
// taken to the very end.
func (c *core) retire(a *association, why error) {
	if a.leaving.begun() {
		return
	}
	a.leaving = leavingState{deadline: c.now.Add(quietTimeout), why: why, quiet: true}
	members := slices.Clone(a.asps)
	for _, member := range members {
		contexts := member.peer.contexts()
		if member.request == granted {
			a.leaving.quiet = false
			c.send(a, &m3ua.Message{Kind: m3ua.ASPIA, RoutingContexts: contexts})
		}
		if member.active && (member.request != granted || member.peer.DoubleExchange) {
			a.leaving.quiet = false
			c.send(a, &m3ua.Message{Kind: m3ua.ASPIAAck, RoutingContexts: contexts})
		}
		admitted := member.admitted
		member.retired = member.active
		c.deactivate(member)
		member.admitted = admitted
	}
	if !a.leaving.quiet && a.up {
		c.send(a, &m3ua.Message{Kind: m3ua.BEAT, Heartbeat: lastBeat})
	}
	for _, member := range members {
		c.settle(member.peer)
	}
}

// lastWord returns an association on which to send what the last pod still has
// for a peer. Its ASP is inactive by now, but the message has nowhere else to go.
func (c *core) lastWord(p *peer) *association {
	if c.drain.retiring && c.alone() {
		for _, member := range p.asps {
			if a := member.association; member.retired && a.closing.IsZero() {
				return a
			}
		}
	}
	return nil
}

func (c *core) tickLeaving(a *association) {
	if !a.leaving.begun() || !a.closing.IsZero() || a.leaving.waits(c.now) {
		return
	}
	if c.drain.begun() && c.alone() && c.now.Sub(a.leaving.deadline) < finishTimeout && c.stillCarrying() {
		return
	}
	c.sayGoodbye(a, a.leaving.why)
}

func (l *leavingState) waits(now time.Time) bool { return !l.quiet && now.Before(l.deadline) }

// stillCarrying reports whether more messages may come for the associations.
func (c *core) stillCarrying() bool {
	if d := &c.drain; d.checked != c.ticks {
		d.checked, d.carrying = c.ticks, c.relay.pending > 0
		for a := range c.associations {
			d.carrying = d.carrying || a.paused || a.leaving.waits(c.now)
		}
	}
	return c.drain.carrying
}

// sayGoodbye takes the ASPs of both sides down, and closes.
func (c *core) sayGoodbye(a *association, why error) {
	if a.client.up {
		c.send(a, &m3ua.Message{Kind: m3ua.ASPDN})
	}
	if a.up {
		c.send(a, &m3ua.Message{Kind: m3ua.ASPDNAck})
	}
	c.close(a, why)
}

// drained reports whether nothing is left that could still be delivered.
func (c *core) drained() bool {
	if len(c.associations) > 0 {
		return false
	}
	if c.alone() {
		return true
	}
	for _, other := range c.pods {
		if other.outbox.size > 0 {
			return false
		}
	}
	return c.waiting() == 0
}

// abandonHeld discards what no other pod has taken over.
func (c *core) abandonHeld() {
	for _, p := range c.peers {
		for r := range c.takeHeld(p) {
			c.discard(r, wire.Shutdown)
		}
	}
}
