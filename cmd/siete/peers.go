package main

import (
	"errors"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"siete.dev/siete/internal/loadgen"
	"siete.dev/siete/internal/transport"
	"siete.dev/siete/pkg/mtp"
	"siete.dev/siete/pkg/sccp"
)

// peersHelp is for the commands that have peerFlags.
const peersHelp = `With -f, a PEER is the name of one in the configuration, which also gives the
addresses and point codes. Without, it is a routing context, and for a sender
CONTEXT:POINTCODE. The node takes these for the real peers, and gives them a share
of those peers' traffic: do not connect as one that is in service.`

// peerFlags describe simulated peers and the node that they connect to.
type peerFlags struct {
	files               *[]string
	target              loadgen.Target
	protocol, indicator string
	from, to            []string
	dpc                 pointCodeFlag
	patience            time.Duration
}

var indicators = []string{"International", "InternationalSpare", "National", "NationalSpare"}

func (f *peerFlags) register(command *cobra.Command) {
	flags := command.Flags()
	f.files = configFlag(command)
	flags.StringSliceVar(&f.target.Addresses, "connect", nil, "`HOST:PORT` of the node's listener; associations take several in turn")
	choiceFlag(command, &f.protocol, "transport", "by default the listener's, or else TCP", "TCP", "SCTP")
	flags.StringSliceVar(&f.from, "from", nil, "connect as `PEER` and send")
	flags.StringSliceVar(&f.to, "to", nil, "connect as `PEER` and receive")
	flags.Var(&f.dpc, "dpc", "where to send: the node's own point code for translation, or another for transfer")
	choiceFlag(command, &f.indicator, "indicator", "the network's, by default National", indicators...)
	flags.DurationVar(&f.patience, "patience", 0, "keep trying to connect for this long")
}

// resolve returns the peers, with the senders last, and the label of the last one's messages.
func (f *peerFlags) resolve(command *cobra.Command) (peers []loadgen.Peer, label mtp.Label, err error) {
	if f.target.Protocol = transport.Protocol(f.protocol); len(*f.files) > 0 {
		result := compileFiles(command, *f.files)
		if err := refuseFaults(command, result.Faults); err != nil {
			return nil, label, err
		}
		f.target.Snapshot = result.Snapshot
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
	for ni, name := range indicators {
		if name == f.indicator {
			label.NI = mtp.NetworkIndicator(ni)
		}
	}
	return peers, label, nil
}

// addressFlags describe the addresses of test traffic.
type addressFlags struct {
	called     sccp.Address
	calling    string
	callingSSN uint8
}

func (f *addressFlags) register(command *cobra.Command, callingSSN uint8) {
	flags, title := command.Flags(), &f.called.Title
	flags.Uint8Var(&f.called.SSN, "ssn", 6, "the called subsystem; 0 leaves it out")
	flags.Uint8Var(&title.Indicator, "gti", 4, "the title's form, 1 to 4")
	flags.Uint8Var(&title.TT, "tt", 0, "translation type")
	flags.Uint8Var(&title.NP, "np", sccp.PlanE164, "numbering plan")
	flags.Uint8Var(&title.NAI, "nai", sccp.NatureInternational, "nature of address")
	flags.StringVar(&f.calling, "calling", "", "`DIGITS` of a calling title (default: the sender's point code)")
	flags.Uint8Var(&f.callingSSN, "calling-ssn", callingSSN, "the calling subsystem")
}

// resolve returns the called address without its digits, and the calling one if it has a title.
func (f *addressFlags) resolve() (called, calling *sccp.Address, err error) {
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
	digits, err := titleDigits(what, text)
	if err == nil && len(digits) > longest {
		err = fmt.Errorf("%s may have %d digits", what, longest)
	}
	if err != nil {
		return sccp.Digits{}, err
	}
	return sccp.ParseDigits(digits)
}
