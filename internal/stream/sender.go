package stream

import (
	"context"
	"errors"
	"slices"
	"sync"
	"time"
)

const (
	// FrameSize is where a frame stops taking more. One Send is never split, and
	// must stay well under the megabyte that NATS allows.
	FrameSize = 64 << 10
	// Window is the frames on their way; more data gathers into larger frames. Of
	// those that Close gives up, only the first Window can have reached Listen.
	Window = 4
	// Waiting is counted in ticks, so that a frozen sender blames nobody.
	tick     = 50 * time.Millisecond
	patience = 250 * time.Millisecond
	// Until eagerFor has passed, in which a silent owner is replaced, frames are repeated more often.
	eagerFor = time.Second
)

// ErrClosed reports a Sender that takes no more.
var ErrClosed = errors.New("the stream is closed")

// Sender is one stream. Its methods may be called from any goroutine.
type Sender struct {
	client      *Client
	id          uint64
	name, inbox string
	// These are set for the uplink of a Partition.
	redirect   redirector
	key, epoch uint64
	refused    func()

	// settling keeps the calls of Done in order. It is taken before mu.
	settling sync.Mutex
	mu       sync.Mutex
	// moved wakes those who wait for room or for the end.
	moved   sync.Cond
	subject string
	// frames are those not acknowledged; frames[0] has the number oldest, and
	// the first sent of them have left and may not grow.
	frames []frame
	oldest uint64
	sent   int
	// next is the number of the frame to send now, and arrived that of the first
	// which the listener lacks. Both go back to oldest when it may have changed.
	next, arrived uint64
	queued        int
	spare         [][]byte
	// stalled is the time with frames and no progress.
	stalled time.Duration
	unheard bool
	closed  bool
}

type frame struct {
	data   []byte
	queued time.Time
	marks  []Mark
	then   []func()
}

// redirector returns the subject to use in place of current, which may be it.
type redirector func(current string, unheard bool) string

// Send copies data into the stream, and reports false if the queue is full or
// closed. It does not wait for the listener.
func (s *Sender) Send(data []byte) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed || s.full() {
		return false
	}
	s.add(data)
	s.fillWindow()
	return true
}

// SendWait is Send that waits for room.
func (s *Sender) SendWait(ctx context.Context, data []byte) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if err := s.await(ctx, func() bool { return !s.full() }); err != nil {
		return err
	}
	if s.closed {
		return ErrClosed
	}
	s.add(data)
	s.fillWindow()
	return nil
}

// Flush waits until all that was sent before it is acknowledged or given up.
func (s *Sender) Flush(ctx context.Context) error {
	s.mu.Lock()
	end := s.oldest + uint64(len(s.frames))
	err := s.await(ctx, func() bool { return s.oldest >= end })
	s.mu.Unlock()
	if err == nil {
		s.settle(false, func() int { return 0 }) // Waits for Done to return.
	}
	return err
}

// Backlog returns the octets not yet acknowledged, and the age of the oldest.
func (s *Sender) Backlog() (octets int, age time.Duration) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(s.frames) == 0 {
		return 0, 0
	}
	return s.queued, time.Since(s.frames[0].queued)
}

// Close gives up the frames not acknowledged. Some may have been handled.
func (s *Sender) Close() {
	s.client.forget(s)
	s.settle(false, func() int {
		s.closed = true
		return len(s.frames)
	})
}

func (s *Sender) full() bool { return s.queued >= s.client.config.Limit }

func (s *Sender) await(ctx context.Context, done func() bool) error {
	if done() {
		return nil
	}
	defer context.AfterFunc(ctx, func() {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.moved.Broadcast()
	})()
	for ; !done(); s.moved.Wait() {
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
	}
	return nil
}

func (s *Sender) last() *frame { return &s.frames[len(s.frames)-1] }

func (s *Sender) add(data []byte) {
	if len(s.frames) == s.sent || len(s.last().data)+len(s.last().marks)*markSize+len(data) > FrameSize {
		var buffer []byte
		if n := len(s.spare); n > 0 {
			buffer, s.spare = s.spare[n-1], s.spare[:n-1]
		}
		s.frames = append(s.frames, frame{data: buffer[:0], queued: time.Now()})
		s.client.wake()
	}
	s.last().data = append(s.last().data, data...)
	s.queued += len(data)
}

func (s *Sender) fillWindow() {
	s.arrived = max(s.arrived, s.oldest)
	for s.next = max(s.next, s.arrived); s.next < min(s.oldest+uint64(len(s.frames)), s.arrived+Window); s.next++ {
		if s.redirect != nil {
			s.subject = s.redirect(s.subject, s.unheard)
		}
		i := int(s.next - s.oldest)
		f := &s.frames[i]
		p := packet{kind: kindFrame, stream: s.id, oldest: s.oldest, next: s.next, key: s.key, epoch: s.epoch, marks: f.marks}
		out := p.appendTo(f.data)
		f.data, s.sent = out[:len(f.data)], max(s.sent, i+1)
		_ = s.client.conn.PublishRequest(s.subject, s.inbox, out) // What fails is late, and sent again.
	}
}

func (s *Sender) acknowledge(oldest, arrived uint64) {
	s.settle(true, func() int {
		if oldest > arrived || arrived > s.oldest+uint64(s.sent) {
			return 0
		}
		if s.arrived = max(s.arrived, arrived); oldest <= s.oldest {
			s.fillWindow()
			return 0
		}
		s.stalled, s.unheard = 0, false
		return int(oldest - s.oldest)
	})
}

func (s *Sender) nobodyListens() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.unheard = true
}

// check repeats what is late, and gives up what has waited too long.
func (s *Sender) check() {
	s.settle(false, func() int {
		if len(s.frames) == 0 {
			s.stalled, s.spare = 0, nil
			return 0
		}
		s.client.wake()
		s.stalled += tick
		eager := s.stalled > patience && s.stalled < eagerFor && s.stalled%(2*tick) == 0
		if s.unheard || eager || s.stalled%patience == 0 {
			s.next, s.arrived = s.oldest, s.oldest
			s.fillWindow()
			s.unheard = false
		}
		expired := 0
		if giveUp := s.client.config.GiveUp; s.stalled >= giveUp {
			for expired < len(s.frames) && time.Since(s.frames[expired].queued) >= giveUp {
				expired++
			}
		}
		return expired
	})
}

// settle takes as many of the oldest frames off the stream as count says, which
// it calls under the lock, and reports them.
func (s *Sender) settle(delivered bool, count func() int) {
	s.settling.Lock()
	defer s.settling.Unlock()
	s.mu.Lock()
	n := count()
	if n == 0 {
		s.mu.Unlock()
		return
	}
	settled := slices.Clone(s.frames[:n])
	s.frames, s.oldest, s.sent = slices.Delete(s.frames, 0, n), s.oldest+uint64(n), max(s.sent-n, 0)
	for _, f := range settled {
		s.queued -= len(f.data)
	}
	s.fillWindow()
	s.moved.Broadcast()
	closed := s.closed
	s.mu.Unlock()

	for i := 0; i < n && !closed; i++ {
		for _, then := range settled[i].then {
			then()
		}
	}
	if done := s.client.config.Done; done != nil {
		for _, f := range settled {
			done(s.name, f.data, delivered)
		}
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, f := range settled[:min(n, Window-len(s.spare))] {
		s.spare = append(s.spare, f.data)
	}
}
