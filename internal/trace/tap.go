// Package trace shows live messages with their fates.
//
// A reader polls every ingress. Between polls an ingress keeps the messages that
// match in a bounded buffer, and counts those that do not fit. Nothing is sent
// unasked, so no reader can slow traffic, however slow it is.
package trace

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"

	"siete.dev/siete/internal/bus"
	"siete.dev/siete/internal/service"
	"siete.dev/siete/internal/snapshot"
	"siete.dev/siete/internal/wire"
)

const (
	// maxReaders is how many traces an ingress serves at once.
	maxReaders = 8
	// bufferSize is what it keeps for each between two polls. With the names it
	// fits the 1 MiB that any NATS server takes.
	bufferSize = 512 << 10
	// abandoned is how long after its last poll a trace is forgotten.
	abandoned = 10 * time.Second
)

// Tap is where an ingress shows its messages. The zero value is ready.
type Tap struct {
	watching atomic.Pointer[[]*watch]

	mu       sync.Mutex
	byReader map[string]*watch
}

// watch is one reader's trace.
type watch struct {
	filter *matcher
	polled time.Time
	missed atomic.Uint64
	full   atomic.Bool

	mu     sync.Mutex
	events []byte
}

// On reports whether anyone is tracing. It costs one atomic load.
func (t *Tap) On() bool { return t.watching.Load() != nil }

// Observe shows one message: in as it was received, or nil for one of our own;
// out, its fate; and via, the Peer that it leaves by. It keeps neither record and
// never waits for a reader.
func (t *Tap) Observe(in, out *wire.Record, via wire.ID) {
	watching := t.watching.Load()
	if watching == nil {
		return
	}
	for _, w := range *watching {
		if w.filter.matches(in, out, via) && !w.keep(in, out, via) {
			w.missed.Add(1)
		}
	}
}

func (w *watch) keep(in, out *wire.Record, via wire.ID) bool {
	if w.full.Load() {
		return false
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	w.events = appendEvent(w.events, time.Now(), in, out, via)
	w.full.Store(len(w.events) >= bufferSize)
	return true
}

func (w *watch) take() []byte {
	w.mu.Lock()
	defer w.mu.Unlock()
	events := w.events
	w.events = nil
	w.full.Store(false)
	return events
}

// Serve answers readers, and sends their probes, until ctx ends.
func (t *Tap) Serve(ctx context.Context, env *service.Env) {
	// First, so that whoever has had an answer to a poll can send a probe.
	probes, err := serveProbes(ctx, env)
	if err != nil {
		env.Log.Error("cannot take test messages", "error", err)
		return
	}
	defer func() { _ = probes.Unsubscribe() }()
	polls, err := env.Bus.Control.Subscribe(subject(env.Bus), func(message *nats.Msg) {
		_ = message.Respond(t.answer(message.Data, env)) // The reader notices a reply that it missed.
	})
	if err != nil {
		env.Log.Error("cannot serve traces", "error", err)
		return
	}
	defer func() { _ = polls.Unsubscribe() }()
	sweeps := time.NewTicker(time.Second)
	defer sweeps.Stop()
	for {
		select {
		case now := <-sweeps.C:
			t.forget(func(_ string, w *watch) bool { return now.Sub(w.polled) > abandoned })
		case <-ctx.Done():
			t.forget(func(string, *watch) bool { return true })
			return
		}
	}
}

func subject(b *bus.Bus) string { return b.Subjects.Control(bus.Ingress, "trace") }

func (t *Tap) answer(request []byte, env *service.Env) []byte {
	head := header{Version: version, Instance: env.Bus.Instance, Host: env.Member().Host}
	var p poll
	var events []byte
	switch {
	case json.Unmarshal(request, &p) != nil || p.Version != version:
		head.Error = bus.ErrVersion.Error()
	case p.Stop:
		t.forget(func(reader string, _ *watch) bool { return reader == p.Reader })
	default:
		w, isNew, err := t.watchFor(p, env.Snapshot())
		if err != nil {
			head.Error = err.Error()
			break
		}
		if head.New, events = isNew, w.take(); isNew {
			env.Log.Info("a trace began", "reader", p.Reader)
		}
		head.Missed, head.Names = w.missed.Swap(0), namesIn(events, env.Snapshot())
	}
	return head.frame(events)
}

func (t *Tap) watchFor(p poll, config *snapshot.Snapshot) (w *watch, isNew bool, err error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if w = t.byReader[p.Reader]; w != nil {
		w.polled = time.Now()
		return w, false, nil
	}
	if len(t.byReader) >= maxReaders {
		return nil, false, fmt.Errorf("%d traces are running already, which is the limit", maxReaders)
	}
	w = &watch{polled: time.Now()}
	if w.filter, err = p.Filter.compile(config); err != nil {
		return nil, false, err
	}
	if t.byReader == nil {
		t.byReader = map[string]*watch{}
	}
	t.byReader[p.Reader] = w
	t.publish()
	return w, true, nil
}

func (t *Tap) forget(which func(reader string, w *watch) bool) {
	t.mu.Lock()
	defer t.mu.Unlock()
	maps.DeleteFunc(t.byReader, which)
	t.publish()
}

func (t *Tap) publish() {
	if len(t.byReader) == 0 {
		t.watching.Store(nil)
		return
	}
	t.watching.Store(new(slices.Collect(maps.Values(t.byReader))))
}
