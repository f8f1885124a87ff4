package main

import (
	"fmt"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"siete.dev/siete/internal/version"
)

// newRoot returns the command line of a process that was started under a name.
func newRoot(name string, args []string) *cobra.Command {
	root := &cobra.Command{
		Use:           "siete",
		Short:         "An SS7 signalling transfer point, for Kubernetes or one machine",
		Example:       "  siete demo\n  siete run -f stp.yaml",
		Version:       version.Version,
		SilenceUsage:  true,
		SilenceErrors: true,
	}
	// kubectl runs kubectl-siete as a plugin, and kubectl_complete-siete to complete its arguments.
	if name = filepath.Base(name); strings.HasPrefix(name, "kubectl") {
		root.Annotations = map[string]string{cobra.CommandDisplayNameAnnotation: "kubectl siete"}
	}
	if strings.HasPrefix(name, "kubectl_complete-") {
		args = append([]string{cobra.ShellCompRequestCmd}, args...)
	}
	root.SetArgs(args)
	root.SetFlagErrorFunc(func(command *cobra.Command, err error) error {
		return fmt.Errorf("%w (see %s --help)", err, command.CommandPath())
	})
	addGroup(root, "Run a node:", newDemoCommand(), newRunCommand(), newOperatorCommand())
	addGroup(root, "Work on a configuration:",
		newCheckCommand(), newExplainCommand(), newDiffCommand(), newImportCommand(), newExportCommand())
	addGroup(root, "Look at traffic and live nodes:",
		newStatusCommand(), newTraceCommand(), newSendCommand(), newLoadCommand(), newDecodeCommand(), newCircuitsCommand())
	addGroup(root, "Run one part as its own process:", append(newServiceCommands(), newNATSCommand())...)
	root.AddCommand(newVersionCommand())
	setUpNumbers(root)
	setUpHelp(root)
	setUpCompletion(root)
	return root
}

func addGroup(root *cobra.Command, title string, commands ...*cobra.Command) {
	root.AddGroup(&cobra.Group{ID: title, Title: title})
	for _, command := range commands {
		command.GroupID = title
	}
	root.AddCommand(commands...)
}

func isPlugin(command *cobra.Command) bool {
	return command.Root().DisplayName() != command.Root().Name()
}
