package service

import (
	"context"
	"errors"
	"math"
	"os"
	"runtime"
	"strconv"
	"strings"
	"syscall"
	"time"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/metric"

	"siete.dev/siete/internal/netstate"
)

func (e *Env) measureLoad(ctx context.Context) {
	ticker := time.NewTicker(time.Second)
	defer ticker.Stop()
	for used, since := cpuTime(), time.Now(); ; used, since = cpuTime(), time.Now() {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
		share := (cpuTime() - used).Seconds() / time.Since(since).Seconds() / cpuLimit()
		// Rounded, so that an idle instance's document stays the same.
		load := netstate.Load{Utilisation: math.Round(min(share, 1)*100) / 100}
		e.mu.Lock()
		measure := e.measure
		e.mu.Unlock()
		if measure != nil {
			load.QueueDelay, load.Level = measure()
		}
		e.update(func(m *netstate.Member) { m.Load = load })
	}
}

func (e *Env) observeLoad() error {
	service := metric.WithAttributes(attribute.String("service", e.Bus.Service))
	gauge := func(name, unit, help string, value func(netstate.Member) float64) error {
		_, err := e.Meter.Float64ObservableGauge(name, metric.WithUnit(unit), metric.WithDescription(help),
			metric.WithFloat64Callback(func(_ context.Context, o metric.Float64Observer) error {
				o.Observe(value(e.Member()), service)
				return nil
			}))
		return err
	}
	return errors.Join(
		gauge("siete.load", "", "How near the instance is to saturation, which is 1.",
			func(m netstate.Member) float64 { return m.Load.Saturation() }),
		gauge("siete.load.utilisation", "", "Share of its CPU limit that the process used in the last second.",
			func(m netstate.Member) float64 { return m.Load.Utilisation }),
		gauge("siete.load.queue_delay", "s", "How long work waits for the instance.",
			func(m netstate.Member) float64 { return m.Load.QueueDelay.Seconds() }),
		gauge("siete.load.congestion_level", "", "The instance's own SCCP congestion level, 0 to 8.",
			func(m netstate.Member) float64 { return float64(m.Load.Level) }),
		gauge("siete.ready", "", "1 while the instance would carry traffic.",
			func(m netstate.Member) float64 {
				if m.Ready && !m.Draining {
					return 1
				}
				return 0
			}),
	)
}

func cpuTime() time.Duration {
	var usage syscall.Rusage
	if syscall.Getrusage(syscall.RUSAGE_SELF, &usage) != nil {
		return 0
	}
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

// cpuLimit is the cores that the process may use. GOMAXPROCS follows a
// container's limit too, but in whole cores and never under two.
func cpuLimit() float64 {
	limit := float64(runtime.GOMAXPROCS(0))
	for _, files := range [][]string{{"cpu.max"}, {"cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"}} {
		var fields []string
		for _, file := range files {
			text, _ := os.ReadFile("/sys/fs/cgroup/" + file) // Absent under the other cgroup version.
			fields = append(fields, strings.Fields(string(text))...)
		}
		if len(fields) != 2 {
			continue
		}
		quota, _ := strconv.ParseFloat(fields[0], 64) // "max" and -1 mean none.
		period, _ := strconv.ParseFloat(fields[1], 64)
		if quota > 0 && period > 0 {
			limit = min(limit, quota/period)
		}
	}
	return limit
}
