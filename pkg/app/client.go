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
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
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
	// serials holds the sequences that have no request under way.
	serials []Serial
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
		nats.PingInterval(300 * time.Millisecond), nats.MaxPingsOutstanding(3), nats.FlusherTimeout(time.Second), nats.ReconnectOnFlusherError(),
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
