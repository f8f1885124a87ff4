package memory

import (
	"runtime"
	"runtime/metrics"
	"testing"

	"siete.dev/siete/internal/testkit"
)

func TestPercentFollowsTheGarbageWithinBounds(t *testing.T) {
	const mb = 1 << 20
	for _, c := range []struct {
		garbage, live float64
		want          int
	}{{0, 8 * mb, 25}, {mb, 10 * mb, 50}, {500 * mb, 8 * mb, 300}, {500 * mb, 600 * mb, 100}, {mb, 600 * mb, 25}} {
		if got := percent(c.garbage, c.live); got != c.want {
			t.Errorf("%.0f MB a second on %.0f MB: got %d%%, want %d%%", c.garbage/mb, c.live/mb, got, c.want)
		}
	}
}

var sink []byte

func TestPaceFollowsEveryCollection(t *testing.T) {
	t.Setenv("GOGC", "")
	pace()
	after := func(garbage int) uint64 {
		sink = make([]byte, garbage)
		sink = nil
		runtime.GC()
		sample := []metrics.Sample{{Name: "/gc/gogc:percent"}}
		metrics.Read(sample)
		return sample[0].Value.Uint64()
	}
	testkit.Eventually(t, "a busy heap gets room", func() bool { return after(32<<20) > usualPercent })
	testkit.Eventually(t, "an idle heap gives it back", func() bool { return after(0) < usualPercent })
}
