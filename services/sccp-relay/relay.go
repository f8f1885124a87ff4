// Package relay is SCCP routing (Q.714 §2, Q.715): it screens, translates,
// converts and returns messages. Its answer to a batch is a function of the
// batch, the configuration and the state of the network, so that any relay may
// answer any batch, and more than one may. What needs memory it hands to the
// package sessions, which runs beside it, and to SCCP management.
package relay

import (
	"context"
	"maps"
	"sync"
	"time"

	"go.opentelemetry.io/otel/metric"
	"golang.org/x/sync/errgroup"

	"siete.dev/siete/internal/latest"
	"siete.dev/siete/internal/netstate"
	"siete.dev/siete/internal/numbers"
	"siete.dev/siete/internal/pipeline"
	"siete.dev/siete/internal/service"
	"siete.dev/siete/internal/snapshot"
	"siete.dev/siete/services/sccp-relay/sessions"
)

// overlap is how long the rules of a replaced configuration remain at hand,
// for batches from an ingress that has yet to route to the new point codes.
const overlap = time.Second

type relay struct {
	env         *service.Env
	numbers     *numbers.Client
	lookupDelay metric.Float64Histogram
	state       latest.Value[netstate.SCCP]

	// mu is taken after a worker's lock, never before.
	mu      sync.Mutex
	workers []*worker
	ledger  ledger
	// current is the newest configuration seen, and former the one that it replaced.
	current, former *snapshot.Snapshot
}

// worker answers one batch at a time. Others take its lock to read its counters.
type worker struct {
	mu sync.Mutex
	router
	// ctx holds the span of the batch in hand.
	ctx context.Context //nolint:containedctx // A batch has no call chain that could carry it.
}

// Run is the relay service: routing, and the sessions beside it. If one fails, the other stops.
func Run(ctx context.Context, env *service.Env) error {
	parts, ctx := errgroup.WithContext(ctx)
	parts.Go(func() error { return serve(ctx, env) })
	parts.Go(func() error { return sessions.Run(ctx, env) })
	return parts.Wait()
}

// serve takes batches, once it knows what SCCP management knows, until ctx ends.
func serve(ctx context.Context, env *service.Env) error {
	var helpers sync.WaitGroup
	defer helpers.Wait()
	alive, stop := context.WithCancel(context.WithoutCancel(ctx))
	defer stop()

	r := &relay{env: env, ledger: newLedger(), current: env.Snapshot()}
	states, err := netstate.SCCPs.Watch(alive, env.Bus)
	if err != nil {
		return err
	}
	r.learn(states.Load())
	helpers.Go(func() { states.Follow(alive, r.learn) })
	helpers.Go(func() { r.followConfiguration(alive) })
	if r.numbers, err = numbers.NewClient(alive, env.Bus); err != nil {
		return err
	}
	if err := r.registerMetrics(env.Meter); err != nil {
		return err
	}
	server, err := pipeline.Serve(env.Bus, func() pipeline.Handler { return r.newWorker(alive) })
	if err != nil {
		return err
	}
	defer server.Drain()
	env.SetLoad(func() (time.Duration, uint8) { return server.QueueDelay(), 0 })
	env.SetReady(true)
	<-ctx.Done()
	return nil
}

func (r *relay) learn(announced map[string]netstate.SCCP) {
	r.state.Store(netstate.NewestSCCP(r.state.Load(), announced))
}

func (r *relay) newWorker(ctx context.Context) pipeline.Handler {
	w := &worker{ctx: ctx}
	w.porting.ask = func(batch *numbers.Batch) {
		start := time.Now()
		r.numbers.Ask(w.ctx, batch)
		r.lookupDelay.Record(ctx, time.Since(start).Seconds())
	}
	r.refresh(w)
	r.mu.Lock()
	defer r.mu.Unlock()
	r.workers = append(r.workers, w)
	return func(dst []byte, batch *pipeline.Request) []byte {
		w.mu.Lock()
		defer w.mu.Unlock()
		if w.view.Snapshot != r.env.Snapshot() {
			r.refresh(w)
		}
		w.view.SCCP, w.ctx = r.state.Load(), ctx
		if batch.Span.IsValid() {
			return r.answerInSpan(w, dst, batch)
		}
		return w.answer(dst, batch)
	}
}

// refresh gives a worker, whose lock is held, the newest configuration.
func (r *relay) refresh(w *worker) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if snap := r.env.Snapshot(); snap != r.current {
		r.current, r.former = snap, r.current
	}
	r.ledger.take(&w.tally, w.view.Snapshot)
	w.adopt(r.current, r.former)
}

// followConfiguration lets go of each replaced configuration once the overlap
// has passed, also in workers that no batch has reached.
func (r *relay) followConfiguration(ctx context.Context) {
	var over <-chan time.Time
	for _, changed := r.env.Config.Watch(); ; {
		select {
		case <-ctx.Done():
			return
		case <-changed:
			_, changed = r.env.Config.Watch()
			over = time.After(overlap)
		case <-over:
			r.mu.Lock()
			r.current, r.former = r.env.Snapshot(), nil
			r.mu.Unlock()
			r.eachWorker(r.refresh)
			r.mu.Lock()
			r.ledger.forget(r.current)
			r.mu.Unlock()
		}
	}
}

// eachWorker calls use with each worker in turn, between two of its batches.
func (r *relay) eachWorker(use func(*worker)) {
	r.mu.Lock()
	workers := r.workers
	r.mu.Unlock()
	for _, w := range workers {
		w.mu.Lock()
		use(w)
		w.mu.Unlock()
	}
}

// account returns a copy of the ledger, with all that has been counted so far.
func (r *relay) account() ledger {
	r.eachWorker(func(w *worker) {
		r.mu.Lock()
		defer r.mu.Unlock()
		r.ledger.take(&w.tally, w.view.Snapshot)
	})
	r.mu.Lock()
	defer r.mu.Unlock()
	return ledger{rules: maps.Clone(r.ledger.rules), screening: maps.Clone(r.ledger.screening)}
}
