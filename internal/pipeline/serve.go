package pipeline

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	"go.opentelemetry.io/otel/trace"

	"siete.dev/siete/internal/bus"
	"siete.dev/siete/internal/netstate"
)

// Request is a batch as a relay sees it.
type Request struct {
	// Records has been checked to hold whole records.
	Records []byte
	// Routes is the view of the ingress that asks.
	Routes *netstate.Routes
	// Level is our own congestion level, as that ingress measures it.
	Level uint8
	// Span is valid if the batch is sampled.
	Span trace.SpanContext
}

// Handler appends the reply's records to dst. It must not keep either buffer.
type Handler func(dst []byte, batch *Request) []byte

// Server is the relay side.
type Server struct {
	bus           *bus.Bus
	subscriptions []*nats.Subscription
	working       sync.WaitGroup
	draining      chan struct{}
	roundTrip     atomic.Int64
	complaint     sync.Once

	mu     sync.Mutex
	routes map[uint64]*netstate.Routes
}

const (
	maxWorkers = 8
	// Batches beyond maxWaiting are dropped, and ingress asks again.
	maxWaiting = 256
	// Ingresses mostly agree, so few versions of the routes are in use at once.
	maxRoutesKept = 32
)

// Serve answers batches until Drain. It calls newHandler once for each worker,
// and a Handler is never called twice at once, so it may have scratch space.
func Serve(b *bus.Bus, newHandler func() Handler) (*Server, error) {
	s := &Server{bus: b, routes: map[uint64]*netstate.Routes{}, draining: make(chan struct{})}
	batches := make(chan *nats.Msg, maxWaiting)
	// The workers share one plain subscription. As a queue group they would lose a
	// share of their batches to what a frozen NATS server still lists of them.
	for instance, group := range map[string]string{b.Instance: "", bus.AnyRelay: bus.Relay} {
		subscription, err := b.Traffic.ChanQueueSubscribe(b.Subjects.Batches(instance), group, batches)
		if err != nil {
			return nil, fmt.Errorf("subscribing to batches: %w", err)
		}
		s.subscriptions = append(s.subscriptions, subscription)
	}
	for range min(runtime.GOMAXPROCS(0), maxWorkers) {
		w := &worker{server: s, handle: newHandler()}
		s.working.Go(func() { w.work(batches) })
	}
	bus.Settle(b.Traffic)
	return s, nil
}

// QueueDelay is the longest that an ingress has reported waiting for this relay
// since the last call.
func (s *Server) QueueDelay() time.Duration { return time.Duration(s.roundTrip.Swap(0)) }

// Drain stops taking batches and answers those that have arrived. It waits no
// longer than ingress would before it asks another relay.
func (s *Server) Drain() {
	for _, subscription := range s.subscriptions {
		_ = subscription.Unsubscribe() // Fails only when the connection is closed.
	}
	close(s.draining)
	drained, done := context.WithTimeout(context.Background(), 2*patience)
	go func() {
		s.working.Wait()
		done()
	}()
	<-drained.Done()
}

type worker struct {
	server *Server
	handle Handler
	batch  Request
	// records and buffer are scratch: the reply, and the reply as it travels.
	records, buffer []byte
}

func (w *worker) work(batches <-chan *nats.Msg) {
	for {
		select {
		case message := <-batches:
			w.answer(message)
		case <-w.server.draining:
			if len(batches) == 0 {
				return
			}
		}
	}
}

func (w *worker) answer(message *nats.Msg) {
	var r request
	if err := r.decode(message.Data); err != nil {
		w.server.complaint.Do(func() { w.server.bus.Log.Error("cannot read a batch", "error", err) })
		return
	}
	if int64(r.roundTrip) > w.server.roundTrip.Load() {
		w.server.roundTrip.Store(int64(r.roundTrip))
	}
	out := reply{records: w.buffer[:0], sequence: r.sequence, outcome: answered}
	routes := w.batch.Routes
	if routes == nil || routes.Version() != r.routesVersion {
		routes = w.server.findRoutes(&r)
	}
	if routes == nil {
		out.outcome = routesNeeded
	} else if len(r.records) > 0 {
		w.batch = Request{Records: r.records, Routes: routes, Level: r.level, Span: r.span}
		w.records = w.handle(w.records[:0], &w.batch)
		out.records = abridge(out.records, w.records, r.records)
	}
	w.buffer = out.encode()
	// Ingress asks again for a reply that was lost; that cannot help one too large.
	if err := w.server.bus.Traffic.Publish(message.Reply, w.buffer); errors.Is(err, nats.ErrMaxPayload) {
		w.server.bus.Log.Error("a reply exceeds max_payload of the NATS server", "octets", len(w.buffer))
	}
}

func (s *Server) findRoutes(r *request) *netstate.Routes {
	s.mu.Lock()
	defer s.mu.Unlock()
	routes := s.routes[r.routesVersion]
	if routes != nil || r.routes == nil {
		return routes
	}
	routes, err := netstate.DecodeRoutes(r.routes)
	if err != nil {
		return nil
	}
	if len(s.routes) >= maxRoutesKept {
		clear(s.routes)
	}
	s.routes[r.routesVersion] = routes
	return routes
}
