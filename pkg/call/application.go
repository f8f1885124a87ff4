package call

import (
	"context"
	"fmt"
	"sync"

	"github.com/nats-io/nats.go"

	"siete.dev/siete/pkg/isup"
)

// backlog bounds the calls that wait for Accept, and the events of one call
// that wait for Next. Beyond it the call is released with cause 42.
const backlog = 1024

// Application places and answers the calls of a trunk group whose signalling is
// Application. Several may serve one group, and share its calls.
type Application struct {
	session session
	offered chan *Call

	mu    sync.Mutex
	calls map[string]*Call
}

// Connect attaches an application. It waits until call control serves the trunk
// group, or ctx ends.
func Connect(ctx context.Context, conn *nats.Conn, config Config) (*Application, error) {
	a := &Application{offered: make(chan *Call, backlog), calls: map[string]*Call{}}
	if err := a.session.open(ctx, conn, config, a.handle); err != nil {
		return nil, err
	}
	return a, nil
}

// Close releases the application's calls. It leaves the NATS connection open.
func (a *Application) Close() { a.session.shut() }

// Accept waits for a call. Give it Alert, Answer or Release within T7.
func (a *Application) Accept(ctx context.Context) (*Call, error) {
	select {
	case c := <-a.offered:
		return c, nil
	case <-a.session.closed.Done():
		return nil, ErrClosed
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

// Dial places a call to setup.Called. Whether it gets through shows in its events.
func (a *Application) Dial(ctx context.Context, setup Message) (*Call, error) {
	setup.Type, setup.Call = Setup, newName()
	a.mu.Lock()
	c := a.add(setup)
	a.mu.Unlock()
	if err := a.session.command(ctx, setup); err != nil {
		a.mu.Lock()
		defer a.mu.Unlock()
		a.abort(c, isup.TemporaryFailure) // It may have been placed all the same.
		return nil, err
	}
	return c, nil
}

func (a *Application) add(setup Message) *Call {
	c := &Call{Setup: setup, app: a, wake: make(chan struct{})}
	a.calls[setup.Call] = c
	return c
}

func (a *Application) handle(m Message) {
	a.mu.Lock()
	defer a.mu.Unlock()
	if m.New {
		a.forgotten()
	}
	switch c := a.calls[m.Call]; {
	case c == nil && m.Type == Setup:
		c = a.add(m)
		c.known = true
		select {
		case a.offered <- c:
		default:
			a.abort(c, isup.SwitchingCongestion)
		}
	case c == nil:
	case m.Type == Ack:
		c.known = true
	case len(c.events) >= backlog:
		a.abort(c, isup.SwitchingCongestion)
	default:
		c.push(m)
	}
}

// forgotten ends the calls that call control once knew, now that it knows none.
func (a *Application) forgotten() {
	for _, c := range a.calls {
		if c.known {
			c.push(Message{Version: Version, Type: Release, Call: c.Setup.Call, Cause: isup.TemporaryFailure})
		}
	}
}

func (a *Application) abort(c *Call, cause isup.CauseValue) {
	release := Message{Version: Version, Type: Release, Call: c.Setup.Call, Cause: cause}
	a.session.post(release)
	c.push(release)
}

// Call is one call of an application. Its methods are safe for concurrent use.
type Call struct {
	// Setup is the message that began it.
	Setup Message

	app *Application
	// The rest is guarded by app.mu.
	known  bool
	events []Message
	wake   chan struct{}
}

func (c *Call) push(m Message) {
	if c.app.calls[c.Setup.Call] != c {
		return // It has had its Release.
	}
	if m.Type == Release {
		delete(c.app.calls, c.Setup.Call)
	}
	c.events = append(c.events, m)
	close(c.wake)
	c.wake = make(chan struct{})
}

// Next waits for the call's next event. The last is Release, which it then
// returns for ever.
func (c *Call) Next(ctx context.Context) (Message, error) {
	for {
		m, wake := c.pop()
		if wake == nil {
			return m, nil
		}
		select {
		case <-wake:
		case <-c.app.session.closed.Done():
			return Message{}, ErrClosed
		case <-ctx.Done():
			return Message{}, ctx.Err()
		}
	}
}

// pop returns an event, or else a channel that is closed when one comes.
func (c *Call) pop() (Message, <-chan struct{}) {
	c.app.mu.Lock()
	defer c.app.mu.Unlock()
	if len(c.events) == 0 {
		return Message{}, c.wake
	}
	m := c.events[0]
	if m.Type != Release {
		c.events = c.events[1:]
	}
	return m, nil
}

// ReleasedError reports a call that ended before the event that was awaited.
type ReleasedError struct{ Cause isup.CauseValue }

func (e *ReleasedError) Error() string { return fmt.Sprintf("call: released with cause %v", e.Cause) }

// Await skips events until one of a type. If the call ends first, the error is a *ReleasedError.
func (c *Call) Await(ctx context.Context, t Type) (Message, error) {
	for {
		m, err := c.Next(ctx)
		switch {
		case err != nil || m.Type == t:
			return m, err
		case m.Type == Release:
			return m, &ReleasedError{Cause: m.Cause}
		}
	}
}

// Do sends any command in the call, such as Digits, Suspend or RequestService,
// or an Answer with Data.
func (c *Call) Do(ctx context.Context, m Message) error {
	m.Version, m.Call = Version, c.Setup.Call
	err := c.app.session.command(ctx, m)
	if err == nil && m.Type == Release {
		c.app.mu.Lock()
		defer c.app.mu.Unlock()
		c.push(m)
	}
	return err
}

// Alert tells the caller that the call is ringing.
func (c *Call) Alert(ctx context.Context) error { return c.Do(ctx, Message{Type: Alerting}) }

// Answer answers a call that Accept gave.
func (c *Call) Answer(ctx context.Context) error { return c.Do(ctx, Message{Type: Answer}) }

// Send sends user-to-user information, of which the first octet is the protocol
// discriminator. The far end heeds it only under service 2 or 3.
func (c *Call) Send(ctx context.Context, data []byte) error {
	return c.Do(ctx, Message{Type: Data, Data: data})
}

// Release ends the call, or refuses it.
func (c *Call) Release(ctx context.Context, cause isup.CauseValue) error {
	return c.Do(ctx, Message{Type: Release, Cause: cause})
}
