package loadgen

import (
	"math"
	"math/bits"
	"time"
)

// precision is the bits of a delay that its bucket keeps: an error under 1.6%.
const precision = 6

// histogram counts delays in buckets that widen with the delay.
type histogram struct {
	buckets [(64 - precision) << precision]uint64
	count   uint64
	longest time.Duration
}

func (h *histogram) add(delay time.Duration) {
	value := uint64(max(delay, 0))
	shift := max(bits.Len64(value)-precision-1, 0)
	h.buckets[uint64(shift)<<precision+value>>shift]++
	h.count++
	h.longest = max(h.longest, delay)
}

// quantile rounds up, to the top of the bucket.
func (h *histogram) quantile(q float64) time.Duration {
	rank, below := uint64(math.Ceil(q*float64(h.count))), uint64(0)
	for index := range h.buckets {
		if below += h.buckets[index]; below >= rank {
			shift := max(index>>precision-1, 0)
			return min(time.Duration(index-shift<<precision+1)<<shift-1, h.longest)
		}
	}
	return h.longest
}
