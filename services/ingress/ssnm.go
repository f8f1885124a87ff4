package ingress

import (
	"slices"
	"time"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/internal/handoff"
	"siete.dev/siete/internal/netstate"
	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/m3ua"
	"siete.dev/siete/pkg/mtp"
)

// Signalling network management: RFC 4666 §3.4 and §4.5.

const (
	// noticeTicks is for how many ticks the repeats of a notice are held back.
	noticeTicks = 2
	// maxNotices bounds the notices of that time, and maxPeerNotices one peer's share of them.
	maxNotices, maxPeerNotices = 1 << 14, 256
	// maxAffected is the most point codes that we put in one message.
	maxAffected = 64
	// maskWork is what a masked point code costs beside the destinations that it covers.
	maskWork = 32
)

// notice identifies a message that a flood of traffic must not turn into a flood.
type notice struct {
	peer, network wire.ID
	code          mtp.PointCode
	kind          m3ua.Kind
	detail, cause uint8
}

// fresh reports whether a notice is not a repeat.
func (c *core) fresh(n notice) bool {
	if _, repeat := c.told[n]; repeat || len(c.told) >= maxNotices {
		return false
	}
	c.told[n] = struct{}{}
	return true
}

// tell answers a peer's traffic with DUNA, with SCON (detail is the level) or
// with DUPU (detail is the user part, which is unequipped). A gateway is told
// only of our own congestion: the rest is not for an ASP to say.
func (c *core) tell(p *peer, kind m3ua.Kind, code mtp.PointCode, detail uint8) {
	if p.isGateway() && (kind != m3ua.SCON || !p.network.IsLocal(code)) {
		return
	}
	if code > 1<<24-1 || p.notices >= maxPeerNotices || !c.fresh(notice{peer: p.ID, kind: kind, code: code, detail: detail}) {
		return
	}
	if p.notices++; kind == m3ua.DUNA {
		p.network.destination(code).owe(p)
	}
	c.sendToActive(p, p.network.status(kind, code, detail, m3ua.UserUnequipped))
}

// owe notes that a peer was answered with DUNA or DRST, and so must hear DAVA even if
// it is otherwise told nothing unasked. A nil destination owes nothing.
func (d *destination) owe(p *peer) {
	if d != nil && d.reach != netstate.Reachable && !p.isGateway() && !slices.Contains(d.owed, p) {
		d.owed = append(d.owed, p)
	}
}

// status builds an SSNM message about one point code.
func (n *network) status(kind m3ua.Kind, code mtp.PointCode, detail uint8, cause m3ua.Unavailability) *m3ua.Message {
	m := &m3ua.Message{Kind: kind, Affected: m3ua.RangesOf(code)}
	switch {
	case kind == m3ua.DUPU:
		m.User, m.Cause = mtp.ServiceIndicator(detail), cause
	case kind == m3ua.SCON && n.Indicator >= mtp.National: // Levels are a national option.
		m.Congestion = m3ua.Some(uint32(max(detail, 1)))
	}
	return m
}

func (c *core) sendToActive(p *peer, m *m3ua.Message) {
	for _, member := range p.asps {
		if member.active && member.association != nil {
			c.sendFor(member, m)
		}
	}
}

func (c *core) sendFor(member *asp, m *m3ua.Message) {
	m.RoutingContexts, m.NetworkAppearance = member.peer.contexts(), member.peer.appearance
	c.send(member.association, m)
}

// concerned reports whether a peer is told about a destination unasked.
func (p *peer) concerned(d *destination) bool {
	return p.Role == v1alpha1.RoleASP && p.state == netstate.ASActive && p.Network == d.Network && d.through(p) == nil
}

var kindOfReach = [...]m3ua.Kind{
	netstate.Reachable: m3ua.DAVA, netstate.Restricted: m3ua.DRST, netstate.Unreachable: m3ua.DUNA,
}

// advertise tells the ASPs the new state of some destinations (§4.5.1).
func (c *core) advertise(changed []*destination) {
	if len(changed) == 0 {
		return
	}
	for _, p := range c.peers {
		var pending m3ua.Message
		for _, d := range changed {
			if !p.concerned(d) && !slices.Contains(d.owed, p) {
				continue
			}
			if kind := kindOfReach[d.reach]; kind != pending.Kind || pending.Affected.Len() == maxAffected {
				c.sendIfAny(p, &pending)
				pending = m3ua.Message{Kind: kind}
			}
			pending.Affected = pending.Affected.Append(m3ua.Range{Code: d.Code})
		}
		c.sendIfAny(p, &pending)
	}
	for _, d := range changed {
		if d.reach == netstate.Reachable {
			d.owed = nil
		}
	}
}

func (c *core) sendIfAny(p *peer, m *m3ua.Message) {
	if m.Affected.Len() > 0 {
		c.sendToActive(p, m)
	}
}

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

// answerAudit is §4.5.3. A masked point code is answered for the destinations that it covers.
func (c *core) answerAudit(member *asp, affected m3ua.Ranges) {
	a, n := member.association, member.peer.network
	flooding := a.work > workLimit
	for entry := range affected.All() {
		known := false
		if entry.Mask == 0 {
			a.work++
			known = c.describe(member, entry.Code)
		} else {
			if !a.mayExpand(maskWork * len(c.destinations)) {
				if !flooding {
					c.sendError(a, refusal{code: m3ua.DestinationStatusUnknown, affected: affected}, nil)
				}
				return
			}
			for _, d := range c.destinations {
				known = d.Network == n.ID && entry.Contains(d.Code) && c.describe(member, d.Code) || known
			}
			known = entry.Contains(n.LocalCode) && c.describe(member, n.LocalCode) || known
		}
		if !known {
			c.sendFor(member, &m3ua.Message{Kind: m3ua.DUNA, Affected: m3ua.Ranges(nil).Append(entry)})
		}
	}
}

// describe sends the state of a point code, and reports whether we know the code.
func (c *core) describe(member *asp, code mtp.PointCode) bool {
	n := member.peer.network
	kind := m3ua.DAVA
	if d := n.destination(code); d != nil {
		d.owe(member.peer)
		if kind = kindOfReach[d.reach]; d.congestion > 0 && kind != m3ua.DUNA {
			c.sendFor(member, n.status(m3ua.SCON, code, d.congestion, 0))
		}
	} else if !n.IsLocal(code) {
		return false
	}
	c.sendFor(member, n.status(kind, code, 0, 0))
	return true
}

// auditRoutes asks a gateway about all its destinations, or those that it has
// called unavailable or restricted, since a DAVA may have been missed (§4.5.3).
func (c *core) auditRoutes(p *peer, all bool) {
	i := slices.IndexFunc(p.asps, func(member *asp) bool { return member.active && member.association != nil })
	if p.audit = (time.Time{}); i < 0 || !p.isGateway() {
		return
	}
	p.audit = c.now.Add(c.config.Timers.Audit)
	var codes []mtp.PointCode
	for _, r := range p.routes {
		if all || r.report.reach != netstate.Reachable {
			codes = append(codes, r.destination.Code)
		}
	}
	for some := range slices.Chunk(codes, maxAffected) {
		c.sendFor(p.asps[i], &m3ua.Message{Kind: m3ua.DAUD, Affected: m3ua.RangesOf(some...)})
	}
}
