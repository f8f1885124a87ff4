package ingress

import (
	"slices"

	"siete.dev/siete/pkg/m3ua"
)

// maxKeys is the most routing keys or contexts that one request may hold.
const maxKeys = 256

// register answers REG REQ (RFC 4666 §4.4.1). Registration creates nothing: a
// key whose DPC is routed to a Peer that lists this source gets its context.
func (c *core) register(a *association, m *m3ua.Message) error {
	if !a.up {
		return refusal{code: m3ua.UnexpectedMessage}
	}
	keys := slices.Collect(m.RoutingKeys())
	if a.work += len(keys); len(keys) > maxKeys {
		return refusal{code: m3ua.ProtocolError}
	}
	response := m3ua.Message{Kind: m3ua.RegRsp}
	var joined []*asp
	for _, key := range keys {
		result := m3ua.RegistrationResult{LocalID: key.LocalID}
		p, status := a.fit(&key)
		if result.Status = status; p != nil {
			result.RoutingContext = p.context.Value
			switch member := c.join(a, p); {
			case member == nil:
				result.Status, result.RoutingContext = m3ua.RegistrationNoResources, 0
			case member.registered:
				result.Status = m3ua.AlreadyRegistered
			default:
				member.registered = true
				joined = append(joined, member)
			}
		}
		response.Registration = result.Append(response.Registration)
	}
	c.send(a, &response)
	for _, member := range joined {
		c.settleAndTell(member)
	}
	return nil
}

// fit returns the peer that a routing key describes, or why there is none.
func (a *association) fit(key *m3ua.RoutingKey) (*peer, m3ua.RegistrationStatus) {
	// Routes are by DPC alone, so a narrower key would get traffic that it did not ask for.
	if key.Ignored != 0 || key.MoreGroups || len(key.Origins) > 0 || len(key.ServiceIndicators) > 0 {
		return nil, m3ua.RegistrationUnsupportedField
	}
	if key.DPC.Mask != 0 {
		return nil, m3ua.RegistrationInvalidDPC
	}
	var best *route
	status := m3ua.RegistrationNotProvisioned
	for _, p := range a.candidates {
		r := p.network.destination(key.DPC.Code).through(p)
		switch {
		case r == nil || p.isGateway() || !p.context.Present:
		case key.RoutingContext.Present && key.RoutingContext != p.context:
		case key.NetworkAppearance.Present && key.NetworkAppearance != p.appearance:
			status = m3ua.RegistrationInvalidNetworkAppearance
		case key.TrafficMode != 0 && key.TrafficMode != p.mode():
			status = m3ua.RegistrationInvalidTrafficMode
		case best == nil || r.priority < best.priority:
			best = r
		}
	}
	if best == nil {
		return nil, status
	}
	return best.peer, m3ua.Registered
}

// deregister answers DEREG REQ (RFC 4666 §4.4.2).
func (c *core) deregister(a *association, m *m3ua.Message) error {
	if !a.up {
		return refusal{code: m3ua.UnexpectedMessage}
	}
	if a.work += m.RoutingContexts.Len(); m.RoutingContexts.Len() > maxKeys {
		return refusal{code: m3ua.ProtocolError}
	}
	response := m3ua.Message{Kind: m3ua.DeregRsp}
	var left []*peer
	for context := range m.RoutingContexts.All() {
		result := m3ua.DeregistrationResult{RoutingContext: context}
		p := a.candidate(m3ua.Some(context))
		switch member := a.memberOf(p); {
		case p == nil:
			result.Status = m3ua.DeregistrationInvalidContext
		case member == nil || !member.registered:
			result.Status = m3ua.DeregistrationNotRegistered
		case member.active:
			result.Status = m3ua.DeregistrationASPActive
		default:
			c.leave(member)
			left = append(left, p)
		}
		response.Registration = result.Append(response.Registration)
	}
	c.send(a, &response)
	for _, p := range left {
		c.settle(p)
	}
	return nil
}
