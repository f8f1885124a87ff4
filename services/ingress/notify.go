package ingress

import (
	"slices"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/internal/netstate"
	"siete.dev/siete/pkg/m3ua"
)

// fewCandidates is the most peers whose every change of state is told to an
// association that has not yet said which of them it serves.
const fewCandidates = 16

func (p *peer) notification() *m3ua.Message {
	status := m3ua.ASInactive
	switch p.state {
	case netstate.ASActive:
		status = m3ua.ASActive
	case netstate.ASPending:
		status = m3ua.ASPending
	default:
	}
	return &m3ua.Message{Kind: m3ua.NTFY, Status: status, RoutingContexts: p.contexts()}
}

// notify tells a peer's ASPs of its new state (RFC 4666 §4.3.4.5). An ASP that
// shares its source with other peers and has named none may be this one's standby.
func (c *core) notify(p *peer) {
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
		if a.up && len(a.asps) == 0 && (len(a.candidates) <= fewCandidates || p.state == netstate.ASPending) && slices.Contains(a.candidates, p) {
			c.send(a, message)
		}
	}
}

// greet tells an ASP that has just come up, and has named no peer, the state of
// those that it may serve. Some ASPs wait for that before they go active.
func (c *core) greet(a *association) {
	c.undecided[a] = struct{}{}
	for _, p := range a.candidates {
		if !p.isGateway() && (len(a.candidates) <= fewCandidates || p.state == netstate.ASPending) {
			c.send(a, p.notification())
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
