package ingress

import (
	"errors"
	"io"
	"slices"
	"time"

	"siete.dev/siete/internal/transport"
)

// link is the socket of an association. Its flags are under the node's lock.
type link struct {
	association *association
	conn        *transport.Conn
	// turn tells its reader to go on.
	turn chan struct{}
	// writer says that a goroutine is emptying its queue.
	writer bool
	// halted says that nothing more is to be written, and ended that the socket is closed.
	halted, ended bool
}

// maxReaders is how many associations are being read, or are waiting for the
// relays with what they read. It bounds the memory that reading takes.
const maxReaders = 4

// turns lets the associations that have something to read do so in order.
type turns struct {
	waiting             []*link
	reading, submitting int
}

func (t *turns) allows(c *core, a *association) bool {
	return t.reading < maxReaders && (!a.feedsRelay || a.aborted || t.reading+t.submitting < maxReaders) && c.mayRead(a)
}

func (t *turns) grant(c *core) {
	if len(t.waiting) == 0 || t.reading >= maxReaders {
		return
	}
	t.waiting = slices.DeleteFunc(t.waiting, func(l *link) bool {
		if !t.allows(c, l.association) {
			return false
		}
		t.reading++
		l.turn <- struct{}{}
		return true
	})
}

func (n *node) awaitTurn(l *link) {
	n.lock()
	l.association.paused = true
	n.turns.waiting = append(n.turns.waiting, l)
	n.turns.grant(n.core)
	n.mu.Unlock()
	<-l.turn
}

func originOf(conn *transport.Conn) origin {
	return origin{protocol: conn.Protocol(), remote: conn.Remote(), streams: conn.Streams()}
}

// serve runs a connection, if open admits it, until it ends.
func (n *node) serve(conn *transport.Conn, open func(*core) (*association, error)) {
	n.lock()
	a, err := open(n.core)
	if err != nil {
		n.unlock()
		_ = conn.Close() // Nothing was sent, so nothing can be lost.
		return
	}
	l := &link{association: a, conn: conn, turn: make(chan struct{}, 1)}
	a.link = l
	n.unlock()
	for {
		if err = n.read(l); errors.Is(err, transport.ErrRestart) {
			n.restart(l)
		} else if err != nil {
			n.end(l, err)
			return
		}
	}
}

// read takes what the association has ready, when it has something and its turn has come.
func (n *node) read(l *link) error {
	if err := l.conn.Wait(); err != nil {
		return err
	}
	n.awaitTurn(l)
	messages, err := l.conn.TryRead()
	n.lock()
	c, a := n.core, l.association
	if len(messages) > 0 {
		c.receive(a, messages)
	}
	l.conn.Release()
	staged, arrived := c.relay.staged, c.now
	c.relay.staged, a.paused = nil, staged != nil
	if n.turns.reading--; staged == nil {
		n.unlock()
		return err
	}
	n.turns.submitting++
	n.unlock()
	n.submit(staged, arrived)
	n.lock()
	n.turns.submitting--
	a.paused = false
	n.turns.grant(c)
	n.mu.Unlock()
	return err
}

// haltWriting takes the lock and returns once nobody writes to the link. The
// caller has seen to it that a blocked write fails.
func (n *node) haltWriting(l *link) {
	n.lock()
	for l.halted = true; l.writer || l.association.queue.busy; {
		n.wait()
	}
}

func (n *node) restart(l *link) {
	_ = l.conn.SetWriteDeadline(time.Unix(1, 0)) // These fail only on a closed socket, which the next read reports.
	n.haltWriting(l)
	_ = l.conn.SetWriteDeadline(time.Time{})
	l.halted = false
	n.core.restarted(l.association, l.conn.Streams())
	n.unlock()
}

var errClosedByPeer = errors.New("the far end closed it")

func (n *node) end(l *link, cause error) {
	if errors.Is(cause, transport.ErrFraming) || errors.Is(cause, io.ErrUnexpectedEOF) {
		n.lock()
		n.core.misframed(l.association, cause)
		n.unlock()
		n.lock()
		for !l.halted && !l.ended {
			n.wait() // For ERR to leave.
		}
		n.mu.Unlock()
	}
	if errors.Is(cause, io.EOF) {
		cause = errClosedByPeer
	}
	_ = l.conn.Close() // It may be closed already.
	n.haltWriting(l)
	l.ended = true
	n.core.lost(l.association, cause)
	n.unlock()
}

func (n *node) dial(s *slot, to transport.Endpoint, options transport.Options) {
	conn, err := transport.Dial(n.running, to, options)
	if err != nil {
		n.lock()
		n.core.dialFailed(s, err)
		n.unlock()
		return
	}
	n.serve(conn, func(c *core) (*association, error) { return c.connected(s, originOf(conn)) })
}
