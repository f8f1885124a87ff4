package ingress

import (
	"time"

	"siete.dev/siete/internal/stream"
	"siete.dev/siete/internal/wire"
)

// partition is the receiver of some Deliver records.
type partition struct {
	service wire.Service
	key     uint32
}

// outbox holds records for a stream: to a partition, or to another pod. Its
// backlog runs until they are acknowledged.
type outbox struct {
	backlog
	partition partition
	pod       *pod

	// fresh is what has not been given to the stream yet, and busy says that
	// someone is giving it what came before, outside the lock.
	fresh  *parcel
	busy   bool
	listed bool

	sender *stream.Sender // The node's side of it.
}

// parcel is a run of records, with the places at which it may be cut into pieces
// that suit a batch or a frame.
type parcel struct {
	records []byte
	cuts    []int
	start   int
}

// pieceSize suits both pipeline.BatchSize and stream.FrameSize.
const pieceSize = 64 << 10

// fills reports whether the record needs a new piece.
func (p *parcel) fills(r *wire.Record) bool {
	return len(p.records) > p.start && len(p.records)-p.start+wire.HeaderSize+len(r.Data) > pieceSize
}

func (p *parcel) cut() {
	p.start = len(p.records)
	p.cuts = append(p.cuts, p.start)
}

// pieces yields the records, a piece at a time.
func (p *parcel) pieces(yield func([]byte) bool) {
	from := 0
	for _, to := range p.cuts {
		if !yield(p.records[from:to]) {
			return
		}
		from = to
	}
	yield(p.records[from:])
}

var parcels pool[parcel]

func (p *parcel) recycle() {
	if cap(p.records) <= deepLimit {
		*p = parcel{records: p.records[:0], cuts: p.cuts[:0]}
		parcels.put(p)
	}
}

func (c *core) partition(service wire.Service, key uint32) *outbox {
	to := partition{service, key}
	if c.partitions[to] == nil {
		c.partitions[to] = &outbox{partition: to}
	}
	return c.partitions[to]
}

// post adds a record to an outbox. What goes to a pod says in each piece who sent it.
func (c *core) post(out *outbox, r *wire.Record) {
	if out.fresh == nil {
		out.fresh = parcels.get()
	}
	p, before := out.fresh, len(out.fresh.records)
	if p.fills(r) {
		p.cut()
	}
	if out.pod != nil && len(p.records) == p.start {
		hello := wire.Record{Action: wire.Consume, Cause: podHello, Data: []byte(c.instance)}
		p.records = hello.Append(p.records)
	}
	p.records = r.Append(p.records)
	if out.size == 0 {
		out.oldest, out.progress = c.now, c.now
	}
	out.size += len(p.records) - before
	c.queued += len(p.records) - before
	c.list(out)
}

func (c *core) list(out *outbox) {
	if !out.listed {
		out.listed = true
		c.posted = append(c.posted, out)
	}
}

// deliver hands a message to a service of our own. It counts as consumed once
// the service has acknowledged it.
func (c *core) deliver(r *wire.Record) {
	if out := c.partition(r.To, r.Key); c.fits(&out.backlog, r) {
		c.delivering++
		c.post(out, r)
	}
}

// settled takes the fate of a frame. The oldest one left has the given age.
func (c *core) settled(out *outbox, frame []byte, delivered bool, age time.Duration) {
	out.size, out.oldest, out.progress = out.size-len(frame), c.now.Add(-age), c.now
	c.queued -= len(frame)
	if out.pod != nil {
		if !delivered {
			c.undelivered(out.pod, frame)
		}
		return
	}
	for r := &c.scratch; r.Next(&frame); {
		if r.Action != wire.Deliver {
			continue
		}
		if c.delivering--; delivered {
			c.counts.consumed++
		} else {
			c.discard(r, wire.ServiceUnavailable)
		}
	}
}
