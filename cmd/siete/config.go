package main

import (
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"siete.dev/siete/internal/compile"
	"siete.dev/siete/internal/load"
	"siete.dev/siete/internal/output"
	"siete.dev/siete/internal/progress"
	"siete.dev/siete/internal/snapshot"
)

// configFlag adds -f, which names the files of a configuration.
func configFlag(command *cobra.Command) *[]string {
	return command.Flags().StringArrayP("filename", "f", nil, "`FILE` or directory of resources, or - for standard input; may be repeated")
}

// configBar shows on a terminal how far a configuration has been read.
func configBar(command *cobra.Command) *progress.Bar {
	return progress.Start(command.ErrOrStderr(), "Reading the configuration").Then("Compiling the configuration")
}

// loadFiles reads a configuration.
func loadFiles(command *cobra.Command, paths []string) compile.Input {
	bar := configBar(command)
	defer bar.Done()
	return (&load.Loader{Progress: bar.Set}).Load(paths...)
}

// compileInput compiles what has been read.
func compileInput(command *cobra.Command, in compile.Input) *compile.Result {
	defer progress.Start(command.ErrOrStderr(), "Compiling the configuration").Done()
	return compile.Compile(in, nil)
}

// soundInput compiles a configuration that must have no fault.
func soundInput(command *cobra.Command, in compile.Input) (*snapshot.Snapshot, error) {
	result := compileInput(command, in)
	return result.Snapshot, refuseFaults(command, result.Faults)
}

// soundConfig reads and compiles a configuration that must have no fault.
func soundConfig(command *cobra.Command, paths []string) (*snapshot.Snapshot, error) {
	return soundInput(command, loadFiles(command, paths))
}

// openWithBar opens a file, or for - standard input, whose reading moves a bar.
func openWithBar(command *cobra.Command, path, label string) (_ io.ReadCloser, _ *progress.Bar, err error) {
	file := os.Stdin
	if path != "-" {
		if file, err = os.Open(path); err != nil {
			return nil, nil, err
		}
	}
	var size int64
	if info, err := file.Stat(); err == nil {
		size = info.Size()
	}
	bar := progress.Start(command.ErrOrStderr(), label)
	return struct {
		io.Reader
		io.Closer
	}{bar.Reader(file, size), file}, bar, nil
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
