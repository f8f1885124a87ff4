// Package bustest gives a test a real NATS server of its own.
package bustest

import (
	"log/slog"
	"testing"

	"siete.dev/siete/internal/bus"
)

// Server starts a server on a free loopback port, until the test ends.
func Server(t testing.TB) *bus.Server {
	t.Helper()
	server, err := bus.StartServer(bus.ServerConfig{Listen: "127.0.0.1:0"}, slog.New(slog.DiscardHandler))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(server.Close)
	return server
}

// Connect joins the server as a new instance of a service, until the test ends.
func Connect(t testing.TB, server *bus.Server, service string) *bus.Bus {
	t.Helper()
	b, err := bus.Connect(bus.Config{Embedded: server, FailFast: true}, service, slog.New(slog.DiscardHandler))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(b.Close)
	return b
}
