// Package progress shows on a terminal how far a long load has come. Anywhere
// else, and for a load that ends quickly, it shows nothing.
package progress

import (
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"time"

	"golang.org/x/term"
)

const (
	quietTime = 500 * time.Millisecond
	interval  = 100 * time.Millisecond
	width     = 24
	clearLine = "\r\x1b[K"
)

// Bar is one line of progress. It is safe for concurrent use. A nil Bar does nothing.
type Bar struct {
	out   io.Writer
	label string

	mu    sync.Mutex
	next  time.Time
	drawn bool
}

// Start returns a bar that draws on out, or nil if out is not a terminal.
func Start(out io.Writer, label string) *Bar {
	file, ok := out.(*os.File)
	if !ok || !term.IsTerminal(int(file.Fd())) || os.Getenv("TERM") == "dumb" {
		return nil
	}
	return start(out, label)
}

func start(out io.Writer, label string) *Bar {
	return &Bar{out: out, label: label, next: time.Now().Add(quietTime)}
}

// Set says how many bytes are done, and of how many: 0 if that is unknown.
func (b *Bar) Set(done, total int64) {
	if b == nil {
		return
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	now := time.Now()
	if now.Before(b.next) {
		return
	}
	b.next, b.drawn = now.Add(interval), true
	line := fmt.Sprintf("%.1f MB", float64(done)/1e6)
	if total > 0 {
		done = min(done, total)
		line = fmt.Sprintf("[%-*s] %3d%% of %.1f MB", width, strings.Repeat("#", int(done*width/total)), done*100/total, float64(total)/1e6)
	}
	_, _ = fmt.Fprintf(b.out, "%s%s %s", clearLine, b.label, line) // A lost line of progress harms nothing.
}

// Reader returns a reader of r that moves the bar. total is the size of r, or 0.
func (b *Bar) Reader(r io.Reader, total int64) io.Reader {
	if b == nil {
		return r
	}
	return &reader{source: r, bar: b, total: total}
}

// Done takes the bar off the screen.
func (b *Bar) Done() {
	if b == nil {
		return
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.drawn {
		_, _ = io.WriteString(b.out, clearLine)
	}
	b.next, b.drawn = time.Now().Add(quietTime), false
}

type reader struct {
	source      io.Reader
	bar         *Bar
	done, total int64
}

func (r *reader) Read(p []byte) (int, error) {
	n, err := r.source.Read(p)
	r.done += int64(n)
	r.bar.Set(r.done, r.total)
	return n, err
}
