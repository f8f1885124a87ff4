package ingress

import (
	"slices"
	"time"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/pkg/m3ua"
)

// The procedures of RFC 4666 §4.3.4 as the side that asks: an ASP, or an IPSP.

// clientState is the state of our own ASP on an association.
type clientState struct {
	// up says that the far end acknowledged our ASP Up.
	up bool
	// asked says that an ASP Up of ours has gone.
	asked bool
	// retry is T(ack). It is zero where we are not the side that asks.
	retry time.Time
}

// request is the state of our own ASP Active for one peer.
type request uint8

const (
	notRequested request = iota
	requested
	granted
	// standingBy waits, after another ASP took over, to be needed again.
	standingBy
)

// asks reports whether it is for us to bring a peer up on this association.
func (a *association) asks(p *peer) bool {
	return p.isGateway() || p.Role == v1alpha1.RoleIPSP && (a.dialled != 0 || p.DoubleExchange)
}

func (c *core) beginClient(a *association) {
	a.client = clientState{}
	switch {
	case !slices.ContainsFunc(a.candidates, a.asks):
	case slices.ContainsFunc(a.candidates, func(p *peer) bool { return !a.asks(p) }):
		// The far end may be an ASP that shares its source with a gateway: let it speak first.
		a.client.retry = c.now.Add(c.config.Timers.Ack / 2)
	default:
		c.climb(a)
	}
}

// farEndAsked notes an ASP Up from the far end, which is then no gateway.
func (c *core) farEndAsked(a *association) {
	if !slices.ContainsFunc(a.candidates, func(p *peer) bool { return a.asks(p) && !p.isGateway() }) {
		a.client = clientState{}
	}
}

// farEndLeft notes an ASP Down from an IPSP, which ends both directions.
func (c *core) farEndLeft(a *association) {
	if !a.client.retry.IsZero() {
		a.client = clientState{retry: c.now.Add(c.config.Timers.Ack)}
	}
}

func (c *core) tickClient(a *association) {
	if c.due(a.client.retry) {
		c.climb(a)
	}
}

// climb sends whatever request is still unanswered on the way to ACTIVE.
func (c *core) climb(a *association) {
	if a.client.retry = c.now.Add(c.config.Timers.Ack); a.leaving.begun() || len(a.candidates) == 0 {
		return
	}
	if !a.client.up {
		a.client.asked = true
		c.send(a, &m3ua.Message{Kind: m3ua.ASPUP, ASPIdentifier: optional(a.candidates[0].ASPIdentifier)})
		return
	}
	for _, p := range a.candidates {
		if !a.asks(p) {
			continue
		}
		member := a.memberOf(p)
		if member == nil {
			if member = c.join(a, p); member == nil {
				continue
			}
			c.settle(p)
		}
		if member.request <= requested {
			// Over SCTP, DATA on another stream may overtake the acknowledgement.
			member.request, member.admitted = requested, true
			c.send(a, &m3ua.Message{Kind: m3ua.ASPAC, TrafficMode: p.mode(), RoutingContexts: p.contexts()})
		}
	}
}

// acknowledged handles the four acknowledgements. One that we did not ask for
// puts our ASP in that state, from which it climbs back (§4.3.4.1 to §4.3.4.4).
func (c *core) acknowledged(a *association, m *m3ua.Message) error {
	if !a.client.asked {
		return refusal{code: m3ua.UnexpectedMessage}
	}
	switch members := a.requested(m.RoutingContexts); m.Kind {
	case m3ua.ASPUPAck:
		a.client.up, a.handshake = true, time.Time{}
		c.withdraw(members)
		c.climb(a)
	case m3ua.ASPDNAck:
		if a.leaving.begun() || !a.closing.IsZero() {
			break
		}
		a.client.up = false
		c.takeDown(a)
		c.climb(a)
	case m3ua.ASPACAck:
		if !a.client.up {
			return refusal{code: m3ua.UnexpectedMessage, contexts: m.RoutingContexts}
		}
		c.grant(a, members)
	default:
		c.withdraw(members)
		a.leaving.quiet = a.leaving.begun()
		a.client.retry = c.now // At the next tick, so that a far end which insists cannot make us spin.
	}
	return nil
}

// requested returns the ASPs of ours that the routing contexts name; all for none.
func (a *association) requested(contexts m3ua.Contexts) (members []*asp) {
	for _, member := range a.asps {
		named := contexts.Len() == 0 || !member.peer.context.Present
		for context := range contexts.All() {
			named = named || member.peer.context.Value == context
		}
		if named && member.request != notRequested {
			members = append(members, member)
		}
	}
	return members
}

func (c *core) grant(a *association, members []*asp) {
	for _, member := range members {
		if member.request != requested || a.leaving.begun() {
			continue
		}
		// In double exchange our request opens only the way to us.
		if member.request = granted; !member.peer.DoubleExchange {
			c.activate(member)
			c.settle(member.peer)
			c.auditRoutes(member.peer, true)
		}
	}
}

// withdraw makes our ASPs inactive. DATA that is on its way is still taken.
func (c *core) withdraw(members []*asp) {
	for _, member := range members {
		if member.request = requested; !member.peer.DoubleExchange {
			c.deactivate(member)
			member.admitted = true
			c.settle(member.peer)
		}
	}
}

// notified handles NTFY (§4.3.4.5).
func (c *core) notified(a *association, m *m3ua.Message) {
	for _, member := range a.requested(m.RoutingContexts) {
		switch m.Status {
		case m3ua.AlternateASPActive:
			c.displace(member)
			c.settle(member.peer)
		case m3ua.ASPending, m3ua.ASInactive, m3ua.InsufficientASPs:
			if member.request == standingBy {
				member.request = requested
				c.climb(a)
			}
		default:
		}
	}
}

func optional(value *uint32) m3ua.Optional {
	if value == nil {
		return m3ua.Optional{}
	}
	return m3ua.Some(*value)
}
