// Package reload keeps a node's configuration equal to a set of files.
package reload

import (
	"context"
	"fmt"
	"os"
	"runtime/debug"
	"sync/atomic"
	"time"

	"go.opentelemetry.io/otel/metric"

	"siete.dev/siete/internal/compile"
	"siete.dev/siete/internal/load"
	"siete.dev/siete/internal/service"
)

// Files is a configuration in files.
type Files struct {
	paths  []string
	loader load.Loader
	result *compile.Result
	// read is the fingerprint of the files that result was made from.
	read   uint64
	faults atomic.Int64
}

// Open compiles the files. With nothing yet in service to fall back on, any
// fault is an error, and the error lists them all. progress, which may be nil,
// is the load.Loader's for this first reading.
func Open(paths []string, progress func(parsed, total int64)) (*Files, error) {
	f := &Files{paths: paths, read: fingerprint(paths), loader: load.Loader{Progress: progress}}
	f.result = compile.Compile(f.loader.Load(paths...), nil)
	f.loader.Progress = nil
	if faults := f.result.Faults; len(faults) > 0 {
		return nil, fmt.Errorf("the configuration has faults:\n%s", faults)
	}
	return f, nil
}

// Follow puts the configuration in service, and again whenever the files change
// or a signal comes, until ctx ends.
func (f *Files) Follow(ctx context.Context, env *service.Env, signals <-chan os.Signal) error {
	_, err := env.Meter.Int64ObservableGauge("siete.config.faults",
		metric.WithDescription("Faults in the configuration files. What has one runs in its last good version."),
		metric.WithInt64Callback(func(_ context.Context, o metric.Int64Observer) error {
			o.Observe(f.faults.Load())
			return nil
		}))
	if err != nil {
		return err
	}
	hints := watch(ctx, f.paths, env.Log)
	for f.apply(env); ; {
		forced := false
		select {
		case <-ctx.Done():
			return nil
		case <-signals:
			forced = true
		case <-hints:
		}
		if (forced || fingerprint(f.paths) != f.read) && f.reload(ctx) {
			f.apply(env)
		}
	}
}

// reload takes the files only if they stay as they are for a while, since the
// first half of a file that is being written may well be a valid configuration.
// It compiles them meanwhile.
func (f *Files) reload(ctx context.Context) bool {
	for {
		before, settled := fingerprint(f.paths), time.After(settleTime)
		loader := f.loader
		in := loader.Load(f.paths...)
		var result *compile.Result
		if fingerprint(f.paths) == before {
			result = compile.Compile(in, f.result.InService)
		}
		select {
		case <-ctx.Done():
			return false
		case <-settled:
		}
		if result == nil || fingerprint(f.paths) != before {
			continue
		}
		f.result, f.read = result, before
		// What a file held before it was emptied or cut short will soon be back.
		if len(in.EmptyFiles)+len(in.Faults) == 0 {
			f.loader = loader
		}
		return true
	}
}

func (f *Files) apply(env *service.Env) {
	next := f.result.Snapshot
	if current := env.Snapshot(); current == nil || current.ID != next.ID {
		env.Config.Store(next)
		env.Log.Info("configuration in service", "snapshot", next.ID, "resources", len(f.result.InService))
	} else {
		env.Log.Info("configuration read; what is in service is unchanged", "snapshot", next.ID)
	}
	f.faults.Store(int64(len(f.result.Faults)))
	for _, fault := range f.result.Faults {
		env.Log.Error("configuration fault; the last good version stays in service", "fault", fault.String())
	}
	for _, warning := range f.result.Warnings {
		env.Log.Warn("configuration warning", "warning", warning.String())
	}
	// Reading takes far more memory than running, and an idle process would keep it.
	debug.FreeOSMemory()
}
