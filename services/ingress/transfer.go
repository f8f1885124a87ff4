package ingress

import (
	"slices"

	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/m3ua"
)

// transfer routes a message by its DPC (Q.704 §2.3) and returns the peer that
// takes it. If none does, the record becomes a Discard.
func (c *core) transfer(r *wire.Record, n *network) (via wire.ID) {
	d := n.destination(r.DPC)
	p := d.takes(r.SLS)
	if p == nil {
		c.unroutable(r, n, d)
		return 0
	}
	if a := p.direct[r.SLS%slsValues]; a != nil && a.queue.size < softLimit && d.congestion == 0 && len(r.Data) <= maxPayload {
		c.enqueue(a, p, d, r, m3ua.Optional{})
		return p.ID
	}
	if c.transferSlowly(r, p, d); r.Action == wire.Discard {
		return 0
	}
	return p.ID
}

// maxPayload keeps DATA within what our own transport would accept.
const maxPayload = m3ua.MaxPayload - 4

func (c *core) unroutable(r *wire.Record, n *network, d *destination) {
	reason := wire.Unreachable
	if d == nil {
		reason = wire.NoRoute
	}
	c.discard(r, reason)
	// After translation the DPC is our choice, and no business of the sender's.
	if source := c.peers[r.Peer]; source != nil && source.network == n && !n.IsLocal(r.OPC) {
		c.tell(source, m3ua.DUNA, r.DPC, 0)
	}
}

// transferSlowly is every case but the short queue of an association of our own.
func (c *core) transferSlowly(r *wire.Record, p *peer, d *destination) {
	member := p.table[r.SLS%slsValues]
	switch {
	case len(r.Data) > maxPayload:
		c.discard(r, wire.TooLong)
	case member == nil && c.lastWord(p) != nil:
		if a := c.lastWord(p); c.fits(&a.queue.backlog, r) {
			c.enqueue(a, p, d, r, m3ua.Optional{})
		}
	case member == nil || p.changeover.running():
		if c.fits(&p.held.backlog, r) {
			c.keep(&p.held, r)
		}
	case p.broadcasts():
		c.broadcast(r, p, d)
	default:
		c.toASP(member, d, r, m3ua.Optional{})
	}
	if d.congestion > 0 {
		c.warnSender(r, d)
	}
}

func (c *core) toASP(member *asp, d *destination, r *wire.Record, correlation m3ua.Optional) {
	if member.pod != nil {
		c.forward(member, d, r, correlation)
	} else if a := member.association; c.survives(a, d, r) && c.fits(&a.queue.backlog, r) {
		c.enqueue(a, member.peer, d, r, correlation)
	}
}

func (c *core) enqueue(a *association, p *peer, d *destination, r *wire.Record, correlation m3ua.Optional) {
	tail := a.queue.tail(&c.now)
	before := len(tail.octets)
	if p.appearance.Present || correlation.Present {
		data := m3ua.Data{Label: r.Label, Payload: r.Data, RoutingContext: p.context, NetworkAppearance: p.appearance, CorrelationID: correlation}
		tail.octets = data.Append(tail.octets)
	} else {
		tail.octets = m3ua.AppendData(tail.octets, p.context, r.Label, r.Data)
	}
	c.grew(a, len(tail.octets)-before)
	c.counts.enqueued++
	p.enqueued++
	d.enqueued++
}

// broadcast gives each active ASP a copy; another pod gets one for all of its own.
// The first message of each SLS after an ASP has joined carries a correlation ID,
// by which the ASPs can find their place (RFC 4666 §4.3.4.3).
func (c *core) broadcast(r *wire.Record, p *peer, d *destination) {
	var correlation m3ua.Optional
	if bit := uint16(1) << (r.SLS % slsValues); p.uncorrelated&bit != 0 {
		p.uncorrelated &^= bit
		correlation = m3ua.Some(c.nextSerial())
	}
	c.copies(r, p, func(i int, member *asp) bool {
		return member.pod == nil || !slices.ContainsFunc(p.asps[:i], func(earlier *asp) bool {
			return earlier.active && earlier.pod == member.pod
		})
	}, d, correlation)
}

// copies sends a message to the active ASPs that wanted selects. Every copy
// after the first counts as originated.
func (c *core) copies(r *wire.Record, p *peer, wanted func(int, *asp) bool, d *destination, correlation m3ua.Optional) {
	original, first := *r, true
	for i, member := range p.asps {
		if !member.active || !wanted(i, member) {
			continue
		}
		if !first {
			c.counts.originated++
		}
		*r, first = original, false
		c.toASP(member, d, r, correlation)
	}
}

// discard counts a message as dropped, and makes its record say so.
func (c *core) discard(r *wire.Record, reason wire.Reason) {
	r.Action, r.Reason = wire.Discard, reason
	c.counts.discarded[reason]++
	if source := c.peers[r.Peer]; source != nil {
		source.discarded++
	}
}
