package telemetry

import (
	"context"
	"fmt"
	"io"
	"log/slog"
	"slices"
	"strings"
	"sync"
	"time"
)

// NewLogger returns a logger that holds back repeats. The format is text or
// json; the level is debug, info, warn or error.
func NewLogger(out io.Writer, format, level string) (*slog.Logger, error) {
	var least slog.Level
	if least.UnmarshalText([]byte(level)) != nil {
		return nil, fmt.Errorf("the log level %q is none of debug, info, warn and error", level)
	}
	options := &slog.HandlerOptions{Level: least}
	handler := &quietHandler{repeats: &repeats{seen: map[string]*repeat{}}}
	switch strings.ToLower(format) {
	case "text":
		handler.Handler = slog.NewTextHandler(out, options)
	case "json":
		handler.Handler = slog.NewJSONHandler(out, options)
	default:
		return nil, fmt.Errorf("the log format %q is neither text nor json", format)
	}
	return slog.New(handler), nil
}

const (
	// The same line passes repeatBurst times in a repeatPeriod. At the period's end
	// the last one held back follows with its count, so the log ends on the truth.
	repeatBurst  = 3
	repeatPeriod = 10 * time.Second
	maxLinesKept = 10_000
)

type quietHandler struct {
	slog.Handler
	// scope is the attributes and groups that Handler has been given, as text.
	scope   string
	repeats *repeats
}

type repeats struct {
	mu   sync.Mutex
	seen map[string]*repeat
}

type repeat struct {
	count   int
	last    slog.Record
	handler slog.Handler
}

func (h *quietHandler) WithAttrs(attrs []slog.Attr) slog.Handler {
	return &quietHandler{h.Handler.WithAttrs(attrs), h.scope + fmt.Sprint(attrs), h.repeats}
}

func (h *quietHandler) WithGroup(name string) slog.Handler {
	return &quietHandler{h.Handler.WithGroup(name), h.scope + name + ".", h.repeats}
}

func (h *quietHandler) Handle(ctx context.Context, record slog.Record) error {
	var line strings.Builder
	line.WriteString(h.scope + record.Message)
	for attr := range record.Attrs {
		line.WriteString(" " + attr.String())
	}
	if h.repeats.hold(line.String(), record, h.Handler) {
		return nil
	}
	return h.Handler.Handle(ctx, record)
}

func (r *repeats) hold(line string, record slog.Record, handler slog.Handler) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	if len(r.seen) == 0 {
		time.AfterFunc(repeatPeriod, r.release)
	}
	seen := r.seen[line]
	if seen == nil {
		if len(r.seen) < maxLinesKept {
			r.seen[line] = &repeat{count: 1, handler: handler}
		}
		return false
	}
	if seen.count++; seen.count <= repeatBurst {
		return false
	}
	seen.last = record.Clone()
	return true
}

func (r *repeats) release() {
	r.mu.Lock()
	defer r.mu.Unlock()
	var held []*repeat
	for _, seen := range r.seen {
		if seen.count > repeatBurst {
			held = append(held, seen)
		}
	}
	clear(r.seen)
	slices.SortFunc(held, func(a, b *repeat) int { return a.last.Time.Compare(b.last.Time) })
	for _, seen := range held {
		seen.last.AddAttrs(slog.Int("repeated", seen.count-repeatBurst))
		_ = seen.handler.Handle(context.Background(), seen.last) // There is nowhere to report a failed log.
	}
}
