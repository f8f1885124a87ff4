package lease

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"siete.dev/siete/internal/bus"
	"siete.dev/siete/internal/latest"
)

// The silence of another is counted in the echoes of our own beats, so that an
// instance that was frozen, or could not reach NATS, blames nobody.
const (
	// From suspectAfter on, NATS is asked whether its servers all answer. If so, the
	// other is silent verdictAfter later.
	suspectAfter, verdictAfter = 4, 2
	// If not, it may be moving to another server, and has until silentAnyway.
	silentAnyway = 30
	forgetAfter  = 600
	// One that was silent is given no work for probation, and twice as long each further
	// time, so that keys do not swing to and from an instance that is starved of CPU.
	probation, longestProbation = 50, 800
)

// Roll knows which instances of this service are running, and what they own.
type Roll struct {
	bus *bus.Bus
	// serversAnswer is nil if a silence is never put down to NATS.
	serversAnswer func(ctx context.Context, within time.Duration) bool
	started       time.Time
	alive         context.Context
	stop          context.CancelFunc
	running       sync.WaitGroup

	// urgent has our keys listed before the next beat, and woken ends a rest.
	urgent, woken chan struct{}
	assurance     latest.Value[assurance]
	// needed says that the assurance has been asked for since it was renewed.
	needed atomic.Bool
	// changed is replaced when Steady or vacant may have another answer.
	changed latest.Value[struct{}]

	mu      sync.Mutex
	others  map[string]*other
	tenures map[uint32]*Tenure
	// echoed is when the last beat that came back in time was sent.
	echoed        time.Time
	interruptions uint64
	doubt         int
	inquiring     bool
}

type other struct {
	// silent is set when silence reaches limit.
	silence, limit int
	heard, silent  bool
	// probation is what is left of sentence.
	probation, sentence int
	keys                map[uint32]uint64
}

// JoinRoll starts this instance's pulse, which goes on until Leave. It is for work
// that costs nothing to move: any silence of little over half a second counts.
func JoinRoll(b *bus.Bus) (*Roll, error) { return joinRoll(b, nil) }

func joinRoll(b *bus.Bus, serversAnswer func(context.Context, time.Duration) bool) (*Roll, error) {
	r := &Roll{
		bus: b, serversAnswer: serversAnswer, started: time.Now(), interruptions: b.Interruptions(),
		urgent: make(chan struct{}, 1), woken: make(chan struct{}, 1),
		others: map[string]*other{}, tenures: map[uint32]*Tenure{},
	}
	pulses, err := b.Control.Subscribe(b.Subjects.Pulse(b.Service), r.receive)
	if err != nil {
		return nil, fmt.Errorf("listening to the other instances: %w", err)
	}
	r.alive, r.stop = context.WithCancel(context.Background())
	r.running.Go(func() {
		r.keepBeating(r.alive)
		r.send(false, true)
		_ = pulses.Unsubscribe() // Fails only when the connection is closed.
	})
	return r, nil
}

// Leave ends the pulse.
func (r *Roll) Leave() {
	r.stop()
	r.running.Wait()
}

// Steady returns those of the instances that can be given work, and a channel
// that is closed when that may have changed.
func (r *Roll) Steady(instances []string) ([]string, <-chan struct{}) {
	r.mu.Lock()
	defer r.mu.Unlock()
	_, changed := r.changed.Watch()
	return slices.DeleteFunc(slices.Clone(instances), func(instance string) bool {
		o := r.others[instance]
		return instance != r.bus.Instance && (o == nil || !o.heard || o.silent || o.probation > 0)
	}), changed
}

// runs reports whether an instance other than this one has yet to fall silent.
func (r *Roll) runs(instance string) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	return instance != r.bus.Instance && !r.other(instance).silent
}

// vacant reports whether we hear the others, and none that runs lists the key.
func (r *Roll) vacant(key uint32) (bool, <-chan struct{}) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if assured, renewed := r.assured(); !assured {
		return false, renewed
	}
	_, changed := r.changed.Watch()
	for _, o := range r.others {
		if o.keys[key] != 0 && !o.silent {
			return false, changed
		}
	}
	return true, changed
}

// other starts to count the silence of an instance that is new to us.
func (r *Roll) other(instance string) *other {
	if r.others[instance] == nil {
		r.others[instance] = &other{limit: silentAnyway}
		signal(r.woken)
	}
	return r.others[instance]
}

func (r *Roll) list(t *Tenure) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.tenures[t.Key] = t
	signal(r.urgent)
}

func (r *Roll) unlist(t *Tenure) {
	r.mu.Lock()
	defer r.mu.Unlock()
	delete(r.tenures, t.Key)
	signal(r.urgent)
}

func (r *Roll) hear(p *pulse) {
	o := r.other(p.Instance)
	changed := o.silent || !o.heard
	if o.silent && o.heard {
		o.sentence = min(max(2*o.sentence, probation), longestProbation)
		o.probation = o.sentence
	}
	o.silence, o.limit, o.heard, o.silent = 0, silentAnyway, true, false
	if p.Asks {
		signal(r.urgent)
	}
	if p.Keys != nil && !maps.Equal(p.Keys, o.keys) {
		o.keys, changed = p.Keys, true
	}
	for key, epoch := range p.Keys {
		if t := r.tenures[key]; t != nil && epoch > t.epoch {
			t.Lose()
		}
	}
	if changed {
		r.changed.Store(struct{}{})
	}
}

// count adds a beat to the silence of the others, or forgives it if we were deaf.
func (r *Roll) count(deaf bool) {
	suspects := map[*other]int{}
	for instance, o := range r.others {
		if o.silence++; deaf && !o.silent {
			o.silence, o.limit = 0, silentAnyway
		}
		switch {
		case o.silence >= forgetAfter:
			delete(r.others, instance)
		case o.silent:
		case o.silence >= o.limit:
			o.silent = true
			r.changed.Store(struct{}{})
		case o.silence >= suspectAfter && o.limit == silentAnyway:
			suspects[o] = o.silence
		}
		if o.probation == 1 {
			r.changed.Store(struct{}{})
		}
		o.probation = max(o.probation-1, 0)
	}
	if len(suspects) > 0 && !r.inquiring {
		r.inquiring = true
		go r.inquire(suspects)
	}
}

// inquire shortens the wait for those whose silence is no fault of a NATS server.
func (r *Roll) inquire(suspects map[*other]int) {
	// The first beat that a suspect missed is at least this long ago.
	const within = (suspectAfter - 2) * beat
	answered := r.serversAnswer == nil || r.serversAnswer(r.alive, within)
	r.mu.Lock()
	defer r.mu.Unlock()
	r.inquiring = false
	for o, silence := range suspects {
		if answered && o.silence >= silence {
			o.limit = min(o.silence+verdictAfter, silentAnyway)
		}
	}
}
