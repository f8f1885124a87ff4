// Package sessions is the part of the relay that has memory: connection
// sections, reassembly, and the traffic of local subsystems.
//
// The work is cut into partitions, each with one owner by a lease. A machine
// holds a partition's protocol; a partition drives it, its store keeps its
// sections in NATS, and its couriers take indications to applications.
package sessions

import (
	"context"
	"maps"
	"sync"
	"time"

	"siete.dev/siete/internal/handoff"
	"siete.dev/siete/internal/latest"
	"siete.dev/siete/internal/lease"
	"siete.dev/siete/internal/netstate"
	"siete.dev/siete/internal/service"
	"siete.dev/siete/internal/stream"
	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/app"
)

// instance is what the partitions of one relay share.
type instance struct {
	*service.Env
	counts  counters
	started time.Time
	streams *stream.Client
	// state is the newest word of SCCP management, which names the applications' replicas.
	state latest.Value[netstate.SCCP]
	// paused holds the points that were reachable and no longer are.
	paused latest.Value[map[place]bool]
	// absences holds the replicas that NATS does not know, for all couriers.
	absences absences
	// shelves hold the machines of partitions whose lease was lost.
	shelves [handoff.Partitions]shelf
}

// Run owns this relay's share of the partitions until ctx ends, and then hands them over.
func Run(ctx context.Context, env *service.Env) error {
	var helpers sync.WaitGroup
	defer helpers.Wait()
	alive, stop := context.WithCancel(context.WithoutCancel(ctx))
	defer stop()
	i := &instance{Env: env, started: time.Now().Add(-time.Second)}
	if err := i.observe(); err != nil {
		return err
	}
	var err error
	if i.streams, err = stream.NewClient(env.Bus, stream.Config{Done: i.sent}); err != nil {
		return err
	}
	defer i.streams.Close()
	states, err := netstate.SCCPs.Watch(alive, env.Bus)
	if err != nil {
		return err
	}
	ingresses, err := netstate.Ingresses.Watch(alive, env.Bus)
	if err != nil {
		return err
	}
	i.hear(states.Load())
	helpers.Go(func() { states.Follow(alive, i.hear) })
	helpers.Go(func() { ingresses.Follow(alive, i.followRoutes()) })

	keys := make([]uint32, handoff.Partitions)
	for key := range keys {
		keys[key] = uint32(key)
	}
	leases := lease.New(env.Bus, env.Members, i.own)
	leases.SetKeys(keys)
	return leases.Run(ctx)
}

// sent counts the messages that no ingress took.
func (i *instance) sent(_ string, records []byte, delivered bool) {
	if !delivered {
		count, _ := wire.Count(records)
		i.counts.discarded[wire.ServiceUnavailable].Add(int64(count))
	}
}

func (i *instance) hear(announced map[string]netstate.SCCP) {
	kept := i.state.Load()
	if newest := netstate.NewestSCCP(kept, announced); newest.Version > kept.Version {
		i.state.Store(newest)
	}
}

// followRoutes returns the function that turns changes of the routes into MTP-PAUSE and MTP-RESUME.
func (i *instance) followRoutes() func(map[string]netstate.Ingress) {
	before := netstate.NewRoutes(nil)
	return func(ingresses map[string]netstate.Ingress) {
		routes := netstate.MergeRoutes(ingresses)
		// Hearing no ingress says something of NATS, and nothing of the routes.
		if len(ingresses) == 0 || routes.Version() == before.Version() {
			return
		}
		was, paused := i.paused.Load(), map[place]bool{}
		for _, point := range i.Snapshot().PointCodes {
			at := place{point.Network, point.Code}
			if routes.Reach(at.network, at.code) == netstate.Unreachable && (was[at] || before.Reach(at.network, at.code) != netstate.Unreachable) {
				paused[at] = true
			}
		}
		if before = routes; !maps.Equal(was, paused) {
			i.paused.Store(paused)
		}
	}
}

func (i *instance) subjects(ssn uint8) app.Subjects {
	return app.Subjects{Prefix: string(i.Bus.Subjects), SSN: ssn}
}
