package lease

import (
	"context"
	"errors"
	"sync"
	"testing"
	"time"

	"siete.dev/siete/internal/bus"
	"siete.dev/siete/internal/bus/bustest"
	"siete.dev/siete/internal/netstate"
	"siete.dev/siete/internal/testkit"
)

const keyCount = 64

// cluster fails the test if two instances ever use one key at once.
type cluster struct {
	t      *testing.T
	server *bus.Server

	mu     sync.Mutex
	owners map[uint32]ownership
	causes map[error]int
}

type ownership struct {
	instance string
	ctx      context.Context
}

func newCluster(t *testing.T) *cluster {
	t.Parallel()
	return &cluster{t: t, server: bustest.Server(t), owners: map[uint32]ownership{}, causes: map[error]int{}}
}

func (c *cluster) start() (b *bus.Bus, stop func()) {
	b = bustest.Connect(c.t, c.server, bus.SCMG)
	announcer, _ := netstate.Members.Announce(b, func() netstate.Member { return netstate.Member{Service: bus.SCMG} })
	members, _ := netstate.Members.Watch(c.t.Context(), b)
	m := New(b, members, func(ctx context.Context, key uint32) {
		c.mu.Lock()
		if last, ok := c.owners[key]; ok && last.ctx.Err() == nil {
			c.t.Errorf("%s took key %d from %s, which still uses it", b.Instance, key, last.instance)
		}
		c.owners[key] = ownership{b.Instance, ctx}
		c.mu.Unlock()
		<-ctx.Done()
		c.mu.Lock()
		c.causes[context.Cause(ctx)]++
		c.mu.Unlock()
	})
	keys := make([]uint32, keyCount)
	for i := range keys {
		keys[i] = uint32(i)
	}
	m.SetKeys(keys)
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	running.Go(func() { m.Run(ctx) })
	stop = func() {
		cancel()
		running.Wait()
		announcer.Close()
	}
	c.t.Cleanup(stop)
	return b, stop
}

// awaitSpread waits until all keys are in use, some by each of the instances and none by another.
func (c *cluster) awaitSpread(instances ...*bus.Bus) {
	c.t.Helper()
	testkit.Eventually(c.t, "the keys to spread", func() bool {
		c.mu.Lock()
		defer c.mu.Unlock()
		held := map[string]int{}
		for _, owner := range c.owners {
			if owner.ctx.Err() == nil {
				held[owner.instance]++
			}
		}
		total := 0
		for _, b := range instances {
			if total += held[b.Instance]; held[b.Instance] == 0 {
				return false
			}
		}
		return total == keyCount
	})
}

func (c *cluster) ended(cause error) int {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.causes[cause]
}

func TestKeysMoveAsInstancesComeAndGo(t *testing.T) {
	c := newCluster(t)
	first, stopFirst := c.start()
	c.awaitSpread(first)
	second, _ := c.start()
	c.awaitSpread(first, second)
	stopFirst()
	c.awaitSpread(second)
	if c.ended(ErrMoved) == 0 {
		t.Error("no key was handed over")
	}
}

func TestAnOwnerThatIsCutOffStopsBeforeAnotherStarts(t *testing.T) {
	c := newCluster(t)
	first, _ := c.start()
	second, _ := c.start()
	c.awaitSpread(first, second)
	first.Control.Close()
	c.awaitSpread(second)
	testkit.Eventually(t, "the owner to hear of its loss", func() bool { return c.ended(ErrLost) > 0 })
}

func TestLeasesComeBackWhenNATSLosesThem(t *testing.T) {
	c := newCluster(t)
	b, _ := c.start()
	c.awaitSpread(b)
	name := b.Subjects.Bucket(bus.LeaseBucket(bus.SCMG))
	if err := b.JetStream.DeleteKeyValue(t.Context(), name); err != nil {
		t.Fatal(err)
	}
	testkit.Eventually(t, "the bucket to be rebuilt", func() bool {
		bucket, err := b.JetStream.KeyValue(t.Context(), name)
		if err != nil {
			return false
		}
		status, err := bucket.Status(t.Context())
		return err == nil && status.Values() == keyCount
	})
	c.awaitSpread(b)
}

func TestATenureEndsByTheClockAlone(t *testing.T) {
	tenure := newTenure(t.Context(), time.Now())
	defer tenure.end()
	// As after a freeze: the time has passed, and the timer has yet to run.
	tenure.start = tenure.start.Add(-validity)
	if tenure.Err() == nil || !errors.Is(context.Cause(tenure), ErrLost) {
		t.Errorf("the cause is %v", context.Cause(tenure))
	}
}

func TestOnlyTheShareOfTheOneThatLeavesMoves(t *testing.T) {
	keys := make([]uint32, 3000)
	for i := range keys {
		keys[i] = uint32(i)
	}
	before, after := share(keys, "a", []string{"a", "b", "c"}), share(keys, "a", []string{"a", "b"})
	if len(before) < 900 || len(before) > 1100 {
		t.Errorf("one of three has %d keys of 3000", len(before))
	}
	for key := range before {
		if !after[key] {
			t.Fatalf("key %d left a because c did", key)
		}
	}
}
