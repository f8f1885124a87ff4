package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"siete.dev/siete/internal/bus"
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

// busFlags say how to reach NATS.
type busFlags struct {
	url, prefix, credentials string
	replicas                 int
}

func (f *busFlags) register(flags *pflag.FlagSet, urlUsage string) {
	flags.StringVar(&f.url, "nats", "", urlUsage)
	flags.StringVar(&f.prefix, "nats-prefix", string(bus.DefaultPrefix), "first `TOKEN` of every subject, to share one NATS among signalling points")
	flags.StringVar(&f.credentials, "nats-credentials", "",
		"`DIR` with any of the files username, password, token, nats.creds, ca.crt, tls.crt and tls.key")
}

func (f *busFlags) registerReplicas(flags *pflag.FlagSet) {
	flags.IntVar(&f.replicas, "nats-replicas", 0, "`N` servers hold each bucket (default 3 in a NATS cluster, else 1)")
}

func (f *busFlags) config() (bus.Config, error) {
	config := bus.Config{URL: f.url, Prefix: bus.Subjects(f.prefix), Replicas: f.replicas}
	if f.credentials == "" {
		return config, nil
	}
	var err error
	config.Credentials, err = bus.ReadCredentials(f.credentials)
	return config, err
}
