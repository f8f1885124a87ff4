// Package service is the frame in which every service runs: it gives the
// service its bus, its configuration and its telemetry, and tells the others
// of it on the board.
package service

import (
	"cmp"
	"context"
	"log/slog"
	"os"
	"sync"
	"time"

	"go.opentelemetry.io/otel/metric"
	"go.opentelemetry.io/otel/trace"

	"siete.dev/siete/internal/board"
	"siete.dev/siete/internal/bus"
	"siete.dev/siete/internal/latest"
	"siete.dev/siete/internal/netstate"
	"siete.dev/siete/internal/snapshot"
	"siete.dev/siete/internal/telemetry"
	"siete.dev/siete/internal/version"
)

// DrainTimeout is how long a service may take to return once its context has
// ended. Kubernetes allows a pod 30 s.
const DrainTimeout = 20 * time.Second

// Func is a service. It is called once there is a snapshot. When ctx ends it
// drains and returns nil; the Env works until it has.
type Func func(ctx context.Context, env *Env) error

// Env is what one instance of a service works with.
type Env struct {
	Bus   *bus.Bus
	Log   *slog.Logger
	Meter metric.Meter
	// Tracer decides what to sample. While Tracing is false it samples nothing.
	Tracer  trace.Tracer
	Tracing bool
	// Config is the snapshot in service. Use its Watch or Follow for changes.
	Config *latest.Value[*snapshot.Snapshot]
	// Members holds every instance of every service, this one included.
	Members *board.Watcher[netstate.Member]

	mu        sync.Mutex
	member    netstate.Member
	announcer *board.Announcer
	measure   func() (queueDelay time.Duration, level uint8)
}

// NewEnv prepares an instance of the service that b is connected as.
func NewEnv(b *bus.Bus, config *latest.Value[*snapshot.Snapshot], t *telemetry.Telemetry) *Env {
	host, _ := os.Hostname() // Only for people to read.
	scope := "siete.dev/siete/" + b.Service
	return &Env{
		Bus: b, Log: b.Log, Config: config, Meter: t.Meters.Meter(scope), Tracer: t.Tracers.Tracer(scope), Tracing: t.Tracing,
		member: netstate.Member{
			// On the host's network a pod has the node's host name.
			Service: b.Service, Host: cmp.Or(os.Getenv("POD_NAME"), host), Version: version.Version, Started: time.Now(),
		},
	}
}

// Snapshot returns the configuration in service.
func (e *Env) Snapshot() *snapshot.Snapshot { return e.Config.Load() }

// SetReady says whether the instance would carry traffic. It starts out false.
func (e *Env) SetReady(ready bool) { e.update(func(m *netstate.Member) { m.Ready = ready }) }

// SetLoad gives the function that is asked, once a second, for the parts of
// netstate.Load that only the service knows.
func (e *Env) SetLoad(measure func() (queueDelay time.Duration, level uint8)) {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.measure = measure
}

// Member returns what the instance says of itself.
func (e *Env) Member() netstate.Member {
	e.mu.Lock()
	defer e.mu.Unlock()
	return e.member
}

func (e *Env) update(change func(*netstate.Member)) {
	e.mu.Lock()
	defer e.mu.Unlock()
	before := e.member
	if change(&e.member); e.member != before && e.announcer != nil {
		e.announcer.Changed()
	}
}

// Run waits for a snapshot, then runs the service as a member of the board.
func (e *Env) Run(ctx context.Context, run Func) error {
	first, err := e.Config.Await(ctx, func(s *snapshot.Snapshot) bool { return s != nil })
	if err != nil {
		return nil // Stopped before it began.
	}
	e.update(func(m *netstate.Member) { m.Snapshot = first.ID })

	var helpers sync.WaitGroup
	defer helpers.Wait()
	alive, stop := context.WithCancel(context.WithoutCancel(ctx))
	defer stop()
	announcer, err := netstate.Members.Announce(e.Bus, e.Member)
	if err != nil {
		return err
	}
	defer announcer.Close()
	e.mu.Lock()
	e.announcer = announcer
	e.mu.Unlock()
	announcer.Changed()
	if e.Members, err = netstate.Members.Watch(alive, e.Bus); err != nil {
		return err
	}
	if err := e.observeLoad(); err != nil {
		return err
	}
	helpers.Go(func() { e.measureLoad(alive) })
	helpers.Go(func() {
		e.Config.Follow(alive, func(s *snapshot.Snapshot) { e.update(func(m *netstate.Member) { m.Snapshot = s.ID }) })
	})
	defer context.AfterFunc(ctx, func() { e.update(func(m *netstate.Member) { m.Draining = true }) })()
	return run(ctx, e)
}
