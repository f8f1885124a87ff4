package ingress

import (
	"context"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/metric"
	"go.opentelemetry.io/otel/trace"

	"siete.dev/siete/internal/board"
	"siete.dev/siete/internal/netstate"
	"siete.dev/siete/internal/pipeline"
	"siete.dev/siete/internal/service"
	"siete.dev/siete/internal/snapshot"
	"siete.dev/siete/internal/stream"
)

// node gives a core its sockets, its bus and its clock.
type node struct {
	env *service.Env
	// running ends when the drain begins.
	running context.Context //nolint:containedctx // Dials start from whichever goroutine releases the lock.
	workers sync.WaitGroup

	listeners              listeners
	pipeline               *pipeline.Pipeline
	streams                *stream.Client
	fromServices, fromPods *stream.Listener
	others                 *board.Watcher[netstate.Ingress]
	announcer              atomic.Pointer[board.Announcer]
	delay                  metric.Float64Histogram

	routes atomic.Pointer[netstate.Routes]
	level  atomic.Uint32
	// lag is how long work lately waits for a processor and the lock.
	lag    atomic.Int64
	logged chan struct{}

	mu   sync.Mutex
	core *core
	// moved wakes those who wait for the core to change.
	moved sync.Cond
	turns turns
	// outboxes are by the subject of their stream.
	outboxes map[string]*outbox
	// dirtySince is since when writes have been put off.
	dirtySince time.Time
	announced  time.Time
}

func newNode(running context.Context, env *service.Env, options Options, tap observer) *node {
	n := &node{
		env: env, running: running, core: newCore(env.Bus.Instance, tap),
		outboxes: map[string]*outbox{}, logged: make(chan struct{}, 1),
	}
	n.moved.L = &n.mu
	n.listeners = listeners{node: n, fallback: options.ListenAddress}
	n.routes.Store(netstate.NewRoutes(nil))
	n.core.busHealthy = time.Now().Add(-busSettling) // The other pods are asked at the start.
	return n
}

// lock takes the core, and tells it the time.
func (n *node) lock() {
	n.mu.Lock()
	n.core.now = time.Now()
}

// wait lets go of the lock until the core may have changed.
func (n *node) wait() {
	n.moved.Wait()
	n.core.now = time.Now()
}

// await waits until done holds or ctx ends. Each tick wakes it.
func (n *node) await(ctx context.Context, done func(*core) bool) {
	n.lock()
	defer n.mu.Unlock()
	for !done(n.core) && ctx.Err() == nil {
		n.wait()
	}
}

func (n *node) configure(config *snapshot.Snapshot) error {
	n.lock()
	if n.core.config != config {
		n.core.configure(config)
	}
	n.unlock()
	return n.listeners.configure(config)
}

func (n *node) observe(map[string]netstate.Ingress) {
	n.lock()
	n.core.observe(n.others.Load()) // Read under the lock, so that an older map never follows a newer.
	n.unlock()
}

func (n *node) report() netstate.Ingress {
	listeners := n.listeners.report()
	n.lock()
	defer n.mu.Unlock()
	document := n.core.report()
	document.Listeners = listeners
	return document
}

// submit gives records to the relays. It blocks while they are behind.
func (n *node) submit(staged *parcel, arrived time.Time) {
	defer staged.recycle()
	var parent trace.SpanContext
	if n.env.Tracing {
		_, span := n.env.Tracer.Start(context.Background(), "ingress receive", trace.WithTimestamp(arrived), trace.WithSpanKind(trace.SpanKindProducer))
		defer span.End()
		if span.IsRecording() {
			span.SetAttributes(attribute.Int("siete.octets", len(staged.records)))
			parent = span.SpanContext()
		}
	}
	for records := range staged.pieces {
		if n.pipeline.Submit(records, arrived, parent) != nil {
			n.commit(&pipeline.Batch{Records: records}, nil)
		}
	}
}

func (n *node) commit(batch *pipeline.Batch, reply []byte) {
	if batch.Span.IsValid() {
		_, span := n.env.Tracer.Start(trace.ContextWithSpanContext(context.Background(), batch.Span), "ingress send")
		defer span.End()
	}
	n.lock()
	n.core.commit(batch.Records, reply)
	delay := n.core.now.Sub(batch.Arrived)
	n.unlock()
	if reply != nil {
		n.delay.Record(context.Background(), delay.Seconds())
	}
}

// feed returns a stream's handler, which waits while its messages pile up.
func (n *node) feed(handle func(*core, []byte)) func([]byte) {
	var waits []*backlog
	return func(frame []byte) {
		n.lock()
		c := n.core
		for c.mustWait(&waits) {
			n.wait()
		}
		c.feeder = &waits
		handle(c, frame)
		staged, now := c.relay.staged, c.now
		c.feeder, c.relay.staged = nil, nil
		if n.unlock(); staged != nil {
			n.submit(staged, now)
		}
	}
}

// writeLog logs the core's events, so that a slow reader of the log holds up no traffic.
func (n *node) writeLog(ctx context.Context) {
	for done := false; !done; {
		select {
		case <-n.logged:
		case <-ctx.Done():
			done = true
		}
		n.mu.Lock()
		events := n.core.events
		n.core.events = nil
		n.mu.Unlock()
		for _, e := range events {
			n.env.Log.LogAttrs(ctx, e.level, e.message, append([]slog.Attr{e.subject}, e.details...)...)
		}
	}
}
