package status

import (
	"context"
	"fmt"
	"io"
	"time"

	"siete.dev/siete/internal/output"
)

const followInterval = 250 * time.Millisecond

// Source gives the state at the time that it is called.
type Source func() (*Report, error)

// Follow prints what changes after a report, until ctx ends: a line for each
// change, or as JSON the whole of each new state. A node that does not answer
// for a while is a change like any other.
func Follow(ctx context.Context, w io.Writer, format output.Format, last *Report, next Source) error {
	for silent := false; ; {
		select {
		case <-ctx.Done():
			return nil
		case <-time.After(followInterval):
		}
		var changes []string
		report, err := next()
		switch {
		case err != nil && (silent || ctx.Err() != nil):
			continue
		case err != nil:
			report, changes = &Report{Time: time.Now(), Problems: []string{err.Error()}}, []string{err.Error()}
		case silent:
			changes, last = append([]string{"the node answers again"}, report.changes(last)...), report
		default:
			changes, last = report.changes(last), report
		}
		if silent = err != nil; len(changes) == 0 {
			continue
		}
		if err := output.Print(w, format, report, func(w io.Writer) (err error) {
			for _, change := range changes {
				_, err = fmt.Fprintf(w, "%s  %s\n", report.Time.Local().Format(time.TimeOnly), output.Clean(change))
			}
			return err
		}); err != nil {
			return err
		}
	}
}
