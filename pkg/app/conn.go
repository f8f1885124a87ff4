package app

import (
	"context"
	"math/rand/v2"
)

// Receiver is given the events of one connection, in order.
type Receiver func(*Conn, Event)

// Conn is one signalling connection. It stays with the replica that opened it or
// was offered it.
type Conn struct {
	client   *Client
	id       uint32
	receiver Receiver
}

// Connect asks for a connection. The receiver gets Confirm or Disconnect first.
func (c *Client) Connect(ctx context.Context, request Connect, receiver Receiver) (*Conn, error) {
	c.opening.RLock()
	defer c.opening.RUnlock()
	reply, err := c.request(ctx, rand.N(Lanes), Request{Replica: c.name, Connect: &request})
	if err != nil {
		return nil, err
	}
	conn := &Conn{client: c, id: reply.Connection, receiver: receiver}
	c.remember(conn)
	return conn, nil
}

// Confirm accepts an incoming connection as it was offered.
func (c *Conn) Confirm(ctx context.Context, data []byte) error {
	return c.Do(ctx, Event{Type: Confirm, Data: data})
}

// Send sends data. In class 3 it waits while the far end's window holds back too much.
func (c *Conn) Send(ctx context.Context, data []byte) error {
	return c.Do(ctx, Event{Type: Data, Data: data})
}

// Disconnect refuses or releases the connection. The receiver hears no more of it.
func (c *Conn) Disconnect(ctx context.Context, data []byte) error {
	return c.Do(ctx, Event{Type: Disconnect, Data: data})
}

// Do makes any request on the connection: Expedited, Reset, a Confirm that lowers
// the class, a Disconnect with a cause.
func (c *Conn) Do(ctx context.Context, event Event) error {
	event.Connection = c.id
	_, err := c.client.request(ctx, int(c.id%Lanes), Request{Replica: c.client.name, Event: &event})
	if err == nil && event.Type == Disconnect {
		c.client.forget(c.id)
	}
	return err
}

func (c *Client) incoming(request Connect) {
	conn := &Conn{client: c, id: request.Connection}
	if c.config.Connect == nil {
		_ = conn.Disconnect(context.Background(), nil) // Failing that, T(conn est) refuses it.
		return
	}
	c.remember(conn)
	conn.receiver = c.config.Connect(conn, request)
}

func (c *Client) event(event Event) {
	conn := c.lookup(event.Connection)
	if conn == nil {
		// The event may have overtaken the reply that names its connection.
		c.opening.Lock()
		conn = c.lookup(event.Connection)
		c.opening.Unlock()
	}
	if conn == nil {
		if event.Type == Confirm { // Its Connect gave up waiting.
			_ = (&Conn{client: c, id: event.Connection}).Disconnect(context.Background(), nil)
		}
		return
	}
	if event.Type == Disconnect {
		c.forget(conn.id)
	}
	if conn.receiver != nil {
		conn.receiver(conn, event)
	}
}

func (c *Client) remember(conn *Conn) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.conns[conn.id] = conn
}

func (c *Client) lookup(id uint32) *Conn {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.conns[id]
}

func (c *Client) forget(id uint32) {
	c.mu.Lock()
	defer c.mu.Unlock()
	delete(c.conns, id)
}
