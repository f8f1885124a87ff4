package ingress

import (
	"slices"
	"time"

	"siete.dev/siete/internal/netstate"
	"siete.dev/siete/pkg/m3ua"
	"siete.dev/siete/pkg/mtp"
)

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
