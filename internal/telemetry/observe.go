package telemetry

import (
	"context"
	"errors"
	"sync/atomic"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/metric"
)

// Instruments registers instruments that are read when they are collected.
type Instruments struct {
	Meter metric.Meter
	// Prefix begins every name, as in "siete.scmg.".
	Prefix string
	// Err gathers what failed.
	Err error
}

// Report gives the value of one series.
type Report func(value int64, labels ...attribute.KeyValue)

// Counter registers a counter whose series observe reports.
func (i *Instruments) Counter(name, help string, observe func(Report)) {
	_, err := i.Meter.Int64ObservableCounter(i.Prefix+name, metric.WithDescription(help), callback(observe))
	i.Err = errors.Join(i.Err, err)
}

// Gauge registers a gauge whose series observe reports.
func (i *Instruments) Gauge(name, help string, observe func(Report)) {
	_, err := i.Meter.Int64ObservableGauge(i.Prefix+name, metric.WithDescription(help), callback(observe))
	i.Err = errors.Join(i.Err, err)
}

func callback(observe func(Report)) metric.Int64ObservableOption {
	return metric.WithInt64Callback(func(_ context.Context, o metric.Int64Observer) error {
		observe(func(value int64, labels ...attribute.KeyValue) { o.Observe(value, metric.WithAttributes(labels...)) })
		return nil
	})
}

// One observes a single count.
func One(count *atomic.Int64) func(Report) {
	return func(report Report) { report(count.Load()) }
}

// Each observes counts by their index, which name turns into the value of a
// label. It leaves out those that have counted nothing.
func Each[Index ~uint8](counts []atomic.Int64, label string, name func(Index) string) func(Report) {
	return func(report Report) {
		for i := range counts {
			if count := counts[i].Load(); count != 0 {
				report(count, attribute.String(label, name(Index(i))))
			}
		}
	}
}
