package loadgen

import (
	"math/bits"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"time"

	"siete.dev/siete/pkg/m3ua"
	"siete.dev/siete/pkg/mtp"
	"siete.dev/siete/pkg/sccp"
)

// checker judges all that arrives.
type checker struct {
	run uint32
	// arrived counts the messages whose fate is known, and progress tells of a rise.
	arrived  atomic.Uint64
	progress chan struct{}

	mu      sync.Mutex
	flows   []seen
	tally   Tally
	causes  [256]uint64
	delays  histogram
	last    time.Duration
	message sccp.Message
}

// receiver is what the checker keeps for one association. Order is judged there,
// since between two associations nobody can tell which message came first.
type receiver struct {
	received, returned uint64
	// after is, for each flow, one more than the highest sequence number so far.
	after  []uint32
	trains trains
}

func newChecker(flows int) *checker {
	// The flows share 32 MiB at most, which lets a message be at least 8,000 late.
	const budget, most = 1 << 22, 1 << 14
	words := min(1<<(bits.Len(uint(budget/flows))-1), most)
	c := &checker{run: rand.Uint32(), progress: make(chan struct{}, 1), flows: make([]seen, flows)}
	for i := range c.flows {
		c.flows[i].words = make([]uint64, words)
	}
	return c
}

func (c *checker) check(at *receiver, batch []m3ua.Data, now time.Duration) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if at.after == nil {
		at.after, at.trains = make([]uint32, len(c.flows)), trains{}
	}
	for i := range batch {
		data, form := c.userData(&batch[i])
		if form == segmented {
			var whole bool
			if data, whole = at.trains.join(&c.message); !whole {
				continue
			}
		}
		returned := form == sentBack
		if len(data) < stampSize {
			c.tally.Foreign++
			continue
		}
		// A return may be cut short, and so cannot be held to its seal.
		switch s := stampOf(data); {
		case s.run != c.run:
			c.tally.Foreign++
		case int(s.flow) >= len(c.flows) || !returned && !s.intact(data):
			c.tally.Corrupt++
		case !c.isFirst(s):
		case returned:
			at.returned++
			c.tally.Returned++
			c.causes[c.message.Cause]++
		default:
			c.receive(at, s, now)
		}
	}
	if arrived := c.tally.Received + c.tally.Returned; c.arrived.Swap(arrived) != arrived {
		c.last = now
		select {
		case c.progress <- struct{}{}:
		default:
		}
	}
}

// form is how a message's data has arrived.
type form uint8

const (
	asSent form = iota
	segmented
	sentBack
)

// userData finds the data of a UDT by its pointer, and of the rest by parsing.
func (c *checker) userData(d *m3ua.Data) ([]byte, form) {
	const dataPointer = 4 // Q.713 §4.10
	payload := d.Payload
	if d.SI != mtp.SCCP || len(payload) <= dataPointer {
		return nil, asSent
	}
	if at := dataPointer + int(payload[dataPointer]); sccp.Type(payload[0]) == sccp.UDT && at < len(payload) && at+int(payload[at]) < len(payload) {
		return payload[at+1:][:payload[at]], asSent
	}
	switch m := &c.message; {
	case m.Parse(payload) != nil:
		return nil, asSent
	case m.Type.IsService():
		return m.Data, sentBack
	case m.IsSegment():
		return m.Data, segmented
	default:
		return m.Data, asSent
	}
}

func (c *checker) isFirst(s stamp) bool {
	switch c.flows[s.flow].mark(s.sequence) {
	case again:
		c.tally.Doubled++
	case tooLate:
		c.tally.OutOfSequence++
	case first:
		return true
	}
	return false
}

func (c *checker) receive(at *receiver, s stamp, now time.Duration) {
	at.received++
	c.tally.Received++
	c.delays.add(now - time.Duration(s.due))
	// The subtraction keeps this right when the numbers pass 32 bits.
	if after := &at.after[s.flow]; int32(uint32(s.sequence)-*after) < 0 {
		c.tally.OutOfSequence++
	} else {
		*after = uint32(s.sequence) + 1
	}
}

// seen has a bit for each of a flow's latest sequence numbers, in a ring whose
// length is a power of two.
type seen struct {
	words []uint64
	// top is the index, before wrapping, of the highest word in use.
	top uint64
}

type sighting uint8

const (
	first sighting = iota
	again
	// tooLate is older than the ring: it stays among the lost.
	tooLate
)

func (s *seen) mark(sequence uint64) sighting {
	index, size := sequence/64, uint64(len(s.words))
	if index > s.top {
		for i := range min(index-s.top, size) {
			s.words[(index-i)&(size-1)] = 0
		}
		s.top = index
	} else if s.top-index >= size {
		return tooLate
	}
	word, bit := &s.words[index&(size-1)], uint64(1)<<(sequence%64)
	if *word&bit != 0 {
		return again
	}
	*word |= bit
	return first
}
