package pipeline

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"go.opentelemetry.io/otel/trace"

	"siete.dev/siete/internal/board"
	"siete.dev/siete/internal/bus"
	"siete.dev/siete/internal/netstate"
)

const (
	// BatchSize is where a batch stops taking more. One Submit is never split,
	// and should not be much larger.
	BatchSize = 192 << 10
	// Batches on their way for each relay, and in all.
	windowPerRelay, maxWindow = 4, 64
	// While relays answer, Submit waits beyond smallBacklog, so that ingress reads
	// more slowly. While none does, it takes up to largeBacklog, so that the other
	// traffic of an association goes on.
	smallBacklog, largeBacklog = 2 * BatchSize, 16 << 20

	// Waiting is counted in ticks, not read from the clock, so that neither a
	// frozen ingress nor a slow Commit is taken for a late relay.
	tick = 50 * time.Millisecond
	// A relay that has work and is silent for this long is passed over.
	patience = 250 * time.Millisecond
	// GiveUp is how long batches are kept while no relay answers at all.
	GiveUp = 4 * time.Second
)

// ErrUnavailable reports that no relay has answered for GiveUp and the backlog
// is full, or that the pipeline is closed. The records were not taken.
var ErrUnavailable = errors.New("no relay answers")

// Batch is what was submitted while it was open.
type Batch struct {
	Records []byte
	// Arrived is the earliest time that was given to Submit.
	Arrived time.Time
	// Span is the first valid span that was given to Submit.
	Span trace.SpanContext

	sequence uint64
	// relay is who was asked last, and nil while the batch needs asking.
	relay      *relay
	withRoutes bool
	// publishing is true while NATS reads the buffer, outside the lock.
	publishing bool
	// asked and committing are the clock and Pipeline.committing at that asking.
	asked      time.Time
	committing time.Duration
	waited     time.Duration
	asks       int
	done       bool
	reply      []byte
}

// Config ties a Pipeline to its ingress. The functions must not call Submit.
type Config struct {
	Members *board.Watcher[netstate.Member]
	// Routes returns the present routes, and Level our own congestion level. Both
	// are called for each batch, outside the pipeline's lock, and must be quick.
	Routes func() *netstate.Routes
	Level  func() uint8
	// Commit gets each batch once, in order, one at a time, with the records of
	// its reply, or with nil if it was given up. Both are reused afterwards.
	// While Commit blocks, Submit comes to block too.
	Commit func(batch *Batch, reply []byte)
}

// Pipeline is the ingress side. Its methods may be called from any goroutine.
type Pipeline struct {
	bus     *bus.Bus
	config  Config
	replies *nats.Subscription
	stop    context.CancelFunc
	workers sync.WaitGroup

	mu sync.Mutex
	// moved wakes those who wait for room or for the end.
	moved sync.Cond
	// queue holds the uncommitted batches in order; the first sent of them have been asked.
	queue    []*Batch
	sent     int
	backlog  int
	spare    []*Batch
	sequence uint64
	relays   relays
	// inCommit is true while some goroutine commits; committing adds up that time.
	inCommit   bool
	committing time.Duration
	// restored is scratch for whoever commits.
	restored []byte
	// stalled is how long there has been work and no reply to commit.
	stalled      time.Duration
	delay        time.Duration
	asksRepeated uint64
	closed       bool
}

// Start opens a pipeline.
func Start(b *bus.Bus, config Config) (*Pipeline, error) {
	p := &Pipeline{bus: b, config: config, relays: newRelays(b)}
	p.moved.L = &p.mu
	var err error
	if p.replies, err = b.Traffic.Subscribe(p.relays.inbox+".*", p.receive); err != nil {
		return nil, fmt.Errorf("subscribing to the relays' replies: %w", err)
	}
	ctx, stop := context.WithCancel(context.Background())
	p.stop = stop
	p.workers.Go(func() { config.Members.Follow(ctx, p.setMembers) })
	p.workers.Go(func() { p.watch(ctx) })
	return p, nil
}

// Submit copies whole records into the open batch, which leaves at once if
// there is room in the window. It blocks while the relays are behind. Records
// are committed in the order of the calls.
func (p *Pipeline) Submit(records []byte, arrived time.Time, span trace.SpanContext) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	for !p.closed && p.backlog >= smallBacklog && (p.stalled < patience || p.backlog >= largeBacklog) {
		if p.stalled >= GiveUp {
			return ErrUnavailable
		}
		p.moved.Wait()
	}
	if p.closed {
		return ErrUnavailable
	}
	batch := p.open(len(records), arrived)
	batch.Records = append(batch.Records, records...)
	if span.IsValid() && !batch.Span.IsValid() {
		batch.Span = span
	}
	p.backlog += len(records)
	p.send()
	return nil
}

// open returns the batch that takes size more octets.
func (p *Pipeline) open(size int, arrived time.Time) *Batch {
	if len(p.queue) > p.sent {
		if last := p.queue[len(p.queue)-1]; len(last.Records)+size <= BatchSize {
			return last
		}
	}
	var batch *Batch
	if n := len(p.spare); n > 0 {
		batch, p.spare = p.spare[n-1], p.spare[:n-1]
	} else {
		batch = new(Batch)
	}
	p.sequence++
	*batch = Batch{Records: batch.Records[:0], Arrived: arrived, sequence: p.sequence}
	p.queue = append(p.queue, batch)
	return batch
}

// Stats is the state of a pipeline at one moment.
type Stats struct {
	// Relays is how many relays are ready and answer.
	Relays int
	// Delay is how long messages lately wait for a relay, or the oldest has by
	// now. Time spent in Commit, which is a far end's doing, is left out.
	Delay time.Duration
	// Stalled is how long batches have waited with no reply at all.
	Stalled time.Duration
	// Pending is the number of batches not yet committed.
	Pending int
	// Repeated counts the times that a batch was asked again.
	Repeated uint64
}

// Stats returns the present state.
func (p *Pipeline) Stats() Stats {
	p.mu.Lock()
	defer p.mu.Unlock()
	return Stats{
		Relays: len(p.relays.healthy), Delay: max(p.delay, p.stalled), Stalled: p.stalled,
		Pending: len(p.queue), Repeated: p.asksRepeated,
	}
}

// Flush waits until all that was submitted before it has been committed.
func (p *Pipeline) Flush(ctx context.Context) error {
	defer context.AfterFunc(ctx, func() {
		p.mu.Lock()
		defer p.mu.Unlock()
		p.moved.Broadcast()
	})()
	p.mu.Lock()
	defer p.mu.Unlock()
	for last := p.sequence; len(p.queue) > 0 && p.queue[0].sequence <= last; p.moved.Wait() {
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
	}
	return nil
}

// Close gives up what is left, and returns when Commit has seen it.
func (p *Pipeline) Close() {
	p.stop()
	p.workers.Wait()
	_ = p.replies.Unsubscribe() // Fails only when the connection is closed.
	p.mu.Lock()
	defer p.mu.Unlock()
	p.closed = true
	p.giveUp(time.Now())
	for len(p.queue) > 0 {
		p.moved.Wait()
	}
	p.moved.Broadcast()
}
