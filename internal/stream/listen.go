// Package stream carries data from one instance to whoever listens on a
// subject, once and in order: frames are numbered, acknowledged and sent again.
//
// When the listener changes, the new one starts at the oldest frame not
// acknowledged. A Partition makes that exact for work under a lease.
package stream

import (
	"context"
	"fmt"
	"sync"

	"github.com/nats-io/nats.go"

	"siete.dev/siete/internal/bus"
)

// Listener takes the streams sent to one subject.
type Listener struct {
	conn         *nats.Conn
	subscription *nats.Subscription
	// open reports whether the listener may act, and may wait to know.
	open   func() bool
	handle func([]byte, *Frame)

	mu      sync.Mutex
	closed  bool
	inflows recent[*inflow]
	fences  map[uint64]*fence
}

// fence is what a listener knows of the owners of one partition that send to it.
type fence struct {
	// epoch is the least accepted, and used that of the last frame.
	epoch, used uint64
	receipts
}

// Listen calls handle with each frame, one at a time; a frame is what one or
// more calls of Send gave, joined, and handle may keep it. While handle blocks,
// the senders' queues fill. No frame is handled once ctx has ended.
func Listen(ctx context.Context, b *bus.Bus, subject string, handle func(data []byte)) (*Listener, error) {
	return listen(b.Traffic, subject, func() bool { return ctx.Err() == nil }, func(data []byte, frame *Frame) {
		if len(data) > 0 {
			handle(data)
		}
		frame.Finish()
	})
}

func listen(conn *nats.Conn, subject string, open func() bool, handle func([]byte, *Frame)) (*Listener, error) {
	l := &Listener{conn: conn, open: open, handle: handle, fences: map[uint64]*fence{}}
	var err error
	l.subscription, err = conn.Subscribe(subject, func(message *nats.Msg) {
		l.mu.Lock()
		defer l.mu.Unlock()
		if !l.closed && open() {
			l.receive(message)
		}
	})
	if err != nil {
		return nil, fmt.Errorf("listening on %s: %w", subject, err)
	}
	bus.Settle(conn)
	return l, nil
}

func (l *Listener) receive(message *nats.Msg) {
	p, data, ok := parse(message.Data)
	if !ok {
		return
	}
	f := l.fences[p.key]
	if f == nil {
		f = new(fence)
		l.fences[p.key] = f
	}
	switch f.epoch = max(f.epoch, p.epoch); {
	case p.epoch < f.epoch:
		answer(l.conn, message.Reply, packet{kind: kindRefusal})
	case p.kind == kindClaim:
		answer(l.conn, message.Reply, packet{kind: kindReceipt, epoch: f.used, marks: f.all()})
	case p.kind == kindFrame:
		in := l.inflows.get(p.stream)
		if in == nil {
			in = &inflow{conn: l.conn, reply: message.Reply}
		}
		l.inflows.put(p.stream, in)
		frame := in.admit(&p)
		if frame != nil {
			f.used = p.epoch
			f.note(p.marks)
			l.handle(data, frame)
		}
		if l.open() { // After a freeze, what seems overdue may be the next owner's.
			in.report(frame == nil)
		}
	}
}

func answer(conn *nats.Conn, subject string, p packet) {
	_ = conn.Publish(subject, p.appendTo(nil)) // What it answers comes again.
}

// Close returns when handle has returned and all that it finished is acknowledged.
// Frames not yet handled go to the next listener.
func (l *Listener) Close() {
	_ = l.subscription.Unsubscribe() // Fails only when the connection is closed.
	l.mu.Lock()
	l.closed = true
	l.mu.Unlock()
	bus.Settle(l.conn)
}
