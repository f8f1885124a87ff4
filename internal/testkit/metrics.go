package testkit

import (
	"strconv"
	"strings"
	"testing"
)

// Metrics maps each series of a scrape, as it is written there, to its value.
type Metrics map[string]float64

// ParseMetrics reads Prometheus's text format.
func ParseMetrics(t testing.TB, text string) Metrics {
	t.Helper()
	metrics := Metrics{}
	for line := range strings.Lines(text) {
		if strings.HasPrefix(line, "#") {
			continue
		}
		cut := strings.LastIndexByte(line, ' ')
		value, err := strconv.ParseFloat(strings.TrimSpace(line[cut+1:]), 64)
		if err != nil || cut < 0 {
			t.Fatalf("not a metric: %s", line)
		}
		metrics[line[:cut]] = value
	}
	return metrics
}

// Sum adds up the series of one name that have all the labels, each given as
// `name=value`.
func (m Metrics) Sum(name string, labels ...string) float64 {
	var sum float64
series:
	for series, value := range m {
		seriesName, rest, _ := strings.Cut(series, "{")
		if seriesName != name {
			continue
		}
		for _, label := range labels {
			key, wanted, _ := strings.Cut(label, "=")
			if !strings.Contains(","+rest, ","+key+"="+strconv.Quote(wanted)) {
				continue series
			}
		}
		sum += value
	}
	return sum
}
