package main

import (
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"siete.dev/siete/internal/demo"
)

func newDemoCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "demo",
		Short:   "See a title translated, a message returned and a backup take over",
		Example: "  siete demo",
		Args:    noArguments,
		RunE: func(command *cobra.Command, _ []string) error {
			return demo.Run(untilSignal(command), command.OutOrStdout(), buildServices(new(pflag.FlagSet)))
		},
	}
}
