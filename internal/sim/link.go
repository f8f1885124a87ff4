package sim

import (
	"cmp"
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"siete.dev/siete/pkg/m3ua"
)

const (
	redialDelay = 100 * time.Millisecond
	// attemptTime bounds one attempt to dial and come into service.
	attemptTime = 10 * time.Second
	// farewellTime is how long an ASP that the far end took out of service waits
	// for it to close, reading what is still on its way.
	farewellTime = 5 * time.Second
)

// Link is a dialling peer that stays in service: it dials again whenever its
// association ends or the far end takes its ASP out of service.
type Link struct {
	peer    atomic.Pointer[Peer]
	failure atomic.Pointer[error]
	redials atomic.Int64
	cancel  context.CancelFunc
	done    chan struct{}
	// tried is closed when the first attempt has succeeded or failed.
	tried     chan struct{}
	markTried func()
}

// Keep starts a link, and does not wait for it to come into service.
func Keep(ctx context.Context, config Config) *Link {
	ctx, cancel := context.WithCancel(ctx)
	l := &Link{cancel: cancel, done: make(chan struct{}), tried: make(chan struct{})}
	l.markTried = sync.OnceFunc(func() { close(l.tried) })
	go func() {
		defer close(l.done)
		defer l.markTried()
		for ctx.Err() == nil {
			if err := l.serve(ctx, config); ctx.Err() == nil {
				l.failure.Store(&err)
				l.markTried()
			}
			select {
			case <-time.After(redialDelay):
			case <-ctx.Done():
			}
		}
	}()
	return l
}

var errTakenOut = errors.New("the far end took the ASP out of service")

func (l *Link) serve(ctx context.Context, config Config) error {
	attempt, cancel := context.WithTimeout(ctx, attemptTime)
	defer cancel()
	peer, err := Dial(attempt, config)
	if err != nil {
		return err
	}
	defer peer.Close()
	if l.peer.Swap(peer) != nil {
		l.redials.Add(1)
	}
	l.markTried()
	// An ASP that another has overridden stands by until the AS is pending (RFC 4666 §4.3.4.3).
	for err == nil {
		var m m3ua.Message
		m, err = peer.AwaitFunc(ctx, func(m m3ua.Message) bool {
			return m.Kind == m3ua.ASPIAAck || m.Kind == m3ua.ASPDNAck || m.Status == m3ua.ASPending
		})
		if err == nil && m.Kind != m3ua.NTFY {
			awaitFarewell(ctx, peer)
			return errTakenOut
		}
		if err == nil && !peer.Active() {
			err = peer.Activate(ctx)
		}
	}
	return err
}

// awaitFarewell lets the far end close first, so that neither end loses what
// the other has already sent.
func awaitFarewell(ctx context.Context, peer *Peer) {
	select {
	case <-peer.Done():
	case <-time.After(farewellTime):
	case <-ctx.Done():
	}
}

// Await waits until the ASP is active. It gives up at the first failed attempt
// that ends after the patience has run out.
func (l *Link) Await(ctx context.Context, patience time.Duration) error {
	deadline := time.Now().Add(patience)
	select {
	case <-l.tried:
	case <-ctx.Done():
	}
	for ; l.Peer() == nil; time.Sleep(redialDelay / 10) {
		if err := cmp.Or(l.Err(), ctx.Err()); err != nil && (ctx.Err() != nil || time.Now().After(deadline)) {
			return err
		}
	}
	return nil
}

// Peer returns the association if its ASP is active, and nil otherwise.
func (l *Link) Peer() *Peer {
	if peer := l.peer.Load(); peer != nil && peer.Active() {
		return peer
	}
	return nil
}

// Latest returns the last association that came into service, whatever has become of it.
func (l *Link) Latest() *Peer { return l.peer.Load() }

// Err says why the link last failed or went out of service, if it ever did.
func (l *Link) Err() error {
	if err := l.failure.Load(); err != nil {
		return *err
	}
	return nil
}

// Redials counts the times that the link came back into service.
func (l *Link) Redials() int { return int(l.redials.Load()) }

// Close ends the link and waits until no callback runs.
func (l *Link) Close() {
	l.cancel()
	<-l.done
}
