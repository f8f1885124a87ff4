package main

import (
	"encoding/json"
	"fmt"

	"github.com/spf13/cobra"

	"siete.dev/siete/internal/bus"
	"siete.dev/siete/internal/live"
	"siete.dev/siete/internal/output"
	"siete.dev/siete/internal/status"
)

func init() {
	addCommand(groupOperate, newStatusCommand)
	addPage(status.Mount)
}

type statusFlags struct {
	liveFlags
	format *output.Format
	watch  bool
}

func newStatusCommand() *cobra.Command {
	f := new(statusFlags)
	command := &cobra.Command{
		Use:   "status",
		Short: "Show a live node's peers, routes, subsystems, congestion and circuits",
		Long:  "Show the state of a signalling point, and last whatever is out of service.\n\n" + liveHelp,
		Example: `  siete status
  kubectl siete status -n ss7 --watch
  siete status --admin 127.0.0.1:8080 -o json | jq .problems`,
		Args: cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error { return f.run() },
	}
	command.Flags().BoolVarP(&f.watch, "watch", "w", false, "go on to show each change of state")
	f.format = outputFlag(command)
	f.register(command)
	return command
}

func (f *statusFlags) run() error {
	ctx := f.command.Context()
	return f.reach(func(port live.Admin) error {
		return f.show(func() (*status.Report, error) {
			body, err := port.Get(ctx, status.Path)
			report := new(status.Report)
			if err == nil && json.Unmarshal(body, report) != nil {
				err = fmt.Errorf("what answers at %s is not a Siete node", port.Address)
			}
			return report, err
		})
	}, func(b *bus.Bus) error {
		defer b.Close()
		monitor, err := status.WatchFromOutside(ctx, b)
		if err != nil {
			return err
		}
		return f.show(func() (*status.Report, error) { return monitor.Report(), nil })
	})
}

func (f *statusFlags) show(next func() (*status.Report, error)) error {
	out := f.command.OutOrStdout()
	report, err := next()
	if err == nil {
		err = output.Show(out, *f.format, report)
	}
	if err != nil || !f.watch {
		return err
	}
	return status.Follow(f.command.Context(), out, *f.format, report, next)
}
