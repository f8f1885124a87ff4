package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"siete.dev/siete/internal/suggest"
)

// sectionKey is the annotation that holds a flag's heading in the help.
const sectionKey = "section"

// section returns a function that puts the flags added since under a heading.
func section(command *cobra.Command, heading string) (end func()) {
	earlier := map[*pflag.Flag]bool{}
	command.Flags().VisitAll(func(flag *pflag.Flag) { earlier[flag] = true })
	return func() {
		command.Flags().VisitAll(func(flag *pflag.Flag) {
			if !earlier[flag] {
				cobra.CheckErr(command.Flags().SetAnnotation(flag.Name, sectionKey, []string{heading}))
			}
		})
	}
}

func setUpHelp(root *cobra.Command) {
	cobra.EnableCommandSorting = false
	cobra.AddTemplateFunc("flagSections", flagSections)
	root.SetUsageTemplate(strings.Replace(root.UsageTemplate(), "{{.LocalFlags.FlagUsages |", "{{flagSections . |", 1))
}

// flagSections lists a command's own flags, and then each section.
func flagSections(command *cobra.Command) string {
	const width = 100
	sections := map[string]*pflag.FlagSet{}
	var headings []string
	command.LocalFlags().VisitAll(func(flag *pflag.Flag) {
		heading := strings.Join(flag.Annotations[sectionKey], "")
		if sections[heading] == nil {
			sections[heading], headings = new(pflag.FlagSet), append(headings, heading)
		}
		sections[heading].AddFlag(flag)
	})
	var text strings.Builder
	for _, heading := range slices.Sorted(slices.Values(headings)) {
		if heading != "" {
			fmt.Fprintf(&text, "\n%s:\n", heading)
		}
		text.WriteString(sections[heading].FlagUsagesWrapped(width))
	}
	return text.String()
}

// misuse is an error that shows the right way by the command's first example.
func misuse(command *cobra.Command, mistake string) error {
	example, _, _ := strings.Cut(strings.TrimSpace(command.Example), "\n")
	return fmt.Errorf("%s, as in: %s", mistake, example)
}

// arguments accepts from least to most of them, and otherwise says what is wanted.
func arguments(least, most int, wanted string) cobra.PositionalArgs {
	return func(command *cobra.Command, args []string) error {
		if len(args) < least || len(args) > most {
			return misuse(command, wanted)
		}
		return nil
	}
}

func noArguments(command *cobra.Command, args []string) error {
	if len(args) == 0 {
		return nil
	}
	var names []string
	for _, child := range command.Commands() {
		if child.IsAvailableCommand() {
			names = append(names, child.Name())
		}
	}
	if len(names) > 0 {
		return fmt.Errorf("%s has no command %q%s", command.Name(), args[0], suggest.Hint(args[0], slices.Values(names)))
	}
	return fmt.Errorf("%s takes only flags, and %q is none (see %s --help)", command.Name(), args[0], command.CommandPath())
}
