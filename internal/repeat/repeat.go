// Package repeat does work at a steady pace.
package repeat

import (
	"context"
	"time"
)

// Every calls work after each interval until ctx ends. Turns that pass while
// work runs, or while the process is frozen, are not made up.
func Every(ctx context.Context, interval time.Duration, work func()) {
	ticker := time.NewTicker(interval)
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
			work()
		}
	}
}
