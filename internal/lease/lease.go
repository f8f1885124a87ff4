// Package lease spreads keyed work over the instances of a service, with one
// owner for a key at a time. Who should own a key follows from the board; who
// does is decided by a write to NATS KV, never by a read.
package lease

import (
	"context"
	"errors"
	"hash/fnv"
	"strconv"
	"sync"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"siete.dev/siete/internal/board"
	"siete.dev/siete/internal/bus"
	"siete.dev/siete/internal/latest"
	"siete.dev/siete/internal/netstate"
)

const (
	// TTL is how long after its owner's last word a key can be taken.
	TTL = 5 * time.Second
	// validity is how long the owner uses it, counted from before that write.
	validity      = TTL - time.Second
	renewInterval = time.Second
	retryInterval = 100 * time.Millisecond
)

// The causes with which the context of an owned key ends.
var (
	// ErrMoved asks the owner to hand over: the lease is kept, and it may still
	// write the key's state, until its function returns.
	ErrMoved = errors.New("the key moves to another instance")
	// ErrLost tells the owner that another may have the key: it must write and
	// send nothing more.
	ErrLost = errors.New("the lease was lost")
)

// Manager holds the leases of one instance.
type Manager struct {
	bus     *bus.Bus
	members *board.Watcher[netstate.Member]
	own     func(ctx context.Context, key uint32)
	keys    latest.Value[[]uint32]

	mu     sync.Mutex
	bucket jetstream.KeyValue
}

// New makes a Manager that calls own, in a goroutine, for each key that this
// instance comes to hold; own does the key's work until ctx ends. The Err of
// that context reads the clock, so it is right even just after a freeze: check
// it before acting. If own returns early it is called again.
func New(b *bus.Bus, members *board.Watcher[netstate.Member], own func(ctx context.Context, key uint32)) *Manager {
	return &Manager{bus: b, members: members, own: own}
}

// SetKeys says which keys exist. The Manager keeps the slice.
func (m *Manager) SetKeys(keys []uint32) { m.keys.Store(keys) }

// Run takes and hands over keys until ctx ends, then hands over all.
func (m *Manager) Run(ctx context.Context) {
	var running sync.WaitGroup
	defer running.Wait()
	claims := map[uint32]*claim{}
	for ctx.Err() == nil {
		keys, keysChanged := m.keys.Watch()
		members, membersChanged := m.members.Watch()
		ours := share(keys, m.bus.Instance, rivals(members, m.bus.Service))
		for key, c := range claims {
			if !ours[key] && c.drop() {
				delete(claims, key)
			}
		}
		for key := range ours {
			if previous := claims[key]; previous == nil || previous.dropped {
				claims[key] = m.startClaim(ctx, key, previous, &running)
			}
		}
		select {
		case <-keysChanged:
		case <-membersChanged:
		case <-ctx.Done():
		}
	}
}

// rivals lists the instances that want keys. One that is not ready does too: it
// may need its keys to become so.
func rivals(members map[string]netstate.Member, service string) []string {
	var instances []string
	for instance, member := range members {
		if member.Service == service && !member.Draining {
			instances = append(instances, instance)
		}
	}
	return instances
}

// share returns the keys that fall to self by rendezvous hashing, under which
// an instance that comes or goes moves only its own.
func share(keys []uint32, self string, rivals []string) map[uint32]bool {
	ours := map[uint32]bool{}
	for _, key := range keys {
		ours[key] = true
		for _, rival := range rivals {
			if score(rival, key) > score(self, key) {
				delete(ours, key)
				break
			}
		}
	}
	return ours
}

func score(instance string, key uint32) uint64 {
	hash := fnv.New64a()
	_, _ = hash.Write([]byte(instance)) // A hash never fails to write.
	// FNV alone would order the instances alike for neighbouring keys.
	const golden = 0x9e3779b97f4a7c15
	x := (hash.Sum64() ^ uint64(key)*golden) * golden
	return (x ^ x>>32) * golden
}

func (m *Manager) openBucket(ctx context.Context) (jetstream.KeyValue, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.bucket != nil {
		return m.bucket, nil
	}
	var err error
	m.bucket, err = m.bus.KeyValue(ctx, jetstream.KeyValueConfig{
		Bucket: bus.LeaseBucket(m.bus.Service), TTL: TTL, Storage: jetstream.MemoryStorage,
	})
	return m.bucket, err
}

// forgetBucket has the bucket opened again, in case NATS has lost it.
func (m *Manager) forgetBucket() {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.bucket = nil
}

// entryName is the KV key. Its first token is the format's version; the value
// is the owner's instance.
func entryName(key uint32) string { return "v1." + strconv.FormatUint(uint64(key), 10) }
