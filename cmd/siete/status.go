package main

import (
	"github.com/spf13/cobra"

	"siete.dev/siete/internal/output"
	"siete.dev/siete/internal/status"
)

func newStatusCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "status",
		Short: "Show a live node's peers, routes, subsystems, congestion and circuits",
		Long:  "Show the state of a signalling point, and last whatever is out of service.\n\n" + liveHelp,
		Example: `  siete status
  kubectl siete status -n ss7 --watch
  siete status --admin 127.0.0.1:8080 -o json | jq .problems`,
		Args: noArguments,
	}
	watch := command.Flags().BoolP("watch", "w", false, "go on to show each change of state")
	format := outputFlag(command)
	var node liveFlags
	node.register(command)
	command.RunE = func(command *cobra.Command, _ []string) error {
		return node.withStatus(command.Context(), func(report *status.Report, next status.Source) error {
			ctx, out := untilSignal(command), command.OutOrStdout()
			if err := output.Show(out, *format, report); err != nil || !*watch {
				return err
			}
			return status.Follow(ctx, out, *format, report, next)
		})
	}
	return command
}
