package lease

import (
	"context"
	"encoding/json"
	"time"

	"github.com/nats-io/nats.go"
)

const (
	pulseVersion = 1
	beat         = 100 * time.Millisecond
	// restingBeat is for an instance that is alone and has no work. At least this
	// often, a pulse lists the keys for those who missed their last change.
	restingBeat = time.Second

	// validity is how long a beat that has come back lets its sender act: less than
	// anyone takes to find it silent.
	validity = 4 * beat
	// After a new connection we ask for the others' keys, and give them this many beats.
	doubtBeats = 2
	// After outage with no echo the keys are given up: whoever took them may be gone too.
	outage = 4 * time.Second
)

// pulse is what travels.
type pulse struct {
	Version  int    `json:"version"`
	Instance string `json:"instance"`
	// Sent is by the sender's own clock, and zero between beats.
	Sent time.Duration `json:"sent,omitempty"`
	// Asks has the others list their keys now.
	Asks bool `json:"asks,omitempty"`
	// Keys, if present, holds the epoch of each key that the sender owns.
	Keys map[uint32]uint64 `json:"keys,omitzero"`
}

// assurance says that nobody has taken our keys, unless we have been told.
type assurance struct {
	until         time.Time
	interruptions uint64
}

// assured reports whether we hear the others now. If not, ask again when the
// channel is closed.
func (r *Roll) assured() (bool, <-chan struct{}) {
	a, renewed := r.assurance.Watch()
	if !r.needed.Load() {
		r.needed.Store(true)
		signal(r.woken)
	}
	return time.Now().Before(a.until) && a.interruptions == r.bus.Interruptions(), renewed
}

func signal(c chan<- struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}

func (r *Roll) keepBeating(ctx context.Context) {
	timer := time.NewTimer(0)
	defer timer.Stop()
	for last, listed := time.Now().Add(-restingBeat), (time.Time{}); ; {
		select {
		case <-timer.C:
			if last = time.Now(); last.Sub(listed) >= restingBeat {
				listed = last
			}
			r.send(true, listed.Equal(last))
		case <-r.urgent:
			r.send(false, true)
		case <-r.woken:
		case <-ctx.Done():
			return
		}
		timer.Reset(r.interval() - time.Since(last))
	}
}

func (r *Roll) interval() time.Duration {
	r.mu.Lock()
	defer r.mu.Unlock()
	switch {
	case len(r.others) > 0:
		return beat
	case r.needed.Load():
		return validity / 2 // Nobody counts our silence.
	default:
		return restingBeat
	}
}

func (r *Roll) send(onBeat, withKeys bool) {
	p := pulse{Version: pulseVersion, Instance: r.bus.Instance}
	r.mu.Lock()
	// Before a beat leaves, so that its echo cannot hide a long freeze.
	if time.Since(r.echoed) > outage {
		for _, t := range r.tenures {
			t.lose("this instance was frozen, or could not reach NATS")
		}
	}
	if onBeat {
		p.Sent, p.Asks = max(time.Since(r.started), 1), r.echoed.IsZero() || r.interruptions != r.bus.Interruptions()
	}
	if withKeys {
		p.Keys = make(map[uint32]uint64, len(r.tenures))
		for key, t := range r.tenures {
			p.Keys[key] = t.epoch
		}
	}
	r.mu.Unlock()
	if data, err := json.Marshal(p); err == nil {
		_ = r.bus.Control.Publish(r.bus.Subjects.Pulse(r.bus.Service), data) // Then no echo comes.
	}
}

func (r *Roll) receive(message *nats.Msg) {
	var p pulse
	if json.Unmarshal(message.Data, &p) != nil || p.Version != pulseVersion {
		return
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if p.Instance != r.bus.Instance {
		r.hear(&p)
	} else if p.Sent != 0 {
		r.echo(r.started.Add(p.Sent), time.Now())
	}
}

// echo takes a beat of our own. All that the others said before it has been heard.
func (r *Roll) echo(sent, now time.Time) {
	if now.Sub(sent) >= validity {
		return
	}
	interruptions := r.bus.Interruptions()
	if interruptions != r.interruptions {
		r.interruptions, r.doubt = interruptions, doubtBeats
	}
	r.count(r.doubt > 0 || now.Sub(r.echoed) >= validity)
	if r.echoed = sent; r.doubt > 0 {
		r.doubt--
		return
	}
	r.needed.Store(false)
	r.assurance.Store(assurance{sent.Add(validity), interruptions})
}
