package gtt

import (
	"context"
	"log/slog"
	"os"
	"regexp"
	"runtime/debug"
	"sync/atomic"
	"time"
	"unicode"

	"siete.dev/siete/internal/latest"
	"siete.dev/siete/internal/netstate"
	"siete.dev/siete/internal/numbers"
	"siete.dev/siete/internal/snapshot"
)

const (
	// Files are polled, since network volumes tell of no changes. One that has
	// changed is read when it has stayed the same for a whole interval.
	pollInterval = 250 * time.Millisecond
	// A load that failed is tried again after this long, and then ever less often.
	firstRetry, lastRetry = 2 * time.Second, 5 * time.Minute
	// largeTable is the size from which the memory of an old table is handed back at once.
	largeTable = 32 << 20
)

// keeper keeps one table loaded.
type keeper struct {
	name       string
	log        *slog.Logger
	definition latest.Value[*snapshot.NumberTable]
	stop       context.CancelFunc
	// changed is called when state has.
	changed func()

	// table is the last good one, or nil.
	table atomic.Pointer[numbers.Table]
	state latest.Value[netstate.NumberTable]

	ported, notPorted, loads, failures atomic.Int64
}

func (k *keeper) run(ctx context.Context) {
	loader := &numbers.Loader{Progress: os.Stderr}
	retry := firstRetry
	for ctx.Err() == nil {
		definition, replaced := k.definition.Watch()
		attempt, cancel := context.WithCancel(ctx)
		go func() { // A new definition ends the wait, and a load too.
			select {
			case <-replaced:
				cancel()
			case <-attempt.Done():
			}
		}()
		stamp := numbers.Stamp(definition)
		var again <-chan time.Time
		if k.load(attempt, loader, definition) {
			retry = firstRetry
		} else {
			again, retry = time.After(retry), min(2*retry, lastRetry)
		}
		if !awaitChange(attempt, definition, stamp, again) {
			retry = firstRetry
		}
		cancel()
	}
}

// awaitChange returns true if it was again that ended the wait.
func awaitChange(ctx context.Context, definition *snapshot.NumberTable, loaded string, again <-chan time.Time) bool {
	poll := time.NewTicker(pollInterval)
	defer poll.Stop()
	for seen := loaded; ; {
		select {
		case <-ctx.Done():
			return false
		case <-again:
			if numbers.Stamp(definition) == loaded {
				return true
			}
			again = nil // It is being written.
		case <-poll.C:
		}
		now := numbers.Stamp(definition)
		if now != loaded && now == seen {
			return false
		}
		seen = now
	}
}

func (k *keeper) load(ctx context.Context, loader *numbers.Loader, definition *snapshot.NumberTable) (ok bool) {
	state, started := k.state.Load(), time.Now()
	if version := definition.Version(); version != state.Version {
		state.Version, state.Error = version, ""
	}
	earlier := state.Error
	state.Loading = earlier == "" // While it tries again, the fault is what matters.
	k.report(state)

	table, err := loader.Load(ctx, definition)
	if ctx.Err() != nil {
		return false
	}
	if state.Loading = false; err != nil {
		k.failures.Add(1)
		if state.Error = maskNumbers(err.Error()); state.Error != earlier {
			k.log.Error("number table not loaded", "error", state.Error, "last_good_in_service", state.Serving)
		}
		k.report(state)
		return false
	}
	k.table.Store(table)
	k.loads.Add(1)
	state.Serving, state.Error, state.Loaded = true, "", time.Now()
	state.Entries, state.Bytes = table.Size()
	k.log.Info("number table loaded", "entries", state.Entries, "took", time.Since(started).Round(time.Millisecond))
	if ignored := table.Ignored(); len(ignored) > 0 {
		k.log.Warn("number table has columns other than number, to and routing_number", "ignored", ignored)
	}
	k.report(state)
	if state.Bytes > largeTable {
		debug.FreeOSMemory()
	}
	return true
}

func (k *keeper) report(state netstate.NumberTable) {
	k.state.Store(state)
	k.changed()
}

var quoted = regexp.MustCompile(`"(\\.|[^"\\])*"`)

// maskNumbers keeps subscribers out of logs and status: of a cell that a message
// quotes, it leaves the first six digits.
func maskNumbers(message string) string {
	return quoted.ReplaceAllStringFunc(message, func(cell string) string {
		masked, shown := []rune(cell), 0
		for i, char := range masked {
			if unicode.IsDigit(char) {
				if shown++; shown > 6 {
					masked[i] = '*'
				}
			}
		}
		return string(masked)
	})
}
