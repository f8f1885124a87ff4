package natsnode

import (
	"context"
	"errors"

	"go.opentelemetry.io/otel/metric"
)

// Observe reports the server's connections, routes and slow consumers.
func (n *Node) Observe(meter metric.Meter) error {
	read := func(value func() int64) metric.Int64ObservableOption {
		return metric.WithInt64Callback(func(_ context.Context, o metric.Int64Observer) error {
			o.Observe(value())
			return nil
		})
	}
	_, connections := meter.Int64ObservableGauge("siete.nats.connections",
		metric.WithDescription("Clients connected to this server."), read(func() int64 { return int64(n.NumClients()) }))
	_, servers := meter.Int64ObservableGauge("siete.nats.servers",
		metric.WithDescription("Servers that this one reaches, itself included."), read(func() int64 { return int64(n.NumRemotes()) + 1 }))
	_, slow := meter.Int64ObservableCounter("siete.nats.slow_consumers",
		metric.WithDescription("Connections cut off for not reading."), read(n.NumSlowConsumers))
	return errors.Join(connections, servers, slow)
}
