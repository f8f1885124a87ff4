// Package sim is a simulated M3UA peer, for tests, the demo and the traffic
// generator. It is an ASP when it dials and an SG when it listens, unless its
// Config says otherwise.
package sim

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"siete.dev/siete/internal/transport"
	"siete.dev/siete/pkg/m3ua"
	"siete.dev/siete/pkg/mtp"
)

// Role says who brings the association into service.
type Role uint8

const (
	// Usual is ASP for a peer that dials and SG for one that listens.
	Usual Role = iota
	// ASP sends ASPUP and ASPAC. It also acknowledges them, as an IPSP would.
	ASP
	// SG waits for ASPUP and ASPAC, and acknowledges them.
	SG
	// Manual answers BEAT and leaves all else to the caller.
	Manual
	// Bare has no handshake and is active at once, for a far end that only copies bytes.
	Bare
)

// Config describes a peer. Only Endpoint is required.
type Config struct {
	// Endpoint is where to dial or to listen.
	Endpoint transport.Endpoint
	Options  transport.Options
	Role     Role

	// RoutingContexts go into ASPAC and ASPIA, and the first into DATA.
	RoutingContexts []uint32
	TrafficMode     m3ua.TrafficMode
	ASPIdentifier   m3ua.Optional
	// IgnoreBeats makes the peer look dead to a far end that checks.
	IgnoreBeats bool

	// OnData takes all the DATA of one read, in place of Receive. Nothing is read
	// while it runs, and the messages are valid until it returns.
	OnData func([]m3ua.Data)
	// OnManagement sees each other message but heartbeats as it arrives.
	OnManagement func(m3ua.Message)
}

// TCP returns the Config of a peer on a TCP port of the loopback address.
func TCP(port int, routingContexts ...uint32) Config {
	return Config{
		Endpoint:        transport.Endpoint{Protocol: transport.TCP, Hosts: []string{"127.0.0.1"}, Port: port},
		RoutingContexts: routingContexts,
	}
}

// RoutingContext is the routing context that the peer's DATA carries.
func (c *Config) RoutingContext() m3ua.Optional {
	if len(c.RoutingContexts) == 0 {
		return m3ua.Optional{}
	}
	return m3ua.Some(c.RoutingContexts[0])
}

const (
	// maxData is how much DATA waits for Receive before the peer stops reading.
	maxData = 1 << 17
	// maxManagement is how many other messages are remembered.
	maxManagement = 4096
	// maxAnswers is how many answers wait for a far end that does not read.
	maxAnswers = 64
	// lastWrite is how long a write under way may take once the far end has closed.
	lastWrite = time.Second
)

// ErrInactive reports that WriteActive sent nothing.
var ErrInactive = errors.New("the ASP is not active")

// Peer is one association. Its methods are safe for concurrent use.
type Peer struct {
	config  Config
	conn    *transport.Conn
	answers chan []byte
	done    chan struct{}
	active  atomic.Bool
	writing sync.Mutex

	mu sync.Mutex
	// changed is closed and replaced whenever a field below, or active, changes.
	changed    chan struct{}
	data       []m3ua.Data
	management []entry
	// logged counts the management messages ever received.
	logged          int
	paused, closing bool
	err             error
}

// Dial connects and, unless the role is Manual, waits until the ASP is active.
func Dial(ctx context.Context, config Config) (*Peer, error) {
	conn, err := transport.Dial(ctx, config.Endpoint, config.Options)
	if err != nil {
		return nil, err
	}
	if config.Role == Usual {
		config.Role = ASP
	}
	return start(ctx, conn, config)
}

func start(ctx context.Context, conn *transport.Conn, config Config) (*Peer, error) {
	p := &Peer{
		config: config, conn: conn,
		answers: make(chan []byte, maxAnswers), done: make(chan struct{}), changed: make(chan struct{}),
	}
	p.active.Store(config.Role == Bare)
	go p.read()
	go p.writeAnswers()
	if err := p.handshake(ctx); err != nil {
		p.Close()
		return nil, fmt.Errorf("%s: %w", config.Endpoint, err)
	}
	return p, nil
}

