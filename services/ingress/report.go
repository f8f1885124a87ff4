package ingress

import (
	"siete.dev/siete/internal/netstate"
	"siete.dev/siete/internal/snapshot"
	"siete.dev/siete/internal/wire"
)

// unsent is how many of the enqueued messages the kernel has not taken yet. To
// find that out when asked is cheaper than to count each as it is written.
type unsent struct {
	total         uint64
	byPeer        map[*peer]uint64
	byDestination map[*destination]uint64
}

func (c *core) unsent() unsent {
	u := unsent{byPeer: map[*peer]uint64{}, byDestination: map[*destination]uint64{}}
	for a := range c.associations {
		for p, r := range a.queuedData {
			u.total++
			u.byPeer[p]++
			u.byDestination[c.network(r.Network).destination(r.DPC)]++
		}
	}
	return u
}

// report is our document for the board, and the source of the metrics.
func (c *core) report() netstate.Ingress {
	u := c.unsent()
	document := netstate.Ingress{Draining: c.drain.begun(), Routes: c.routes(), Counts: c.reportCounts(u.total)}
	for _, config := range c.config.Peers {
		p := c.peers[config.ID]
		document.Peers = append(document.Peers, p.report(u.byPeer[p]))
	}
	for _, d := range c.destinations {
		if d.received+d.enqueued > 0 || d.congestion > 0 {
			document.Traffic = append(document.Traffic, netstate.Traffic{
				Network: d.Network, Code: d.Code, Congestion: d.congestion,
				Received: d.received, Sent: d.enqueued - min(u.byDestination[d], d.enqueued),
			})
		}
	}
	return document
}

func (c *core) routes() []netstate.Route {
	routes := make([]netstate.Route, len(c.destinations))
	for i, d := range c.destinations {
		routes[i] = netstate.Route{Network: d.Network, Code: d.Code, Reach: d.reach}
	}
	return routes
}

func (p *peer) report(unsent uint64) netstate.Peer {
	state := netstate.Peer{
		Name: p.Name, State: p.state, Dialling: len(p.slots), Error: p.lastError,
		Received: p.received, Sent: p.enqueued - min(unsent, p.enqueued), Discarded: p.discarded,
	}
	for _, member := range p.asps {
		if a := member.association; a != nil {
			state.ASPs = append(state.ASPs, netstate.ASP{
				ID: member.id, Remote: a.remote.String(), Active: member.active, Since: member.since, Congestion: member.congestion,
			})
		}
	}
	for _, r := range p.routes {
		if r.report.at != 0 {
			state.Reports = append(state.Reports, netstate.Report{Code: r.destination.Code, Reach: r.report.reach, At: r.report.at})
		}
	}
	return state
}

func (c *core) reportCounts(unsent uint64) netstate.Counts {
	n := &c.counts
	counts := netstate.Counts{
		Received: n.received, Originated: n.originated, Sent: n.enqueued - unsent, Consumed: n.consumed,
		FromPods: n.fromPods, ToPods: n.toPods, Waiting: uint64(c.waiting()) + unsent,
		Returned: byReason(&n.returned), Discarded: byReason(&n.discarded),
		Rules: map[wire.ID]uint64{},
	}
	for _, slot := range n.rules.slots {
		if slot.rule != 0 {
			counts.Rules[slot.rule] = slot.count
		}
	}
	if n.rules.other > 0 {
		counts.Rules[0] = n.rules.other
	}
	return counts
}

func byReason(counts *[wire.Reasons]uint64) map[string]uint64 {
	named := map[string]uint64{}
	for reason, count := range counts {
		if count > 0 {
			named[wire.Reason(reason).String()] = count
		}
	}
	return named
}

// ruleName returns the name of a GTRule or ScreeningPolicy, or "".
func ruleName(config *snapshot.Snapshot, id wire.ID) string {
	if rule := config.Rules.ByID(id); rule != nil {
		return rule.Name
	}
	if policy := config.ScreeningPolicy(id); policy != nil {
		return policy.Name
	}
	return ""
}
