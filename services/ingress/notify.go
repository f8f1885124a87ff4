package ingress

import (
	"slices"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/internal/netstate"
	"siete.dev/siete/pkg/m3ua"
)

// fewCandidates is the most peers that are named to an association which has not
// yet said which of them it serves.
const fewCandidates = 16

func (p *peer) status() m3ua.Status {
	switch p.state {
	case netstate.ASActive:
		return m3ua.ASActive
	case netstate.ASPending:
		return m3ua.ASPending
	default:
		return m3ua.ASInactive
	}
}

func (p *peer) notification() *m3ua.Message {
	return &m3ua.Message{Kind: m3ua.NTFY, Status: p.status(), RoutingContexts: p.contexts()}
}

// notify tells a peer's ASPs of its new state (RFC 4666 §4.3.4.5). An ASP that
// shares its source with other peers and has named none may be this one's standby.
func (c *core) notify(p *peer, before netstate.ASState) {
	if p.isGateway() {
		return
	}
	message := p.notification()
	for _, member := range p.asps {
		if a := member.association; a != nil && a.up {
			c.send(a, message)
		}
	}
	for a := range c.undecided {
		concerns := p.state == netstate.ASPending || before == netstate.ASPending ||
			p.state == netstate.ASActive && len(a.candidates) <= fewCandidates
		if a.up && concerns && slices.Contains(a.candidates, p) {
			c.send(a, message)
		}
	}
}

// greet tells an ASP that has come up, and has named no peer, which of those
// that it may serve need it most. libosmo-sigtran waits for one such NTFY before
// it goes active, and starts over if it gets a second.
func (c *core) greet(a *association) {
	c.undecided[a] = struct{}{}
	for _, status := range []m3ua.Status{m3ua.ASPending, m3ua.ASInactive, m3ua.ASActive} {
		greeting, count := m3ua.Message{Kind: m3ua.NTFY, Status: status}, 0
		for _, p := range a.candidates {
			if !p.isGateway() && p.status() == status {
				greeting.RoutingContexts = append(greeting.RoutingContexts, p.contexts()...)
				count++
			}
		}
		if count > fewCandidates {
			greeting.RoutingContexts = nil
		}
		if count > 0 {
			c.send(a, &greeting)
			return
		}
	}
}

// settleAndTell settles a peer, and sees that one of its ASPs hears its state
// even if that has not changed.
func (c *core) settleAndTell(member *asp) {
	p, before := member.peer, member.peer.state
	if c.settle(p); p.state == before {
		c.send(member.association, p.notification())
	}
}

// announceFailure tells a peer's other ASPs that one with an identifier has failed (RFC 4666 §3.8.2).
func (c *core) announceFailure(failed *asp, identifier m3ua.Optional) {
	p := failed.peer
	if !failed.active || !identifier.Present || p.Role != v1alpha1.RoleASP {
		return
	}
	for _, member := range p.asps {
		if member.association != nil {
			c.send(member.association, &m3ua.Message{
				Kind: m3ua.NTFY, Status: m3ua.ASPFailure, ASPIdentifier: identifier, RoutingContexts: p.contexts(),
			})
		}
	}
}
