package lease

import (
	"context"
	"errors"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// claim is this instance's wish to own one key.
type claim struct {
	manager *Manager
	key     uint32
	cancel  context.CancelFunc
	dropped bool
	ended   chan struct{}
	// revision is of our last write, and zero when unknown.
	revision uint64
}

var errTaken = errors.New("another instance holds the key")

func (m *Manager) startClaim(ctx context.Context, key uint32, previous *claim, running *sync.WaitGroup) *claim {
	c := &claim{manager: m, key: key, ended: make(chan struct{})}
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
		asked := time.Now()
		pause := retryInterval
		if err := c.write(); err == nil {
			c.hold(wanted, asked)
		} else if !errors.Is(err, errTaken) {
			pause = renewInterval / 2
		}
		select {
		case <-time.After(pause):
		case <-wanted.Done():
		}
	}
}

// hold runs the owner's function, renews until it has returned, and releases.
func (c *claim) hold(wanted context.Context, since time.Time) {
	t := newTenure(wanted, since)
	defer t.end()
	returned := make(chan struct{})
	go func() {
		defer close(returned)
		c.manager.own(t, c.key)
	}()
	for pause := renewInterval; ; {
		select {
		case <-returned:
			c.release()
			return
		case <-time.After(pause):
		}
		asked := time.Now()
		err := c.write()
		if errors.Is(err, errTaken) || t.expired() {
			t.cancel(ErrLost)
			c.manager.bus.Log.Warn("lease lost", "key", c.key, "error", err)
			<-returned
			return
		}
		if pause = retryInterval; err == nil {
			t.extend(asked)
			pause = renewInterval
		}
	}
}

// write takes or renews the lease.
func (c *claim) write() error {
	bucket, err := request(c.manager.openBucket)
	if err != nil {
		return err
	}
	// After any fault the next try reads: a write of our own may have been done, and its answer lost.
	if c.revision, err = c.compareAndSet(bucket); mayBeGone(err) {
		c.manager.forgetBucket()
	}
	return err
}

// mayBeGone reports whether a fault may mean that NATS has lost the bucket. NATS
// says that at once, so a late answer does not, and opening it would only add delay.
func mayBeGone(err error) bool {
	return err != nil && !slices.ContainsFunc([]error{
		errTaken, jetstream.ErrKeyExists, jetstream.ErrKeyRevisionMismatch, context.DeadlineExceeded, nats.ErrReconnectBufExceeded,
	}, func(other error) bool { return errors.Is(err, other) })
}

// request gives one exchange with NATS a time of its own, so that a try of two
// is no likelier to run out than the single write that failed before it.
func request[T any](exchange func(context.Context) (T, error)) (T, error) {
	ctx, stop := context.WithTimeout(context.Background(), renewInterval)
	defer stop()
	return exchange(ctx)
}

func (c *claim) compareAndSet(bucket jetstream.KeyValue) (uint64, error) {
	name, self, revision := entryName(c.key), c.manager.bus.Instance, c.revision
	if revision == 0 {
		entry, err := request(func(ctx context.Context) (jetstream.KeyValueEntry, error) { return bucket.Get(ctx, name) })
		switch {
		case errors.Is(err, jetstream.ErrKeyNotFound):
			return request(func(ctx context.Context) (uint64, error) { return bucket.Create(ctx, name, []byte(self)) })
		case err != nil:
			return 0, err
		case string(entry.Value()) != self:
			return 0, errTaken
		}
		revision = entry.Revision()
	}
	return request(func(ctx context.Context) (uint64, error) { return bucket.Update(ctx, name, []byte(self), revision) })
}

func (c *claim) release() {
	revision := c.revision
	c.revision = 0
	if revision == 0 || !c.manager.bus.Connected() {
		return
	}
	ctx, stop := context.WithTimeout(context.Background(), renewInterval)
	defer stop()
	if bucket, err := c.manager.openBucket(ctx); err == nil {
		_ = bucket.Delete(ctx, entryName(c.key), jetstream.LastRevision(revision)) // Otherwise it expires.
	}
}

// tenure is the context of one spell of ownership.
type tenure struct {
	context.Context
	cancel context.CancelCauseFunc
	start  time.Time
	// until is the end of validity, as a time since start.
	until        atomic.Int64
	timer        *time.Timer
	stopWatching func() bool
}

func newTenure(wanted context.Context, since time.Time) *tenure {
	t := &tenure{start: since}
	t.Context, t.cancel = context.WithCancelCause(context.WithoutCancel(wanted))
	t.until.Store(int64(validity))
	t.timer = time.AfterFunc(validity-time.Since(since), func() { t.cancel(ErrLost) })
	t.stopWatching = context.AfterFunc(wanted, func() {
		if t.Err() == nil {
			t.cancel(ErrMoved)
		}
	})
	return t
}

func (t *tenure) extend(asked time.Time) {
	t.until.Store(int64(asked.Sub(t.start) + validity))
	t.timer.Reset(validity - time.Since(asked))
}

func (t *tenure) expired() bool { return time.Since(t.start) >= time.Duration(t.until.Load()) }

// Err does not rely on the timer, which after a freeze may run later than the caller.
func (t *tenure) Err() error {
	if t.expired() {
		t.cancel(ErrLost)
	}
	return t.Context.Err()
}

func (t *tenure) end() {
	t.timer.Stop()
	t.stopWatching()
	t.cancel(ErrMoved)
}
