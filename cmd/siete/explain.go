package main

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/internal/explain"
	"siete.dev/siete/internal/numbers"
	"siete.dev/siete/internal/output"
	"siete.dev/siete/pkg/sccp"
)

// explainCommand is siete explain with its flags.
type explainCommand struct {
	*cobra.Command
	files  *[]string
	live   liveFlags
	format *output.Format
	title  explain.Request
	isCall bool
	call   explain.CallRequest
}

func newExplainCommand() *cobra.Command {
	c := &explainCommand{Command: &cobra.Command{
		Use:   "explain [-f FILE|DIR] DIGITS",
		Short: "Say which rule takes a title or a call, why, and what leaves",
		Long: "Say which rule takes a global title, which rules lost and why, how the title\n" +
			"changes, and which target gets the message.\n\n" +
			"With -f it works offline, and takes every target as available. Without, it asks\n" +
			"a live node, which knows the present state of the network.\n" + liveHelp,
		Example: "  siete explain -f stp.yaml 34600111222\n" +
			"  siete explain -f stp.yaml 214011234567890 --np 7 --origin msc\n" +
			"  siete explain -f stp.yaml 34600111222 --down hlr-a\n" +
			"  siete explain 34600111222 -o json\n" +
			"  siete explain -f stp.yaml --call +34911234567",
	}}
	c.files, c.format = configFlag(c.Command), outputFlag(c.Command)
	c.addTitleFlags()
	c.addCallFlags()
	c.live.register(c.Command)
	c.RunE = func(_ *cobra.Command, args []string) error { return c.run(strings.Join(args, " ")) }
	return c.Command
}

func (c *explainCommand) addTitleFlags() {
	defer section(c.Command, "A message")()
	flags, r := c.Flags(), &c.title
	form := new(sccp.GlobalTitle)
	titleFormFlags(flags, form)
	r.GTI, r.TT, r.NP, r.NAI = &form.Indicator, &form.TT, &form.NP, &form.NAI
	flags.Uint8Var(&r.SSN, "ssn", 0, "subsystem number `N` of the called address")
	flags.Uint8Var(&r.SLS, "sls", 0, "signalling link selection `N`")
	flags.StringVar(&r.Calling, "calling", "", "`DIGITS` of the calling title")
	flags.StringVar(&r.Origin, "origin", "", "`NAME` or code of the point that sends it")
	flags.StringVar(&r.Network, "network", "", "`NAME` of the network that it arrives in (default: the origin's, or the first)")
	flags.StringSliceVar(&r.Down, "down", nil, "take a `POINT`, or a subsystem POINT:SSN, as failed; may be repeated")
	complete(c.Command, namesIn(c.files, v1alpha1.KindPointCode), "origin", "down")
}

func (c *explainCommand) addCallFlags() {
	defer section(c.Command, "Or a call")()
	flags := c.Flags()
	flags.BoolVar(&c.isCall, "call", false, "explain the route of a call to DIGITS, not a global title")
	flags.StringVar(&c.call.From, "from", "", "`NAME` of the TrunkGroup that the call comes from")
	flags.BoolVar(&c.call.International, "international", false, "the call's number is international, as with a leading +")
	flags.BoolVar(&c.call.Operator, "operator", false, "the call is an operator's")
	complete(c.Command, namesIn(c.files, v1alpha1.KindTrunkGroup), "from")
	for _, ofCall := range []string{"call", "from", "international", "operator"} {
		for _, ofTitle := range []string{"gti", "tt", "np", "nai", "ssn", "sls", "calling", "origin", "network", "down"} {
			c.MarkFlagsMutuallyExclusive(ofCall, ofTitle)
		}
	}
}

func (c *explainCommand) run(digits string) error {
	c.title.Digits, c.call.Digits = digits, digits
	c.isCall = c.isCall || c.call.From != "" || c.call.International || c.call.Operator
	switch {
	case digits == "":
		return misuse(c.Command, "name the digits to explain")
	case len(*c.files) == 0:
		return c.runLive()
	case c.live.given():
		return errors.New("-f explains offline: give either it or a live node")
	}
	config, err := soundConfig(c.Command, *c.files)
	if err != nil {
		return err
	}
	if c.isCall {
		return c.print(explain.Call(config, c.call))
	}
	node := explain.Node{Snapshot: config, Numbers: numbers.Offline(config, c.ErrOrStderr())}
	return c.print(node.Explain(c.Context(), &c.title))
}

func (c *explainCommand) runLive() error {
	b, err := c.live.connect()
	if err != nil && !c.live.given() {
		return fmt.Errorf("%w; or give -f to explain offline", err)
	} else if err != nil {
		return err
	}
	defer b.Close()
	if c.isCall {
		return c.print(explain.AskCall(c.Context(), b, c.call))
	}
	return c.print(explain.Ask(c.Context(), b, c.title))
}

func (c *explainCommand) print(explanation fmt.Stringer, err error) error {
	if err != nil {
		return err
	}
	return output.Show(c.OutOrStdout(), *c.format, explanation)
}
