// Package scmg is SCCP management (Q.714 §5): it follows which subsystems are
// allowed and which points are congested, and tells the relays on the board.
//
// One replica at a time owns the state, by a lease. The others repeat what it
// announces, and one of them goes on from there when it is gone.
package scmg

import (
	"context"
	"encoding/json"
	"sync"
	"time"

	"siete.dev/siete/internal/board"
	"siete.dev/siete/internal/bus"
	"siete.dev/siete/internal/handoff"
	"siete.dev/siete/internal/latest"
	"siete.dev/siete/internal/lease"
	"siete.dev/siete/internal/netstate"
	"siete.dev/siete/internal/service"
	"siete.dev/siete/internal/stream"
)

const (
	// stateKey keeps the state for the time when no replica is left to repeat it.
	stateKey = "v1.state"
	// storeTimeout bounds the first read of the bucket, and the last sends of a hand-over.
	storeTimeout = time.Second
)

// instance is one replica.
type instance struct {
	*service.Env
	counts    counters
	streams   *stream.Client
	ingresses *board.Watcher[netstate.Ingress]
	announced *board.Watcher[netstate.SCCP]
	announcer *board.Announcer

	// known is the newest state that this replica has made or heard. learning guards its writes.
	known    latest.Value[netstate.SCCP]
	learning sync.Mutex
}

// Run serves as one replica until ctx ends, and then hands over.
func Run(ctx context.Context, env *service.Env) error {
	var helpers sync.WaitGroup
	defer helpers.Wait()
	alive, stop := context.WithCancel(context.WithoutCancel(ctx))
	defer stop()
	i := &instance{Env: env}
	var err error
	if i.streams, err = stream.NewClient(env.Bus, stream.Config{}); err != nil {
		return err
	}
	defer i.streams.Close()
	if err := i.join(alive); err != nil {
		return err
	}
	defer i.announcer.Close()
	helpers.Go(func() { i.announced.Follow(alive, i.hear) })
	helpers.Go(func() { i.standBy(ctx) })

	leases := lease.New(env.Bus, env.Members, i.own)
	leases.SetKeys([]uint32{handoff.ManagementKey})
	return leases.Run(ctx)
}

// join learns the present state before it announces any.
func (i *instance) join(ctx context.Context) (err error) {
	if i.announced, err = netstate.SCCPs.Watch(ctx, i.Bus); err != nil {
		return err
	}
	if i.ingresses, err = netstate.Ingresses.Watch(ctx, i.Bus); err != nil {
		return err
	}
	if err = i.observe(); err != nil {
		return err
	}
	i.known.Store(netstate.NewestSCCP(i.load(ctx), i.announced.Load()))
	i.announcer, err = netstate.SCCPs.Announce(i.Bus, i.known.Load)
	return err
}

// standBy makes the replica ready once another is. Alone, it is when it owns the state.
func (i *instance) standBy(ctx context.Context) {
	_, err := i.Members.Await(ctx, func(members map[string]netstate.Member) bool {
		return len(netstate.Serving(members, bus.SCMG)) > 0
	})
	if err == nil {
		i.SetReady(true)
	}
}

func (i *instance) hear(announced map[string]netstate.SCCP) {
	i.learn(netstate.NewestSCCP(netstate.SCCP{}, announced))
}

func (i *instance) learn(state netstate.SCCP) {
	i.learning.Lock()
	defer i.learning.Unlock()
	if state.Version > i.known.Load().Version {
		i.known.Store(state)
		i.announcer.Changed()
	}
}

// load returns the stored state, or none: the protocol finds it again in time.
func (i *instance) load(ctx context.Context) (state netstate.SCCP) {
	ctx, cancel := context.WithTimeout(ctx, storeTimeout)
	defer cancel()
	if stored, _, err := i.Bus.State.Get(ctx, stateKey); err != nil || json.Unmarshal(stored, &state) != nil {
		return netstate.SCCP{}
	}
	return state
}

// keep stores each state until ctx ends, and then the last one.
func (i *instance) keep(ctx context.Context, tenure *lease.Tenure) {
	for {
		state, changed := i.known.Watch()
		var again <-chan time.Time
		if err := store(tenure, state); err != nil && tenure.Kept.Err() == nil {
			i.Log.Warn("cannot store the state of SCCP management", "error", err)
			again = time.After(storeTimeout)
		}
		select {
		case <-changed:
		case <-again:
		case <-ctx.Done():
			if i.known.Load().Version == state.Version {
				return
			}
		}
	}
}

func store(tenure *lease.Tenure, state netstate.SCCP) error {
	data, err := json.Marshal(state)
	if err != nil {
		return err
	}
	return tenure.Put(tenure.Kept, stateKey, data)
}
