package pipeline

import (
	"slices"
	"time"

	"siete.dev/siete/internal/bus"
)

// relay is what one ingress knows of one relay.
type relay struct {
	instance, subject, inbox string
	outstanding              int
	silence                  time.Duration
	suspected                bool
	roundTrip                time.Duration
	// routesVersion is of the routes that it was last sent.
	routesVersion uint64
}

// relays chooses among them. A queue group picks at random, and would go on
// picking a frozen relay; so it serves only until the board names some.
type relays struct {
	subjects bus.Subjects
	inbox    string
	byInbox  map[string]*relay
	anyRelay *relay
	serving  []*relay
	healthy  []*relay
	turn     int
}

func newRelays(b *bus.Bus) relays {
	s := relays{subjects: b.Subjects, inbox: b.Traffic.NewInbox(), byInbox: map[string]*relay{}}
	s.anyRelay = s.get(bus.AnyRelay)
	return s
}

func (s *relays) get(instance string) *relay {
	inbox := s.inbox + "." + instance
	if s.byInbox[inbox] == nil {
		s.byInbox[inbox] = &relay{instance: instance, subject: s.subjects.Batches(instance), inbox: inbox}
	}
	return s.byInbox[inbox]
}

func (s *relays) set(instances []string) {
	s.serving = s.serving[:0]
	for _, instance := range instances {
		s.serving = append(s.serving, s.get(instance))
	}
	for inbox, r := range s.byInbox {
		if r != s.anyRelay && r.outstanding == 0 && !slices.Contains(s.serving, r) {
			delete(s.byInbox, inbox)
		}
	}
	s.sort()
}

func (s *relays) sort() {
	s.healthy = s.healthy[:0]
	for _, r := range s.serving {
		if !r.suspected {
			s.healthy = append(s.healthy, r)
		}
	}
}

// all returns a copy, which stays good while the lock is let go.
func (s *relays) all() []*relay {
	all := make([]*relay, 0, len(s.byInbox))
	for _, r := range s.byInbox {
		all = append(all, r)
	}
	return all
}

// choose returns the healthy relay with the least work; failing that, each of
// the others in turn.
func (s *relays) choose() *relay {
	s.turn++
	if len(s.healthy) == 0 {
		if len(s.serving) == 0 {
			return s.anyRelay
		}
		return s.serving[s.turn%len(s.serving)]
	}
	best := s.healthy[s.turn%len(s.healthy)]
	for _, r := range s.healthy {
		if r.outstanding < best.outstanding {
			best = r
		}
	}
	return best
}

func (s *relays) suspect(r *relay) {
	r.suspected = true
	s.sort()
}

func (s *relays) heard(r *relay) {
	if r.silence = 0; r.suspected {
		r.suspected = false
		s.sort()
	}
}
