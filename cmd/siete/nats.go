package main

import (
	"github.com/spf13/cobra"

	"siete.dev/siete/internal/memory"
	"siete.dev/siete/internal/natsnode"
)

func newNATSCommand() *cobra.Command {
	var flags processFlags
	var config string
	command := &cobra.Command{
		Use:   "nats --config FILE",
		Short: "Run one NATS server, alone or in a cluster",
		Long: "Run one NATS server, alone or in a cluster. It is nats-server, and reads its configuration\n" +
			"file, again whenever that changes. The operator runs it for each signalling point.",
		Example: "  siete nats --config nats.conf",
		Args:    noArguments,
		RunE: func(command *cobra.Command, _ []string) error {
			p, err := flags.start(command)
			if err != nil {
				return err
			}
			defer p.close()
			node, err := natsnode.Start(command.Context(), config, p.log)
			if err != nil {
				return err
			}
			defer node.Shutdown()
			if err := node.Observe(p.telemetry.Meters.Meter("siete.dev/siete/nats")); err != nil {
				return err
			}
			if err := p.openAdmin(node.Ready); err != nil {
				return err
			}
			memory.Trim()
			return node.Run(command.Context())
		},
	}
	command.Flags().StringVar(&config, "config", "", "the nats-server configuration `FILE`")
	cobra.CheckErr(command.MarkFlagRequired("config"))
	flags.register(command, "")
	return command
}
