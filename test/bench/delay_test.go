package bench

import (
	"flag"
	"fmt"
	"math"
	"os"
	"strings"
	"testing"
	"time"

	"siete.dev/siete/internal/loadgen"
)

var plotFile = flag.String("plot", "", "write BenchmarkDelay's curves to this SVG file")

var loads = []float64{10_000, 30_000, 100_000, 300_000, 1_000_000}

// BenchmarkDelay offers each load in open loop, so that queueing counts.
func BenchmarkDelay(b *testing.B) {
	delays := map[string][]loadgen.Delay{}
	for _, load := range loads {
		for _, subject := range []string{"copy", "run"} {
			b.Run(fmt.Sprintf("%s/%.0f", subject, load), func(b *testing.B) {
				n := newNetwork(b, 10_000)
				traffic := n.traffic()
				if subject == "copy" {
					traffic = n.startCopier(b)
				} else {
					n.startNode(b)
				}
				traffic.Rate = load
				delay := measure(b, traffic).Delay
				delays[subject] = append(delays[subject], delay)
				b.ReportMetric(microseconds(delay.Median), "µs-median")
				b.ReportMetric(microseconds(delay.P99), "µs-p99")
			})
		}
	}
	if *plotFile != "" {
		if err := os.WriteFile(*plotFile, []byte(plot(delays["run"], delays["copy"])), 0o644); err != nil {
			b.Fatal(err)
		}
	}
}

// plot draws delay against load, both on logarithmic scales.
func plot(node, copier []loadgen.Delay) string {
	var svg strings.Builder
	draw := func(format string, values ...any) { fmt.Fprintf(&svg, format+"\n", values...) }
	x := func(load float64) float64 { return 70 + 220*math.Log10(load/loads[0]) }
	y := func(d time.Duration) float64 { return 300 - 56*math.Log10(microseconds(d)/10) }
	draw(`<svg xmlns="http://www.w3.org/2000/svg" width="680" height="350" font-family="sans-serif" font-size="12">`)
	draw(`<rect width="680" height="350" fill="white"/><text x="290" y="340" text-anchor="middle">messages a second offered</text>`)
	for d := 10 * time.Microsecond; d <= time.Second; d *= 10 {
		draw(`<path d="M70 %.0fH510" stroke="#ddd"/><text x="62" y="%.0f" text-anchor="end">%v</text>`, y(d), y(d)+4, d)
	}
	for _, load := range loads {
		draw(`<path d="M%.0f 20V300" stroke="#ddd"/><text x="%[1]v" y="318" text-anchor="middle">%.0f</text>`, math.Round(x(load)), load)
	}
	for i, curve := range []struct {
		name, colour string
		delays       []loadgen.Delay
		tail         bool
	}{{"siete run, p99", "#b3261e", node, true}, {"siete run, median", "#b3261e", node, false}, {"byte copy, p99", "#555", copier, true}, {"byte copy, median", "#555", copier, false}} {
		var points []string
		dashes := "none"
		for j, delay := range curve.delays {
			value := delay.Median
			if curve.tail {
				value, dashes = delay.P99, "5 4"
			}
			points = append(points, fmt.Sprintf("%.0f %.0f", x(loads[j]), y(value)))
		}
		draw(`<path d="M%sM525 %dh24" fill="none" stroke="%s" stroke-width="2" stroke-dasharray="%s"/><text x="555" y="%d">%s</text>`,
			strings.Join(points, "L"), 40+22*i, curve.colour, dashes, 44+22*i, curve.name)
	}
	draw(`</svg>`)
	return svg.String()
}
