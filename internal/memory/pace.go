package memory

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync"
	"time"
)

// NATS allocates every message, so garbage follows the traffic while the live
// heap stays small. By Go's rule alone, an idle node then holds twice its heap,
// and a busy one collects thirty times a second.
const (
	// interval is how often to collect, where the bounds allow it.
	interval = 5 * time.Second
	// The heap grows between collections by at least leastPercent, and by at most
	// Go's own 100% or mostGarbage, whichever is more.
	leastPercent, usualPercent = 25, 100
	mostGarbage                = 24 << 20
)

// pace sets the collector's percentage after each collection, unless GOGC does.
var pace = sync.OnceFunc(func() {
	if os.Getenv("GOGC") == "" {
		(&pacer{last: time.Now(), percent: usualPercent}).awaitCollection()
	}
})

type pacer struct {
	last      time.Time
	allocated uint64
	percent   int
}

func (p *pacer) awaitCollection() {
	// With a pointer in it, the object shares its block with no other.
	runtime.AddCleanup(new(*int), (*pacer).collected, p)
}

func (p *pacer) collected() {
	samples := []metrics.Sample{{Name: "/gc/heap/allocs:bytes"}, {Name: "/gc/heap/live:bytes"}, {Name: "/gc/scan/stack:bytes"}, {Name: "/gc/scan/globals:bytes"}}
	metrics.Read(samples)
	now, allocated := time.Now(), samples[0].Value.Uint64()
	live := samples[1].Value.Uint64() + samples[2].Value.Uint64() + samples[3].Value.Uint64()
	// Setting it stops the world, so small changes are left out.
	if next := percent(float64(allocated-p.allocated)/now.Sub(p.last).Seconds(), float64(live)); 5*max(next-p.percent, p.percent-next) > p.percent {
		debug.SetGCPercent(next)
		p.percent = next
	}
	p.last, p.allocated = now, allocated
	p.awaitCollection()
}

// percent returns GOGC for a heap of live octets that gets so much garbage a second.
func percent(garbage, live float64) int {
	room := min(garbage*interval.Seconds(), max(mostGarbage, live*usualPercent/100))
	return max(int(100*room/live), leastPercent)
}
