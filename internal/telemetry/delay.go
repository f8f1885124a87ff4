package telemetry

import "go.opentelemetry.io/otel/metric"

// DelayHistogram is for the time that something takes on the message path.
// Record it once a batch, in seconds.
func DelayHistogram(meter metric.Meter, name, help string) (metric.Float64Histogram, error) {
	return meter.Float64Histogram(name, metric.WithUnit("s"), metric.WithDescription(help),
		metric.WithExplicitBucketBoundaries(50e-6, 100e-6, 250e-6, 500e-6, 1e-3, 2.5e-3, 5e-3, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5))
}
