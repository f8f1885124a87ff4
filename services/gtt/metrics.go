package gtt

import (
	"context"
	"errors"
	"sync/atomic"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/metric"
)

type counts struct{ batches, answered, refused atomic.Int64 }

func (s *server) observe() error {
	var errs []error
	counter := func(name, description string, read func(metric.Int64Observer)) {
		_, err := s.env.Meter.Int64ObservableCounter("siete.gtt."+name, metric.WithDescription(description), callback(read))
		errs = append(errs, err)
	}
	gauge := func(name, description string, read func(*keeper) int64) {
		_, err := s.env.Meter.Int64ObservableGauge("siete.gtt."+name, metric.WithDescription(description),
			callback(s.eachTable(func(o metric.Int64Observer, k *keeper, table metric.ObserveOption) { o.Observe(read(k), table) })))
		errs = append(errs, err)
	}
	result := func(name string) metric.ObserveOption { return metric.WithAttributes(attribute.String("result", name)) }

	counter("batches", "Batches of lookups that relays asked for.", func(o metric.Int64Observer) { o.Observe(s.counts.batches.Load()) })
	counter("requests", "Requests of applications and of siete explain.", func(o metric.Int64Observer) {
		o.Observe(s.counts.answered.Load(), result("answered"))
		o.Observe(s.counts.refused.Load(), result("refused"))
	})
	counter("lookups", "Numbers looked up in a table.", s.eachTable(func(o metric.Int64Observer, k *keeper, table metric.ObserveOption) {
		o.Observe(k.ported.Load(), table, result("ported"))
		o.Observe(k.notPorted.Load(), table, result("not_ported"))
	}))
	counter("table_loads", "Attempts to load a table.", s.eachTable(func(o metric.Int64Observer, k *keeper, table metric.ObserveOption) {
		o.Observe(k.loads.Load(), table, result("loaded"))
		o.Observe(k.failures.Load(), table, result("failed"))
	}))
	gauge("table_entries", "Numbers and ranges of a table that are in service.", func(k *keeper) int64 { return k.state.Load().Entries })
	gauge("table_bytes", "Memory that a table takes.", func(k *keeper) int64 { return k.state.Load().Bytes })
	gauge("table_failed", "1 while a table's last load has failed.", func(k *keeper) int64 { return int64(min(len(k.state.Load().Error), 1)) })
	return errors.Join(errs...)
}

func callback(read func(metric.Int64Observer)) metric.Int64ObservableOption {
	return metric.WithInt64Callback(func(_ context.Context, o metric.Int64Observer) error {
		read(o)
		return nil
	})
}

func (s *server) eachTable(read func(metric.Int64Observer, *keeper, metric.ObserveOption)) func(metric.Int64Observer) {
	return func(o metric.Int64Observer) {
		for _, k := range s.tables.keepers.Load() {
			read(o, k, metric.WithAttributes(attribute.String("table", k.name)))
		}
	}
}
