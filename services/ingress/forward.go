package ingress

import (
	"slices"
	"time"

	"siete.dev/siete/internal/stream"
	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/m3ua"
)

// What the Cause of a record between pods says. Key is the outgoing peer. The
// values travel between versions: add, never renumber.
const (
	// podHello is a Consume whose data names the sender of the records after it.
	podHello uint8 = iota
	// podForward is a Send for the ASP in Rule. In broadcast mode it is for all of
	// the pod's ASPs, and Rule is the correlation ID, if there is one.
	podForward
	// podBounce is a podForward that comes back because the pod has no active ASP.
	// A pod never passes a message on, so that none can circle or overtake.
	podBounce
	// podMarker is a Consume that is answered with podEcho, with the same Rule.
	podMarker
	podEcho
)

const (
	// changeoverTimeout is how long traffic waits for an echo.
	changeoverTimeout = time.Second
	// framesInDoubt is how many unacknowledged frames a stream may have sent.
	framesInDoubt = stream.Window
)

// changeover keeps sequence when traffic moves away from another pod, as Q.704
// §5 does for a link. New messages are held until the pod has echoed a marker;
// by then it has either queued or bounced all that it had from us.
type changeover struct {
	awaited  map[*pod]uint32
	deadline time.Time
}

func (o *changeover) running() bool { return len(o.awaited) > 0 }

func (c *core) beginChangeover(p *peer, before *[slsValues]*asp) {
	var asked []*pod
	for sls, was := range before {
		if was == nil || was.pod == nil || slices.Contains(asked, was.pod) {
			continue
		}
		if is := p.table[sls]; is == nil || is.pod != was.pod {
			asked = append(asked, was.pod)
			c.await(p, was.pod)
		}
	}
}

func (c *core) await(p *peer, other *pod) {
	if !p.changeover.running() {
		p.changeover = changeover{awaited: map[*pod]uint32{}, deadline: c.now.Add(changeoverTimeout)}
	}
	marker := wire.Record{Action: wire.Consume, Cause: podMarker, Key: uint32(p.ID), Rule: wire.ID(c.nextSerial())}
	if p.changeover.awaited[other] = uint32(marker.Rule); !other.lost {
		c.post(&other.outbox, &marker)
	}
}

func (c *core) arrived(p *peer, other *pod, marker uint32) {
	if awaited, ok := p.changeover.awaited[other]; ok && awaited == marker {
		if delete(p.changeover.awaited, other); !p.changeover.running() {
			c.endChangeover(p)
		}
	}
}

func (c *core) endChangeover(p *peer) {
	p.changeover = changeover{}
	c.settle(p)
}

// forward sends a message to the pod that holds its association.
func (c *core) forward(member *asp, d *destination, r *wire.Record, correlation m3ua.Optional) {
	if member.congestion > 0 {
		c.congest(d, member.congestion)
	}
	if !c.fits(&member.pod.outbox.backlog, r) {
		return
	}
	forwarded := *r
	forwarded.Cause, forwarded.Key, forwarded.Rule = podForward, uint32(member.peer.ID), wire.ID(member.id)
	if member.peer.broadcasts() {
		forwarded.Rule = wire.ID(correlation.Value)
	}
	c.counts.toPods++
	c.post(&member.pod.outbox, &forwarded)
}

// fromPod handles a frame from another pod.
func (c *core) fromPod(frame []byte) {
	var (
		r     wire.Record
		other *pod
		p     *peer
	)
	for r.Next(&frame) {
		if p == nil || p.ID != wire.ID(r.Key) {
			p = c.peers[wire.ID(r.Key)]
		}
		switch {
		case r.Action == wire.Congested || r.Action == wire.UserUnavailable:
			if d := c.network(r.Network).destination(r.DPC); d != nil {
				c.passOn(d, &r)
			}
		case r.Cause == podHello && (other == nil || other.instance != string(r.Data)):
			other = c.pod(string(r.Data))
		case other == nil:
		case r.Cause == podForward:
			c.forwarded(other, p, &r)
		case r.Cause == podBounce:
			c.bounced(other, p, &r)
		case r.Cause == podMarker && !other.lost:
			r.Cause = podEcho
			delete(other.bouncing, wire.ID(r.Key))
			c.post(&other.outbox, &r)
		case r.Cause == podEcho && p != nil:
			c.arrived(p, other, uint32(r.Rule))
		}
	}
}

func (c *core) forwarded(from *pod, p *peer, r *wire.Record) {
	c.counts.fromPods++
	d := c.network(r.Network).destination(r.DPC)
	if d == nil {
		d = &c.unknown // Our snapshot is a moment behind the sender's, or ahead.
	}
	member := p.localFor(uint32(r.Rule), r.SLS)
	if len(from.bouncing) > 0 && from.bouncing[wire.ID(r.Key)] {
		member = nil
	}
	switch {
	case member != nil && p.broadcasts():
		correlation := m3ua.Optional{Value: uint32(r.Rule), Present: r.Rule != 0}
		c.copies(r, p, func(_ int, member *asp) bool { return member.pod == nil }, d, correlation)
	case member != nil:
		c.toASP(member, d, r, m3ua.Optional{})
	case from.lost:
		c.transfer(r, c.network(r.Network))
	case c.fits(&from.outbox.backlog, r):
		r.Cause, from.bouncing[wire.ID(r.Key)] = podBounce, true
		c.counts.toPods++
		c.post(&from.outbox, r)
	}
	if r.Action == wire.Discard && c.tap.On() {
		c.tap.Observe(nil, r, 0)
	}
}

// localFor returns the active ASP of ours with an ID, or else any, by SLS. A nil peer has none.
func (p *peer) localFor(id uint32, sls uint8) *asp {
	if p == nil {
		return nil
	}
	if member := p.remote(nil, id); member != nil && member.active {
		return member
	}
	skip := int(sls) % max(p.activeHere(), 1)
	for _, member := range p.asps {
		if member.active && member.pod == nil {
			if skip--; skip < 0 {
				return member
			}
		}
	}
	return nil
}

func (c *core) bounced(from *pod, p *peer, r *wire.Record) {
	c.counts.fromPods++
	if p == nil {
		c.takeBack(p, r)
		return
	}
	if _, awaited := p.changeover.awaited[from]; !awaited {
		c.await(p, from)
		c.settle(p)
	}
	c.takeBack(p, r)
}

// takeBack keeps a message that could not be sent after all, to go before any newer.
func (c *core) takeBack(p *peer, r *wire.Record) {
	r.Cause = 0
	switch {
	case p == nil:
		c.transfer(r, c.network(r.Network))
	case p.broadcasts() && slices.ContainsFunc(p.asps, (*asp).isActive):
		c.discard(r, wire.AssociationLost) // The others have copies of their own.
	default:
		c.keep(&p.returned, r)
	}
}

// undelivered handles a frame that a pod never acknowledged. If the pod may have
// acted on it, it is discarded: a message sent twice is worse than one lost.
func (c *core) undelivered(to *pod, frame []byte) {
	doubtful := !to.lost || to.doubtful > 0
	to.doubtful--
	var r wire.Record
	for r.Next(&frame) {
		if r.Action != wire.Send {
			continue
		}
		if c.counts.fromPods++; doubtful {
			c.discard(&r, wire.AssociationLost)
		} else {
			c.takeBack(c.peers[wire.ID(r.Key)], &r)
		}
	}
}
