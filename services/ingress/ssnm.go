package ingress

import (
	"slices"

	"siete.dev/siete/internal/handoff"
	"siete.dev/siete/internal/netstate"
	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/m3ua"
	"siete.dev/siete/pkg/mtp"
)

// What the peers tell us about destinations (RFC 4666 §3.4, §4.5.2).

// maskWork is what a masked point code costs beside the destinations that it covers.
const maskWork = 32

// manage handles an SSNM message. It may come before ASP Active is acknowledged (§4.5.1).
func (c *core) manage(a *association, m *m3ua.Message) error {
	members, err := c.addressees(a, m)
	if err != nil {
		return err
	}
	if m.Kind == m3ua.DAUD {
		c.answerAudit(members[0], m.Affected)
		return nil
	}
	for _, member := range members {
		routes := a.affectedRoutes(member.peer, m.Affected)
		switch m.Kind {
		case m3ua.SCON:
			c.receivedCongestion(member.peer, routes, m)
		case m3ua.DUPU:
			for _, r := range routes {
				c.spread(r.destination, wire.UserUnavailable, m.User, uint8(m.Cause))
			}
		default:
			c.record(routes, netstate.Reach(slices.Index(kindOfReach[:], m.Kind)))
		}
	}
	return nil
}

// addressees returns the ASPs that an SSNM message speaks for: at least one.
func (c *core) addressees(a *association, m *m3ua.Message) (members []*asp, err error) {
	if m.RoutingContexts.Len() == 0 {
		members = a.asps
	}
	for context := range m.RoutingContexts.All() {
		member := a.sender(m3ua.Some(context))
		if p := a.candidate(m3ua.Some(context)); member == nil && p != nil && a.up && m.Kind == m3ua.DAUD {
			member = &asp{peer: p, association: a} // To ask is not to join.
		}
		if member == nil {
			return nil, a.stranger(m3ua.Some(context))
		}
		if !slices.Contains(members, member) {
			members = append(members, member)
		}
	}
	if len(members) == 0 {
		return nil, refusal{code: m3ua.UnexpectedMessage}
	}
	if m.NetworkAppearance.Present && m.NetworkAppearance != members[0].peer.appearance {
		return nil, refusal{code: m3ua.InvalidNetworkAppearance, appearance: m.NetworkAppearance}
	}
	return members, nil
}

// affectedRoutes returns the peer's routes to the affected point codes. It has no say in others.
func (a *association) affectedRoutes(p *peer, affected m3ua.Ranges) (routes []*route) {
	seen := map[*route]bool{}
	add := func(r *route) {
		if r != nil && !seen[r] {
			seen[r], routes = true, append(routes, r)
		}
	}
	for entry := range affected.All() {
		if entry.Mask == 0 {
			add(p.network.destination(entry.Code).through(p))
		} else if a.mayExpand(len(p.routes)) {
			for _, r := range p.routes {
				if entry.Contains(r.destination.Code) {
					add(r)
				}
			}
		}
	}
	a.work += len(routes) / maskWork
	return routes
}

// mayExpand charges for trying a mask on some destinations, and bounds that work.
func (a *association) mayExpand(destinations int) bool {
	a.work += destinations / maskWork
	a.work++
	return a.work < maskWork*workLimit
}

// record notes DAVA, DRST or DUNA.
func (c *core) record(routes []*route, reach netstate.Reach) {
	for _, r := range routes {
		if r.report.reach != reach {
			r.report, c.changed = report{reach, max(c.now.UnixNano(), r.report.at+1)}, true
		}
	}
	c.reroute(routes)
}

func (c *core) receivedCongestion(p *peer, routes []*route, m *m3ua.Message) {
	if len(routes) == 0 && !p.isGateway() {
		routes = p.routes // An ASP speaks of itself, whatever code it gives (§3.4.4).
	}
	level := uint8(1)
	if m.Congestion.Present {
		level = uint8(min(m.Congestion.Value, maxCongestion))
	}
	for _, r := range routes {
		c.spread(r.destination, wire.Congested, 0, level)
	}
}

// spread passes MTP-STATUS from a peer to our user parts, our ASPs and the other pods.
func (c *core) spread(d *destination, action wire.Action, user mtp.ServiceIndicator, cause uint8) {
	status := wire.Record{Action: action, Network: d.Network, Label: mtp.Label{DPC: d.Code, SI: user}, Cause: cause}
	if !c.passOn(d, &status) {
		return
	}
	if action == wire.UserUnavailable {
		c.indicate(d, action, user, cause)
	}
	for _, other := range c.pods {
		if !other.lost && other.outbox.size < deepLimit {
			c.post(&other.outbox, &status)
		}
	}
}

// passOn gives MTP-STATUS to our own ASPs, unless it is a repeat.
func (c *core) passOn(d *destination, status *wire.Record) bool {
	kind, detail := m3ua.DUPU, uint8(status.SI)
	if status.Action == wire.Congested {
		if kind, detail = m3ua.SCON, status.Cause; detail > 0 {
			c.congest(d, detail)
		} else if d.congestion > 0 {
			d.calm = c.now
			c.tickCongestion(d)
		}
	}
	if !c.fresh(notice{network: d.Network, kind: kind, code: d.Code, detail: detail, cause: status.Cause + 1}) {
		return false
	}
	message := c.network(d.Network).status(kind, d.Code, detail, m3ua.Unavailability(status.Cause))
	if kind == m3ua.SCON && detail == 0 {
		message.Congestion = m3ua.Some(0)
	}
	for _, p := range c.peers {
		if p.concerned(d) {
			c.sendToActive(p, message)
		}
	}
	return true
}

// indicate gives MTP-STATUS to one of our own user parts.
func (c *core) indicate(d *destination, action wire.Action, user mtp.ServiceIndicator, cause uint8) {
	status := wire.Record{Action: action, Network: d.Network, Label: mtp.Label{DPC: d.Code, SI: user}, Cause: cause}
	if key, ok := c.config.ISUPKey(d.Network, d.Code); ok && user == mtp.ISUP {
		status.To, status.Key = wire.ISUP, key
	} else if user == mtp.SCCP {
		status.To, status.Key = wire.SCMG, handoff.ManagementKey
	} else {
		return
	}
	if out := c.partition(status.To, status.Key); out.size < deepLimit {
		c.post(out, &status)
	}
}
