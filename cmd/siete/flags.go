package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"siete.dev/siete/internal/output"
	"siete.dev/siete/pkg/mtp"
)

// outputFlag adds -o to a command.
func outputFlag(command *cobra.Command) *output.Format {
	format := new(output.Format)
	command.Flags().VarP(format, "output", "o", "text or json")
	completeWith(command, "output", "text", "json")
	return format
}

// choiceFlag adds a flag that takes one of a few words, in any letter case.
func choiceFlag(command *cobra.Command, value *string, name, usage string, choices ...string) {
	command.Flags().Var(choice{value, choices}, name, usage+": "+strings.Join(choices, ", "))
	completeWith(command, name, choices...)
}

func completeWith(command *cobra.Command, flag string, choices ...string) {
	// It fails only for a flag that does not exist.
	_ = command.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(choices, cobra.ShellCompDirectiveNoFileComp))
}

type choice struct {
	value   *string
	choices []string
}

func (c choice) String() string { return *c.value }
func (choice) Type() string     { return "WORD" }

func (c choice) Set(text string) error {
	at := slices.IndexFunc(c.choices, func(word string) bool { return strings.EqualFold(word, text) })
	if at < 0 {
		return fmt.Errorf("use one of %s", strings.Join(c.choices, ", "))
	}
	*c.value = c.choices[at]
	return nil
}

// pointCodeFlag is a point code in either notation, and whether it was given.
type pointCodeFlag struct {
	code  mtp.PointCode
	given bool
}

func (f *pointCodeFlag) Type() string { return "CODE" }

func (f *pointCodeFlag) String() string {
	if !f.given {
		return ""
	}
	return f.code.String()
}

func (f *pointCodeFlag) Set(text string) (err error) {
	f.code, err = mtp.ParsePointCode(text)
	f.given = true
	return err
}
