package main

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"siete.dev/siete/internal/output"
	"siete.dev/siete/internal/sheet"
	"siete.dev/siete/pkg/mtp"
	"siete.dev/siete/pkg/sccp"
)

// outputFlag adds -o to a command.
func outputFlag(command *cobra.Command) *output.Format {
	format := new(output.Format)
	command.Flags().VarP(format, "output", "o", "`FORMAT` of the output: text or json")
	complete(command, words("text", "json"), "output")
	return format
}

// choiceFlag adds a flag that takes one of a few words, in any letter case.
func choiceFlag(command *cobra.Command, value *string, name, usage string, choices ...string) {
	command.Flags().Var(choice{value, choices}, name, "one of "+strings.Join(choices, ", ")+": "+usage)
	complete(command, words(choices...), name)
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

// setUpNumbers has every flag that takes a whole number read it as decimal.
func setUpNumbers(command *cobra.Command) {
	command.Flags().VisitAll(func(flag *pflag.Flag) {
		if slices.Contains([]string{"int", "uint", "uint8", "uint64"}, flag.Value.Type()) {
			flag.Value = decimal{flag.Value}
		}
	})
	for _, child := range command.Commands() {
		setUpNumbers(child)
	}
}

// decimal keeps pflag from taking the translation type 010 for octal.
type decimal struct{ pflag.Value }

func (d decimal) Set(text string) error {
	if n, err := strconv.ParseInt(text, 10, 64); err == nil {
		text = strconv.FormatInt(n, 10)
	}
	switch {
	case d.Value.Set(text) == nil:
		return nil
	case d.Type() == "uint8":
		return errors.New("use a whole number from 0 to 255")
	default:
		return errors.New("use a whole number, with no separators")
	}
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

// titleFormFlags adds the fields of a global title other than its digits.
func titleFormFlags(flags *pflag.FlagSet, title *sccp.GlobalTitle) {
	flags.Uint8Var(&title.Indicator, "gti", 4, "global title indicator, `N` from 1 to 4")
	flags.Uint8Var(&title.TT, "tt", 0, "translation type `N`")
	flags.Uint8Var(&title.NP, "np", sccp.PlanE164, "numbering plan `N`: 1 is E.164, 6 E.212 and 7 E.214")
	flags.Uint8Var(&title.NAI, "nai", sccp.NatureInternational, "nature of address `N`: 3 is national and 4 international")
}

// parseNumbers reads numbers as people write them, such as +34 600-111.
func parseNumbers(what string, texts ...string) (numbers []string, err error) {
	for _, text := range texts {
		digits, err := sheet.AppendDigits(nil, []byte(text))
		if err != nil {
			return nil, fmt.Errorf("%s: %w", what, err)
		}
		numbers = append(numbers, string(digits))
	}
	return numbers, nil
}
