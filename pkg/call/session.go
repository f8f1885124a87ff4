package call

import (
	"cmp"
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
)

// Config says which trunk group a client serves.
type Config struct {
	TrunkGroup string
	// Prefix is the first token of the signalling point's subjects: "siete" unless set.
	Prefix string
}

var (
	// ErrClosed reports the use of a client after Close.
	ErrClosed = errors.New("call: the client is closed")
	// ErrRefused reports a command that call control would not carry out.
	ErrRefused = errors.New("call: refused")
	// ErrNoAck reports a command that may or may not have been carried out.
	ErrNoAck = errors.New("call: call control did not acknowledge")

	errUnserved = errors.New("no call control serves the trunk group")
)

const (
	ackTimeout = 5 * time.Second
	retryPause = 100 * time.Millisecond
)

// session is a client's attachment to its trunk group.
type session struct {
	conn                         *nats.Conn
	group, name, commands, inbox string
	subscription                 *nats.Subscription
	// handle takes events and acknowledgements, in the order in which they were
	// sent. An Ack has the Call of its command.
	handle func(Message)

	closed  context.Context
	close   context.CancelFunc
	beating sync.WaitGroup

	mu      sync.Mutex
	last    uint64
	waiting map[string]waiter // By reply subject.
}

type waiter struct {
	call string
	done chan error
}

func newName() string { return rand.Text()[:16] }

func (s *session) open(ctx context.Context, conn *nats.Conn, config Config, handle func(Message)) error {
	prefix := cmp.Or(config.Prefix, "siete")
	if !ValidGroup(config.TrunkGroup) {
		return fmt.Errorf("call: %q is not the name of a trunk group", config.TrunkGroup)
	}
	s.conn, s.group, s.name, s.handle, s.waiting = conn, config.TrunkGroup, newName(), handle, map[string]waiter{}
	s.commands, s.inbox = CommandSubject(prefix, s.group), ClientSubject(prefix, s.group, s.name)
	s.closed, s.close = context.WithCancel(context.WithoutCancel(ctx))
	var err error
	if s.subscription, err = conn.Subscribe(s.inbox+".*", s.receive); err != nil {
		s.close()
		return fmt.Errorf("call: subscribing: %w", err)
	}
	if err := s.command(ctx, Message{Type: Attach}); err != nil {
		s.shut()
		return err
	}
	s.beating.Go(s.beat)
	return nil
}

func (s *session) beat() {
	ticker := time.NewTicker(Heartbeat / 2)
	defer ticker.Stop()
	for {
		select {
		case <-ticker.C:
			s.post(Message{Type: Attach})
		case <-s.closed.Done():
			return
		}
	}
}

// shut detaches, which releases the client's calls.
func (s *session) shut() {
	s.close()
	s.beating.Wait()
	s.post(Message{Type: Detach})
	_ = s.subscription.Unsubscribe()    // Fails only if it is gone already.
	_ = s.conn.FlushTimeout(ackTimeout) // Otherwise the silence will tell.
}

func (s *session) receive(msg *nats.Msg) {
	s.mu.Lock()
	w, awaited := s.waiting[msg.Subject]
	delete(s.waiting, msg.Subject)
	s.mu.Unlock()

	var m Message
	err := errUnserved // What NATS says with an empty message.
	if json.Unmarshal(msg.Data, &m) == nil {
		if err = nil; m.Error != "" {
			err = fmt.Errorf("%w: %s", ErrRefused, m.Error)
		}
		if m.Type == Ack {
			m.Call = w.call
		}
		s.handle(m)
	}
	if awaited {
		w.done <- err
	}
}

func (s *session) publish(m Message, reply string) error {
	m.Version, m.Client = Version, s.name
	data, err := json.Marshal(m)
	if err != nil {
		return err
	}
	return s.conn.PublishRequest(s.commands, reply, data)
}

// post sends a command whose loss does no lasting harm.
func (s *session) post(m Message) { _ = s.publish(m, s.inbox+".ack") }

// command sends a message until call control has it, which takes a while if the
// trunk group is changing owner. Only what may safely happen twice is sent
// again for want of an acknowledgement.
func (s *session) command(ctx context.Context, m Message) error {
	repeatable := m.Type == Attach || m.Type == Release || m.Type == ClearForward
	for {
		err := s.try(ctx, m)
		if again := errors.Is(err, errUnserved) || errors.Is(err, ErrNoAck) && repeatable; !again {
			return err
		}
		select {
		case <-time.After(retryPause):
		case <-ctx.Done():
			return fmt.Errorf("call: %s: %w: %w", s.group, err, ctx.Err())
		}
	}
}

func (s *session) try(ctx context.Context, m Message) error {
	if s.closed.Err() != nil {
		return ErrClosed
	}
	w := waiter{call: m.Call, done: make(chan error, 1)}
	s.mu.Lock()
	s.last++
	reply := s.inbox + "." + strconv.FormatUint(s.last, 10)
	s.waiting[reply] = w
	s.mu.Unlock()
	defer func() {
		s.mu.Lock()
		defer s.mu.Unlock()
		delete(s.waiting, reply)
	}()
	if err := s.publish(m, reply); err != nil {
		return fmt.Errorf("call: sending %s: %w", m.Type, err)
	}
	select {
	case err := <-w.done:
		return err
	case <-time.After(ackTimeout):
		return ErrNoAck
	case <-s.closed.Done():
		return ErrClosed
	case <-ctx.Done():
		return ctx.Err()
	}
}
