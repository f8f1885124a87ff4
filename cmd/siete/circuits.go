package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"siete.dev/siete/internal/bus"
	"siete.dev/siete/internal/compile"
	"siete.dev/siete/internal/output"
	isupcc "siete.dev/siete/services/isup-cc"
	"siete.dev/siete/services/isup-cc/control"
)

func newCircuitsCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "circuits",
		Short: "Show, block, unblock, reset or query the circuits of a trunk group",
		Example: "  siete circuits show madrid\n  siete circuits block madrid 1-15,17\n" +
			"  siete circuits unblock madrid all\n  siete circuits reset madrid 7\n  siete circuits query madrid",
		Args: noArguments,
		RunE: func(command *cobra.Command, _ []string) error { return command.Help() },
	}
	command.AddCommand(
		newCircuitsAction(control.Show, "Show the state of circuits"),
		newCircuitsAction(control.Block, "Take circuits out of use; their calls go on"),
		newCircuitsAction(control.Unblock, "Put circuits that we blocked back in use"),
		newCircuitsAction(control.Reset, "Make circuits idle at both ends; their calls are dropped"),
		newCircuitsAction(control.Query, "Ask the far exchange for its view of circuits, and mend any difference"))
	return command
}

func newCircuitsAction(action control.Action, short string) *cobra.Command {
	command := &cobra.Command{
		Use: string(action) + " TRUNKGROUP CIRCUITS", Short: short,
		Long:    short + ".\n\nCIRCUITS is a list such as 1-15,17, or all.\n\n" + liveHelp,
		Example: "  siete circuits " + string(action) + " madrid 1-15,17",
	}
	required := 2 // What changes circuits never falls back on all of them.
	if action == control.Show || action == control.Query {
		command.Use, required = string(action)+" TRUNKGROUP [CIRCUITS]", 1
	}
	command.Args = arguments(required, 2, "name a trunk group and its circuits (or all)")
	order, wait, format := control.Order{Action: action}, time.Duration(0), outputFlag(command)
	if action == control.Block || action == control.Unblock {
		command.Flags().BoolVar(&order.Hardware, "hardware", false, "the block is for a hardware failure, which drops calls")
	}
	if action != control.Show {
		command.Flags().DurationVar(&wait, "wait", 5*time.Second, "how long to wait for the far exchange to answer; 0 not to")
	}
	var node liveFlags
	node.register(command)
	command.ValidArgsFunction = func(command *cobra.Command, args []string, begun string) ([]string, cobra.ShellCompDirective) {
		if len(args) > 0 {
			return nil, cobra.ShellCompDirectiveNoFileComp
		}
		return namesAt(&node, trunkGroupNames)(command, args, begun)
	}
	command.RunE = func(command *cobra.Command, args []string) (err error) {
		if len(args) > 1 && !strings.EqualFold(args[1], "all") {
			if order.Circuits, err = compile.ParseCircuits(args[1]); err != nil {
				return err
			}
		}
		b, err := node.connect()
		if err != nil {
			return err
		}
		defer b.Close()
		circuits, err := orderCircuits(command.Context(), b, args[0], order, wait)
		if circuits == nil {
			return err
		}
		return errors.Join(printCircuits(command.OutOrStdout(), *format, circuits), err)
	}
	return command
}

// orderCircuits gives the order, and watches until the far exchange has answered it.
func orderCircuits(ctx context.Context, b *bus.Bus, group string, order control.Order, wait time.Duration) ([]control.CircuitStatus, error) {
	const patience, poll = 10 * time.Second, 50 * time.Millisecond
	deadline, action := time.Now().Add(wait), order.Action
	ctx, stop := context.WithTimeout(ctx, wait+patience)
	defer stop()
	unanswered := func(c control.CircuitStatus) bool { return c.Pending || action == control.Query && c.FarEnd == "" }
	for ; ; order.Action = control.Show {
		circuits, err := isupcc.Order(ctx, b, group, order)
		switch {
		case err != nil || wait == 0 || !slices.ContainsFunc(circuits, unanswered):
			return circuits, err
		case time.Now().Before(deadline):
			time.Sleep(poll)
		case action == control.Query:
			return circuits, fmt.Errorf("the far exchange has not answered the query within %v", wait)
		default:
			return circuits, fmt.Errorf("the far exchange has not answered within %v; the order stands, and is repeated until it does", wait)
		}
	}
}

func printCircuits(out io.Writer, format output.Format, circuits []control.CircuitStatus) error {
	if format == output.Text {
		return output.Show(out, format, circuitsTable(circuits))
	}
	for _, circuit := range circuits {
		if err := output.Line(out, circuit); err != nil {
			return err
		}
	}
	return nil
}

// circuitsTable gives neighbours that are in the same state one row.
func circuitsTable(circuits []control.CircuitStatus) *output.Table {
	cells := func(c control.CircuitStatus) []string {
		state := c.State
		if c.Pending {
			state += " (unanswered)"
		}
		return []string{state, c.Direction, strings.Join(c.Blocks, ","), c.FarEnd}
	}
	table := output.NewTable("CIRCUITS", "STATE", "CALL", "BLOCKED", "FAR END")
	for len(circuits) > 0 {
		first, n := circuits[0], 1
		for n < len(circuits) && int(circuits[n].CIC) == int(first.CIC)+n && slices.Equal(cells(circuits[n]), cells(first)) {
			n++
		}
		name := strconv.Itoa(int(first.CIC))
		if n > 1 {
			name += "-" + strconv.Itoa(int(circuits[n-1].CIC))
		}
		table.Row(append([]string{name}, cells(first)...)...)
		circuits = circuits[n:]
	}
	return table
}
