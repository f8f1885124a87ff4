// Package gtt is translation as a service. It holds the number tables, which are
// too large for every relay to have, and answers applications and siete explain.
package gtt

import (
	"context"
	"fmt"
	"maps"
	"sync"
	"time"

	"github.com/nats-io/nats.go"

	"siete.dev/siete/internal/bus"
	"siete.dev/siete/internal/lease"
	"siete.dev/siete/internal/netstate"
	"siete.dev/siete/internal/service"
)

// Run runs one instance until ctx ends. All instances are alike, and hold all tables.
func Run(ctx context.Context, env *service.Env) error {
	var workers sync.WaitGroup
	defer workers.Wait()
	alive, stop := context.WithCancel(context.WithoutCancel(ctx))
	defer stop()

	s := &server{env: env, tables: newTables(env.Log)}
	s.tables.define(alive, &workers, env.Snapshot())
	workers.Go(func() { s.tables.follow(alive, &workers, env.Config) })
	if err := s.observe(); err != nil {
		return err
	}
	others, err := netstate.NumberTables.Watch(alive, env.Bus)
	if err != nil {
		return err
	}
	if s.roll, err = lease.JoinRoll(env.Bus); err != nil {
		return err
	}
	defer s.roll.Leave()
	defer s.drain()
	if err := s.serveLookups(); err != nil {
		return err
	}
	if err := s.serveTranslations(alive, &workers); err != nil {
		return err
	}
	announcer, err := netstate.NumberTables.Announce(env.Bus, func() netstate.Numbers {
		return netstate.Numbers{Tables: s.tables.states.Load()}
	})
	if err != nil {
		return err
	}
	defer announcer.Close()

	for {
		own, ownChanged := s.tables.states.Watch()
		all, othersChanged := others.Watch()
		if !maps.Equal(own, s.announced) {
			s.announced = own
			announcer.Changed()
		}
		if ready(own, all) {
			env.SetReady(true) // For good: a table that is added later must not take it out of service.
		}
		select {
		case <-ownChanged:
		case <-othersChanged:
		case <-ctx.Done():
			return nil
		}
	}
}

// ready reports whether every table has been loaded or has failed to. One that
// failed counts only if nobody serves it, so that a rollout does not replace the
// instances that have the last good table by some that have none.
func ready(own map[string]netstate.NumberTable, all map[string]netstate.Numbers) bool {
	for name, table := range own {
		if !table.Serving && (table.Error == "" || netstate.NumberTableState(all, name, table.Version).Serving) {
			return false
		}
	}
	return true
}

// server is one instance.
type server struct {
	env           *service.Env
	tables        *tables
	roll          *lease.Roll
	announced     map[string]netstate.NumberTable
	subscriptions []*nats.Subscription
	counts        counts
}

// What waits beyond these limits is dropped, and its sender asks elsewhere.
const (
	maxPending      = 4096
	maxPendingBytes = 32 << 20
	drainTimeout    = 2 * time.Second
)

// subscribe serves a subject, in a queue group unless that is empty.
func (s *server) subscribe(conn *nats.Conn, subject, group string, handle nats.MsgHandler) error {
	subscription, err := conn.QueueSubscribe(subject, group, handle)
	if err != nil {
		return fmt.Errorf("subscribing to %s: %w", subject, err)
	}
	s.subscriptions = append(s.subscriptions, subscription)
	bus.Settle(conn)
	return subscription.SetPendingLimits(maxPending, maxPendingBytes)
}

// drain answers what has already been asked.
func (s *server) drain() {
	deadline := time.After(drainTimeout)
	for _, subscription := range s.subscriptions {
		closed := subscription.StatusChanged(nats.SubscriptionClosed)
		if subscription.Drain() != nil {
			continue
		}
		select {
		case <-closed:
		case <-deadline:
			return
		}
	}
}
