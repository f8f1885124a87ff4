package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/internal/compile"
	"siete.dev/siete/internal/numbers"
	"siete.dev/siete/internal/output"
)

// verdict is what check prints as JSON.
type verdict struct {
	Valid bool `json:"valid"`
	// Snapshot is the ID that a node reports while it runs this configuration.
	Snapshot  string                `json:"snapshot,omitempty"`
	Resources map[v1alpha1.Kind]int `json:"resources"`
	Faults    compile.Faults        `json:"faults"`
	Warnings  compile.Faults        `json:"warnings"`
}

func newCheckCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "check -f FILE|DIR",
		Short: "Validate a configuration, as the API server and the operator would",
		Long: `Validate a configuration offline, with the rules of the CRDs and the operator's
own compiler, and read the number tables that it names in local files.

Every fault is listed on standard error, with its file, line, resource and field.`,
		Example: `  siete check -f stp.yaml
  siete check -f network/ -f rules.yaml --strict
  kubectl get ss7 -o yaml | siete check -f -`,
		ValidArgsFunction: completeFiles,
	}
	paths, format := configFlag(command), outputFlag(command)
	strict := command.Flags().Bool("strict", false, "fail on warnings too")
	skipTables := command.Flags().Bool("skip-tables", false, "do not read the files of number tables")
	command.RunE = func(command *cobra.Command, args []string) error {
		if len(*paths)+len(args) == 0 {
			return misuse(command, "name the configuration")
		}
		result := compileInput(command, loadFiles(command, append(*paths, args...)))
		if !*skipTables {
			checkNumberTables(command, result)
		}
		return printVerdict(command, *format, newVerdict(result, *strict))
	}
	return command
}

// checkNumberTables adds to a result what the gtt service would find in its files.
func checkNumberTables(command *cobra.Command, result *compile.Result) {
	for _, table := range result.Snapshot.NumberTables {
		resource := result.InService[compile.Key{Kind: v1alpha1.KindNumberTable, Name: table.Name}]
		for field, err := range numbers.CheckFiles(command.Context(), table, command.ErrOrStderr()) {
			resource.Faults = compile.Faults{{Field: field, Reason: compile.Unreadable, Message: err.Error()}}
			// A file that is not here may be on a volume in the cluster.
			if errors.Is(err, fs.ErrNotExist) {
				result.Warnings = append(result.Warnings, resource.LocatedFaults()...)
			} else {
				result.Faults = append(result.Faults, resource.LocatedFaults()...)
			}
		}
	}
}

func newVerdict(result *compile.Result, strict bool) verdict {
	v := verdict{
		Valid:     len(result.Faults) == 0 && (!strict || len(result.Warnings) == 0),
		Resources: map[v1alpha1.Kind]int{},
		Faults:    append(compile.Faults{}, result.Faults...),
		// That a resource with faults is left out of others is no news beside its faults.
		Warnings: slices.DeleteFunc(append(compile.Faults{}, result.Warnings...), func(warning compile.Fault) bool {
			return warning.Reason == compile.FaultyReference
		}),
	}
	if len(result.Faults) == 0 {
		v.Snapshot = result.Snapshot.ID
	}
	for key := range result.Outcomes {
		v.Resources[key.Kind]++
	}
	return v
}

func printVerdict(command *cobra.Command, format output.Format, v verdict) error {
	for _, warning := range v.Warnings {
		command.PrintErrln(output.Clean("warning: " + warning.String()))
	}
	if err := output.Print(command.OutOrStdout(), format, v, v.summarise); err != nil {
		return err
	}
	if err := refuseFaults(command, v.Faults); err != nil || v.Valid {
		return err
	}
	return fmt.Errorf("the configuration has %s, and --strict allows none", counted(len(v.Warnings), "warning"))
}

func (v verdict) summarise(w io.Writer) error {
	if !v.Valid {
		return nil
	}
	var counts []string
	for _, kind := range v1alpha1.Kinds() {
		if n := v.Resources[kind]; n > 0 {
			counts = append(counts, counted(n, string(kind)))
		}
	}
	_, err := fmt.Fprintf(w, "Valid: %s (snapshot %s)\n", strings.Join(counts, ", "), v.Snapshot)
	return err
}
