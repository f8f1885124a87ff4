package sessions

import (
	"cmp"
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/nats-io/nats.go"

	"siete.dev/siete/internal/lease"
	"siete.dev/siete/internal/netstate"
	"siete.dev/siete/internal/stream"
	"siete.dev/siete/pkg/app"
)

const (
	// maxRound is the cost of the parcels sent at once, whose JSON must fit a NATS message.
	maxRound = 128 << 10
	// answerWait is how long a replica has before its batch is repeated.
	answerWait = time.Second
	// replicaWait is how long parcels wait for a replica when there is none: the
	// relay that routed them may have heard of a new one before we have.
	replicaWait = 500 * time.Millisecond
	// absenceWait is how long NATS must have known no such replica before it is passed
	// over. One that is moving to another NATS server may already have the batch.
	absenceWait = time.Second
	retryPause  = 10 * time.Millisecond
)

// courier takes one partition's parcels to one subsystem, in rounds. A round
// begins when all of the last one has been handled, so the order of a flow
// holds even when it moves to another replica.
type courier struct {
	*partition
	ssn uint8
	// queue is under the partition's lock. A round is taken from its front when it is over.
	queue []*parcel
	// stalled is since when some parcel of every round has found no taker.
	stalled time.Time
}

// dispatch hands parcels to their couriers. The partition's lock is held.
func (p *partition) dispatch(parcels []*parcel) {
	for _, parcel := range parcels {
		c := p.couriers[parcel.ssn]
		if c == nil {
			c = &courier{partition: p, ssn: parcel.ssn}
			p.couriers[parcel.ssn] = c
			p.posting.Go(c.run)
		}
		// A subsystem that is behind must not make ingress keep all the partition's traffic.
		if len(c.queue) > 0 && parcel.posted-c.queue[0].posted >= stream.HoldLimit {
			parcel.frame.Release()
			parcel.frame = nil
		}
		c.queue = append(c.queue, parcel)
	}
}

func (c *courier) run() {
	for {
		var round []*parcel
		c.step(func(*machine) { round = c.nextRound() })
		if len(round) == 0 {
			return
		}
		left := c.deliver(round)
		c.step(func(m *machine) {
			c.queue = slices.Delete(c.queue, 0, len(round))
			for _, parcel := range round {
				if left[parcel] {
					m.undeliverable(parcel, false)
				} else {
					m.handled(parcel)
				}
			}
		})
	}
}

// nextRound returns the front of the queue. With none left the courier retires.
func (c *courier) nextRound() []*parcel {
	if len(c.queue) == 0 {
		delete(c.couriers, c.ssn)
	}
	count := 0
	for cost := 0; count < len(c.queue) && cost < maxRound; count++ {
		cost += c.queue[count].cost
	}
	return slices.Clone(c.queue[:count])
}

// recall gives up the parcels that the end of a tenure finds still on their way.
// Without a hand-over, those that ingress has kept come again.
func (c *courier) recall(m *machine) {
	for _, parcel := range c.queue {
		if !c.stopped && parcel.frame.Kept() {
			m.unpost(parcel)
		} else {
			m.undeliverable(parcel, c.stopped)
		}
	}
	c.queue = nil
}

// deliver returns when each parcel has been handled, but for those that it returns.
func (c *courier) deliver(parcels []*parcel) map[*parcel]bool {
	left, absent := make(map[*parcel]bool, len(parcels)), map[string]bool{}
	for _, parcel := range parcels {
		left[parcel] = true
	}
	for c.working.Err() == nil {
		state, known := c.state.Load(), len(absent)
		serving := slices.DeleteFunc(slices.Clone(state.Subsystem(c.ssn).Replicas), func(name string) bool { return absent[name] })
		shares := map[string][]*parcel{}
		for _, parcel := range parcels {
			if left[parcel] {
				replica := cmp.Or(parcel.replica, lease.Choose(serving, parcel.flow))
				shares[replica] = append(shares[replica], parcel)
			}
		}
		for _, replica := range c.offerAll(shares) {
			absent[replica] = true
			delete(shares, replica)
		}
		for _, share := range shares {
			for _, parcel := range share {
				delete(left, parcel)
			}
		}
		switch {
		case len(left) == 0:
			c.stalled = time.Time{}
			return nil
		case len(absent) > known: // Others may take them.
		case !c.hope(&state, left):
			return left
		default:
			clear(absent)
			time.Sleep(retryPause)
		}
	}
	return left
}

// hope reports whether parcels that nobody takes are to wait. A replica that
// management still counts on may yet come back.
func (c *courier) hope(state *netstate.SCCP, left map[*parcel]bool) bool {
	if c.stalled.IsZero() {
		c.stalled = time.Now()
	}
	var wait time.Duration
	for parcel := range left {
		if isReplica(state, c.ssn, parcel.replica) || parcel.replica == "" && len(state.Subsystem(c.ssn).Replicas) > 0 {
			wait = 2 * c.Snapshot().Timers.ApplicationTimeout
		} else if parcel.replica == "" {
			wait = max(wait, replicaWait)
		}
	}
	return time.Since(c.stalled) < wait
}

// offerAll sends each replica its share, and returns those that did not take it.
func (c *courier) offerAll(shares map[string][]*parcel) (failed []string) {
	var mu sync.Mutex
	var offers sync.WaitGroup
	for replica, share := range shares {
		offers.Go(func() {
			if replica == "" || !c.offer(replica, share) {
				mu.Lock()
				defer mu.Unlock()
				failed = append(failed, replica)
			}
		})
	}
	offers.Wait()
	return failed
}

// offer repeats a batch until the replica has handled it, or is gone.
func (c *courier) offer(replica string, share []*parcel) bool {
	batch := app.Batch{ID: rand.Text(), Epoch: c.tenure.Epoch(), Indications: make([]app.Indication, len(share))}
	for i, parcel := range share {
		batch.Indications[i] = parcel.Indication
	}
	payload, err := json.Marshal(batch)
	if err != nil {
		return false
	}
	subject := c.subjects(c.ssn).Indications(replica, int(c.tenure.Key))
	for c.tenure.Held() && c.working.Err() == nil {
		attempt, cancel := context.WithTimeout(c.working, answerWait)
		_, err := c.Bus.Traffic.RequestWithContext(attempt, subject, payload)
		cancel()
		gone := c.absences.note(replica, errors.Is(err, nats.ErrNoResponders)) >= absenceWait
		if state := c.state.Load(); err == nil || gone || !isReplica(&state, c.ssn, replica) {
			return err == nil
		}
		time.Sleep(retryPause) // In case NATS is away, and it failed at once.
	}
	return false
}

// absences knows since when NATS has had no subscriber for each replica.
type absences struct {
	mu     sync.Mutex
	spells map[string]absence
}

type absence struct{ first, last time.Time }

// note takes the outcome of an offer, and returns how long the replica has been absent.
func (a *absences) note(replica string, absent bool) time.Duration {
	a.mu.Lock()
	defer a.mu.Unlock()
	if !absent {
		delete(a.spells, replica)
		return 0
	}
	now := time.Now()
	maps.DeleteFunc(a.spells, func(_ string, spell absence) bool { return now.Sub(spell.last) > 2*absenceWait })
	if a.spells == nil {
		a.spells = map[string]absence{}
	}
	first := cmp.Or(a.spells[replica].first, now)
	a.spells[replica] = absence{first, now}
	return now.Sub(first)
}
