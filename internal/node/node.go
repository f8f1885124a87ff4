// Package node runs services in one process: any one of them beside others
// elsewhere, or all of them.
package node

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"strings"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"siete.dev/siete/internal/bus"
	"siete.dev/siete/internal/latest"
	"siete.dev/siete/internal/memory"
	"siete.dev/siete/internal/netstate"
	"siete.dev/siete/internal/service"
	"siete.dev/siete/internal/snapshot"
	"siete.dev/siete/internal/store"
	"siete.dev/siete/internal/telemetry"
)

// Source keeps env.Config current until ctx ends.
type Source func(ctx context.Context, env *service.Env) error

// Config describes a process.
type Config struct {
	Bus bus.Config
	// Role is the name under which the process itself, as against its services, is on the bus.
	Role      string
	Services  map[string]service.Func
	Source    Source
	Log       *slog.Logger
	Telemetry *telemetry.Telemetry
}

// Node is the services of one process, which share one snapshot.
type Node struct {
	// Env is the process's own, for its Source and its admin pages. It is no
	// member of the board, and its snapshot is nil until the first one comes.
	Env *service.Env

	config   Config
	services []*service.Env
}

// New connects to the bus. The caller must Close the Node.
func New(ctx context.Context, config Config) (*Node, error) {
	n := &Node{config: config}
	snapshots := new(latest.Value[*snapshot.Snapshot])
	own, err := bus.Connect(config.Bus, config.Role, config.Log)
	if err != nil {
		return nil, err
	}
	n.Env = service.NewEnv(own, snapshots, config.Telemetry)
	if n.Env.Members, err = netstate.Members.Watch(ctx, own); err != nil {
		n.Close()
		return nil, err
	}
	for name := range config.Services {
		b, err := bus.Connect(config.Bus, name, config.Log.With("service", name))
		if err != nil {
			n.Close()
			return nil, err
		}
		n.services = append(n.services, service.NewEnv(b, snapshots, config.Telemetry))
	}
	return n, nil
}

// Close leaves the bus.
func (n *Node) Close() {
	for _, env := range append(n.services, n.Env) {
		env.Bus.Close()
	}
}

// Ready returns why the process would not carry traffic, or nil.
func (n *Node) Ready() error {
	if n.Env.Snapshot() == nil {
		if !n.Env.Bus.Connected() {
			return errors.New("waiting for NATS")
		}
		return errors.New("waiting for the configuration")
	}
	var waiting []string
	for _, env := range n.services {
		if member := env.Member(); member.Draining {
			return errors.New("draining")
		} else if !member.Ready {
			waiting = append(waiting, member.Service)
		}
	}
	if len(waiting) > 0 {
		slices.Sort(waiting)
		return fmt.Errorf("not ready: %s", strings.Join(waiting, ", "))
	}
	return nil
}

// Run runs the services until ctx ends or one fails, and drains them. Ingress
// goes first, since it needs the others to finish what it holds.
func (n *Node) Run(ctx context.Context) error {
	all, first := errgroup.WithContext(ctx)
	rest, stopRest := context.WithCancel(context.WithoutCancel(ctx))
	defer stopRest()
	var ingress sync.WaitGroup
	for _, env := range n.services {
		name, serviceContext, done := env.Bus.Service, rest, func() {}
		if name == bus.Ingress {
			ingress.Add(1)
			serviceContext, done = first, ingress.Done
		}
		all.Go(func() error {
			defer done()
			if err := env.Run(serviceContext, n.config.Services[name]); err != nil {
				return fmt.Errorf("%s: %w", name, err)
			}
			return nil
		})
	}
	all.Go(func() error { return n.config.Source(first, n.Env) })
	go n.announceReady(first)

	<-first.Done()
	n.Env.Log.Info("draining")
	drained := make(chan error, 1)
	go func() {
		ingress.Wait()
		stopRest()
		drained <- all.Wait()
	}()
	select {
	case err := <-drained:
		return err
	case <-time.After(service.DrainTimeout + 5*time.Second):
		return errors.New("the services did not drain in time")
	}
}

func (n *Node) announceReady(ctx context.Context) {
	if _, err := n.Env.Members.Await(ctx, func(map[string]netstate.Member) bool { return n.Ready() == nil }); err == nil {
		n.Env.Log.Info("ready")
		memory.Trim()
	}
}

// FromNATS is the Source of a process that is configured through NATS.
func FromNATS(ctx context.Context, env *service.Env) error {
	return store.Follow(ctx, env.Bus, func(data []byte) error {
		next, err := snapshot.Decode(data)
		if err != nil {
			return err
		}
		env.Config.Store(next)
		env.Log.Info("configuration in service", "snapshot", next.ID)
		return nil
	})
}
