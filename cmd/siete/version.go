package main

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"siete.dev/siete/internal/output"
	"siete.dev/siete/internal/version"
)

func newVersionCommand() *cobra.Command {
	command := &cobra.Command{Use: "version", Short: "Print the build", Example: "  siete version\n  siete version -o json", Args: noArguments}
	format := outputFlag(command)
	command.RunE = func(command *cobra.Command, _ []string) error {
		build := version.Describe()
		return output.Print(command.OutOrStdout(), *format, build, func(out io.Writer) error {
			_, err := fmt.Fprintln(out, "siete", build)
			return err
		})
	}
	return command
}
