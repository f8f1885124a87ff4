// Package link is the operator's connection to the NATS of one signalling point.
package link

import (
	"log/slog"
	"reflect"

	"github.com/nats-io/nats.go"

	"siete.dev/siete/internal/bus"
)

// Endpoint says where a signalling point's NATS is, and how to get in.
type Endpoint struct {
	URL         string
	Prefix      bus.Subjects
	Credentials bus.Credentials
	// ServerName, if set, is the name in the servers' certificate.
	ServerName string
}

// Equal reports whether a connection to one serves for the other.
func (e Endpoint) Equal(other Endpoint) bool { return reflect.DeepEqual(e, other) }

// Connect returns at once, and connects in the background for as long as it takes.
func (e Endpoint) Connect(as string, log *slog.Logger) (*bus.Bus, error) {
	named := func(options *nats.Options) error {
		if options.TLSConfig != nil {
			options.TLSConfig.ServerName = e.ServerName
		}
		return nil
	}
	return bus.Connect(bus.Config{URL: e.URL, Prefix: e.Prefix, Credentials: e.Credentials, Options: []nats.Option{named}}, as, log)
}
