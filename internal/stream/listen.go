// Package stream carries data from one instance to whoever listens on a
// subject, once and in order: frames are numbered, acknowledged and sent again.
//
// When the listener changes, the new one starts at the oldest frame not
// acknowledged. So only a listener that dies between using a frame and
// acknowledging it can cause that frame to be used twice.
package stream

import (
	"context"
	"encoding/binary"
	"fmt"
	"sync"
	"time"

	"github.com/nats-io/nats.go"

	"siete.dev/siete/internal/bus"
)

// A frame is its data, the stream's ID, its own number, the number of the
// oldest frame not acknowledged, and the version. An acknowledgement is the
// number of the next frame expected, and the version.
const (
	formatVersion = 1
	trailerSize   = 3*8 + 1
	ackSize       = 8 + 1
	// A listener forgets a stream after one or two of these without a frame,
	// when its sender has long stopped repeating.
	forgetAfter = 10 * time.Minute
)

// Listener takes the streams sent to one subject.
type Listener struct {
	conn         *nats.Conn
	subscription *nats.Subscription

	mu     sync.Mutex
	closed bool
	// expected is the next frame of each stream; older holds the previous period's.
	expected, older map[uint64]uint64
	rotated         time.Time
}

// Listen calls handle with each frame, one at a time; a frame is what one or
// more calls of Send gave, joined, and handle may keep it. While handle blocks,
// the senders' queues fill. No frame is handled once ctx has ended, so under the
// context of a lease an owner that was frozen takes nothing when it wakes.
func Listen(ctx context.Context, b *bus.Bus, subject string, handle func(data []byte)) (*Listener, error) {
	l := &Listener{conn: b.Traffic, expected: map[uint64]uint64{}, rotated: time.Now()}
	var err error
	l.subscription, err = b.Traffic.Subscribe(subject, func(frame *nats.Msg) {
		l.mu.Lock()
		defer l.mu.Unlock()
		if !l.closed && ctx.Err() == nil {
			l.receive(frame, handle)
		}
	})
	if err != nil {
		return nil, fmt.Errorf("listening on %s: %w", subject, err)
	}
	bus.Settle(b.Traffic)
	return l, nil
}

func (l *Listener) receive(frame *nats.Msg, handle func([]byte)) {
	end := len(frame.Data) - trailerSize
	if end < 0 || frame.Data[len(frame.Data)-1] != formatVersion {
		return
	}
	trailer := frame.Data[end:]
	id, number, oldest := binary.LittleEndian.Uint64(trailer), binary.LittleEndian.Uint64(trailer[8:]), binary.LittleEndian.Uint64(trailer[16:])
	if time.Since(l.rotated) > forgetAfter {
		l.expected, l.older, l.rotated = map[uint64]uint64{}, l.expected, time.Now()
	}
	next := max(l.expected[id], l.older[id], oldest)
	if number == next {
		handle(frame.Data[:end:end])
		next++
	}
	l.expected[id] = next
	var ack [ackSize]byte
	binary.LittleEndian.PutUint64(ack[:], next)
	ack[8] = formatVersion
	_ = l.conn.Publish(frame.Reply, ack[:]) // The frame comes again, and is acknowledged then.
}

// Close returns when handle has returned and all that it saw is acknowledged.
// Frames not yet handled go to the next listener.
func (l *Listener) Close() {
	_ = l.subscription.Unsubscribe() // Fails only when the connection is closed.
	l.mu.Lock()
	l.closed = true
	l.mu.Unlock()
	bus.Settle(l.conn)
}
