package app

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
)

// ErrDenied reports that the mate did not grant a withdrawal in time.
var ErrDenied = errors.New("app: the mate did not grant the withdrawal")

// presence is the replica's standing with the node, kept up by one Hello at a time.
type presence struct {
	stop context.CancelFunc

	mu     sync.Mutex
	hello  Hello
	points map[Point]State
}

// Withdraw takes the replica out of service, and leaves it its connections. The
// last replica of a Subsystem that has a mate first gets the mate's leave
// (Q.714 §5.3.5); without that it stays in service and returns ErrDenied.
func (c *Client) Withdraw(ctx context.Context) error {
	phase, err := c.enter(ctx, Withdrawing)
	for err == nil && phase == Withdrawing {
		if !pause(ctx) {
			err = ctx.Err()
		}
		phase = c.phase()
	}
	if err != nil {
		c.setPhase(Serving)
		return err
	}
	if phase == Serving {
		return ErrDenied
	}
	return nil
}

// Resume puts a withdrawn replica back in service.
func (c *Client) Resume(ctx context.Context) error {
	_, err := c.enter(ctx, Serving)
	return err
}

func (c *Client) arrive(ctx context.Context) error {
	c.presence.hello.Replica = c.name
	changed := make(chan struct{}, 1)
	_, err := c.nats.Subscribe(c.subjects.Changed(), func(*nats.Msg) {
		select {
		case changed <- struct{}{}:
		default:
		}
	})
	if err != nil {
		return fmt.Errorf("app: subscribing: %w", err)
	}
	if err := c.Resume(ctx); err != nil {
		return err
	}
	ctx, c.presence.stop = context.WithCancel(context.WithoutCancel(ctx))
	go c.stay(ctx, changed)
	return nil
}

func (c *Client) stay(ctx context.Context, changed <-chan struct{}) {
	ticker := time.NewTicker(HelloInterval)
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-changed:
		case <-ticker.C:
		}
		_, _ = c.sayHello(ctx) // The next one makes up for it.
	}
}

func (c *Client) depart(ctx context.Context) error {
	c.presence.stop()
	c.setPhase(Gone)
	_, err := c.sayHello(ctx)
	return err
}

// enter tells the node of a new phase, waiting for a node that is not there yet.
func (c *Client) enter(ctx context.Context, phase Phase) (Phase, error) {
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	c.setPhase(phase)
	for {
		phase, err := c.sayHello(ctx)
		if !unheard(err) || !pause(ctx) {
			return phase, err
		}
	}
}

func (c *Client) phase() Phase {
	c.presence.mu.Lock()
	defer c.presence.mu.Unlock()
	return c.presence.hello.Phase
}

func (c *Client) setPhase(phase Phase) {
	c.presence.mu.Lock()
	defer c.presence.mu.Unlock()
	c.presence.hello.Phase = phase
}

// sayHello makes one exchange, and another at once while there are mates to answer.
func (c *Client) sayHello(ctx context.Context) (Phase, error) {
	p := &c.presence
	p.mu.Lock()
	defer p.mu.Unlock()
	for {
		attempt, cancel := context.WithTimeout(ctx, HelloInterval)
		status, err := ask[Status](attempt, c.nats, c.subjects.Hello(), p.hello)
		cancel()
		if err == nil && status.Error != "" {
			err = errors.New("app: " + status.Error)
		}
		if err != nil {
			return p.hello.Phase, err
		}
		if status.Version != p.hello.Seen {
			c.tell(status.Points)
		}
		p.hello = Hello{Replica: c.name, Phase: status.Phase, Seen: status.Version}
		if len(status.Asking) == 0 {
			return status.Phase, nil
		}
		for _, mate := range status.Asking {
			if c.config.Grant != nil && c.config.Grant(mate) {
				p.hello.Grant = append(p.hello.Grant, mate)
			} else {
				p.hello.Deny = append(p.hello.Deny, mate)
			}
		}
	}
}

// tell turns the difference between two lists of states into indications.
func (c *Client) tell(states []State) {
	if c.config.State == nil {
		return
	}
	before := c.presence.points
	c.presence.points = make(map[Point]State, len(states))
	for _, state := range states {
		c.presence.points[state.Point] = state
		if !reflect.DeepEqual(state, before[state.Point]) {
			c.config.State(state)
		}
		delete(before, state.Point)
	}
	for point := range before {
		c.config.State(State{Point: point})
	}
}
