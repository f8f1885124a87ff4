package gtt

import (
	"sync/atomic"

	"go.opentelemetry.io/otel/attribute"

	"siete.dev/siete/internal/telemetry"
)

type counts struct{ batches, answered, refused atomic.Int64 }

func (s *server) observe() error {
	result := attribute.Key("result").String
	eachTable := func(observe func(telemetry.Report, *keeper, attribute.KeyValue)) func(telemetry.Report) {
		return func(report telemetry.Report) {
			for _, k := range s.tables.keepers.Load() {
				observe(report, k, attribute.String("table", k.name))
			}
		}
	}
	i := telemetry.Instruments{Meter: s.env.Meter, Prefix: "siete.gtt."}
	gauge := func(name, help string, read func(*keeper) int64) {
		i.Gauge(name, help, eachTable(func(report telemetry.Report, k *keeper, table attribute.KeyValue) { report(read(k), table) }))
	}
	i.Counter("batches", "Batches of lookups that relays asked for.", telemetry.One(&s.counts.batches))
	i.Counter("requests", "Requests of applications and of siete explain.", func(report telemetry.Report) {
		report(s.counts.answered.Load(), result("answered"))
		report(s.counts.refused.Load(), result("refused"))
	})
	i.Counter("lookups", "Numbers looked up in a table.", eachTable(func(report telemetry.Report, k *keeper, table attribute.KeyValue) {
		report(k.ported.Load(), table, result("ported"))
		report(k.notPorted.Load(), table, result("not_ported"))
	}))
	i.Counter("table_loads", "Attempts to load a table.", eachTable(func(report telemetry.Report, k *keeper, table attribute.KeyValue) {
		report(k.loads.Load(), table, result("loaded"))
		report(k.failures.Load(), table, result("failed"))
	}))
	gauge("table_entries", "Numbers and ranges of a table that are in service.", func(k *keeper) int64 { return k.state.Load().Entries })
	gauge("table_bytes", "Memory that a table takes.", func(k *keeper) int64 { return k.state.Load().Bytes })
	gauge("table_failed", "1 while a table's last load has failed.", func(k *keeper) int64 { return int64(min(len(k.state.Load().Error), 1)) })
	return i.Err
}
