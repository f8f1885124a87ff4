package lease

import (
	"context"
	"strconv"
	"sync"
	"time"
)

const (
	retryPause   = 100 * time.Millisecond
	handBackTime = time.Second
	// unlistedWait is time enough for an instance that has just taken a key to say so.
	unlistedWait = 500 * time.Millisecond
)

// claim is this instance's wish to own one key.
type claim struct {
	*Manager
	key     uint32
	cancel  context.CancelFunc
	dropped bool
	ended   chan struct{}
	// revision is that of the lease as last read, and seen is since when.
	revision uint64
	seen     time.Time
}

func (m *Manager) startClaim(ctx context.Context, key uint32, previous *claim, running *sync.WaitGroup) *claim {
	c := &claim{Manager: m, key: key, ended: make(chan struct{})}
	ctx, c.cancel = context.WithCancel(ctx)
	running.Go(func() {
		defer close(c.ended)
		if previous != nil {
			<-previous.ended
		}
		c.pursue(ctx)
	})
	return c
}

// drop starts the hand-over and reports whether it is complete.
func (c *claim) drop() bool {
	c.cancel()
	c.dropped = true
	select {
	case <-c.ended:
		return true
	default:
		return false
	}
}

func (c *claim) pursue(wanted context.Context) {
	for wanted.Err() == nil {
		var retry <-chan time.Time
		vacant, changed := c.roll.vacant(c.key)
		if vacant {
			if t := c.take(wanted); t != nil {
				c.hold(wanted, t)
			}
			retry, changed = time.After(retryPause), nil
		}
		select {
		case <-retry:
		case <-changed:
		case <-wanted.Done():
		}
	}
}

// take writes the lease of a key that no running instance lists as its own.
func (c *claim) take(ctx context.Context) *Tenure {
	stored, revision, err := c.bus.State.Get(ctx, c.name())
	if err != nil {
		return nil
	}
	if revision.Number != c.revision {
		c.revision, c.seen = revision.Number, time.Now()
	}
	last := parseEntry(stored)
	if last.Owner != "" && c.roll.runs(last.Owner) && time.Since(c.seen) < unlistedWait {
		return nil
	}
	t := &Tenure{Key: c.key, epoch: last.nextEpoch(), lease: revision, roll: c.roll}
	// The write is seen through, so that a lease is never left in our name unused.
	if vacant, _ := c.roll.vacant(c.key); !vacant || t.write(context.WithoutCancel(ctx), c.bus.Instance) != nil {
		return nil
	}
	return t
}

// hold runs the owner's function, and hands the key back.
func (c *claim) hold(wanted context.Context, t *Tenure) {
	t.Kept, t.end = context.WithCancel(context.WithoutCancel(wanted))
	defer t.end()
	var handOver context.CancelFunc
	t.Context, handOver = context.WithCancel(t.Kept)
	defer handOver()
	defer context.AfterFunc(wanted, handOver)()

	c.roll.list(t)
	defer c.roll.unlist(t)
	c.own(t)
	if t.Kept.Err() == nil && c.bus.Connected() {
		ctx, stop := context.WithTimeout(t.Kept, handBackTime)
		defer stop()
		_ = t.write(ctx, "") // Otherwise the next owner waits for unlistedWait.
	}
}

// name is the KV key, which begins with the format's version.
func (c *claim) name() string { return "v1.lease." + strconv.FormatUint(uint64(c.key), 10) }
