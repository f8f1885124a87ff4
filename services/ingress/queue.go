package ingress

import (
	"time"

	"siete.dev/siete/internal/transport"
)

// chunkSize is the size at which a chunk is closed, and so about the most that
// one write carries.
const chunkSize = 128 << 10

// chunk is a run of whole M3UA messages.
type chunk struct {
	octets []byte
	since  time.Time
	next   *chunk
	// control is how many of its octets are not DATA.
	control int
}

var chunks pool[chunk]

// queue holds what an association has still to write. An empty one holds no memory.
type queue struct {
	backlog
	head, last *chunk
	// open is the last chunk while it may still grow.
	open *chunk
	// written is how much of head the kernel has taken.
	written int
	// control is the sum over its chunks. It is what the far end can make us hold by asking.
	control int
	// busy says that someone is writing head, outside the lock.
	busy bool
}

// tail returns the chunk to append to. The caller adds to size what it appends.
func (q *queue) tail(now *time.Time) *chunk {
	if q.open == nil || len(q.open.octets) >= chunkSize {
		q.extend(*now)
	}
	return q.open
}

func (q *queue) extend(now time.Time) {
	fresh := chunks.get()
	*fresh = chunk{octets: fresh.octets[:0], since: now}
	if q.head == nil {
		q.head, q.oldest, q.progress = fresh, now, now
	} else {
		q.last.next = fresh
	}
	q.last, q.open = fresh, fresh
}

// take returns what to write next. It stays valid until done is called.
func (q *queue) take() []byte {
	if q.busy = true; q.open == q.head {
		q.open = nil
	}
	return q.head.octets[q.written:]
}

// done records that n octets of what take gave have been written.
func (q *queue) done(n int, now time.Time) {
	q.busy = false
	if n == 0 {
		return
	}
	q.size, q.written, q.progress = q.size-n, q.written+n, now
	if finished := q.head; q.written == len(finished.octets) {
		if q.head, q.written = finished.next, 0; q.head != nil {
			q.oldest = q.head.since
		} else {
			q.last = nil
		}
		q.control -= finished.control
		chunks.put(finished)
	}
}

// unsent yields the messages that the kernel has not taken whole.
func (q *queue) unsent(yield func(message []byte) bool) {
	written := q.written
	for chunk := q.head; chunk != nil; chunk = chunk.next {
		for rest := chunk.octets; len(rest) > 0; {
			length := transport.Length(rest)
			if written -= length; written < 0 && !yield(rest[:length]) {
				return
			}
			rest = rest[length:]
		}
	}
}
