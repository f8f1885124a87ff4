package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"siete.dev/siete/internal/compile"
	"siete.dev/siete/internal/load"
	"siete.dev/siete/internal/output"
	"siete.dev/siete/internal/progress"
)

// configFlag adds -f, which names the files of a configuration.
func configFlag(command *cobra.Command) *[]string {
	return command.Flags().StringArrayP("filename", "f", nil, "`FILE` or directory of resources, or - for standard input; may be repeated")
}

// loadFiles reads a configuration, and shows its progress on a terminal.
func loadFiles(command *cobra.Command, paths []string) compile.Input {
	bar := progress.Start(command.ErrOrStderr(), "Reading the configuration")
	defer bar.Done()
	loader := load.Loader{Progress: bar.Set}
	return loader.Load(paths...)
}

// compileFiles reads and compiles a configuration.
func compileFiles(command *cobra.Command, paths []string) *compile.Result {
	return compile.Compile(loadFiles(command, paths), nil)
}

// refuseFaults prints faults on standard error, and returns an error if there are any.
func refuseFaults(command *cobra.Command, faults compile.Faults) error {
	if len(faults) == 0 {
		return nil
	}
	for _, fault := range faults {
		command.PrintErrln(output.Clean(fault.String()))
	}
	return fmt.Errorf("the configuration has %s", counted(len(faults), "fault"))
}

// counted gives a number with its noun, such as "1 rule" or "2,000 rules".
func counted(n int, noun string) string {
	if stem, found := strings.CutSuffix(noun, "y"); n != 1 && found {
		noun = stem + "ies"
	} else if n != 1 {
		noun += "s"
	}
	return output.Count(n) + " " + noun
}
