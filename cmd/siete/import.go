package main

import (
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"siete.dev/siete/internal/compile"
	"siete.dev/siete/internal/output"
	"siete.dev/siete/internal/progress"
	"siete.dev/siete/internal/rulesheet"
)

func init() { addCommand(groupConfigure, newImport) }

func newImport() *cobra.Command {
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
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) != 1 {
				return errors.New("name one CSV file, as in: siete import routes.csv")
			}
			return nil
		},
	}
	var options rulesheet.Options
	command.Flags().StringVar(&options.Name, "name", "import", "`NAME` of the table, which begins each rule's name and labels it")
	paths := configFlag(command)
	command.RunE = func(command *cobra.Command, args []string) error {
		if len(*paths) > 0 {
			result := compile.Compile(rulesheet.WithoutRules(loadFiles(command, *paths)), nil)
			if err := refuseFaults(command, result.Faults); err != nil {
				return err
			}
			options.Config = result.Snapshot
		}
		return importTable(command, args[0], options)
	}
	return command
}

func importTable(command *cobra.Command, path string, options rulesheet.Options) error {
	table, err := readTable(command, path, options)
	if faults, ok := errors.AsType[rulesheet.Faults](err); ok {
		for _, fault := range faults {
			command.PrintErrln(output.Clean(path + ": " + fault.Error()))
		}
		if len(faults) >= compile.MaxFaults {
			return fmt.Errorf("nothing was imported: stopped after %s", counted(len(faults), "fault"))
		}
		return fmt.Errorf("nothing was imported: the table has %s", counted(len(faults), "fault"))
	} else if err != nil {
		return err
	}
	for _, note := range table.Notes {
		command.PrintErrln(output.Clean("note: " + note))
	}
	if err := table.WriteYAML(command.OutOrStdout()); err != nil {
		return err
	}
	command.PrintErrf("%s made %s\n", counted(table.Rows, "row"), counted(table.Rules(), "GTRule"))
	return nil
}

func readTable(command *cobra.Command, path string, options rulesheet.Options) (*rulesheet.Table, error) {
	source := command.InOrStdin()
	var size int64
	if path != "-" {
		file, err := os.Open(path)
		if err != nil {
			return nil, err
		}
		defer file.Close()
		if info, err := file.Stat(); err == nil {
			size = info.Size()
		}
		source = file
	}
	bar := progress.Start(command.ErrOrStderr(), "Reading the table")
	defer bar.Done()
	table, err := rulesheet.Read(bar.Reader(source, size), options)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return table, nil
}
