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

	"siete.dev/siete/internal/output"
)

const (
	quietTime = 500 * time.Millisecond
	interval  = 100 * time.Millisecond
	barWidth  = 20
	clearLine = "\r\x1b[K"
)

// Bar is one line of progress. It is safe for concurrent use. A nil Bar does nothing.
type Bar struct {
	out     io.Writer
	columns func() int
	started time.Time

	mu           sync.Mutex
	timer        *time.Timer
	label, then  string
	done, total  int64
	drawn, ended bool
}

// Start returns a bar that draws on out until Done, or nil if out is not a terminal.
func Start(out io.Writer, label string) *Bar {
	file, ok := out.(*os.File)
	if !ok || !term.IsTerminal(int(file.Fd())) || os.Getenv("TERM") == "dumb" {
		return nil
	}
	return start(out, label, func() int {
		if columns, _, err := term.GetSize(int(file.Fd())); err == nil && columns > 0 {
			return columns
		}
		return 80
	})
}

func start(out io.Writer, label string, columns func() int) *Bar {
	b := &Bar{out: out, columns: columns, started: time.Now(), label: output.Clean(label)}
	b.change(func() { b.timer = time.AfterFunc(quietTime, b.draw) })
	return b
}

func (b *Bar) change(apply func()) {
	if b != nil {
		b.mu.Lock()
		defer b.mu.Unlock()
		apply()
	}
}

// Then names the work that goes on once all has been read, and returns b.
func (b *Bar) Then(label string) *Bar {
	b.change(func() { b.then = label })
	return b
}

// Set says how many bytes are done, and of how many: 0 if that is unknown.
func (b *Bar) Set(done, total int64) {
	b.change(func() { b.done, b.total = max(b.done, done), total })
}

// Done takes the bar off the screen.
func (b *Bar) Done() {
	b.change(func() {
		if b.timer.Stop(); b.drawn {
			_, _ = io.WriteString(b.out, clearLine)
		}
		b.drawn, b.ended = false, true
	})
}

// draw leaves the cursor at the start of the line, where a line of the log would cover the bar.
func (b *Bar) draw() {
	b.change(func() {
		if !b.ended {
			_, _ = io.WriteString(b.out, clearLine+b.line()+"\r") // A lost line of progress harms nothing.
			b.drawn = true
			b.timer.Reset(interval)
		}
	})
}

// line fits the terminal, since one that wraps could not be taken back.
func (b *Bar) line() string {
	label, figures := b.label, ""
	switch {
	case b.total > 0 && b.done >= b.total && b.then != "":
		label = b.then
	case b.total > 0:
		done := min(b.done, b.total)
		figures = fmt.Sprintf(" [%-*s] %3d%% of %.1f MB", barWidth, strings.Repeat("#", int(done*barWidth/b.total)), done*100/b.total, float64(b.total)/1e6)
	case b.done > 0:
		figures = fmt.Sprintf(", %.1f MB", float64(b.done)/1e6)
	}
	line := []rune(fmt.Sprintf("%s%s, %d s", label, figures, time.Since(b.started)/time.Second))
	if excess := len(line) - b.columns() + 1; excess > 0 {
		return "…" + string(line[min(excess+1, len(line)):])
	}
	return string(line)
}

// Reader returns a reader of r that moves the bar. total is the size of r, or 0.
func (b *Bar) Reader(r io.Reader, total int64) io.Reader {
	if b == nil {
		return r
	}
	return &reader{source: r, bar: b, total: total}
}

type reader struct {
	source      io.Reader
	bar         *Bar
	done, total int64
}

func (r *reader) Read(p []byte) (int, error) {
	n, err := r.source.Read(p)
	if r.done += int64(n); err == io.EOF {
		r.total = r.done
	}
	r.bar.Set(r.done, r.total)
	return n, err
}
