package main

import (
	"context"

	"github.com/spf13/pflag"

	"siete.dev/siete/internal/bus"
	"siete.dev/siete/internal/service"
	"siete.dev/siete/services/ingress"
)

func init() {
	addService(bus.Ingress, "Hold the M3UA associations and route by point code", func(flags *pflag.FlagSet) service.Func {
		var options ingress.Options
		flags.StringVar(&options.ListenAddress, "listen-address", "127.0.0.1", "`IP` for the listeners that name no address; 0.0.0.0 is every address")
		//nolint:gocritic // The flags are parsed after this, and a method value would copy options now.
		return func(ctx context.Context, env *service.Env) error { return options.Run(ctx, env) }
	})
}
