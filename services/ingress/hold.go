package ingress

import (
	"iter"

	"siete.dev/siete/internal/wire"
)

// store is a queue of records that wait for a peer.
type store struct {
	backlog
	parcels []*parcel
	count   int
}

// keep adds a record to a store.
func (c *core) keep(s *store, r *wire.Record) {
	if s.count++; s.size == 0 {
		s.oldest = c.now
	}
	if len(s.parcels) == 0 || s.parcels[len(s.parcels)-1].fills(r) {
		s.parcels = append(s.parcels, parcels.get())
	}
	last := s.parcels[len(s.parcels)-1]
	last.records = r.Append(last.records)
	s.size += wire.HeaderSize + len(r.Data)
	c.queued += wire.HeaderSize + len(r.Data)
}

// takeHeld empties a peer's stores, and yields what they held, oldest first.
func (c *core) takeHeld(p *peer) iter.Seq[*wire.Record] {
	all := append(p.returned.parcels, p.held.parcels...) //nolint:gocritic // Neither is used again.
	c.queued -= p.returned.size + p.held.size
	p.returned, p.held = store{}, store{}
	return func(yield func(*wire.Record) bool) {
		var r wire.Record
		for _, held := range all {
			for records := held.records; r.Next(&records); {
				if !yield(&r) {
					return
				}
			}
			held.recycle()
		}
	}
}

// release routes afresh all that a peer holds.
func (c *core) release(p *peer) {
	if p.changeover.running() || p.returned.size+p.held.size == 0 {
		return
	}
	for r := range c.takeHeld(p) {
		if n := c.network(r.Network); n.destination(r.DPC) != nil && n.destination(r.DPC).takes(r.SLS) == nil {
			c.discard(r, wire.RecoveryExpired)
		} else {
			c.transfer(r, n)
		}
		if r.Action == wire.Discard && c.tap.On() {
			c.tap.Observe(nil, r, p.ID)
		}
	}
}
