package main

import (
	"errors"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"siete.dev/siete/internal/node"
	"siete.dev/siete/internal/service"
)

// serviceBuilder registers a service's own flags, if it has any, and returns
// the service, which reads them when it is called.
type serviceBuilder func(flags *pflag.FlagSet) service.Func

var services = map[string]serviceBuilder{}

// addService makes a service part of `siete run` and a command of its own. Call
// it from init.
func addService(name, short string, build serviceBuilder) {
	services[name] = build
	addCommand(groupServices, func() *cobra.Command { return newServiceCommand(name, short, build) })
}

// withoutFlags is the serviceBuilder of a service that has none.
func withoutFlags(run service.Func) serviceBuilder {
	return func(*pflag.FlagSet) service.Func { return run }
}

// buildServices returns every service, with its own flags added to flags.
func buildServices(flags *pflag.FlagSet) map[string]service.Func {
	all := map[string]service.Func{}
	for name, build := range services {
		all[name] = build(flags)
	}
	return all
}

func newServiceCommand(name, short string, build serviceBuilder) *cobra.Command {
	command := &cobra.Command{
		Use:   name + " --nats URL",
		Short: short,
		Long:  short + ".\n\nIt takes its configuration from NATS, where the operator or `siete run` puts it.\nSIGTERM drains it.",
		Example: "  siete run -f stp.yaml --nats-listen 127.0.0.1:4222 --without " + name + "\n" +
			"  siete " + name + " --nats nats://127.0.0.1:4222",
		Args: cobra.NoArgs,
	}
	var nats busFlags
	var flags processFlags
	nats.register(command.Flags(), "`URL` of NATS; several are separated by commas")
	nats.registerReplicas(command.Flags())
	flags.register(command.Flags(), "")
	run := build(command.Flags())
	command.RunE = func(command *cobra.Command, _ []string) error {
		if nats.url == "" {
			return errors.New("--nats is required: the service gets its configuration there")
		}
		config, err := nats.config()
		if err != nil {
			return err
		}
		p, err := flags.start(command)
		if err != nil {
			return err
		}
		defer p.close()
		return p.runNode(node.Config{Bus: config, Role: name, Services: map[string]service.Func{name: run}, Source: node.FromNATS})
	}
	return command
}
