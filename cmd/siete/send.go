package main

import (
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"siete.dev/siete/internal/decode"
	"siete.dev/siete/internal/loadgen"
	"siete.dev/siete/internal/output"
	"siete.dev/siete/internal/trace"
)

// probeSSN is a subsystem number that Q.713 §3.4.2.2 reserves and nobody uses,
// so that answers are not mixed with an application's traffic.
const probeSSN = 31

type sendFlags struct {
	trafficFlags
	node  liveFlags
	probe trace.Probe
	data  string
	wait  time.Duration
}

func newSendCommand() *cobra.Command {
	f := new(sendFlags)
	command := &cobra.Command{
		Use:   "send DIGITS",
		Short: "Send one test message, and show what came back",
		Long: `Send one unitdata message to a global title. The exit status is 1 if it is returned
or discarded.

The node sends it as its own, and tells where it went and by which rule.
` + liveHelp + `

With --from it comes in from a simulated peer instead, and with --to it must reach
one of those.

` + peersHelp,
		Example: `  siete send 34600111222
  kubectl siete send -n ss7 34600111222 --ssn 7 --data 62064804000000ff
  siete send -f stp.yaml --from msc --to hlr-a,hlr-b 34600111222
  siete send --connect stp:2905 --from 1:201 --to 2 --dpc 100 34600111222`,
		Args: arguments(1, 1, "name the title to send to"),
		RunE: func(command *cobra.Command, args []string) error { return f.run(command, args[0]) },
	}
	f.node.register(command)
	f.register(command, probeSSN)
	flags := command.Flags()
	flags.StringVar(&f.data, "data", "", "the user data in `HEX` (default a random text)")
	flags.Uint8Var(&f.probe.SLS, "sls", 0, "signalling link selection, `N` from 0 to 15")
	flags.StringVar(&f.probe.Network, "network", "", "`NAME` of the network in which the node sends, if it has several")
	flags.DurationVar(&f.wait, "wait", 2*time.Second, "how long to wait for something to come back")
	return command
}

func (f *sendFlags) run(command *cobra.Command, title string) error {
	if err := f.compose(title); err != nil {
		return err
	}
	send := f.asNode
	switch {
	case len(f.from) > 1:
		return errors.New("one message comes from one peer: give --from once")
	case len(f.from) == 1 && f.node.given():
		return errors.New("with --from the message goes to the node's listener: give --connect or -f, and no other way to the node")
	case len(f.from) == 1:
		send = f.asPeer
	case len(f.to)+len(*f.files)+len(f.target.Addresses) > 0 || f.dpc.given:
		return errors.New("name the peer that sends with --from")
	}
	answered, err := send(command)
	if err == nil && !answered {
		command.PrintErrf("siete: nothing came back within %v\n", f.wait)
	}
	return err
}

func (f *sendFlags) compose(title string) error {
	called, calling, err := f.addresses()
	if err != nil {
		return err
	}
	if called.Title.Digits, err = packedTitle("the title", title); err != nil {
		return err
	}
	if f.probe.SLS > 15 {
		return errors.New("--sls must be from 0 to 15")
	}
	f.probe.Called, f.probe.CallingSSN, f.probe.Data = called.Append(nil), f.callingSSN, []byte("siete "+rand.Text()[:10])
	if calling != nil {
		f.probe.Calling = calling.Append(nil)
	}
	if f.data != "" {
		if f.probe.Data, err = decode.ParseHex(f.data); err != nil {
			return fmt.Errorf("--data: %w", err)
		}
	}
	return nil
}

func (f *sendFlags) asNode(command *cobra.Command) (answered bool, err error) {
	b, err := f.node.connect()
	if err != nil {
		return false, err
	}
	defer b.Close()
	return f.probe.Send(untilSignal(command), b, f.wait, func(event *trace.Event) error {
		return output.Show(command.OutOrStdout(), *f.format, event)
	})
}

func (f *sendFlags) asPeer(command *cobra.Command) (answered bool, err error) {
	single := loadgen.Single{Wait: f.wait, Patience: f.patience}
	if single.Peers, single.Label, err = f.peers(command); err != nil {
		return false, err
	}
	single.Label.SLS = f.probe.SLS
	if single.Unitdata, err = f.probe.Unitdata(single.Label.OPC); err != nil {
		return false, err
	}
	arrival, err := single.Send(untilSignal(command))
	if arrival == nil {
		return false, err
	}
	return true, cmp.Or(output.Show(command.OutOrStdout(), *f.format, arrival), err)
}
