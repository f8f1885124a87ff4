package numbers

import (
	"context"
	"maps"
	"slices"
	"sync/atomic"
	"time"

	"siete.dev/siete/internal/bus"
	"siete.dev/siete/internal/latest"
	"siete.dev/siete/internal/netstate"
)

// Waiting is counted in ticks, not read from the clock, so that a relay that
// was itself held up does not blame the gtt.
const (
	// tick is how long an instance has before the next one is asked too.
	tick = 100 * time.Millisecond
	// patience is the ticks after which the rules' policies apply.
	patience = 8
)

// Client asks the gtt instances. Any number of goroutines may use it.
type Client struct {
	bus       *bus.Bus
	instances latest.Value[[]holder]
	// any reaches an instance that the board has not told of yet.
	any  *instance
	turn atomic.Uint32
}

// holder is an instance with what it last announced.
type holder struct {
	*instance
	netstate.Numbers
}

type instance struct {
	subject string
	// silence is the ticks for which it has left a request unanswered. A silent
	// instance is asked last, and at patience not at all, until it answers a probe.
	silence atomic.Int32
	probed  atomic.Bool
}

// NewClient follows the gtt instances until ctx ends.
func NewClient(ctx context.Context, b *bus.Bus) (*Client, error) {
	board, err := netstate.NumberTables.Watch(ctx, b)
	if err != nil {
		return nil, err
	}
	c := &Client{bus: b, any: &instance{subject: Subject(b.Subjects, AnyInstance)}}
	c.update(board.Load())
	go board.Follow(ctx, c.update)
	go c.probe(ctx)
	return c, nil
}

func (c *Client) update(documents map[string]netstate.Numbers) {
	known := c.instances.Load()
	holders := make([]holder, 0, len(documents))
	for _, name := range slices.Sorted(maps.Keys(documents)) {
		h := holder{&instance{subject: Subject(c.bus.Subjects, name)}, documents[name]}
		if i := slices.IndexFunc(known, func(old holder) bool { return old.subject == h.subject }); i >= 0 {
			h.instance = known[i].instance
		}
		holders = append(holders, h)
	}
	c.instances.Store(holders)
}

// attempt is one request to one instance.
type attempt struct {
	*instance
	ticks int32
	done  bool
}

type outcome struct {
	attempt int
	reply   []byte
}

// Ask fills in the batch's answers. Those that no instance gives within 0.8 s
// stay table.Unanswered, and while none is known to answer, it returns at once.
func (c *Client) Ask(ctx context.Context, batch *Batch) {
	if batch.Len() == 0 {
		return
	}
	attempts := c.candidates(batch.tables)
	if len(attempts) == 0 {
		return
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	request := append([]byte{protocolVersion}, batch.request...)
	outcomes := make(chan outcome, len(attempts))
	ticker := time.NewTicker(tick)
	defer ticker.Stop()
	for started, finished, ticks := 0, 0, 0; finished < len(attempts) && ticks < patience; {
		if started < len(attempts) {
			go func(i int, to *instance) { outcomes <- outcome{i, c.request(ctx, to, request)} }(started, attempts[started].instance)
			started++
		}
		select {
		case o := <-outcomes:
			if attempts[o.attempt].done, finished = true, finished+1; batch.merge(o.reply) {
				return
			}
		case <-ticker.C:
			ticks++
			countSilence(attempts[:started], ticks == patience)
		case <-ctx.Done():
			return
		}
	}
}

func countSilence(attempts []attempt, last bool) {
	for i := range attempts {
		if a := &attempts[i]; !a.done {
			if a.ticks++; last {
				a.ticks = patience
			}
			a.silence.Store(max(a.ticks, a.silence.Load()))
		}
	}
}

// candidates orders the instances that may have an answer, taking turns among equals.
func (c *Client) candidates(tables []string) []attempt {
	holders, turn := c.instances.Load(), int(c.turn.Add(1))
	attempts := make([]attempt, 0, len(holders)+1)
	for _, silent := range []bool{false, true} {
		for i := range holders {
			h := holders[(turn+i)%len(holders)]
			silence := h.silence.Load()
			if (silence > 0) == silent && silence < patience &&
				slices.ContainsFunc(tables, func(name string) bool { return h.Tables[name].Serving }) {
				attempts = append(attempts, attempt{instance: h.instance})
			}
		}
	}
	// Through any, an instance that is known to be silent would be waited for again.
	if c.any.silence.Load() < patience && !slices.ContainsFunc(holders, holder.givenUp) {
		attempts = append(attempts, attempt{instance: c.any})
	}
	return attempts
}

func (h holder) givenUp() bool { return h.silence.Load() >= patience }

// request returns the reply, or nil.
func (c *Client) request(ctx context.Context, to *instance, request []byte) []byte {
	reply, err := c.bus.Traffic.RequestWithContext(ctx, to.subject, request)
	switch {
	case err == nil:
		to.silence.Store(0)
		return reply.Data
	case ctx.Err() == nil: // It is gone, or NATS is. Trying again later costs no waiting.
		to.silence.CompareAndSwap(0, 1)
	}
	return nil
}

// probe keeps one empty request waiting at each silent instance.
func (c *Client) probe(ctx context.Context) {
	ticker := time.NewTicker(tick)
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
		for _, h := range append([]holder{{instance: c.any}}, c.instances.Load()...) {
			// That any finds nobody is known at once, and needs no watching.
			if silence := h.silence.Load(); silence == 0 || h.instance == c.any && silence < patience || h.probed.Swap(true) {
				continue
			}
			go func() {
				defer h.probed.Store(false)
				ctx, cancel := context.WithTimeout(ctx, patience*tick)
				defer cancel()
				c.request(ctx, h.instance, []byte{protocolVersion})
			}()
		}
	}
}