// Conn is the association, for its addresses and deadlines. Do not read from it.
func (p *Peer) Conn() *transport.Conn { return p.conn }

// Active reports whether the ASP is active, whichever end it is.
func (p *Peer) Active() bool { return p.active.Load() }

// Send sends one DATA message.
func (p *Peer) Send(label mtp.Label, payload []byte) error {
	return p.Write(p.AppendData(nil, label, payload))
}

// AppendData adds a DATA message of this peer to dst, for Write to send many at once.
func (p *Peer) AppendData(dst []byte, label mtp.Label, payload []byte) []byte {
	return m3ua.AppendData(dst, p.config.RoutingContext(), label, payload)
}

// SendMessage sends any message.
func (p *Peer) SendMessage(message m3ua.Message) error { return p.Write(message.Append(nil)) }

// Write sends encoded messages, given end to end, whatever the state.
func (p *Peer) Write(messages []byte) error {
	p.writing.Lock()
	defer p.writing.Unlock()
	return p.conn.Write(messages)
}

// WriteActive is Write for an ASP that keeps the rules. After ErrInactive the
// messages can go on another association with no risk of doubling.
func (p *Peer) WriteActive(messages []byte) error {
	p.writing.Lock()
	defer p.writing.Unlock()
	if !p.Active() {
		return ErrInactive
	}
	return p.conn.Write(messages)
}

// Receive waits for the next DATA message, which is the caller's to keep.
func (p *Peer) Receive(ctx context.Context) (data m3ua.Data, err error) {
	err = p.until(ctx, "DATA", func() bool {
		if len(p.data) == 0 {
			return false
		}
		if len(p.data) >= maxData {
			p.announce()
		}
		data, p.data = p.data[0], p.data[1:]
		return true
	})
	return data, err
}

// Drain takes all the DATA that waits for Receive, and does not wait for more.
func (p *Peer) Drain() (data []m3ua.Data) {
	p.update(func() { data, p.data = p.data, nil })
	return data
}

// Pause stops reading, after the read under way, as a peer that hangs would.
func (p *Peer) Pause() { p.update(func() { p.paused = true }) }

// Resume undoes Pause.
func (p *Peer) Resume() { p.update(func() { p.paused = false }) }

// Done is closed when the association has ended.
func (p *Peer) Done() <-chan struct{} { return p.done }

// Err says why the association ended, and is nil until it has.
func (p *Peer) Err() error {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.err
}

// Close ends the association with no M3UA farewell, and waits until no callback
// runs. A callback must not call it.
func (p *Peer) Close() { p.end(p.conn.Close) }

// Abort is Close with an SCTP ABORT or a TCP reset.
func (p *Peer) Abort() { p.end(p.conn.Abort) }

func (p *Peer) end(closeConn func() error) {
	p.update(func() { p.closing = true })
	_ = closeConn() // It fails only if the association has ended already.
	<-p.done
}

func (p *Peer) update(change func()) {
	p.mu.Lock()
	defer p.mu.Unlock()
	change()
	p.announce()
}

func (p *Peer) announce() {
	close(p.changed)
	p.changed = make(chan struct{})
}

// until waits for ready, which it calls with p.mu held.
func (p *Peer) until(ctx context.Context, what string, ready func() bool) error {
	for {
		p.mu.Lock()
		done, changed, ended := ready(), p.changed, p.err
		p.mu.Unlock()
		if done {
			return nil
		}
		if ended != nil {
			return fmt.Errorf("the association ended before %s arrived: %w", what, ended)
		}
		select {
		case <-changed:
		case <-ctx.Done():
			return fmt.Errorf("no %s arrived: %w", what, context.Cause(ctx))
		}
	}
}
