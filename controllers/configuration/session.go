package configuration

import (
	"context"
	"errors"
	"log/slog"
	"time"

	"golang.org/x/sync/errgroup"

	"siete.dev/siete/controllers/link"
	"siete.dev/siete/internal/board"
	"siete.dev/siete/internal/bus"
	"siete.dev/siete/internal/latest"
	"siete.dev/siete/internal/netstate"
	"siete.dev/siete/internal/store"
)

const (
	// republishInterval is how soon a NATS that has lost the snapshot gets it again.
	republishInterval = time.Second
	retryInterval     = 200 * time.Millisecond
	// A request is lost for good with its server, so one attempt is short. Each
	// that runs out doubles the next, for the sake of large snapshots.
	firstTimeout, longestTimeout = 2 * time.Second, time.Minute
)

// session is a site's connection to NATS.
type session struct {
	stop context.CancelFunc
	// err says why there is no connection to try.
	err error
	bus *bus.Bus
	// unpublished says why the last attempt to publish the snapshot failed.
	unpublished latest.Value[error]

	members   *board.Watcher[netstate.Member]
	ingresses *board.Watcher[netstate.Ingress]
	sccps     *board.Watcher[netstate.SCCP]
	numbers   *board.Watcher[netstate.Numbers]
	trunks    *board.Watcher[netstate.Trunks]
}

// reading is the board at one moment.
type reading struct {
	// trouble says why NATS cannot be heard, and the documents are then empty.
	trouble     string
	unpublished error
	members     map[string]netstate.Member
	ingresses   map[string]netstate.Ingress
	sccps       map[string]netstate.SCCP
	numbers     map[string]netstate.Numbers
	trunks      map[string]netstate.Trunks
}

func openSession(ctx context.Context, endpoint link.Endpoint, current *latest.Value[*compiled], log *slog.Logger) *session {
	ctx, stop := context.WithCancel(ctx)
	s := &session{stop: stop}
	if s.bus, s.err = endpoint.Connect(bus.Operator, log); s.err != nil {
		return s
	}
	go s.publish(ctx, current)
	var watching errgroup.Group
	watching.Go(netstate.Members.WatchInto(ctx, s.bus, &s.members))
	watching.Go(netstate.Ingresses.WatchInto(ctx, s.bus, &s.ingresses))
	watching.Go(netstate.SCCPs.WatchInto(ctx, s.bus, &s.sccps))
	watching.Go(netstate.NumberTables.WatchInto(ctx, s.bus, &s.numbers))
	watching.Go(netstate.TrunkGroups.WatchInto(ctx, s.bus, &s.trunks))
	s.err = watching.Wait()
	return s
}

// publish keeps the current snapshot in NATS, and closes the connection when ctx ends.
func (s *session) publish(ctx context.Context, current *latest.Value[*compiled]) {
	defer s.bus.Close()
	for timeout := firstTimeout; ; {
		c, recompiled := current.Watch()
		pause := retryInterval
		// With no SignallingPoint in service, whatever still runs keeps its rules.
		// A prefix that is no longer ours may already be another's.
		if c != nil && c.snapshot.Name != "" && c.prefix == s.bus.Subjects && s.bus.Control.IsConnected() {
			attempt, stop := context.WithTimeout(ctx, timeout)
			err := store.Publish(attempt, s.bus, c.snapshot.ID, func() ([]byte, error) { return c.snapshot.Encode(), nil })
			stop()
			s.unpublished.Store(err)
			if err == nil {
				pause, timeout = republishInterval, firstTimeout
			} else if errors.Is(err, context.DeadlineExceeded) {
				timeout = min(2*timeout, longestTimeout)
			}
		}
		select {
		case <-ctx.Done():
			return
		case <-recompiled:
		case <-time.After(pause):
		}
	}
}

// membersChanged is closed at the next change of an instance. The session may be nil.
func (s *session) membersChanged() <-chan struct{} {
	if s == nil || s.err != nil {
		return nil
	}
	_, changed := s.members.Watch()
	return changed
}

// read returns the board. The session may be nil.
func (s *session) read() reading {
	switch {
	case s == nil:
		return reading{trouble: "no NATS server is ready yet"}
	case s.err != nil:
		return reading{trouble: s.err.Error()}
	case !s.bus.Control.IsConnected():
		return reading{trouble: "the operator cannot reach NATS; its log has the cause"}
	}
	return reading{
		unpublished: s.unpublished.Load(), members: s.members.Load(), ingresses: s.ingresses.Load(),
		sccps: s.sccps.Load(), numbers: s.numbers.Load(), trunks: s.trunks.Load(),
	}
}
