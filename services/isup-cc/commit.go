package isupcc

import (
	"slices"
	"time"

	"siete.dev/siete/internal/stream"
)

// A commit stores what has changed, and only then lets out the messages that
// reveal it, so the next owner knows all that any neighbour has seen. Each
// partition costs a write. When they come too fast, several steps share a commit.
const (
	// writeCost allows 2000 writes a second, after a burst of writeCredit's worth.
	writeCost   = 500 * time.Microsecond
	writeCredit = 100 * time.Millisecond
	// longestHold bounds the delay, however many partitions change.
	longestHold = 50 * time.Millisecond
)

type pace struct {
	// next is the earliest time of the next commit.
	next time.Time
	// armed says that a timer will make it.
	armed bool
}

func (p *pace) charge(writes int, now time.Time) {
	debt := max(p.next.Sub(now), -writeCredit) + time.Duration(writes)*writeCost
	p.next = now.Add(min(debt, longestHold))
}

func (x *exchange) commitSoon() {
	switch wait := x.pace.next.Sub(x.now); {
	case wait <= 0:
		x.commit()
	case !x.pace.armed && len(x.touched) > 0:
		x.pace.armed = true
		time.AfterFunc(wait, func() { x.step(func() { x.pace.armed = false }) })
	}
}

func (x *exchange) commit() {
	// We may have been frozen, and another may own the circuits by now. If some are still
	// ours, all goes out: a repeat does less harm than a loss.
	if len(x.touched) > 0 && !slices.ContainsFunc(x.touched, func(p *partition) bool { return !p.lost() }) {
		x.outbox.discard()
	}
	writes := 0
	for _, p := range x.touched {
		p.touched = false
		if p.due(x.now) && !p.lost() {
			x.stale = x.stale || p.Changed()
			x.store.write(p, x.now)
			writes++
		}
	}
	x.pace.charge(writes, x.now)
	x.outbox.flush() // First, so that a path is ordered before the message that relies on it.
	for _, p := range x.touched {
		if !p.lost() {
			p.flush()
		}
		p.records, p.frames = p.records[:0], nil
	}
	x.touched = x.touched[:0]
}

// flush sends the partition's ISUP, and lets go of the frames that it has taken.
func (p *partition) flush() {
	var cause stream.Cause
	if frames := p.frames; len(frames) > 0 {
		cause.Then = func() {
			for _, frame := range frames {
				frame.Finish()
			}
		}
	}
	for i := 0; i < len(p.frames) && len(p.records) > 0; i++ {
		cause.Marks = append(cause.Marks, p.frames[i].Mark)
	}
	if !p.streams.Send(p.records, cause) {
		p.x.outbox.drop(p.records)
		p.streams.Send(nil, cause)
	}
}
