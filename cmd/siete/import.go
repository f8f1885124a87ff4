package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"siete.dev/siete/internal/compile"
	"siete.dev/siete/internal/output"
	"siete.dev/siete/internal/rulesheet"
)

const defaultTableName = "import"

func newImportCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "import FILE.csv",
		Short: "Print the GTRules for a routing table kept in a spreadsheet",
		Long: `Print the GTRules for a CSV table, or for standard input if the file is -.

The table needs the columns prefix and point_code. It may also have prefix_to, ssn,
route_on, priority, weight, gti, tt, np, nai, network, origins, calling_prefixes,
modify_digits, number_table and every other column that siete export writes.

point_code holds the name of a PointCode or, with -f, its code. Rules keep their
names from one import to the next. If any row is at fault, nothing is printed.`,
		Example: `  siete import routes.csv > rules.yaml
  siete import routes.csv -f stp.yaml --name roaming | kubectl apply -f -`,
		Args:              arguments(1, 1, "name one CSV file"),
		ValidArgsFunction: completeFiles,
	}
	var options rulesheet.Options
	command.Flags().StringVar(&options.Name, "name", defaultTableName, "`NAME` of the table, which begins each rule's name and labels it")
	paths := configFlag(command)
	command.RunE = func(command *cobra.Command, args []string) (err error) {
		if len(*paths) > 0 {
			if options.Config, err = soundInput(command, rulesheet.WithoutRules(loadFiles(command, *paths))); err != nil {
				return err
			}
		}
		table, err := importTable(command, args[0], options)
		if err == nil {
			err = table.WriteYAML(command.OutOrStdout())
		}
		if err == nil {
			command.PrintErrf("%s made %s\n", counted(table.Rows, "row"), counted(table.Rules(), "GTRule"))
		}
		return err
	}
	return command
}

// importTable reads a table, and prints its faults and notes on standard error.
func importTable(command *cobra.Command, path string, options rulesheet.Options) (*rulesheet.Table, error) {
	table, err := readTable(command, path, options)
	if faults, ok := errors.AsType[rulesheet.Faults](err); ok {
		for _, fault := range faults {
			command.PrintErrln(output.Clean(path + ": " + fault.Error()))
		}
		if len(faults) >= compile.MaxFaults {
			return nil, fmt.Errorf("nothing was imported: stopped after %s", counted(len(faults), "fault"))
		}
		return nil, fmt.Errorf("nothing was imported: the table has %s", counted(len(faults), "fault"))
	} else if err != nil {
		return nil, err
	}
	for _, note := range table.Notes {
		command.PrintErrln(output.Clean("note: " + note))
	}
	return table, nil
}

func readTable(command *cobra.Command, path string, options rulesheet.Options) (*rulesheet.Table, error) {
	source, bar, err := openWithBar(command, path, "Reading the table")
	if err != nil {
		return nil, err
	}
	defer source.Close()
	defer bar.Then("Making the rules").Done()
	table, err := rulesheet.Read(source, options)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return table, nil
}
