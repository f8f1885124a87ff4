package ingress

import (
	"cmp"
	"log/slog"
	"slices"
	"strings"
	"time"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/internal/netstate"
	"siete.dev/siete/internal/snapshot"
	"siete.dev/siete/pkg/m3ua"
)

// displacedGrace is how long DATA is still taken from an ASP that another has
// overridden: it cannot know until our NTFY arrives.
const displacedGrace = 500 * time.Millisecond

// peer is an application server (RFC 4666 §4.3.2), over all pods. A signalling
// gateway is kept in the same way, with our associations to it as its ASPs.
type peer struct {
	*snapshot.Peer
	network             *network
	context, appearance m3ua.Optional
	screened            bool
	routes              []*route // Those that lead through it.

	asps  []*asp
	state netstate.ASState
	// recovery is when T(r) expires.
	recovery time.Time
	// rank is how routes through it compare with others.
	rank rank
	// table says which ASP takes each SLS. direct is the same for the hot path:
	// it is nil where more is to be done than to queue the message here.
	table  [slsValues]*asp
	direct [slsValues]*association

	// held waits for T(r) or for a changeover to end. returned is older still:
	// what an association or another pod could not send after all.
	held, returned store
	changeover     changeover
	// uncorrelated has a bit for each SLS whose next broadcast needs a correlation ID.
	uncorrelated uint16
	audit        time.Time

	// waits are the backlogs that its traffic has added to, and may have to wait for.
	waits []*backlog
	// allowance is how many messages its rate limit still admits.
	allowance float64
	// notices is how many of the last moment's notices answered its traffic.
	notices int

	slots []*slot
	// nextClaim is when the number of slots may change again.
	nextClaim time.Time
	// removed says that it is no longer in the configuration.
	removed   bool
	lastError string

	received, enqueued, discarded uint64
}

// asp is one association's part in one peer (RFC 4666 §4.3.1). One that is
// down does not exist.
type asp struct {
	peer *peer
	id   uint32
	// Either the association is here, or the pod has it.
	association *association
	pod         *pod

	// active says that it takes traffic, and since when, in an order that all pods agree on.
	active bool
	since  int64
	// admitted says that DATA from it is in order, as it is until grace ends.
	admitted bool
	grace    time.Time
	// retired says that it was active until we began to move traffic off it.
	retired bool
	// congestion is the level of its association's queue.
	congestion uint8
	registered bool
	// request is the state of our own ASP Active.
	request request
}

func (member *asp) isActive() bool { return member.active }

func (p *peer) subject() slog.Attr { return slog.String("peer", p.Name) }

func (p *peer) activeHere() (count int) {
	for _, member := range p.asps {
		if member.active && member.pod == nil {
			count++
		}
	}
	return count
}

func (p *peer) isGateway() bool { return p.Role == v1alpha1.RoleSG }

// broadcasts reports whether each active ASP gets a copy. The traffic mode of a
// gateway is about what it sends to us.
func (p *peer) broadcasts() bool { return p.TrafficMode == v1alpha1.Broadcast && !p.isGateway() }

func (p *peer) mode() m3ua.TrafficMode {
	switch p.TrafficMode {
	case v1alpha1.Override:
		return m3ua.Override
	case v1alpha1.Broadcast:
		return m3ua.Broadcast
	default:
		return m3ua.Loadshare
	}
}

func (p *peer) contexts() m3ua.Contexts {
	if !p.context.Present {
		return nil
	}
	return m3ua.ContextsOf(p.context.Value)
}

// memberOf returns the association's part in a peer, or nil.
func (a *association) memberOf(p *peer) *asp {
	for _, member := range a.asps {
		if member.peer == p {
			return member
		}
	}
	return nil
}

// join makes the association an inactive ASP of a peer, unless it is one. It
// returns nil if the peer has all the associations that it may have.
func (c *core) join(a *association, p *peer) *asp {
	if member := a.memberOf(p); member != nil {
		return member
	}
	if a.dialled == 0 && len(p.asps) >= p.MaxAssociations {
		c.blame(p, errPeerLimit)
		return nil
	}
	member := &asp{peer: p, id: c.nextSerial(), association: a}
	a.asps, p.asps = append(a.asps, member), append(p.asps, member)
	delete(c.undecided, a)
	return member
}

// leave takes an ASP down. As after activate and deactivate, the caller sends
// its acknowledgement and then settles the peer.
func (c *core) leave(member *asp) {
	member.vacateTable()
	same := func(other *asp) bool { return other == member }
	member.peer.asps = slices.DeleteFunc(member.peer.asps, same)
	if a := member.association; a != nil {
		a.asps = slices.DeleteFunc(a.asps, same)
	}
	c.changed = true
}

