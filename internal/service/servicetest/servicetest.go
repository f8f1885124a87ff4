// Package servicetest runs a service inside a test, on a real NATS server.
package servicetest

import (
	"context"
	"net/http/httptest"
	"sync"
	"testing"

	"siete.dev/siete/internal/bus"
	"siete.dev/siete/internal/bus/bustest"
	"siete.dev/siete/internal/latest"
	"siete.dev/siete/internal/service"
	"siete.dev/siete/internal/snapshot"
	"siete.dev/siete/internal/telemetry"
	"siete.dev/siete/internal/testkit"
)

// Instance is a running service. Config.Store gives it another snapshot.
type Instance struct {
	*service.Env
	// Stop drains the service and waits for it. The end of the test does too.
	Stop func()

	telemetry *telemetry.Telemetry
}

// Start runs a service. An error that it returns fails the test.
func Start(t testing.TB, server *bus.Server, name string, run service.Func, config *snapshot.Snapshot) *Instance {
	t.Helper()
	tel, err := telemetry.Start(t.Context(), name)
	if err != nil {
		t.Fatal(err)
	}
	configs := new(latest.Value[*snapshot.Snapshot])
	configs.Store(config)
	i := &Instance{Env: service.NewEnv(bustest.Connect(t, server, name), configs, tel), telemetry: tel}
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	running.Go(func() {
		if err := i.Run(ctx, run); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	})
	i.Stop = func() {
		cancel()
		running.Wait()
	}
	t.Cleanup(i.Stop)
	return i
}

// AwaitReady waits until the service says that it is ready.
func (i *Instance) AwaitReady(t testing.TB) *Instance {
	t.Helper()
	testkit.Eventually(t, i.Bus.Service+" to be ready", func() bool { return i.Member().Ready })
	return i
}

// Metrics returns what Prometheus would scrape now.
func (i *Instance) Metrics(t testing.TB) testkit.Metrics {
	t.Helper()
	response := httptest.NewRecorder()
	i.telemetry.Metrics.ServeHTTP(response, httptest.NewRequestWithContext(context.Background(), "GET", "/metrics", nil))
	return testkit.ParseMetrics(t, response.Body.String())
}
