package stream

import (
	"sync"
	"time"

	"github.com/nats-io/nats.go"
)

// HoldLimit is how long a finished frame may be held before it is acknowledged all
// the same. It is less than ingress takes for congestion.
const HoldLimit = 700 * time.Millisecond

// Frame is an input that its sender keeps, for the next listener, until it is
// finished and every hold on it is released. A nil Frame takes holds, and keeps none.
type Frame struct {
	Mark
	in       *inflow
	arrived  time.Time
	holds    int
	finished bool
}

// Finish says that the frame has been handled, and that all it caused has been sent.
func (f *Frame) Finish() {
	f.in.mu.Lock()
	defer f.in.mu.Unlock()
	f.finished = true
	f.in.advance()
}

// Hold adds a hold, and returns the frame.
func (f *Frame) Hold() *Frame {
	if f != nil {
		f.in.mu.Lock()
		defer f.in.mu.Unlock()
		f.holds++
	}
	return f
}

// Release ends one hold.
func (f *Frame) Release() {
	if f != nil {
		f.in.mu.Lock()
		defer f.in.mu.Unlock()
		f.holds--
		f.in.advance()
	}
}

// Kept reports whether the sender would give the frame to the next listener.
func (f *Frame) Kept() bool {
	if f == nil {
		return false
	}
	f.in.mu.Lock()
	defer f.in.mu.Unlock()
	return f.Number > f.in.oldest()
}

// inflow is the listener's end of one stream.
type inflow struct {
	conn  *nats.Conn
	reply string

	mu sync.Mutex
	// next is the number of the frame expected, and told what the sender has heard of that.
	next, told uint64
	// held are the frames just before next that are not acknowledged.
	held []*Frame
}

func (in *inflow) oldest() uint64 { return in.next - uint64(len(in.held)) }

// admit returns the frame if it is the next.
func (in *inflow) admit(p *packet) *Frame {
	in.mu.Lock()
	defer in.mu.Unlock()
	if p.oldest > in.next {
		in.next, in.held = p.oldest, nil
	}
	if p.next != in.next {
		return nil
	}
	in.next++
	frame := &Frame{Mark: Mark{Source: p.stream, Number: in.next}, in: in, arrived: time.Now()}
	in.held = append(in.held, frame)
	return frame
}

// report keeps the sender's window open while frames are held, and answers one that repeats itself.
func (in *inflow) report(repeated bool) {
	in.mu.Lock()
	defer in.mu.Unlock()
	overdue := in.settle(func(f *Frame) bool { return time.Since(f.arrived) >= HoldLimit })
	if overdue || repeated || in.next-in.told >= Window/2 {
		in.acknowledge()
	}
}

// advance acknowledges the first frames that are finished and released.
func (in *inflow) advance() {
	if in.settle(func(*Frame) bool { return false }) {
		in.acknowledge()
	}
}

// settle drops the first frames that are finished, and released or overdue, and reports whether there were any.
func (in *inflow) settle(overdue func(*Frame) bool) bool {
	before := len(in.held)
	for len(in.held) > 0 && in.held[0].finished && (in.held[0].holds == 0 || overdue(in.held[0])) {
		in.held = in.held[1:]
	}
	return len(in.held) < before
}

func (in *inflow) acknowledge() {
	in.told = in.next
	answer(in.conn, in.reply, packet{kind: kindAck, oldest: in.oldest(), next: in.next})
}
