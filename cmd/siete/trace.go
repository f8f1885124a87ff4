package main

import (
	"context"
	"errors"
	"io"
	"os"
	"syscall"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"siete.dev/siete/internal/bus"
	"siete.dev/siete/internal/output"
	"siete.dev/siete/internal/trace"
	"siete.dev/siete/pkg/mtp"
)

type traceFlags struct {
	liveFlags
	filter             trace.Filter
	titles, pointCodes []string
	format             *output.Format
	file               string
	count              uint
	duration           time.Duration
}

func newTraceCommand() *cobra.Command {
	f := new(traceFlags)
	command := &cobra.Command{
		Use:   "trace",
		Short: "Show live messages, each with its rule and its fate",
		Long: `Show the messages that pass through every ingress, until interrupted. A filter may
be repeated for alternatives; different filters must all match. What comes faster
than it is read is counted and skipped, and traffic never waits.

` + liveHelp,
		Example: `  siete trace --title 34600
  siete trace --peer msc --failed -o json
  kubectl siete trace -n ss7 --point-code 0-37-5 -w - | wireshark -k -i -`,
		Args: noArguments,
		RunE: func(command *cobra.Command, _ []string) error { return f.run(command) },
	}
	flags := command.Flags()
	flags.StringSliceVar(&f.titles, "title", nil, "first `DIGITS` of the called or calling title, or ISUP number")
	flags.StringSliceVar(&f.pointCodes, "point-code", nil, "the OPC or DPC is `CODE`")
	flags.StringSliceVar(&f.filter.Peers, "peer", nil, "from or to the Peer `NAME`")
	flags.StringSliceVar(&f.filter.Rules, "rule", nil, "decided by the GTRule or ScreeningPolicy `NAME`")
	flags.BoolVar(&f.filter.Failed, "failed", false, "only what is returned or discarded")
	flags.StringVarP(&f.file, "write", "w", "", "write pcapng to `FILE`, or with - to standard output")
	flags.UintVarP(&f.count, "count", "c", 0, "stop after `N` messages")
	flags.DurationVar(&f.duration, "duration", 0, "stop after this long")
	f.format = outputFlag(command)
	f.register(command)
	complete(command, namesAt(&f.liveFlags, peerNames), "peer")
	command.MarkFlagsMutuallyExclusive("write", "output")
	return command
}

// errEnough ends a trace that has reached its count.
var errEnough = errors.New("enough")

func (f *traceFlags) run(command *cobra.Command) (err error) {
	if err := f.parseFilter(); err != nil {
		return err
	}
	b, err := f.connect()
	if err != nil {
		return err
	}
	defer b.Close()
	out := command.OutOrStdout()
	if f.file != "" && f.file != "-" {
		// It holds subscribers' numbers. Write-only lets a named pipe's reader be noticed leaving.
		file, err := os.OpenFile(f.file, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600)
		if err != nil {
			return err
		}
		defer file.Close()
		out = file
	}
	show, err := f.printer(out)
	if err != nil {
		return err
	}
	shown, err := f.follow(command, b, show)
	if err == nil && f.file != "" && f.file != "-" {
		command.PrintErrf("siete: wrote %s to %s\n", counted(shown, "message"), f.file)
	}
	return err
}

// follow shows messages until there is a reason to stop, and returns how many.
func (f *traceFlags) follow(command *cobra.Command, b *bus.Bus, show func(*trace.Event) error) (shown int, err error) {
	ctx := untilSignal(command)
	if f.duration > 0 {
		var stop context.CancelFunc
		ctx, stop = context.WithTimeout(ctx, f.duration)
		defer stop()
	}
	err = trace.Reader{
		Filter: f.filter,
		Note:   func(note string) { command.PrintErrln("siete:", output.Clean(note)) },
		Event: func(event *trace.Event) error {
			err := show(event)
			if shown++; err == nil && uint(shown) == f.count {
				return errEnough
			}
			return err
		},
	}.Run(ctx, b)
	if errors.Is(err, errEnough) || errors.Is(err, syscall.EPIPE) {
		return shown, nil
	}
	return shown, err
}

func (f *traceFlags) parseFilter() (err error) {
	if f.filter.Titles, err = parseNumbers("--title", f.titles...); err != nil {
		return err
	}
	for _, text := range f.pointCodes {
		code, err := mtp.ParsePointCode(text)
		if err != nil {
			return err
		}
		f.filter.PointCodes = append(f.filter.PointCodes, code)
	}
	return nil
}

func (f *traceFlags) printer(out io.Writer) (func(*trace.Event) error, error) {
	if f.file == "" {
		return func(event *trace.Event) error { return output.Show(out, *f.format, event) }, nil
	}
	if file, ok := out.(*os.File); ok && term.IsTerminal(int(file.Fd())) {
		return nil, errors.New("pcapng is not for a terminal: pipe it, or name a file")
	}
	capture, err := trace.NewCapture(out)
	return capture.Write, err
}
