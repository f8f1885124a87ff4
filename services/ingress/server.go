package ingress

import (
	"fmt"
	"slices"
	"time"

	"siete.dev/siete/pkg/m3ua"
)

// The procedures of RFC 4666 §4.3.4 as the side that answers: an SGP, or an IPSP.

// answers reports whether the far end may be one that asks.
func (a *association) answers() bool {
	return slices.ContainsFunc(a.candidates, func(p *peer) bool { return !p.isGateway() })
}

// aspUp is §4.3.4.1.
func (c *core) aspUp(a *association, m *m3ua.Message) error {
	switch {
	case !a.answers():
		return refusal{code: m3ua.UnexpectedMessage}
	case a.leaving.begun():
		return refusal{code: m3ua.RefusedManagementBlocking}
	}
	if a.up {
		c.send(a, &m3ua.Message{Kind: m3ua.ASPUPAck})
		if !slices.ContainsFunc(a.asps, (*asp).isActive) {
			return nil
		}
		c.complain(a, refusal{code: m3ua.UnexpectedMessage}, nil)
		c.deactivateAll(a.asps)
		return nil
	}
	var only *asp
	if len(a.candidates) == 1 {
		if c.identifierInUse(a.candidates[0], m.ASPIdentifier) {
			return refusal{code: m3ua.InvalidASPIdentifier}
		}
		if only = c.join(a, a.candidates[0]); only == nil {
			return refusal{code: m3ua.RefusedManagementBlocking}
		}
	}
	a.up, a.identifier, a.handshake = true, m.ASPIdentifier, time.Time{}
	c.send(a, &m3ua.Message{Kind: m3ua.ASPUPAck})
	c.farEndAsked(a)
	if only != nil {
		c.settleAndTell(only)
	} else {
		c.greet(a)
	}
	return nil
}

func (c *core) identifierInUse(p *peer, identifier m3ua.Optional) bool {
	return identifier.Present && slices.ContainsFunc(p.asps, func(member *asp) bool {
		return member.association != nil && member.association.identifier == identifier
	})
}

func (c *core) deactivateAll(members []*asp) {
	for _, member := range members {
		c.deactivate(member)
	}
	for _, member := range members {
		c.settle(member.peer)
	}
}

// aspDown is §4.3.4.2. What is queued for the ASP goes before the acknowledgement.
func (c *core) aspDown(a *association) error {
	if !a.answers() {
		return refusal{code: m3ua.UnexpectedMessage}
	}
	c.send(a, &m3ua.Message{Kind: m3ua.ASPDNAck})
	a.up, a.identifier = false, m3ua.Optional{}
	c.takeDown(a)
	c.farEndLeft(a)
	return nil
}

func (c *core) takeDown(a *association) {
	members := slices.Clone(a.asps)
	for _, member := range members {
		c.deactivate(member)
		c.leave(member)
	}
	for _, member := range members {
		c.settle(member.peer)
	}
}

// candidate returns the peer that a routing context means on this association, or nil.
func (a *association) candidate(context m3ua.Optional) *peer {
	for _, p := range a.candidates {
		if p.context == context {
			return p
		}
	}
	return nil
}

// named returns the peers that an ASP Active or Inactive is about, and answers
// the routing contexts that mean nothing here. With none, it is about all that
// the ASP is known to serve; peers that merely share its source are not meant.
func (c *core) named(a *association, contexts m3ua.Contexts) (peers []*peer) {
	var unknown m3ua.Contexts
	for context := range contexts.All() {
		a.work += len(a.candidates) / fewCandidates
		if p := a.candidate(m3ua.Some(context)); p == nil || p.isGateway() {
			unknown = unknown.Append(context)
		} else if !slices.Contains(peers, p) {
			peers = append(peers, p)
		}
	}
	if unknown.Len() > 0 {
		c.complain(a, refusal{code: m3ua.InvalidRoutingContext, contexts: unknown}, nil)
	}
	if contexts.Len() > 0 {
		return peers
	}
	for _, member := range a.asps {
		if !member.peer.isGateway() {
			peers = append(peers, member.peer)
		}
	}
	p := a.candidate(m3ua.Optional{})
	if len(a.candidates) == 1 {
		p = a.candidates[0]
	}
	if len(peers) == 0 && p != nil && !p.isGateway() {
		return []*peer{p}
	}
	return peers
}

// mayAsk reports whether ASP Active and Inactive are in order. Between IPSPs in
// single exchange, one ASP Up serves both sides.
func (a *association) mayAsk() bool { return a.up || a.client.up && a.answers() }

// aspActive is §4.3.4.3.
func (c *core) aspActive(a *association, m *m3ua.Message) error {
	switch {
	case a.leaving.begun():
		return refusal{code: m3ua.RefusedManagementBlocking, contexts: m.RoutingContexts}
	case !a.mayAsk():
		return refusal{code: m3ua.UnexpectedMessage, contexts: m.RoutingContexts}
	}
	peers := c.named(a, m.RoutingContexts)
	if len(peers) == 0 && m.RoutingContexts.Len() == 0 {
		return refusal{code: m3ua.NoConfiguredAS}
	}
	ack := m3ua.Message{Kind: m3ua.ASPACAck, TrafficMode: m.TrafficMode}
	var activated []*asp
	known := slices.Clone(a.asps)
	for _, p := range peers {
		if member := c.enlist(a, p, m.TrafficMode); member != nil {
			activated = append(activated, member)
			if m.RoutingContexts.Len() > 0 {
				ack.RoutingContexts = ack.RoutingContexts.Append(p.context.Value)
			}
		}
	}
	if len(activated) == 0 {
		return nil
	}
	c.send(a, &ack)
	// One peer at a time, so that none is seen half changed.
	for _, member := range activated {
		if c.activate(member); slices.Contains(known, member) {
			c.settle(member.peer)
		} else {
			c.settleAndTell(member) // Its ASP Up did not say which peer's state it should hear.
		}
	}
	return nil
}

// enlist makes an association an ASP of a peer, or tells it why not.
func (c *core) enlist(a *association, p *peer, mode m3ua.TrafficMode) *asp {
	if mode != 0 && mode != p.mode() {
		c.blame(p, fmt.Errorf("%s asks for traffic mode %s, but trafficMode is %s", a.remote.Addr(), mode, p.TrafficMode))
		c.complain(a, refusal{code: m3ua.UnsupportedTrafficMode, contexts: p.contexts()}, nil)
		return nil
	}
	member := c.join(a, p)
	if member == nil {
		c.complain(a, refusal{code: m3ua.RefusedManagementBlocking, contexts: p.contexts()}, nil)
		return nil
	}
	return member
}

// aspInactive is §4.3.4.4. What is queued for the ASP goes before the acknowledgement.
func (c *core) aspInactive(a *association, m *m3ua.Message) error {
	if !a.mayAsk() {
		return refusal{code: m3ua.UnexpectedMessage, contexts: m.RoutingContexts}
	}
	ack := m3ua.Message{Kind: m3ua.ASPIAAck}
	var members []*asp
	for _, p := range c.named(a, m.RoutingContexts) {
		if member := c.enlist(a, p, 0); member != nil {
			if members = append(members, member); member.request == granted && !p.DoubleExchange {
				member.request = standingBy
			}
			if m.RoutingContexts.Len() > 0 {
				ack.RoutingContexts = ack.RoutingContexts.Append(p.context.Value)
			}
		}
	}
	if len(members) > 0 || m.RoutingContexts.Len() == 0 {
		c.send(a, &ack)
	}
	c.deactivateAll(members)
	return nil
}
