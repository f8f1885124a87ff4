package lease

import (
	"context"
	"errors"
	"sync"
	"testing"

	"siete.dev/siete/internal/bus"
	"siete.dev/siete/internal/bus/bustest"
	"siete.dev/siete/internal/netstate"
	"siete.dev/siete/internal/testkit"
)

const keyCount = 64

// cluster fails the test if two instances may ever act on one key at once.
type cluster struct {
	t      *testing.T
	server *bus.Server

	mu     sync.Mutex
	owners map[uint32]*Tenure
	// handedOver and lost count how tenures have ended.
	handedOver, lost int
}

func newCluster(t *testing.T) *cluster {
	t.Parallel()
	return &cluster{t: t, server: bustest.Server(t), owners: map[uint32]*Tenure{}}
}

func (c *cluster) locked(work func()) {
	c.mu.Lock()
	defer c.mu.Unlock()
	work()
}

func (c *cluster) own(t *Tenure) {
	c.locked(func() {
		if last := c.owners[t.Key]; last != nil {
			if assured, _ := last.roll.assured(); assured && last.Err() == nil || t.Epoch() <= last.Epoch() {
				c.t.Errorf("key %d was taken in epoch %d from an owner of epoch %d, which may still act", t.Key, t.Epoch(), last.Epoch())
			}
		}
		c.owners[t.Key] = t
	})
	<-t.Done()
	c.locked(func() {
		if t.Kept.Err() == nil {
			c.handedOver++
		} else {
			c.lost++
		}
	})
}

func (c *cluster) start() (b *bus.Bus, stop func()) {
	b = bustest.Connect(c.t, c.server, bus.SCMG)
	announcer, _ := netstate.Members.Announce(b, func() netstate.Member { return netstate.Member{Service: bus.SCMG} })
	members, _ := netstate.Members.Watch(c.t.Context(), b)
	m := New(b, members, c.own)
	keys := make([]uint32, keyCount)
	for i := range keys {
		keys[i] = uint32(i)
	}
	m.SetKeys(keys)
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	running.Go(func() {
		if err := m.Run(ctx); err != nil {
			c.t.Error(err)
		}
	})
	stop = func() {
		cancel()
		running.Wait()
		announcer.Close()
	}
	c.t.Cleanup(stop)
	return b, stop
}

// awaitSpread waits until all keys are in use, some by each of the instances and
// none by another. It returns the tenure of key 0.
func (c *cluster) awaitSpread(instances ...*bus.Bus) (first *Tenure) {
	c.t.Helper()
	testkit.Eventually(c.t, "the keys to spread", func() bool {
		c.mu.Lock()
		defer c.mu.Unlock()
		held := map[*bus.Bus]int{}
		for _, owner := range c.owners {
			if owner.Err() == nil {
				held[owner.roll.bus]++
			}
		}
		total := 0
		for _, b := range instances {
			if total += held[b]; held[b] == 0 {
				return false
			}
		}
		first = c.owners[0]
		return total == keyCount
	})
	return first
}

func TestKeysMoveAsInstancesComeAndGo(t *testing.T) {
	c := newCluster(t)
	first, stopFirst := c.start()
	c.awaitSpread(first)
	second, _ := c.start()
	c.awaitSpread(first, second)
	stopFirst()
	c.awaitSpread(second)
	c.locked(func() {
		if c.handedOver == 0 {
			t.Error("no key was handed over")
		}
	})
}

func TestAnOwnerThatIsCutOffStopsBeforeAnotherStarts(t *testing.T) {
	c := newCluster(t)
	first, _ := c.start()
	second, _ := c.start()
	c.awaitSpread(first, second)
	first.Control.Close()
	c.awaitSpread(second)
	testkit.Eventually(t, "the owner to give up its keys", func() (lost bool) {
		c.locked(func() { lost = c.lost > 0 })
		return lost
	})
}

func TestALeaseComesBackWhenNATSLosesIt(t *testing.T) {
	c := newCluster(t)
	b, _ := c.start()
	tenure := c.awaitSpread(b)
	if err := b.JetStream.DeleteKeyValue(t.Context(), b.Subjects.Bucket(bus.StateBucket(bus.SCMG))); err != nil {
		t.Fatal(err)
	}
	testkit.Eventually(t, "a write", func() bool { return tenure.Put(t.Context(), "state", []byte("kept")) == nil })
	if stored, _, err := b.State.Get(t.Context(), "v1.lease.0"); parseEntry(stored) != (entry{b.Instance, tenure.Epoch()}) {
		t.Errorf("the lease is %s, %v", stored, err)
	}
}

// As for an owner that wakes, and writes before it has heard of its successor.
func TestNATSRefusesTheWritesOfAnEarlierOwner(t *testing.T) {
	c := newCluster(t)
	b, _ := c.start()
	tenure := c.awaitSpread(b)
	// The stored form is a release's: a later one must read it.
	if err := b.State.Put(t.Context(), "v1.lease.0", []byte(`{"owner":"another","epoch":9000000000000000}`)); err != nil {
		t.Fatal(err)
	}
	if err := tenure.Put(t.Context(), "state", []byte("stale")); !errors.Is(err, errLost) || tenure.Held() {
		t.Errorf("the write gave %v", err)
	}
	if stored, _, err := b.State.Get(t.Context(), "state"); len(stored) > 0 || err != nil {
		t.Errorf("NATS holds %q, %v", stored, err)
	}
	if next := c.awaitSpread(b); next.Epoch() != 9000000000000001 {
		t.Errorf("the next epoch is %d", next.Epoch())
	}
}

// As when the write that took it was done, and its answer lost.
func TestALeaseLeftInOurNameIsTakenAgain(t *testing.T) {
	c := newCluster(t)
	b, _ := c.start()
	tenure := c.awaitSpread(b)
	tenure.Lose()
	if next := c.awaitSpread(b); next == tenure {
		t.Error("the lost tenure goes on")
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
