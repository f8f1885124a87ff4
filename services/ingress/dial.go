package ingress

import (
	"cmp"
	"errors"
	"log/slog"
	"slices"
	"time"

	"siete.dev/siete/internal/snapshot"
	"siete.dev/siete/internal/transport"
	"siete.dev/siete/internal/wire"
)

// The pods share out the dialling by saying on the board how many associations
// each has undertaken. A lease would not do: it ends when NATS is away, and
// associations must not.
const (
	// claimDelay is the time for a rival claim to be heard before we dial, or claim again.
	claimDelay = 200 * time.Millisecond
	// busSettling is the time for every pod to be heard again once NATS is back.
	busSettling = 2 * time.Second
	// firstRedial is the pause after the first failure. It doubles up to timers.redial.
	firstRedial = 50 * time.Millisecond
)

var errHandedOver = errors.New("another pod dials it, or fewer associations are asked for")

// slot is one association that this pod keeps dialled.
type slot struct {
	peer     wire.ID
	endpoint transport.Endpoint
	options  transport.Options

	association *association
	// next is when to dial; zero while dialling or connected.
	next  time.Time
	pause time.Duration
	// retired says that it is no longer wanted.
	retired bool
}

func sameDestination(a, b *snapshot.Connect) bool {
	return a != nil && b != nil && a.Transport == b.Transport && a.Port == b.Port && a.LocalPort == b.LocalPort &&
		slices.Equal(a.Addresses, b.Addresses) && slices.Equal(a.LocalAddresses, b.LocalAddresses)
}

func (c *core) tickDialling(p *peer) {
	if p.Connect == nil || c.drain.begun() {
		return
	}
	if !c.busHealthy.IsZero() && c.now.Sub(c.busHealthy) >= busSettling && !c.now.Before(p.nextClaim) {
		c.claim(p)
	}
	for _, s := range p.slots {
		if c.due(s.next) {
			s.next = time.Time{}
			s.options = transport.Options{
				LocalHosts: p.Connect.LocalAddresses, LocalPort: int(p.Connect.LocalPort), DeadAfter: c.config.Timers.SCTPFailure,
			}
			c.dials = append(c.dials, s)
		}
	}
}

// claimant is one pod's part in dialling a peer.
type claimant struct {
	instance         string
	dialling, active int
	// lot breaks ties, differently for each peer, so that the peers spread out.
	lot wire.ID
}

// claim takes one more association if too few are dialled and we have the
// fewest, or gives one up if there are too many, or too unevenly spread, and we
// have the most. All pods reckon alike, so only one of them moves.
func (c *core) claim(p *peer) {
	all := []claimant{{instance: c.instance, dialling: len(p.slots), active: p.activeHere()}}
	for _, other := range c.pods {
		if state := other.peers[p.ID]; state != nil && !other.draining {
			all = append(all, claimant{instance: other.instance, dialling: state.Dialling, active: state.Active()})
		}
	}
	total := 0
	for i := range all {
		total += all[i].dialling
		all[i].lot = wire.NameID(all[i].instance+"/"+p.Name) * 0x9e3779b1
	}
	slices.SortFunc(all, func(a, b claimant) int {
		return cmp.Or(cmp.Compare(a.dialling, b.dialling), cmp.Compare(a.active, b.active), cmp.Compare(a.lot, b.lot))
	})
	fewest, most := all[0], all[len(all)-1]
	// Of those with the most, one whose association is not up has the least to lose.
	most = all[slices.IndexFunc(all, func(other claimant) bool { return other.dialling == most.dialling })]
	switch wanted := p.Connect.Associations; {
	case total < wanted && fewest.instance == c.instance:
		endpoint := transport.Endpoint{Protocol: transport.Protocol(p.Connect.Transport), Hosts: p.Connect.Addresses, Port: int(p.Connect.Port)}
		p.slots = append(p.slots, &slot{peer: p.ID, endpoint: endpoint, next: c.now.Add(claimDelay)})
	case most.instance == c.instance && (total > wanted || total == wanted && most.dialling > fewest.dialling+1):
		i := max(slices.IndexFunc(p.slots, func(s *slot) bool { return s.association == nil }), 0)
		c.retireSlot(p.slots[i], errHandedOver)
		p.slots = slices.Delete(p.slots, i, i+1)
	default:
		return
	}
	if c.changed = true; len(all) > 1 {
		p.nextClaim = c.now.Add(claimDelay)
	}
}

func (c *core) retireSlot(s *slot, why error) {
	if s.retired = true; s.association != nil {
		c.retire(s.association, why)
	}
}

// abandon ends a slot whose peer is about to change, and so cannot wait for answers.
func (c *core) abandon(s *slot) {
	s.retired = true
	if a := s.association; a != nil {
		c.sayGoodbye(a, errReconfigured)
		for _, member := range slices.Clone(a.asps) {
			c.deactivate(member)
			c.leave(member)
		}
		a.candidates = nil
	}
}

// connected admits a dialled association, unless it is no longer wanted.
func (c *core) connected(s *slot, from origin) (*association, error) {
	if s.retired {
		return nil, errHandedOver
	}
	from.dialled = s.peer
	a, err := c.open(from)
	if err == nil {
		s.association, a.slot = a, s
	}
	return a, err
}

// dialFailed notes why, and sets the time of the next attempt.
func (c *core) dialFailed(s *slot, err error) {
	if p := c.peers[s.peer]; p != nil && !s.retired {
		if err.Error() != p.lastError {
			c.log(slog.LevelWarn, "cannot connect; still trying", p.subject(), slog.Any("error", err))
		}
		c.blame(p, err)
		c.redial(s)
	}
}

func (c *core) redial(s *slot) {
	s.pause = min(max(2*s.pause, firstRedial), c.config.Timers.Redial)
	s.association, s.next = nil, c.now.Add(s.pause)
}
