package memory

import (
	"context"
	"os"
	"runtime/debug"
	"runtime/metrics"
	"time"
)

const (
	// headroom is the garbage that a busy process may pile up. NATS allocates
	// every batch anew, and with Go's default a heap as small as ours would be
	// collected fifty times a second.
	headroom = 32 << 20
	// A process is busy while it allocates more than busyOctets in an interval.
	busyOctets     = 2 << 20
	interval       = 200 * time.Millisecond
	defaultPercent = 100
)

// Pace sets the garbage collector to suit the load, until ctx ends. GOGC, if
// set, is left to rule.
func Pace(ctx context.Context) {
	if os.Getenv("GOGC") != "" {
		return
	}
	defer debug.SetGCPercent(defaultPercent)
	samples := []metrics.Sample{{Name: "/gc/heap/allocs:bytes"}, {Name: "/gc/heap/live:bytes"}}
	ticker := time.NewTicker(interval)
	defer ticker.Stop()
	var before uint64
	for current := defaultPercent; ; {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
		metrics.Read(samples)
		allocated, live := samples[0].Value.Uint64(), samples[1].Value.Uint64()
		// Each change stops the world for a moment, so small ones are not made.
		if wanted := percent(allocated-before, live); max(wanted-current, current-wanted) > current/10 {
			debug.SetGCPercent(wanted)
			current = wanted
		}
		before = allocated
	}
}

func percent(allocated, live uint64) int {
	if allocated < busyOctets {
		return defaultPercent
	}
	// The runtime scales its least heap, of 4 MiB, by the same percentage.
	return max(int(100*headroom/max(live, 4<<20)), defaultPercent)
}
