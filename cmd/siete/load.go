package main

import (
	"cmp"
	"context"
	"fmt"
	"sync"
	"time"

	"github.com/spf13/cobra"

	"siete.dev/siete/internal/loadgen"
	"siete.dev/siete/internal/output"
)

type loadFlags struct {
	trafficFlags
	config       loadgen.Config
	prefixes     []string
	associations int
	every        time.Duration
}

func newLoadCommand() *cobra.Command {
	f := new(loadFlags)
	command := &cobra.Command{
		Use:   "load --from PEER --to PEER",
		Short: "Offer traffic to a node, and check every message",
		Long: `Connect to a node as its peers, send class 1 unitdata, and check each message for
loss, doubling, corruption and sequence. The exit status is 1 unless all arrive.
Delays run from when a message was due, so they count queueing.

With --to alone the peers only stand by, until interrupted, and answer what they get.

` + peersHelp,
		Example: `  siete load -f stp.yaml --from msc --to hlr-a,hlr-b
  siete load -f stp.yaml --from msc --to hlr-a --rate 10000 --size 100,150,270 --duration 1m
  siete load --connect stp:2905 --from 1:201 --to 2,3 --dpc 100 --prefix 3460,3461
  siete load -f stp.yaml --to hlr-a,hlr-b`,
		Args: noArguments,
		RunE: func(command *cobra.Command, _ []string) error { return f.run(command) },
	}
	f.register(command, 8)
	flags, c := command.Flags(), &f.config
	flags.IntVar(&f.associations, "associations", 0, "`N` for each peer (default one for each address)")
	flags.StringSliceVar(&f.prefixes, "prefix", nil, "first `DIGITS` of the called titles (default those of every rule in -f)")
	flags.IntVar(&c.Digits, "digits", loadgen.DefaultDigits, "the called titles have `N` digits")
	flags.IntSliceVar(&c.Sizes, "size", []int{loadgen.DefaultSize}, "`OCTETS` of each M3UA message; several are mixed evenly")
	flags.Float64Var(&c.Rate, "rate", 0, "`N` messages a second (default as fast as the window allows)")
	flags.IntVar(&c.Window, "window", 0, fmt.Sprintf("at most `N` messages under way (default %d, and no limit with --rate)", loadgen.DefaultWindow))
	flags.IntVar(&c.Batch, "batch", loadgen.DefaultBatch, "at most `N` messages in one write")
	flags.Uint64Var(&c.Count, "count", 0, "stop after `N` messages")
	flags.DurationVar(&c.Duration, "duration", 10*time.Second, "stop after this long; 0 runs until interrupted or until --count")
	flags.DurationVar(&c.Linger, "linger", loadgen.DefaultLinger, "silence after which what is missing counts as lost")
	flags.Uint64Var(&c.Seed, "seed", 0, "`N` chooses the titles and sizes")
	flags.DurationVar(&f.every, "progress", time.Second, "how often to show the counts on standard error; 0 for never")
	return command
}

func (f *loadFlags) run(command *cobra.Command) error {
	if err := f.configure(command); err != nil {
		return err
	}
	ctx := untilSignal(command)
	if len(f.from) == 0 {
		loadgen.Stand(ctx, f.config.Peers, func(peer string, err error) {
			if err != nil {
				command.PrintErrf("siete: peer %s is out of service: %v\n", peer, err)
			} else {
				command.PrintErrf("siete: peer %s is in service\n", peer)
			}
		})
		return nil
	}
	generator, err := loadgen.Connect(ctx, f.config)
	if err != nil {
		return err
	}
	defer generator.Close()
	time.Sleep(loadgen.Settle)
	running, finish := context.WithCancel(ctx)
	var progress sync.WaitGroup
	progress.Go(func() { generator.Progress(running, command.ErrOrStderr(), f.every) })
	report := generator.Run(ctx)
	finish()
	progress.Wait()
	return cmp.Or(output.Show(command.OutOrStdout(), *f.format, report), report.Err())
}

func (f *loadFlags) configure(command *cobra.Command) error {
	if len(f.from)+len(f.to) == 0 {
		return misuse(command, "name the peers to connect as with --from and --to")
	}
	peers, label, err := f.peers(command)
	if err != nil {
		return err
	}
	c := &f.config
	c.Peers, c.DPC, c.NI, c.Patience = peers, label.DPC, label.NI, f.patience
	if f.associations < 0 || f.associations > loadgen.MaxAssociations {
		return fmt.Errorf("--associations must be from 1 to %d", loadgen.MaxAssociations)
	}
	for i := range peers {
		peers[i].Associations = f.associations
	}
	if c.Count > 0 && !command.Flags().Changed("duration") {
		c.Duration = 0
	}
	if c.Prefixes, err = parseNumbers("--prefix", f.prefixes...); err != nil {
		return err
	}
	if len(c.Prefixes) == 0 {
		c.Prefixes = f.target.Prefixes()
	}
	c.CallingSSN = f.callingSSN
	c.Called, c.Calling, err = f.addresses()
	return err
}