func (c *core) activate(member *asp) {
	p, a := member.peer, member.association
	member.admitted, member.grace = true, time.Time{}
	if member.active {
		return
	}
	member.active, member.since = true, c.now.UnixNano()
	for _, other := range p.asps {
		if other != member {
			member.since = max(member.since, other.since+1)
		}
	}
	if served := (servedPeer{p.context, p.Network, p}); !slices.Contains(a.served, served) {
		a.served = append(a.served, served)
	}
	if p.lastError = ""; a.slot != nil {
		a.slot.pause = 0
	}
	c.log(slog.LevelInfo, "ASP active", p.subject(), a.where())
}

func (c *core) deactivate(member *asp) {
	if member.active {
		c.log(slog.LevelInfo, "ASP inactive", member.peer.subject(), member.association.where())
	}
	member.active, member.admitted = false, false
	member.vacateTable()
}

// vacateTable has the ASP's traffic held until its peer is settled, in case
// another peer is settled first and sends some.
func (member *asp) vacateTable() {
	p := member.peer
	for sls := range p.table {
		if p.table[sls] == member {
			p.table[sls], p.direct[sls] = nil, nil
		}
	}
}

func (c *core) blame(p *peer, err error) {
	if text := err.Error(); text != p.lastError {
		p.lastError, c.changed = text, true
	}
}

// settle draws the consequences of a change in a peer's ASPs.
func (c *core) settle(p *peer) {
	if p.removed {
		c.release(p)
		return
	}
	c.changed = true
	before := p.table
	active := c.override(p, slices.DeleteFunc(slices.Clone(p.asps), func(member *asp) bool { return !member.active }))
	share(&p.table, active, &aspOrder)
	if p.table != before && p.broadcasts() {
		p.uncorrelated = 1<<slsValues - 1
	}
	c.beginChangeover(p, &before)
	for sls, member := range p.table {
		p.direct[sls] = nil
		if member != nil && !p.changeover.running() && !p.broadcasts() {
			p.direct[sls] = member.association
		}
	}
	afresh := c.enter(p, c.nextState(p, len(active) > 0))
	if before := p.rank; afresh {
		p.rank = p.currentRank()
		c.record(p.routes, netstate.Reachable)
	} else if p.rank = p.currentRank(); p.rank != before {
		c.reroute(p.routes)
	}
	if p.state != netstate.ASPending {
		c.release(p)
	}
}

// override leaves only the newest of the active ASPs, where the mode says so (RFC
// 4666 §4.3.4.3). Each pod tells its own ASPs. A gateway does the same to ours.
func (c *core) override(p *peer, active []*asp) []*asp {
	if p.TrafficMode != v1alpha1.Override || p.isGateway() || len(active) < 2 {
		return active
	}
	newest := slices.MaxFunc(active, func(a, b *asp) int { return cmp.Compare(a.since, b.since) })
	alternate := m3ua.Message{Kind: m3ua.NTFY, Status: m3ua.AlternateASPActive, RoutingContexts: p.contexts()}
	if newest.association != nil {
		alternate.ASPIdentifier = newest.association.identifier
	}
	for _, member := range active {
		if member != newest && member.association != nil {
			c.displace(member)
			c.send(member.association, &alternate)
		}
	}
	return []*asp{newest}
}

func (c *core) displace(member *asp) {
	c.deactivate(member)
	member.grace = c.now.Add(displacedGrace)
	if member.request != notRequested {
		member.request = standingBy
	}
}

func (c *core) nextState(p *peer, anyActive bool) netstate.ASState {
	if p.state == netstate.ASActive && !anyActive {
		p.recovery = c.now.Add(c.config.Timers.Recovery)
	}
	if anyActive || c.due(p.recovery) {
		p.recovery = time.Time{}
	}
	switch {
	case anyActive:
		return netstate.ASActive
	case !p.recovery.IsZero():
		return netstate.ASPending
	case len(p.asps) > 0:
		return netstate.ASInactive
	default:
		return netstate.ASDown
	}
}

// enter changes a peer's state, and reports whether what it said about its
// destinations has lapsed. A gateway that returns within T(r) is audited; an ASP cannot be.
func (c *core) enter(p *peer, state netstate.ASState) (afresh bool) {
	before := p.state
	if state == before {
		return false
	}
	p.state = state
	level := slog.LevelInfo
	if before == netstate.ASPending && state != netstate.ASActive {
		level = slog.LevelWarn
	}
	c.log(level, "peer "+strings.ToLower(string(state)), p.subject())
	c.notify(p, before)
	return before == netstate.ASPending && (state != netstate.ASActive || !p.isGateway())
}

func (c *core) tickPeer(p *peer) {
	if c.due(p.recovery) {
		c.settle(p)
	}
	if c.due(p.changeover.deadline) {
		c.endChangeover(p)
	}
	if c.due(p.audit) {
		c.auditRoutes(p, false)
	}
	if rate := float64(p.MaxRate); rate > 0 {
		p.allowance = min(p.allowance+rate*tickInterval.Seconds(), rate)
	}
	if p.screened {
		p.screened = c.screens(p)
	}
	if c.ticks%noticeTicks == 0 {
		p.notices = 0
	}
	c.tickPeerCongestion(p)
	c.tickDialling(p)
}
