package stream

import (
	"context"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strconv"
	"sync"
	"time"

	"github.com/nats-io/nats.go"

	"siete.dev/siete/internal/bus"
)

// Config says how much a Client's senders hold, and for how long.
type Config struct {
	// Limit is the octets that each Sender queues: 4 MiB unless set.
	Limit int
	// GiveUp is how long frames are kept while none is acknowledged: 10 s unless
	// set, which outlasts an election in NATS.
	GiveUp time.Duration
	// Done, if set, is told the fate of each frame, in order for each Sender and
	// with no lock held. It must not keep data, nor block.
	Done func(subject string, data []byte, delivered bool)
}

// Client owns the senders of one instance.
type Client struct {
	conn     *nats.Conn
	subjects bus.Subjects
	config   Config
	inbox    string
	acks     *nats.Subscription
	stop     context.CancelFunc
	ticks    sync.WaitGroup
	busy     chan struct{}

	mu        sync.RWMutex
	bySubject map[string]*Sender
	byInbox   map[string]*Sender
}

// NewClient opens a Client.
func NewClient(b *bus.Bus, config Config) (*Client, error) {
	if config.Limit == 0 {
		config.Limit = 4 << 20
	}
	if config.GiveUp == 0 {
		config.GiveUp = 10 * time.Second
	}
	c := &Client{
		conn: b.Traffic, subjects: b.Subjects, config: config, inbox: b.Traffic.NewInbox(), busy: make(chan struct{}, 1),
		bySubject: map[string]*Sender{}, byInbox: map[string]*Sender{},
	}
	var err error
	if c.acks, err = b.Traffic.Subscribe(c.inbox+".*", c.receive); err != nil {
		return nil, fmt.Errorf("subscribing to acknowledgements: %w", err)
	}
	ctx, stop := context.WithCancel(context.Background())
	c.stop = stop
	c.ticks.Go(func() { c.watch(ctx) })
	return c, nil
}

// To returns the Sender for a subject, which is the same until it is closed.
func (c *Client) To(subject string) *Sender {
	c.mu.RLock()
	s := c.bySubject[subject]
	c.mu.RUnlock()
	if s != nil {
		return s
	}
	return c.open(&Sender{name: subject, subject: subject})
}

// open puts a Sender to work, or returns the one that has its name.
func (c *Client) open(s *Sender) *Sender {
	c.mu.Lock()
	defer c.mu.Unlock()
	if known := c.bySubject[s.name]; known != nil {
		return known
	}
	s.client, s.id, s.moved.L = c, rand.Uint64(), &s.mu
	s.inbox = c.inbox + "." + strconv.FormatUint(s.id, 36)
	c.bySubject[s.name], c.byInbox[s.inbox] = s, s
	return s
}

// Flush waits until every frame has been acknowledged or given up.
func (c *Client) Flush(ctx context.Context) error {
	for _, s := range c.senders() {
		if err := s.Flush(ctx); err != nil {
			return err
		}
	}
	return nil
}

// Close closes every Sender.
func (c *Client) Close() {
	c.stop()
	c.ticks.Wait()
	_ = c.acks.Unsubscribe() // Fails only when the connection is closed.
	for _, s := range c.senders() {
		s.Close()
	}
}

func (c *Client) senders() []*Sender {
	c.mu.RLock()
	defer c.mu.RUnlock()
	return slices.Collect(maps.Values(c.byInbox))
}

func (c *Client) forget(s *Sender) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.byInbox[s.inbox] == s {
		delete(c.bySubject, s.name)
		delete(c.byInbox, s.inbox)
	}
}

func (c *Client) receive(message *nats.Msg) {
	c.mu.RLock()
	s := c.byInbox[message.Subject]
	c.mu.RUnlock()
	switch p, _, ok := parse(message.Data); {
	case s == nil:
	case bus.NoResponders(message):
		s.nobodyListens()
	case ok && p.kind == kindAck:
		s.acknowledge(p.oldest, p.next)
	case ok && p.kind == kindRefusal && s.refused != nil:
		s.refused()
	}
}

// watch keeps time for the senders while any has frames.
func (c *Client) watch(ctx context.Context) {
	for {
		select {
		case <-c.busy:
		case <-ctx.Done():
			return
		}
		select {
		case <-time.After(tick):
		case <-ctx.Done():
			return
		}
		for _, s := range c.senders() {
			s.check()
		}
	}
}

// wake has the senders checked after one more tick.
func (c *Client) wake() {
	select {
	case c.busy <- struct{}{}:
	default:
	}
}
