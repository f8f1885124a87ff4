package main

import (
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"siete.dev/siete/internal/capture"
	"siete.dev/siete/internal/decode"
	"siete.dev/siete/pkg/mtp"
)

func newDecodeCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "decode CAPTURE | --layer LAYER [FILE]",
		Short: "Print the signalling in a capture, or in hex",
		Long: `Print the SS7 messages of a pcap or pcapng file, each at its innermost layer.
"-" reads the capture from standard input.

With --layer, read hex instead, one message a line or as a hex dump, from FILE or
standard input. The exit status is 1 if any message does not decode.`,
		Example: `  siete decode link.pcapng
  siete decode --variant ansi -v call.pcap.gz
  echo 09 00 03 05 07 02 42 01 02 42 01 05 03 01 c8 00 00 | siete decode --layer sccp -o json`,
		Args:              arguments(0, 1, "name one file"),
		ValidArgsFunction: completeFiles,
	}
	var printer decode.Printer
	layer, variant, format := "", mtp.ITU.String(), outputFlag(command)
	choiceFlag(command, &layer, "layer", "where each message in hex begins", "sccp", "isup", "m3ua", "mtp3")
	choiceFlag(command, &variant, "variant", "the form of point codes and addresses", "itu", "ansi", "japan", "china")
	command.Flags().BoolVarP(&printer.Verbose, "verbose", "v", false, "show parameters and data too")
	command.RunE = func(command *cobra.Command, args []string) (err error) {
		printer.Out, printer.Notes, printer.Format = command.OutOrStdout(), command.ErrOrStderr(), *format
		if printer.Variant, err = mtp.ParseVariant(variant); err != nil {
			return err
		}
		if len(args) == 0 && layer == "" {
			return errors.New("name a capture, or give --layer to read hex from standard input")
		}
		if len(args) == 0 || args[0] == "-" {
			return decodeFrom(printer, command.InOrStdin(), decode.Layer(layer))
		}
		return decodeFile(printer, args[0], decode.Layer(layer))
	}
	return command
}

func decodeFile(printer decode.Printer, path string, layer decode.Layer) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	if err := decodeFrom(printer, file, layer); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return nil
}

func decodeFrom(printer decode.Printer, source io.Reader, layer decode.Layer) error {
	if layer != "" {
		return printer.Hex(source, layer)
	}
	err := printer.Capture(source)
	if errors.Is(err, capture.ErrFormat) {
		return fmt.Errorf("%w; for hex, give --layer", err)
	}
	return err
}
