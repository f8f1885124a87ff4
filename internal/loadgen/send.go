package loadgen

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"time"

	"golang.org/x/sys/unix"

	"siete.dev/siete/internal/sim"
)

// source is one association that sends. Its nth message has SLS n mod 16.
type source struct {
	*association
	firstFlow uint32
	templates []template
	count     uint64
}

// sender is the one goroutine that sends.
type sender struct {
	*Generator
	random *rand.PCG
	buffer []byte
	turn   int
	sent   uint64
	// began is when the first message was due, and woke when the last sleep ended.
	began, woke time.Duration
	// rested says that nothing has been sent since then.
	rested bool
	// writtenOff is how many missing messages no longer hold up the window.
	writtenOff uint64
}

func (s *sender) run(ctx context.Context) {
	limit := uint64(math.MaxUint64)
	if s.config.Count > 0 {
		limit = s.config.Count
	}
	for ctx.Err() == nil && s.sent < limit {
		count := min(uint64(s.config.Batch), limit-s.sent)
		if s.config.Rate > 0 {
			count = min(count, s.awaitDue())
		}
		if count > 0 && s.awaitWindow(ctx, count) {
			s.send(count)
		}
	}
}

// due is when the nth message should leave.
func (s *sender) due(n uint64) time.Duration {
	return s.began + time.Duration(float64(n)/s.config.Rate*float64(time.Second))
}

// awaitDue returns one source's share of the messages that are due, or else
// sleeps towards the next.
func (s *sender) awaitDue() uint64 {
	// Chasing each message that falls due during a write would take a whole core
	// from the node, so up to slack of them wait for the next.
	const slack, longest = 50 * time.Microsecond, 20 * time.Millisecond
	now := s.now()
	wait := s.due(s.sent) - now
	if wait <= -slack || wait <= 0 && s.rested {
		s.rested = false
		return uint64(-wait.Seconds()*s.config.Rate)/uint64(len(s.sources)) + 1
	}
	// Go's own timers wake an idle process a millisecond apart, which would send in bursts.
	_, _ = unix.Select(0, nil, nil, nil, new(unix.NsecToTimeval(int64(min(max(wait, time.Microsecond), longest))))) // Waking early is harmless.
	s.woke, s.rested = s.now(), true
	return 0
}

// awaitWindow reports whether there is room for count messages.
func (s *sender) awaitWindow(ctx context.Context, count uint64) bool {
	for s.config.Window > 0 {
		arrived := s.checker.arrived.Load()
		missing := s.sent - min(arrived, s.sent)
		s.writtenOff = min(s.writtenOff, missing)
		if missing-s.writtenOff+count <= uint64(s.config.Window) {
			break
		}
		select {
		case <-s.checker.progress:
		case <-time.After(s.config.Linger):
			s.writtenOff = missing
		case <-ctx.Done():
			return false
		}
	}
	return true
}

// send gives the messages to the next source that is in service.
func (s *sender) send(count uint64) {
	for range s.sources {
		from := s.sources[s.turn]
		s.turn = (s.turn + 1) % len(s.sources)
		peer := from.link.Peer()
		if peer == nil {
			continue
		}
		// Counted first, so that a report never shows more received than sent.
		from.sent.Add(count)
		// After any other error an unknown part has gone, and the checker will tell.
		if err := peer.WriteActive(s.build(from, count)); errors.Is(err, sim.ErrInactive) {
			from.sent.Add(-count)
			continue
		}
		from.count, s.sent = from.count+count, s.sent+count
		return
	}
	time.Sleep(time.Millisecond)
}

func (s *sender) build(from *source, count uint64) []byte {
	buffer, mark := s.buffer[:0], stamp{run: s.checker.run, due: int64(s.now())}
	t := &from.templates[0]
	for i := range count {
		if len(from.templates) > 1 {
			t = &from.templates[s.random.Uint64()%uint64(len(from.templates))]
		}
		// A delay runs from when the message was due, however long the node has
		// kept us waiting; only our own oversleeping is left out.
		if s.config.Rate > 0 {
			mark.due = int64(max(s.due(s.sent+i), s.woke))
		}
		n := from.count + i
		mark.flow, mark.sequence = from.firstFlow+uint32(n%slsValues), n/slsValues
		buffer = append(buffer, t.octets...)
		message := buffer[len(buffer)-len(t.octets):]
		message[t.sls] = byte(n % slsValues)
		copy(message[t.title:], s.titles.next())
		mark.put(message[t.data:t.dataEnd])
	}
	s.buffer = buffer
	return buffer
}
