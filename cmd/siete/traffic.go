package main

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/internal/loadgen"
	"siete.dev/siete/internal/output"
	"siete.dev/siete/internal/transport"
	"siete.dev/siete/pkg/mtp"
	"siete.dev/siete/pkg/sccp"
)

// peersHelp is for the commands that have trafficFlags.
const peersHelp = `With -f, a PEER is the name of one in the configuration, which also gives the
addresses and point codes. Without, it is a routing context, and for a sender
CONTEXT:POINTCODE. The node takes these for the real peers, and gives them a share
of those peers' traffic: do not connect as one that is in service.`

// trafficFlags describe test traffic: its addresses, and the simulated peers that
// send and receive it.
type trafficFlags struct {
	called     sccp.Address
	calling    string
	callingSSN uint8

	files               *[]string
	target              loadgen.Target
	protocol, indicator string
	from, to            []string
	dpc                 pointCodeFlag
	patience            time.Duration

	format *output.Format
}

var indicators = []string{"International", "InternationalSpare", "National", "NationalSpare"}

func (f *trafficFlags) register(command *cobra.Command, callingSSN uint8) {
	f.format = outputFlag(command)
	f.registerAddresses(command, callingSSN)
	f.registerPeers(command)
}

func (f *trafficFlags) registerAddresses(command *cobra.Command, callingSSN uint8) {
	defer section(command, "Addresses")()
	flags := command.Flags()
	titleFormFlags(flags, &f.called.Title)
	flags.Uint8Var(&f.called.SSN, "ssn", 6, "subsystem number `N` of the called address; 0 leaves it out")
	flags.StringVar(&f.calling, "calling", "", "`DIGITS` of a calling title (default: the sender's point code)")
	flags.Uint8Var(&f.callingSSN, "calling-ssn", callingSSN, "subsystem number `N` of the calling address")
}

func (f *trafficFlags) registerPeers(command *cobra.Command) {
	defer section(command, "Simulated peers")()
	flags := command.Flags()
	f.files = configFlag(command)
	flags.StringSliceVar(&f.target.Addresses, "connect", nil, "`HOST:PORT` of the node's listener; associations take several in turn")
	choiceFlag(command, &f.protocol, "transport", "by default the listener's, or else TCP", "TCP", "SCTP")
	flags.StringSliceVar(&f.from, "from", nil, "connect as `PEER` and send")
	flags.StringSliceVar(&f.to, "to", nil, "connect as `PEER` and receive")
	flags.Var(&f.dpc, "dpc", "where to send: the node's own point code for translation, or another for transfer")
	choiceFlag(command, &f.indicator, "indicator", "by default the network's, or else National", indicators...)
	flags.DurationVar(&f.patience, "patience", 0, "keep trying to connect for this long")
	complete(command, namesIn(f.files, v1alpha1.KindPeer), "from", "to")
}

// peers returns the peers, with the senders last, and the label of the last one's messages.
func (f *trafficFlags) peers(command *cobra.Command) (peers []loadgen.Peer, label mtp.Label, err error) {
	if f.target.Protocol = transport.Protocol(f.protocol); len(*f.files) > 0 {
		if f.target.Snapshot, err = soundConfig(command, *f.files); err != nil {
			return nil, label, err
		}
	}
	if peers, err = f.target.Peers(f.from, f.to); err != nil || len(f.from) == 0 {
		return peers, label, err
	}
	sender := &peers[len(peers)-1]
	label = mtp.Label{OPC: sender.OPC, SI: mtp.SCCP, NI: mtp.National}
	if network := f.target.Network(sender); network != nil {
		label.DPC, label.NI = network.LocalCode, network.Indicator
	} else if !f.dpc.given {
		return nil, label, errors.New("give the node's point code with --dpc")
	}
	if f.dpc.given {
		label.DPC = f.dpc.code
	}
	if ni := slices.Index(indicators, f.indicator); ni >= 0 {
		label.NI = mtp.NetworkIndicator(ni)
	}
	return peers, label, nil
}

// addresses returns the called address without its digits, and the calling one if it has a title.
func (f *trafficFlags) addresses() (called, calling *sccp.Address, err error) {
	if title := f.called.Title; title.Indicator < 1 || title.Indicator > 4 || title.NP > 15 || title.NAI > 127 {
		return nil, nil, errors.New("--gti must be 1 to 4, --np at most 15 and --nai at most 127")
	}
	if f.called.HasSSN = f.called.SSN != 0; f.calling == "" {
		return &f.called, nil, nil
	}
	digits, err := packedTitle("--calling", f.calling)
	return &f.called, new(sccp.TitleAddress(digits, f.callingSSN)), err
}

func packedTitle(what, text string) (sccp.Digits, error) {
	const longest = 32
	numbers, err := parseNumbers(what, text)
	if err != nil {
		return sccp.Digits{}, err
	}
	if len(numbers[0]) > longest {
		return sccp.Digits{}, fmt.Errorf("%s may have %d digits", what, longest)
	}
	return sccp.ParseDigits(numbers[0])
}
