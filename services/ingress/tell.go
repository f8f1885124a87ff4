package ingress

import (
	"slices"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/internal/netstate"
	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/m3ua"
	"siete.dev/siete/pkg/mtp"
)

// What we tell the peers about destinations (RFC 4666 §3.4, §4.5.1).

const (
	// noticeTicks is for how many ticks the repeats of a notice are held back.
	noticeTicks = 2
	// maxNotices bounds the notices of that time, and maxPeerNotices one peer's share of them.
	maxNotices, maxPeerNotices = 1 << 14, 256
	// maxAffected is the most point codes that we put in one message.
	maxAffected = 64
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
