package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"siete.dev/siete/internal/rulesheet"
)

var separators = map[string]rune{",": ',', "comma": ',', ";": ';', "semicolon": ';', "\t": '\t', "tab": '\t'}

func newExportCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "export -f FILE|DIR",
		Short: "Print GTRules as a routing table for a spreadsheet",
		Long: `Print the GTRules of a configuration as the CSV table that siete import takes.

Digits are written as ="0034", so that a spreadsheet keeps them as text.`,
		Example: `  siete export -f rules.yaml > routes.csv
  kubectl get gtrules -o yaml | siete export -f - --separator semicolon`,
		ValidArgsFunction: completeFiles,
	}
	var style rulesheet.Style
	command.Flags().BoolVar(&style.Plain, "plain", false, "write bare digits, for programs; a spreadsheet would round them")
	separator := command.Flags().String("separator", "comma", "`NAME` of what parts the cells: comma, semicolon or tab")
	complete(command, words("comma", "semicolon", "tab"), "separator")
	paths := configFlag(command)
	command.RunE = func(command *cobra.Command, args []string) error {
		if style.Separator = separators[*separator]; style.Separator == 0 {
			return fmt.Errorf("unknown separator %q: use comma, semicolon or tab", *separator)
		}
		if len(*paths)+len(args) == 0 {
			return misuse(command, "name the rules to export")
		}
		rules, faults := rulesheet.RulesOf(loadFiles(command, append(*paths, args...)))
		if err := refuseFaults(command, faults); err != nil {
			return err
		}
		if len(rules) == 0 {
			return errors.New("the configuration holds no GTRule")
		}
		return rulesheet.Export(command.OutOrStdout(), rules, style)
	}
	return command
}
