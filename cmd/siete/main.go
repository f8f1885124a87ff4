// Siete is an SS7 signalling platform: an STP with global title translation,
// SCCP management and ISUP call control.
package main

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"
)

func main() {
	if err := newRoot(os.Args[0], os.Args[1:]).Execute(); err != nil {
		fmt.Fprintln(os.Stderr, "siete:", err)
		os.Exit(1)
	}
}

// untilSignal is for a command that has something to finish. From here on the
// first signal ends its context, and only a second one the process.
func untilSignal(command *cobra.Command) context.Context {
	ctx, stop := signal.NotifyContext(command.Context(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop)
	command.SetContext(ctx)
	return ctx
}
