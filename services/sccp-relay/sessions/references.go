package sessions

import (
	"time"

	"siete.dev/siete/internal/handoff"
	"siete.dev/siete/pkg/sccp"
)

// perPartition is how many local references each partition has.
const perPartition = 1 << 24 / handoff.Partitions

// references gives out the local references of one partition in turn, and keeps
// those that were released frozen (Q.714 §3.3.2).
//
// Two generations of bits stand in for a timer each, so that memory does not
// grow with the rate of calls: a reference thaws after one to two periods.
type references struct {
	key, cursor  uint32
	young, old   *bitmap
	youngExpires time.Duration
}

type bitmap [perPartition / 64]uint64

func (b *bitmap) has(n uint32) bool { return b != nil && b[n/64]&(1<<(n%64)) != 0 }

// take returns a reference that is neither in use nor frozen, if one is near:
// the search is bounded, and the next goes on from where this one stopped.
func (r *references) take(used map[sccp.Reference]*section, now, period time.Duration) (sccp.Reference, bool) {
	const tries = 4096
	r.thaw(now, period)
	for range tries {
		r.cursor = (r.cursor + 1) % perPartition
		ref := sccp.Reference(r.cursor*handoff.Partitions + r.key)
		if ref != 0 && ref <= sccp.MaxReference && !r.young.has(r.cursor) && !r.old.has(r.cursor) && used[ref] == nil {
			return ref, true
		}
	}
	return 0, false
}

func (r *references) freeze(ref sccp.Reference, now, period time.Duration) {
	if r.thaw(now, period); r.young == nil {
		r.young = new(bitmap)
	}
	n := uint32(ref) / handoff.Partitions
	r.young[n/64] |= 1 << (n % 64)
}

func (r *references) thaw(now, period time.Duration) {
	if now < r.youngExpires {
		return
	}
	if r.young, r.old = nil, r.young; now >= r.youngExpires+period {
		r.old = nil
	}
	r.youngExpires = now + period
}
