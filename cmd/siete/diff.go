package main

import (
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"siete.dev/siete/internal/capture"
	"siete.dev/siete/internal/diff"
	"siete.dev/siete/internal/explain"
	"siete.dev/siete/internal/numbers"
	"siete.dev/siete/internal/output"
	"siete.dev/siete/pkg/mtp"
)

func init() { addCommand(groupConfigure, newDiff) }

func newDiff() *cobra.Command {
	command := &cobra.Command{
		Use:   "diff OLD NEW [CAPTURE]",
		Short: "Show which number ranges a change of configuration sends elsewhere",
		Long: "Show which number ranges change their destination between two configurations.\n\n" +
			"OLD and NEW are files or directories of resources, and one may be - for standard input.\n" +
			"With a capture, it also counts the messages that would go elsewhere.",
		Example: "  siete diff stp.yaml proposed.yaml\n" +
			"  git show HEAD:stp.yaml | siete diff - stp.yaml\n" +
			"  siete diff today/ tomorrow/ --capture busy-hour.pcapng -o json",
		Args: cobra.RangeArgs(2, 3),
	}
	file := command.Flags().String("capture", "", "pcap or pcapng `FILE` whose messages are translated both ways")
	network := command.Flags().String("network", "", "`NAME` of the network that the captured messages arrive in (default: by their network indicator)")
	format := outputFlag(command)
	command.RunE = func(command *cobra.Command, args []string) error {
		if len(args) == 3 {
			*file = args[2]
		}
		var sides [2]diff.Configuration
		for i := range sides {
			var err error
			if sides[i], err = readSide(command, args[i], *network); err != nil {
				return fmt.Errorf("%s: %w", args[i], err)
			}
		}
		report := &diff.Report{Ranges: diff.Ranges(sides[0].Snapshot, sides[1].Snapshot)}
		if *file != "" {
			captured, err := os.Open(*file)
			if err != nil {
				return err
			}
			defer captured.Close()
			if report.Capture, err = diff.Replay(command.Context(), sides[0], sides[1], capture.Read(captured, mtp.ITU)); err != nil {
				return fmt.Errorf("replaying %s: %w", *file, err)
			}
		}
		return printReport(command, *format, report)
	}
	return command
}

func readSide(command *cobra.Command, path, networkName string) (diff.Configuration, error) {
	result := compileFiles(command, []string{path})
	if err := refuseFaults(command, result.Faults); err != nil {
		return diff.Configuration{}, err
	}
	side := diff.Configuration{Snapshot: result.Snapshot, Numbers: numbers.Offline(result.Snapshot, command.ErrOrStderr())}
	network, err := explain.FindNetwork(result.Snapshot, networkName)
	if err == nil && networkName != "" {
		side.Network = network.ID
	}
	return side, err
}

// printReport prints a value that has a text of its own.
func printReport(command *cobra.Command, format output.Format, report fmt.Stringer) error {
	return output.Print(command.OutOrStdout(), format, report, func(w io.Writer) error {
		_, err := io.WriteString(w, report.String())
		return err
	})
}
