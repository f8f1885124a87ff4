package telemetry

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"
)

func TestRepeatsAreHeldBackAndTheLogEndsOnTheTruth(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var out strings.Builder
		log, _ := NewLogger(&out, "text", "info")
		for range 100 {
			log.Info("up", "peer", "a")
			log.Info("down", "peer", "a")
			time.Sleep(time.Millisecond)
		}
		log.Info("up", "peer", "a")
		log.With("service", "other").Info("up", "peer", "a")
		time.Sleep(repeatPeriod)
		synctest.Wait()
		if lines := strings.Count(out.String(), "\n"); lines != 2*repeatBurst+1+2 {
			t.Errorf("%d lines:\n%s", lines, &out)
		}
		if !strings.HasSuffix(out.String(), "msg=up peer=a repeated=98\n") || !strings.Contains(out.String(), "msg=down peer=a repeated=97") {
			t.Errorf("the log is:\n%s", &out)
		}
	})
}

func TestTheStandardVariablesSendByOTLP(t *testing.T) {
	for _, c := range []struct {
		variable, value string
		metrics, traces bool
	}{
		{"OTEL_SERVICE_NAME", "stp", true, true},
		{"OTEL_TRACES_EXPORTER", "none", true, false},
		{"OTEL_METRICS_EXPORTER", "prometheus", false, true},
		{"OTEL_TRACES_SAMPLER", "always_off", true, false},
		{"OTEL_SDK_DISABLED", "true", false, false},
	} {
		t.Run(c.variable, func(t *testing.T) {
			var paths sync.Map
			collector := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) { paths.Store(r.URL.Path, true) }))
			defer collector.Close()
			t.Setenv("OTEL_EXPORTER_OTLP_ENDPOINT", collector.URL)
			t.Setenv("OTEL_TRACES_SAMPLER", "always_on")
			t.Setenv(c.variable, c.value)
			telemetry, err := Start(t.Context(), "run")
			if err != nil {
				t.Fatal(err)
			}
			counter, _ := telemetry.Meters.Meter("test").Int64Counter("things")
			counter.Add(t.Context(), 1)
			_, span := telemetry.Tracers.Tracer("test").Start(t.Context(), "work")
			span.End()
			if err := telemetry.Close(t.Context()); err != nil {
				t.Fatal(err)
			}
			_, metrics := paths.Load("/v1/metrics")
			_, traces := paths.Load("/v1/traces")
			if metrics != c.metrics || traces != c.traces {
				t.Errorf("metrics sent: %v; traces sent: %v", metrics, traces)
			}
		})
	}
}
