package bench

import (
	"testing"
	"time"

	"siete.dev/siete/internal/loadgen"
	"siete.dev/siete/internal/testkit"
	"siete.dev/siete/test/harness"
)

const cpuSeconds, allocations = "process_cpu_seconds_total", "go_memstats_mallocs_total"

// BenchmarkRate gives each figure as a share of an earlier one of the same run.
func BenchmarkRate(b *testing.B) {
	var copied, best float64
	rate := func(b *testing.B, report loadgen.Report, base float64, of string) float64 {
		b.ReportMetric(report.Rate, "msg/s")
		if base > 0 {
			b.ReportMetric(100*report.Rate/base, "%of-"+of)
		}
		return report.Rate
	}
	b.Run("copy", func(b *testing.B) {
		copied = rate(b, measure(b, newNetwork(b, 10_000).startCopier(b)), 0, "")
	})
	b.Run("run", func(b *testing.B) {
		n := newNetwork(b, 10_000)
		node := n.startNode(b)
		time.Sleep(time.Second)
		idle, _ := node.Memory()
		before := node.Metrics()
		report := measure(b, n.traffic())
		after := node.AwaitBalance()
		_, peak := node.Memory()
		best = rate(b, report, copied, "copy")
		b.ReportMetric(perMessage(before, after, allocations, report), "allocs/msg")
		b.ReportMetric(1e9*perMessage(before, after, cpuSeconds, report), "cpu-ns/msg")
		b.ReportMetric(megabytes(idle), "MB-idle")
		b.ReportMetric(megabytes(peak), "MB-peak")
	})
	b.Run("processes", func(b *testing.B) {
		n := newNetwork(b, 10_000)
		node := harness.RunShared(b, n.text(hlrA), "--without", "ingress,relay")
		parts := map[string]*harness.Process{"nats": node.Process, "ingress": node.Service("ingress"), "relay": node.Service("relay")}
		before := map[string]testkit.Metrics{}
		for name, part := range parts {
			before[name] = part.AwaitReady().Metrics()
		}
		report := measure(b, n.traffic())
		rate(b, report, best, "run")
		for name, part := range parts {
			b.ReportMetric(1e9*perMessage(before[name], part.Metrics(), cpuSeconds, report), name+"-cpu-ns/msg")
		}
	})
	b.Run("million-prefixes", func(b *testing.B) {
		n := newNetwork(b, 1_000_000)
		n.startNode(b)
		rate(b, measure(b, n.traffic()), best, "run")
	})
	b.Run("thousand-associations", func(b *testing.B) {
		n := newNetwork(b, 10_000)
		node := n.startNode(b)
		traffic := n.traffic()
		traffic.Peers[0].Associations, traffic.Peers[1].Associations = 500, 500
		rate(b, measure(b, traffic), best, "run")
		b.ReportMetric(node.Metrics().Sum("go_threads"), "threads")
	})
	b.Run("offered-double", func(b *testing.B) {
		if best == 0 {
			b.Skip("needs the rate of run")
		}
		n := newNetwork(b, 10_000)
		node := n.startNode(b)
		traffic := n.traffic()
		traffic.Rate = 2 * best
		halfway := make(chan int, 1)
		time.AfterFunc(*length/2, func() {
			_, peak := node.Memory()
			halfway <- peak
		})
		rate(b, measure(b, traffic), best, "run")
		_, peak := node.Memory()
		b.ReportMetric(megabytes(<-halfway), "MB-halfway")
		b.ReportMetric(megabytes(peak), "MB-peak")
	})
}

func perMessage(before, after testkit.Metrics, name string, report loadgen.Report) float64 {
	return (after.Sum(name) - before.Sum(name)) / float64(report.Received)
}

// BenchmarkRuleChange times a change among a million prefixes, from the saving
// of the file to the first message at the new target, under load.
func BenchmarkRuleChange(b *testing.B) {
	n := newNetwork(b, 1_000_000)
	node, changed := n.startNode(b), n.text(hlrB)
	traffic := n.traffic()
	traffic.Peers, traffic.Rate = append(traffic.Peers, n.peer(hlrB)), 100_000
	generator, err := loadgen.Connect(b.Context(), traffic)
	if err != nil {
		b.Fatal(err)
	}
	defer generator.Close()
	done := make(chan loadgen.Report)
	go func() { done <- generator.Run(b.Context()) }()
	time.Sleep(time.Second)
	node.Rewrite(changed)
	saved := time.Now()
	for generator.Report().Peers["302"].Received == 0 && time.Since(saved) < *length {
		time.Sleep(5 * time.Millisecond)
	}
	live := time.Since(saved)
	report := <-done
	if err := report.Err(); err != nil || report.Peers["302"].Received == 0 {
		b.Fatalf("%v: %s", err, report)
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(float64(live.Milliseconds()), "ms-to-live")
	b.ReportMetric(float64(report.Delay.Max.Milliseconds()), "ms-worst-delay")
}
