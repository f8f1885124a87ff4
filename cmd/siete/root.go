package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"siete.dev/siete/internal/version"
)

// The headings of the help text.
const (
	groupRun       = "run"
	groupConfigure = "configure"
	groupOperate   = "operate"
	groupServices  = "services"
)

var commands []func() *cobra.Command

// addCommand registers a command under a heading. Call it from init.
func addCommand(group string, build func() *cobra.Command) {
	commands = append(commands, func() *cobra.Command {
		command := build()
		command.GroupID = group
		return command
	})
}

func newRoot() *cobra.Command {
	root := &cobra.Command{
		Use:           "siete",
		Short:         "An SS7 signalling transfer point, for Kubernetes or one machine",
		Example:       "  siete demo\n  siete run -f stp.yaml",
		Version:       version.Version,
		SilenceUsage:  true,
		SilenceErrors: true,
	}
	if strings.HasPrefix(filepath.Base(os.Args[0]), "kubectl-") {
		root.Annotations = map[string]string{cobra.CommandDisplayNameAnnotation: "kubectl siete"}
	}
	root.SetFlagErrorFunc(func(command *cobra.Command, err error) error {
		return fmt.Errorf("%w (see %s --help)", err, command.CommandPath())
	})
	root.AddGroup(
		&cobra.Group{ID: groupRun, Title: "Run a node:"},
		&cobra.Group{ID: groupConfigure, Title: "Work on a configuration:"},
		&cobra.Group{ID: groupOperate, Title: "Look at traffic and live nodes:"},
		&cobra.Group{ID: groupServices, Title: "Run one part as its own process:"},
	)
	for _, build := range commands {
		root.AddCommand(build())
	}
	return root
}
