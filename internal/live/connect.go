package live

import (
	"log/slog"

	"github.com/nats-io/nats.go"

	"siete.dev/siete/internal/bus"
)

// Connect opens a command's bus. It fails at once where a service would keep
// trying, and has more patience than one with a distant server.
func Connect(config bus.Config) (*bus.Bus, error) {
	config.FailFast = true
	config.Options = append(config.Options, nats.Timeout(patience), nats.PingInterval(patience), nats.FlusherTimeout(patience))
	return bus.Connect(config, bus.CLI, slog.New(slog.DiscardHandler))
}
