// Package telemetry sets up metrics, traces and logs. Metrics are always there
// for Prometheus; the standard OTEL_* variables send them, and traces, by OTLP.
package telemetry

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"net/http"
	"os"
	"slices"
	"strings"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/exporters/otlp/otlpmetric/otlpmetricgrpc"
	"go.opentelemetry.io/otel/exporters/otlp/otlpmetric/otlpmetrichttp"
	"go.opentelemetry.io/otel/exporters/otlp/otlptrace/otlptracegrpc"
	"go.opentelemetry.io/otel/exporters/otlp/otlptrace/otlptracehttp"
	otelprometheus "go.opentelemetry.io/otel/exporters/prometheus"
	"go.opentelemetry.io/otel/metric"
	sdkmetric "go.opentelemetry.io/otel/sdk/metric"
	"go.opentelemetry.io/otel/sdk/resource"
	sdktrace "go.opentelemetry.io/otel/sdk/trace"
	"go.opentelemetry.io/otel/trace"
	"go.opentelemetry.io/otel/trace/noop"

	"siete.dev/siete/internal/version"
)

const (
	// defaultSampling is the share of batches and calls traced unless
	// OTEL_TRACES_SAMPLER says otherwise. The SDK's own default is all.
	defaultSampling = 0.001
	// maxSeries bounds the series of one metric. The SDK's own bound is below
	// what a thousand peers need.
	maxSeries = 100_000

	grpcProtocol, httpProtocol = "grpc", "http/protobuf"
)

// Telemetry is one process's.
type Telemetry struct {
	Meters  metric.MeterProvider
	Tracers trace.TracerProvider
	// Tracing reports whether spans go anywhere.
	Tracing bool
	// Metrics answers Prometheus.
	Metrics http.Handler
	// Registry is what Metrics serves, for libraries that bring their own collectors.
	Registry *prometheus.Registry

	closers []func(context.Context) error
}

// Start sets up the telemetry of the process that runs the named command.
func Start(ctx context.Context, command string) (*Telemetry, error) {
	origin, err := resource.New(ctx, resource.WithHost(), resource.WithAttributes(
		attribute.String("service.name", "siete-"+command), attribute.String("service.version", version.Version),
		// Without it, a backend would take the counters of all replicas for one.
		attribute.String("service.instance.id", strings.ToLower(rand.Text())),
	), resource.WithFromEnv())
	if err != nil {
		return nil, fmt.Errorf("reading OTEL_RESOURCE_ATTRIBUTES: %w", err)
	}
	t := &Telemetry{Tracers: noop.NewTracerProvider(), Registry: prometheus.NewRegistry()}
	if err := t.startMetrics(ctx, origin); err != nil {
		return nil, fmt.Errorf("setting up metrics: %w", err)
	}
	if err := t.startTraces(ctx, origin); err != nil {
		return nil, fmt.Errorf("setting up traces: %w", err)
	}
	return t, nil
}

// Close sends what is still held.
func (t *Telemetry) Close(ctx context.Context) error {
	var err error
	for _, closer := range t.closers {
		err = errors.Join(err, closer(ctx))
	}
	return err
}

func (t *Telemetry) startMetrics(ctx context.Context, origin *resource.Resource) error {
	t.Registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	t.Metrics = promhttp.HandlerFor(t.Registry, promhttp.HandlerOpts{DisableCompression: true})
	scraped, err := otelprometheus.New(otelprometheus.WithRegisterer(t.Registry), otelprometheus.WithoutScopeInfo())
	if err != nil {
		return err
	}
	options := []sdkmetric.Option{sdkmetric.WithResource(origin), sdkmetric.WithReader(scraped), sdkmetric.WithCardinalityLimit(maxSeries)}
	var exporter sdkmetric.Exporter
	protocol, err := otlpProtocol("METRICS")
	switch protocol {
	case grpcProtocol:
		exporter, err = otlpmetricgrpc.New(ctx)
	case httpProtocol:
		exporter, err = otlpmetrichttp.New(ctx)
	}
	if err != nil {
		return err
	}
	if exporter != nil {
		options = append(options, sdkmetric.WithReader(sdkmetric.NewPeriodicReader(exporter)))
	}
	provider := sdkmetric.NewMeterProvider(options...)
	t.Meters, t.closers = provider, append(t.closers, provider.Shutdown)
	return nil
}

func (t *Telemetry) startTraces(ctx context.Context, origin *resource.Resource) error {
	if strings.EqualFold(os.Getenv("OTEL_TRACES_SAMPLER"), "always_off") {
		return nil // The services then do not even ask a sampler.
	}
	var exporter sdktrace.SpanExporter
	protocol, err := otlpProtocol("TRACES")
	switch protocol {
	case grpcProtocol:
		exporter, err = otlptracegrpc.New(ctx)
	case httpProtocol:
		exporter, err = otlptracehttp.New(ctx)
	}
	if err != nil || exporter == nil {
		return err
	}
	options := []sdktrace.TracerProviderOption{sdktrace.WithResource(origin), sdktrace.WithBatcher(exporter)}
	if os.Getenv("OTEL_TRACES_SAMPLER") == "" {
		options = append(options, sdktrace.WithSampler(sdktrace.ParentBased(sdktrace.TraceIDRatioBased(defaultSampling))))
	}
	provider := sdktrace.NewTracerProvider(options...)
	t.Tracers, t.Tracing, t.closers = provider, true, append(t.closers, provider.Shutdown)
	return nil
}

// otlpProtocol says how a signal is to be sent, or "" if it is not. Nothing is
// sent unless an endpoint is given or the exporter is asked for by name.
func otlpProtocol(signal string) (string, error) {
	setting := func(name string) string {
		return cmp.Or(os.Getenv("OTEL_EXPORTER_OTLP_"+signal+"_"+name), os.Getenv("OTEL_EXPORTER_OTLP_"+name))
	}
	wanted := setting("ENDPOINT") != ""
	if exporters := os.Getenv("OTEL_" + signal + "_EXPORTER"); exporters != "" {
		wanted = slices.Contains(strings.Split(strings.ReplaceAll(strings.ToLower(exporters), " ", ""), ","), "otlp")
	}
	if !wanted || strings.EqualFold(os.Getenv("OTEL_SDK_DISABLED"), "true") {
		return "", nil
	}
	protocol := cmp.Or(setting("PROTOCOL"), httpProtocol)
	if protocol != grpcProtocol && protocol != httpProtocol {
		return "", fmt.Errorf("OTEL_EXPORTER_OTLP_PROTOCOL is %q: use %s or %s", protocol, httpProtocol, grpcProtocol)
	}
	return protocol, nil
}
