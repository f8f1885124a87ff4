package main

import (
	"context"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"siete.dev/siete/internal/bus"
	"siete.dev/siete/internal/node"
	"siete.dev/siete/internal/service"
	"siete.dev/siete/services/gtt"
	"siete.dev/siete/services/ingress"
	isupcc "siete.dev/siete/services/isup-cc"
	relay "siete.dev/siete/services/sccp-relay"
	"siete.dev/siete/services/scmg"
)

// part is a service, which is part of `siete run` and a command of its own.
type part struct {
	name, short string
	// build adds the service's own flags, which it reads when it is called.
	build func(*pflag.FlagSet) service.Func
}

var parts = []part{
	{bus.Ingress, "Hold the M3UA associations and route by point code", buildIngress},
	{bus.Relay, "Route SCCP: screen, translate, convert and return messages", withoutFlags(relay.Run)},
	{bus.GTT, "Hold the number tables, and translate titles for applications", withoutFlags(gtt.Run)},
	{bus.SCMG, "Follow the state of subsystems and the congestion of remote points", withoutFlags(scmg.Run)},
	{bus.ISUP, "Control calls: circuits, digit analysis and No. 5 interworking", withoutFlags(isupcc.Run)},
}

func buildIngress(flags *pflag.FlagSet) service.Func {
	var options ingress.Options
	flags.StringVar(&options.ListenAddress, "listen-address", "127.0.0.1", "`IP` for the listeners that name no address; 0.0.0.0 is every address")
	//nolint:gocritic // The flags are parsed after this, and a method value would copy options now.
	return func(ctx context.Context, env *service.Env) error { return options.Run(ctx, env) }
}

func withoutFlags(run service.Func) func(*pflag.FlagSet) service.Func {
	return func(*pflag.FlagSet) service.Func { return run }
}

// buildServices returns every service, with its own flags added to flags.
func buildServices(flags *pflag.FlagSet) map[string]service.Func {
	all := map[string]service.Func{}
	for _, p := range parts {
		all[p.name] = p.build(flags)
	}
	return all
}

func serviceNames() (names []string) {
	for _, p := range parts {
		names = append(names, p.name)
	}
	return names
}

func newServiceCommands() (commands []*cobra.Command) {
	for _, p := range parts {
		commands = append(commands, p.newCommand())
	}
	return commands
}

func (s part) newCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   s.name + " --nats URL",
		Short: s.short,
		Long:  s.short + ".\n\nIt takes its configuration from NATS, where the operator or `siete run` puts it.\nSIGTERM drains it.",
		Example: "  siete " + s.name + " --nats nats://127.0.0.1:4222\n" +
			"  siete run -f stp.yaml --nats-listen 127.0.0.1:4222 --without " + s.name + "   # the rest of that node",
		Args: noArguments,
	}
	var nats busFlags
	var flags processFlags
	nats.register(command.Flags(), "`URL` of NATS; several are separated by commas")
	nats.registerReplicas(command.Flags())
	flags.register(command, "")
	run := s.build(command.Flags())
	command.RunE = func(command *cobra.Command, _ []string) error {
		if nats.url == "" {
			return misuse(command, "name the NATS from which the service gets its configuration")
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
		return p.runNode(node.Config{Bus: config, Role: s.name, Services: map[string]service.Func{s.name: run}, Source: node.FromNATS})
	}
	return command
}
