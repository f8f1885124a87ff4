// Package board shares soft state over core NATS. An instance announces a
// document when it changes and every second; watchers hold the latest of each
// instance that is alive. Nothing is stored, so it needs no JetStream and
// rebuilds itself after any loss.
package board

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"

	"siete.dev/siete/internal/bus"
)

const (
	interval = time.Second
	// Expiry is how long watchers keep the document of a silent instance.
	Expiry = 4 * time.Second
)

// Kind is one sort of document. Fields may be added to T freely; any other
// change takes a new Version, and watchers ignore versions but their own.
type Kind[T any] struct {
	// Name is a subject token.
	Name    string
	Version int
}

// envelope is what travels. One with no document withdraws the instance's.
type envelope[T any] struct {
	Version  int `json:"version"`
	Document *T  `json:"document,omitempty"`
}

// Announcer keeps one instance's document on the board.
type Announcer struct {
	changed chan struct{}
	stop    context.CancelFunc
	stopped chan struct{}
}

// Announce puts what current returns on the board until Close. It calls current
// from a goroutine of its own, so what it returns must not change afterwards.
func (k Kind[T]) Announce(b *bus.Bus, current func() T) (*Announcer, error) {
	ctx, stop := context.WithCancel(context.Background())
	a := &Announcer{changed: make(chan struct{}, 1), stop: stop, stopped: make(chan struct{})}
	asks, err := b.Control.Subscribe(b.Subjects.Ask(k.Name), func(*nats.Msg) { a.Changed() })
	if err != nil {
		stop()
		return nil, fmt.Errorf("announcing %s state: %w", k.Name, err)
	}
	bus.Settle(b.Control)
	go func() {
		defer close(a.stopped)
		k.repeat(ctx, b, current, a.changed)
		_ = asks.Unsubscribe() // Fails only when the connection is closed.
		_ = k.publish(b, nil)  // Otherwise it expires.
		bus.Settle(b.Control)
	}()
	return a, nil
}

func (k Kind[T]) repeat(ctx context.Context, b *bus.Bus, current func() T, changed <-chan struct{}) {
	timer := time.NewTimer(interval)
	defer timer.Stop()
	for {
		document := current()
		switch err := k.publish(b, &document); {
		case err == nil:
			timer.Reset(interval)
		case errors.Is(err, nats.ErrReconnectBufExceeded), errors.Is(err, nats.ErrConnectionClosed):
			timer.Reset(interval / 10) // So as to be heard as soon as NATS is back.
		default:
			b.Log.Error("cannot announce state", "kind", k.Name, "error", err)
			timer.Reset(interval)
		}
		select {
		case <-changed:
		case <-timer.C:
		case <-ctx.Done():
			return
		}
	}
}

func (k Kind[T]) publish(b *bus.Bus, document *T) error {
	data, err := json.Marshal(envelope[T]{Version: k.Version, Document: document})
	if err != nil {
		return err
	}
	return b.Control.Publish(b.Subjects.State(k.Name, b.Instance), data)
}

// Changed has the document announced at once. It never blocks.
func (a *Announcer) Changed() {
	select {
	case a.changed <- struct{}{}:
	default:
	}
}

// Close withdraws the document.
func (a *Announcer) Close() {
	a.stop()
	<-a.stopped
}
