package trace

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"

	"siete.dev/siete/internal/bus"
	"siete.dev/siete/internal/output"
)

const (
	pollInterval = 50 * time.Millisecond
	// patience is how long a reader waits for the first ingress to answer.
	patience = 10 * time.Second
)

// Reader receives a trace. Its functions are called one at a time.
type Reader struct {
	Filter Filter
	// Event takes each message. An error ends the trace.
	Event func(*Event) error
	// Note tells when an ingress joins the trace, and when messages were missed.
	Note func(string)
	// Ready, if set, is called once, when the ingresses that answer are tracing,
	// with the instance that was the first to answer.
	Ready func(ingress string) error
}

// Run traces until ctx ends, when it returns nil.
func (r Reader) Run(ctx context.Context, b *bus.Bus) error {
	replies, err := b.Traffic.SubscribeSync(b.Traffic.NewInbox())
	if err != nil {
		return fmt.Errorf("starting the trace: %w", err)
	}
	s := session{Reader: r, bus: b, replies: replies, joined: map[string]bool{}}
	defer s.stop()
	for deadline := time.Now().Add(patience); ctx.Err() == nil; {
		if len(s.joined) == 0 && time.Now().After(deadline) {
			return errors.New("no ingress answers: `siete status` shows which services run")
		}
		s.send(false)
		if err := s.collect(ctx); err != nil {
			return err
		}
		if ready := r.Ready; ready != nil && len(s.joined) > 0 {
			r.Ready = nil
			if err := ready(s.first); err != nil {
				return err
			}
		}
	}
	return nil
}

type session struct {
	Reader
	bus     *bus.Bus
	replies *nats.Subscription
	joined  map[string]bool
	first   string
	offline bool
	// missed is what has been missed since the last note of it.
	missed uint64
	noted  time.Time
}

// send waits for the server's answer, which comes behind the replies still on
// their way. So a reader on a slow line asks no faster than it receives.
func (s *session) send(stop bool) {
	request, err := json.Marshal(poll{Version: version, Reader: s.bus.Instance, Filter: s.Filter, Stop: stop})
	if err == nil {
		err = s.bus.Traffic.PublishRequest(subject(s.bus), s.replies.Subject, request)
	}
	if err == nil {
		err = s.bus.Traffic.Flush()
	}
	if err != nil && !s.offline && !stop {
		s.Note("the connection is lost; messages are missed until it is back")
	}
	s.offline = err != nil
}

func (s *session) stop() {
	s.noteMissed()
	s.send(true)
	_ = s.replies.Unsubscribe() // Fails only when the connection is closed.
}

// collect handles replies until the next poll is due and none is waiting.
func (s *session) collect(ctx context.Context) error {
	for due := time.Now().Add(pollInterval); ctx.Err() == nil; {
		reply, err := s.replies.NextMsg(max(time.Until(due), time.Millisecond))
		switch {
		case errors.Is(err, nats.ErrTimeout):
			return nil
		case errors.Is(err, nats.ErrNoResponders):
		case errors.Is(err, nats.ErrSlowConsumer):
			s.Note("messages were missed: the output is too slow")
		case err != nil:
			return fmt.Errorf("reading the trace: %w", err)
		default:
			if err := s.handle(reply.Data); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s *session) handle(reply []byte) error {
	head, events, err := parseReply(reply)
	switch {
	case err != nil:
		return err
	case !s.joined[head.Instance]:
		s.joined[head.Instance], s.first = true, cmp.Or(s.first, head.Instance)
		s.Note("tracing " + head.Host)
	case head.New:
		s.Note(head.Host + " stopped tracing while nothing was read, and has begun again")
	}
	if s.missed += head.Missed; time.Since(s.noted) > time.Second {
		s.noteMissed()
	}
	for o := range observations(events) {
		if err := s.Event(new(newEvent(&head, o))); err != nil {
			return err
		}
	}
	return nil
}

func (s *session) noteMissed() {
	if s.missed > 0 {
		s.Note(output.Count(s.missed) + " messages came too fast to be shown: narrow the filter")
		s.missed, s.noted = 0, time.Now()
	}
}
