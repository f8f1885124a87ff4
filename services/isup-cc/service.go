// Package isupcc is call control as a service. It runs the state machines of
// package control for the partitions whose leases it holds, and connects them
// to ingress, to one another, to applications and to the store that outlives it.
package isupcc

import (
	"context"
	"fmt"
	"slices"
	"sync"
	"time"

	"siete.dev/siete/internal/lease"
	"siete.dev/siete/internal/netstate"
	"siete.dev/siete/internal/service"
	"siete.dev/siete/internal/snapshot"
)

const (
	// tickInterval is the grain of the timers.
	tickInterval = 50 * time.Millisecond
	// statusInterval is the least time between two announcements of changes.
	statusInterval = 250 * time.Millisecond
	flushTimeout   = 3 * time.Second
)

// Run serves until ctx ends, and then hands its partitions over with their calls.
func Run(ctx context.Context, env *service.Env) error {
	var helpers sync.WaitGroup
	defer helpers.Wait()
	alive, stop := context.WithCancel(context.WithoutCancel(ctx))
	defer stop()

	x, err := newExchange(env)
	if err != nil {
		return err
	}
	defer x.close(alive)
	ingresses, err := netstate.Ingresses.Watch(alive, env.Bus)
	if err != nil {
		return err
	}
	x.setRoutes(ingresses.Load())
	announcer, err := netstate.TrunkGroups.Announce(env.Bus, x.status)
	if err != nil {
		return err
	}
	defer announcer.Close()
	x.announce = announcer.Changed
	if err := x.observe(); err != nil {
		return fmt.Errorf("registering metrics: %w", err)
	}

	leases := lease.New(env.Bus, env.Members, x.own)
	helpers.Go(func() { ingresses.Follow(alive, x.setRoutes) })
	helpers.Go(func() {
		env.Config.Follow(alive, func(config *snapshot.Snapshot) {
			x.configure(config)
			leases.SetKeys(keysOf(config))
		})
	})
	helpers.Go(func() { x.keepTime(alive) })
	helpers.Go(func() { x.repairStore(alive) })
	helpers.Go(func() { awaitOwners(ctx, env) })
	return leases.Run(ctx)
}

func keysOf(config *snapshot.Snapshot) []uint32 {
	var keys []uint32
	for _, group := range config.TrunkGroups {
		keys = append(keys, group.Key)
	}
	slices.Sort(keys)
	return slices.Compact(keys)
}

// awaitOwners makes the instance ready once every trunk group has an owner,
// whichever that is. It stays ready: another's death is no fault of this one.
func awaitOwners(ctx context.Context, env *service.Env) {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	owners, err := netstate.TrunkGroups.Watch(ctx, env.Bus)
	if err != nil {
		env.Log.Error("cannot learn who owns the trunk groups", "error", err)
		return
	}
	for ctx.Err() == nil {
		config, configChanged := env.Config.Watch()
		documents, ownersChanged := owners.Watch()
		if allOwned(config, documents) {
			env.SetReady(true)
			return
		}
		select {
		case <-configChanged:
		case <-ownersChanged:
		case <-ctx.Done():
		}
	}
}

func allOwned(config *snapshot.Snapshot, documents map[string]netstate.Trunks) bool {
	owned := map[string]bool{}
	for _, document := range documents {
		for _, group := range document.Groups {
			owned[group.Name] = true
		}
	}
	return !slices.ContainsFunc(config.TrunkGroups, func(group *snapshot.TrunkGroup) bool { return !owned[group.Name] })
}
