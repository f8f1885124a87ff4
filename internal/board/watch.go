package board

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats.go"

	"siete.dev/siete/internal/bus"
	"siete.dev/siete/internal/latest"
	"siete.dev/siete/internal/repeat"
)

const (
	// Silence is counted in sweeps, not read from the clock, so that a watcher
	// that was itself frozen does not wake up and take everyone for dead.
	sweepInterval = 250 * time.Millisecond
	// A new watcher takes the answers as complete after this long without a new one.
	answerGap = 50 * time.Millisecond
)

// Watcher holds the documents of one kind by instance. The map that Load, Watch
// and Follow give is never changed afterwards, and must not be changed.
type Watcher[T any] struct {
	latest.Value[map[string]T]
	version int

	mu    sync.Mutex
	heard map[string]*hearing
}

type hearing struct {
	raw     []byte
	silence time.Duration
}

// Watch follows the documents of this kind until ctx ends. It returns once the
// instances that are there have answered, or a second has passed.
func (k Kind[T]) Watch(ctx context.Context, b *bus.Bus) (*Watcher[T], error) {
	w := &Watcher[T]{version: k.Version, heard: map[string]*hearing{}}
	w.Store(map[string]T{})
	documents, err := b.Control.Subscribe(b.Subjects.State(k.Name, "*"), w.receive)
	if err != nil {
		return nil, fmt.Errorf("watching %s state: %w", k.Name, err)
	}
	go func() {
		w.expire(ctx)
		_ = documents.Unsubscribe() // Fails only when the connection is closed.
	}()
	w.ask(ctx, b, k.Name)
	return w, nil
}

// WatchInto is Watch as a task, so that several kinds can be waited for at once.
func (k Kind[T]) WatchInto(ctx context.Context, b *bus.Bus, into **Watcher[T]) func() error {
	return func() (err error) {
		*into, err = k.Watch(ctx, b)
		return err
	}
}

// ask has everyone announce. They answer on the board; the reply subject is
// there only for the server to say that there is nobody.
func (w *Watcher[T]) ask(ctx context.Context, b *bus.Bus, kind string) {
	nobody := make(chan *nats.Msg, 1)
	inbox, err := b.Control.ChanSubscribe(b.Control.NewInbox(), nobody)
	if err != nil {
		return
	}
	defer func() { _ = inbox.Unsubscribe() }()
	if b.Control.PublishRequest(b.Subjects.Ask(kind), inbox.Subject, nil) != nil {
		return
	}
	ctx, stop := context.WithTimeout(ctx, interval)
	defer stop()
	var complete <-chan time.Time
	for count := 0; ; {
		documents, changed := w.Watch()
		if len(documents) > count {
			count, complete = len(documents), time.After(answerGap)
		}
		select {
		case <-changed:
		case <-complete:
			return
		case <-nobody:
			return
		case <-ctx.Done():
			return
		}
	}
}

func (w *Watcher[T]) receive(message *nats.Msg) {
	instance := message.Subject[strings.LastIndexByte(message.Subject, '.')+1:]
	w.mu.Lock()
	defer w.mu.Unlock()
	if last := w.heard[instance]; last != nil && bytes.Equal(last.raw, message.Data) {
		last.silence = 0
		return
	}
	var e envelope[T]
	if json.Unmarshal(message.Data, &e) != nil || e.Version != w.version {
		return
	}
	if e.Document == nil {
		w.forget(instance)
		return
	}
	w.heard[instance] = &hearing{raw: message.Data}
	documents := maps.Clone(w.Load())
	documents[instance] = *e.Document
	w.Store(documents)
}

func (w *Watcher[T]) expire(ctx context.Context) {
	repeat.Every(ctx, sweepInterval, func() {
		w.mu.Lock()
		for instance, last := range w.heard {
			if last.silence += sweepInterval; last.silence >= Expiry {
				w.forget(instance)
			}
		}
		w.mu.Unlock()
	})
}

func (w *Watcher[T]) forget(instance string) {
	delete(w.heard, instance)
	documents := maps.Clone(w.Load())
	delete(documents, instance)
	w.Store(documents)
}
