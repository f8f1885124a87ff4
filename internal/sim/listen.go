package sim

import (
	"context"
	"fmt"

	"siete.dev/siete/internal/transport"
)

// Listener waits for a node that dials.
type Listener struct {
	config   Config
	listener transport.Listener
}

// Listen opens the config's endpoint. With port 0 the kernel chooses one.
func Listen(ctx context.Context, config Config) (*Listener, error) {
	listener, err := transport.Listen(ctx, config.Endpoint, config.Options)
	if err != nil {
		return nil, err
	}
	if config.Role == Usual {
		config.Role = SG
	}
	config.Endpoint.Port = listener.Port()
	return &Listener{config, listener}, nil
}

// Port is the port listened on.
func (l *Listener) Port() int { return l.config.Endpoint.Port }

// Accept waits for an association and, unless the role is Manual, until its ASP
// is active. If ctx ends before anyone has dialled, the listener is closed.
func (l *Listener) Accept(ctx context.Context) (*Peer, error) {
	stop := context.AfterFunc(ctx, l.Close)
	conn, err := l.listener.Accept()
	if !stop() && err != nil {
		err = context.Cause(ctx)
	}
	if err != nil {
		return nil, fmt.Errorf("nobody connected to %s: %w", l.config.Endpoint, err)
	}
	return start(ctx, conn, l.config)
}

// Close stops listening. The peers that were accepted go on.
func (l *Listener) Close() { _ = l.listener.Close() }
