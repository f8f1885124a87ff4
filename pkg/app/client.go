// Package app lets a program be a local subsystem of a Siete node: it sends and
// receives SCCP unitdata and connections over NATS.
//
// Programs that Join with one SSN are replicas, and share its traffic. The
// subsystem is in service while one of them is.
package app

import (
	"cmp"
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
)

const (
	// requestTimeout bounds a request, the wait for a lane that moves included.
	requestTimeout = 10 * time.Second
	retryPause     = 20 * time.Millisecond
)

// Config says which subsystem to join, and what to do with its traffic.
//
// Handlers are called in order within a lane, and concurrently for different
// lanes. They may call the Client, but for Close. A nil handler ignores its traffic.
type Config struct {
	// URL is the NATS server, or several with commas between them.
	URL string
	// NATS holds further options for the connection, such as credentials.
	NATS []nats.Option
	// Prefix is the node's subject prefix; "siete" if empty.
	Prefix string
	// SSN is the number of a Subsystem that has no point code.
	SSN uint8

	Unitdata func(*Client, Unitdata)
	Notice   func(*Client, Notice)
	// Connect is given each incoming connection, which it must Confirm or Disconnect,
	// now or later. It returns the receiver of that connection's events. Without
	// it, connections are refused.
	Connect func(*Conn, Connect) Receiver
	// State is told each change at a remote point, and at first all that is amiss.
	// It must return promptly, and may not call Withdraw or Resume.
	State func(State)
	// Grant says whether this subsystem can carry the load of the mate that asks
	// to go out of service. Without it the mate is denied. It is bound like State.
	Grant func(Point) bool
}

// Client is one replica of a local subsystem. It is safe for concurrent use.
type Client struct {
	config   Config
	name     string
	subjects Subjects
	nats     *nats.Conn
	lanes    [Lanes]lane
	presence presence

	// opening is held for reading from a Connect request until its Conn is known.
	opening sync.RWMutex
	mu      sync.Mutex
	conns   map[uint32]*Conn
}

// lane is the incoming side of one lane. Only its subscription touches last.
type lane struct {
	subscription *nats.Subscription
	drained      chan struct{}
	last         string
}

// Join connects to NATS and returns once the node counts the caller as a replica.
func Join(ctx context.Context, config Config) (*Client, error) {
	if config.SSN < 2 {
		return nil, fmt.Errorf("app: SSN %d cannot be served: use 2 to 255", config.SSN)
	}
	c := &Client{
		config:   config,
		name:     rand.Text(),
		subjects: Subjects{Prefix: cmp.Or(config.Prefix, "siete"), SSN: config.SSN},
		conns:    map[uint32]*Conn{},
	}
	options := append([]nats.Option{
		nats.MaxReconnects(-1), nats.ReconnectWait(100 * time.Millisecond),
		// By default a server that is frozen or cut off would be given up only after minutes.
		nats.PingInterval(time.Second), nats.MaxPingsOutstanding(2), nats.FlusherTimeout(2 * time.Second), nats.ReconnectOnFlusherError(),
	}, config.NATS...)
	var err error
	if c.nats, err = nats.Connect(config.URL, append(options, nats.CustomInboxPrefix(c.subjects.Inbox(c.name)))...); err != nil {
		return nil, fmt.Errorf("app: connecting to NATS: %w", err)
	}
	if err = c.subscribe(); err == nil {
		err = c.arrive(ctx)
	}
	if err != nil {
		c.nats.Close()
		return nil, err
	}
	return c, nil
}

// Close leaves the subsystem, handles what was already on its way, and
// disconnects. The node releases the connections that are still open.
func (c *Client) Close(ctx context.Context) error {
	defer c.nats.Close()
	err := c.depart(ctx)
	for i := range c.lanes {
		if failed := c.lanes[i].subscription.Drain(); failed != nil {
			return errors.Join(err, fmt.Errorf("app: draining: %w", failed))
		}
	}
	for i := range c.lanes {
		select {
		case <-c.lanes[i].drained:
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	return errors.Join(err, c.nats.FlushTimeout(requestTimeout))
}

// Send hands a message to the node, which segments it if need be.
func (c *Client) Send(ctx context.Context, message Unitdata) error {
	_, err := c.request(ctx, int(message.Sequence%Lanes), Request{Unitdata: &message})
	return err
}

func (c *Client) subscribe() error {
	for i := range c.lanes {
		l := &c.lanes[i]
		var err error
		l.subscription, err = c.nats.Subscribe(c.subjects.Indications(c.name, i), func(msg *nats.Msg) { c.receive(l, msg) })
		if err != nil {
			return fmt.Errorf("app: subscribing: %w", err)
		}
		l.drained = make(chan struct{})
		l.subscription.SetClosedHandler(func(string) { close(l.drained) })
	}
	return nil
}

func (c *Client) receive(l *lane, msg *nats.Msg) {
	var batch Batch
	if json.Unmarshal(msg.Data, &batch) != nil {
		return
	}
	if batch.ID != l.last {
		l.last = batch.ID
		for _, indication := range batch.Indications {
			c.dispatch(indication)
		}
	}
	_ = msg.Respond(nil) // The node repeats the batch if this is lost.
}

func (c *Client) dispatch(in Indication) {
	switch {
	case in.Unitdata != nil && c.config.Unitdata != nil:
		c.config.Unitdata(c, *in.Unitdata)
	case in.Notice != nil && c.config.Notice != nil:
		c.config.Notice(c, *in.Notice)
	case in.Connect != nil:
		c.incoming(*in.Connect)
	case in.Event != nil:
		c.event(*in.Event)
	}
}

// request repeats only what the node has certainly not done, so nothing is sent twice.
func (c *Client) request(ctx context.Context, lane int, request Request) (Reply, error) {
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	for {
		reply, err := ask[Reply](ctx, c.nats, c.subjects.Requests(lane), request)
		if err == nil && reply.Error != "" {
			err = errors.New("app: " + reply.Error)
		}
		if again := reply.Busy || errors.Is(err, nats.ErrNoResponders); !again || !pause(ctx) {
			return reply, err
		}
	}
}

func ask[Answer Reply | Status, Question Request | Hello](ctx context.Context, conn *nats.Conn, subject string, question Question) (Answer, error) {
	var answer Answer
	payload, err := json.Marshal(question)
	if err != nil {
		return answer, fmt.Errorf("app: encoding: %w", err)
	}
	msg, err := conn.RequestWithContext(ctx, subject, payload)
	if err != nil {
		return answer, fmt.Errorf("app: no answer from the node on %s: %w", subject, errors.Join(err, conn.LastError()))
	}
	if err := json.Unmarshal(msg.Data, &answer); err != nil {
		return answer, fmt.Errorf("app: the node's answer on %s: %w", subject, err)
	}
	return answer, nil
}

// pause waits before another attempt, and reports whether there is to be one.
func pause(ctx context.Context) bool {
	select {
	case <-time.After(retryPause):
		return true
	case <-ctx.Done():
		return false
	}
}
