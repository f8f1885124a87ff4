package numbers

import (
	"context"
	"maps"
	"slices"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	"go.opentelemetry.io/otel/propagation"
	"go.opentelemetry.io/otel/trace"

	"siete.dev/siete/internal/bus"
	"siete.dev/siete/internal/latest"
	"siete.dev/siete/internal/netstate"
	"siete.dev/siete/internal/repeat"
)

// Waiting is counted in ticks, not read from the clock, so that a relay that
// was itself held up does not blame the gtt.
const (
	// tick is how long an instance has before the next one is asked too.
	tick = 100 * time.Millisecond
	// patience is the ticks after which the rules' policies apply.
	patience = 8
	// clusterPatience lets relay and gtt each move to another NATS server, and is
	// still within the time for which ingress waits for the batch.
	clusterPatience = 30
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
	// A silent instance is asked last, and one given up not at all, until it answers a probe.
	silent, givenUp, probed atomic.Bool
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

// send returns the reply, or nil.
func (c *Client) send(ctx context.Context, to *instance, request []byte) []byte {
	message := &nats.Msg{Subject: to.subject, Data: request}
	if trace.SpanContextFromContext(ctx).IsSampled() {
		message.Header = nats.Header{}
		propagation.TraceContext{}.Inject(ctx, propagation.HeaderCarrier(message.Header))
	}
	reply, err := c.bus.Traffic.RequestMsgWithContext(ctx, message)
	if err != nil {
		return nil
	}
	to.silent.Store(false)
	to.givenUp.Store(false)
	return reply.Data
}

// probe keeps one empty request waiting at each instance that is out of favour.
func (c *Client) probe(ctx context.Context) {
	repeat.Every(ctx, tick, func() {
		for _, h := range append([]holder{{instance: c.any}}, c.instances.Load()...) {
			if !h.silent.Load() && !h.givenUp.Load() || h.probed.Swap(true) {
				continue
			}
			go func() {
				defer h.probed.Store(false)
				ctx, cancel := context.WithTimeout(ctx, patience*tick)
				defer cancel()
				c.send(ctx, h.instance, []byte{protocolVersion})
			}()
		}
	})
}
