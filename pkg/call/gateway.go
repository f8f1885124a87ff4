package call

import (
	"context"
	"errors"

	"github.com/nats-io/nats.go"
)

// gatewayBacklog bounds the backward signals that wait for Next: four for each
// circuit of the largest trunk group.
const gatewayBacklog = 4 * 4096

// ErrOverrun reports that backward signals were lost because Next was not called.
var ErrOverrun = errors.New("call: backward signals were lost while nobody read them")

// Gateway is the media gateway's end of a No5 trunk group. The gateway detects
// and plays the tones, and acknowledges line signals by itself; what they mean
// passes through here.
type Gateway struct {
	session session
	signals chan *Message
	overrun chan struct{}
}

// ConnectGateway attaches a gateway. It waits until call control serves the
// trunk group, or ctx ends.
func ConnectGateway(ctx context.Context, conn *nats.Conn, config Config) (*Gateway, error) {
	g := &Gateway{signals: make(chan *Message, gatewayBacklog), overrun: make(chan struct{}, 1)}
	if err := g.session.open(ctx, conn, config, g.handle); err != nil {
		return nil, err
	}
	return g, nil
}

// Close clears the gateway's calls. It leaves the NATS connection open.
func (g *Gateway) Close() { g.session.shut() }

func (g *Gateway) handle(m Message) {
	if m.Type == Ack {
		return
	}
	select {
	case g.signals <- &m:
	default:
		select {
		case g.overrun <- struct{}{}:
		default:
		}
	}
}

// Send reports a forward signal on m.Circuit: Seize, Register, ForwardTransfer or ClearForward.
func (g *Gateway) Send(ctx context.Context, m Message) error { return g.session.command(ctx, m) }

// Next waits for a backward signal on any circuit that this gateway has seized.
func (g *Gateway) Next(ctx context.Context) (Message, error) {
	select {
	case m := <-g.signals:
		return *m, nil
	case <-g.overrun:
		return Message{}, ErrOverrun
	case <-g.session.closed.Done():
		return Message{}, ErrClosed
	case <-ctx.Done():
		return Message{}, ctx.Err()
	}
}
