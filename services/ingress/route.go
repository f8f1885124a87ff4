package ingress

import (
	"cmp"
	"log/slog"
	"slices"
	"strings"
	"time"

	"siete.dev/siete/internal/netstate"
	"siete.dev/siete/internal/snapshot"
	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/mtp"
)

// slsValues is the number of ITU signalling link selections.
const slsValues = 16

// network is the routing table of one MTP network.
type network struct {
	*snapshot.Network
	byCode []*destination
}

// destination is a remote signalling point, with its route set (Q.704 §4).
type destination struct {
	*snapshot.PointCode
	routes []*route
	// table says which peer takes each SLS. All are nil while it is unreachable.
	table [slsValues]*peer
	reach netstate.Reach
	// owed are the peers that wait for its DAVA.
	owed []*peer

	// congestion is the level that was last reported for it, until calm.
	congestion uint8
	calm       time.Time

	received, enqueued uint64
}

// route is one way to a destination.
type route struct {
	destination *destination
	peer        *peer
	priority    int
	report      report
}

// report is what a peer last said about a destination by DAVA, DRST or DUNA. Any
// pod may have heard it, so the latest wins.
type report struct {
	reach netstate.Reach
	at    int64
}

// rank orders routes before their priority does.
type rank uint8

const (
	unusable rank = iota
	// lastResort holds messages for a gateway that may come back.
	lastResort
	restricted
	usable
)

// currentRank is the rank of the peer's routes. An application server that is
// pending keeps its traffic, as it has been promised (RFC 4666 §4.3.2).
func (p *peer) currentRank() rank {
	switch {
	case p.state == netstate.ASActive || p.changeover.running():
		return usable
	case p.state != netstate.ASPending:
		return unusable
	case p.isGateway():
		return lastResort
	default:
		return usable
	}
}

func (r *route) rank() rank {
	switch r.report.reach {
	case netstate.Unreachable:
		return unusable
	case netstate.Restricted:
		return min(r.peer.rank, restricted)
	default:
		return r.peer.rank
	}
}

func (c *core) network(id wire.ID) *network { return findNetwork(c.networks, id) }

func findNetwork(networks []*network, id wire.ID) *network {
	for _, n := range networks {
		if n.ID == id {
			return n
		}
	}
	return nil
}

// destination returns the point with a code, or nil. A nil network has none.
func (n *network) destination(code mtp.PointCode) *destination {
	if n == nil || uint(code) >= uint(len(n.byCode)) {
		return nil
	}
	return n.byCode[code]
}

// through returns the route by way of a peer, or nil. A nil destination has none.
func (d *destination) through(p *peer) *route {
	if d != nil {
		for _, r := range d.routes {
			if r.peer == p {
				return r
			}
		}
	}
	return nil
}

// takes returns the peer for an SLS, or nil.
func (d *destination) takes(sls uint8) *peer {
	if d == nil {
		return nil
	}
	return d.table[sls%slsValues]
}

// reroute chooses again for the destinations of some routes, tells the ASPs what
// has changed, and moves what was held for a peer that has lost the traffic.
func (c *core) reroute(routes []*route) {
	var changed []*destination
	var bypassed []*peer
	for _, r := range routes {
		d := r.destination
		before := d.table
		if c.choose(d) {
			changed = append(changed, d)
		}
		for sls, p := range before {
			if p != nil && p != d.table[sls] && p.state == netstate.ASPending && !slices.Contains(bypassed, p) {
				bypassed = append(bypassed, p)
			}
		}
	}
	c.advertise(changed)
	for _, p := range bypassed {
		c.release(p)
	}
}

// choose fills a destination's table, and reports whether its state has changed.
func (c *core) choose(d *destination) bool {
	better := func(a, b *route) int {
		return cmp.Or(cmp.Compare(b.rank(), a.rank()), cmp.Compare(a.priority, b.priority))
	}
	var peers []*peer
	state := netstate.Unreachable
	if len(d.routes) > 0 {
		best := slices.MinFunc(d.routes, better)
		for _, r := range d.routes {
			if better(r, best) == 0 && r.rank() != unusable {
				peers, state = append(peers, r.peer), best.report.reach
			}
		}
	}
	share(&d.table, peers, &routeOrder)
	if state == d.reach {
		return false
	}
	d.reach, c.changed, c.rerouted = state, true, true
	level := slog.LevelInfo
	if state == netstate.Unreachable {
		level = slog.LevelWarn
	}
	c.log(level, "point code "+strings.ToLower(state.String()), slog.String("pointCode", d.Name), slog.String("code", d.Code.String()))
	return true
}

// The orders in which SLS values are dealt out. They differ, so that the ASPs of
// a peer still share evenly the values that its route was given.
var (
	routeOrder = [slsValues]uint8{0, 2, 4, 6, 8, 10, 12, 14, 1, 3, 5, 7, 9, 11, 13, 15}
	aspOrder   = [slsValues]uint8{0, 3, 5, 6, 9, 10, 12, 15, 1, 2, 4, 7, 8, 11, 13, 14}
)

// share divides the SLS values evenly among members, and moves as few as it can,
// because a value that moves may have its messages overtake one another.
func share[T any](table *[slsValues]*T, members []*T, order *[slsValues]uint8) {
	if len(members) == 0 {
		clear(table[:])
		return
	}
	held := make([]int, len(members))
	quota, spare := slsValues/len(members), slsValues%len(members)
	take := func(i int) bool {
		if held[i] == quota && spare > 0 {
			spare--
		} else if held[i] >= quota {
			return false
		}
		held[i]++
		return true
	}
	for _, sls := range order {
		if i := slices.Index(members, table[sls]); i < 0 || !take(i) {
			table[sls] = nil
		}
	}
	next := 0
	for _, sls := range order {
		for table[sls] == nil {
			if take(next) {
				table[sls] = members[next]
			} else {
				next++
			}
		}
	}
}
