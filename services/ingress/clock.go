package ingress

import (
	"context"
	"sync"
	"sync/atomic"
	"time"

	"siete.dev/siete/pkg/sccp"
)

const (
	// levelStep is the wait for the relays that adds one to our own SCCP congestion level.
	levelStep = 250 * time.Millisecond
	maxLevel  = sccp.MaxImportance + 1
	// slowTicks is how many ticks pass between the chores that can wait.
	slowTicks = 10
)

func (n *node) congestionLevel() uint8 { return uint8(n.level.Load()) }

func (n *node) keepTime(ctx context.Context) {
	ticker := time.NewTicker(tickInterval)
	defer ticker.Stop()
	// Asking the connections may block for a while when NATS hangs; the timers must not.
	var connected atomic.Bool
	connected.Store(true)
	var asking sync.WaitGroup
	defer asking.Wait()
	asking.Go(func() { n.doChores(ctx, &connected) })
	for away := time.Duration(0); ; {
		select {
		case <-ctx.Done():
			return
		case due := <-ticker.C:
			if away += tickInterval; connected.Load() {
				away = 0
			}
			n.tick(due, away)
		}
	}
}

func (n *node) doChores(ctx context.Context, connected *atomic.Bool) {
	ticker := time.NewTicker(2 * tickInterval)
	defer ticker.Stop()
	for count := 1; ; count++ {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
		if connected.Store(n.env.Bus.Connected()); count%slowTicks == 0 {
			n.listeners.retry()
		}
	}
}

// tick runs the timers. NATS has been away for the given time.
func (n *node) tick(due time.Time, away time.Duration) {
	stats := n.pipeline.Stats()
	n.level.Store(uint32(min(stats.Delay/levelStep, maxLevel)))
	n.lock()
	c := n.core
	lag := n.lag.Load()
	n.lag.Store(lag + (int64(c.now.Sub(due))-lag)/slowTicks)
	if c.relay.stalled = away; c.relay.pending > 0 {
		c.relay.stalled = max(stats.Stalled, away)
	}
	if away > 0 {
		c.busHealthy = time.Time{}
	} else if c.busHealthy.IsZero() {
		c.busHealthy = c.now
	}
	if c.ticks%slowTicks == 0 {
		c.observe(n.others.Load()) // For pods that never appeared, or came back while being forgotten.
	}
	c.tick()
	// The timers must not wait for a write to NATS either.
	n.release(inBackground)
}
