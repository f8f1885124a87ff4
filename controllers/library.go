package controllers

import (
	"context"
	"log/slog"

	"github.com/go-logr/logr"
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"k8s.io/klog/v2"
	"sigs.k8s.io/controller-runtime/pkg/log"
	"sigs.k8s.io/controller-runtime/pkg/metrics"
)

// adoptLibraries brings the logs and metrics of Kubernetes's libraries, which are global, into the process's own.
func adoptLibraries(logger *slog.Logger, registry prometheus.Registerer) error {
	library := logr.FromSlogHandler(terse{logger.Handler()})
	log.SetLogger(library)
	klog.SetLogger(library)

	theirs, ok := metrics.Registry.(*prometheus.Registry)
	if !ok {
		return nil
	}
	// Ours has these two already.
	theirs.Unregister(collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	theirs.Unregister(collectors.NewGoCollector(collectors.WithGoCollectorRuntimeMetrics(collectors.MetricsAll)))
	return registry.Register(theirs)
}

// terse lets a library's errors through, and its account of itself only when debugging.
type terse struct{ slog.Handler }

func (t terse) Enabled(ctx context.Context, level slog.Level) bool {
	if level == slog.LevelInfo {
		level = slog.LevelDebug
	} else if level < slog.LevelInfo {
		return false
	}
	return t.Handler.Enabled(ctx, level)
}

func (t terse) WithAttrs(attrs []slog.Attr) slog.Handler { return terse{t.Handler.WithAttrs(attrs)} }
func (t terse) WithGroup(name string) slog.Handler       { return terse{t.Handler.WithGroup(name)} }
