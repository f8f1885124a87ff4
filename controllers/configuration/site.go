package configuration

import (
	"context"
	"log/slog"
	"time"

	"siete.dev/siete/controllers/link"
	"siete.dev/siete/controllers/workloads"
	"siete.dev/siete/internal/compile"
	"siete.dev/siete/internal/latest"
)

// lookInterval is how often a site looks at the state of the network.
const lookInterval = 250 * time.Millisecond

// site is the operator's part in one namespace. Its goroutines keep NATS and the
// view up to date, so that neither a compile nor a status ever waits for NATS.
type site struct {
	log  *slog.Logger
	stop context.CancelFunc

	// These belong to the controller that compiles.
	lastGood  compile.Versions
	claim     claim
	restUntil time.Time

	compiled latest.Value[*compiled]
	report   latest.Value[*workloads.Report]
	session  latest.Value[*session]
	view     latest.Value[*view]
}

// startSite starts a site, which calls stale with each resource whose status may have to change.
func startSite(ctx context.Context, log *slog.Logger, stale func(compile.Key)) *site {
	ctx, stop := context.WithCancel(ctx)
	s := &site{log: log, stop: stop}
	go s.connect(ctx)
	go s.look(ctx, stale)
	return s
}

// connect keeps a session with wherever the workloads last said that NATS is.
func (s *site) connect(ctx context.Context) {
	var current link.Endpoint
	s.report.Follow(ctx, func(report *workloads.Report) {
		if report == nil || report.NATS.URL == "" || report.NATS.Equal(current) {
			return
		}
		current = report.NATS
		if last := s.session.Load(); last != nil {
			last.stop()
		}
		s.session.Store(openSession(ctx, current, &s.compiled, s.log))
	})
}

// look replaces the view whenever the configuration or an instance changes, and at each interval.
func (s *site) look(ctx context.Context, stale func(compile.Key)) {
	ticker := time.NewTicker(lookInterval)
	defer ticker.Stop()
	o := observer{since: time.Now()}
	for {
		current, recompiled := s.compiled.Watch()
		session := s.session.Load()
		membersChanged := session.membersChanged()
		if current != nil {
			last, next := s.view.Load(), o.observe(time.Now(), current, s.report.Load(), session.read())
			s.view.Store(next)
			next.changesSince(last, stale)
		}
		select {
		case <-ctx.Done():
			return
		case <-recompiled:
		case <-membersChanged:
		case <-ticker.C:
		}
	}
}
