// Package lease spreads keyed work over the instances of a service, with one
// owner for a key at a time.
//
// Who should own a key follows from the board, and who is still running from
// pulses over core NATS. Only a change of owner needs JetStream: a write to KV
// decides it, and gives the tenure an epoch above all before it. So an owner
// works on through an election, and one that falls silent is replaced in little
// over half a second. Those who take an owner's output refuse an older epoch.
package lease

import (
	"context"
	"sync"

	"siete.dev/siete/internal/board"
	"siete.dev/siete/internal/bus"
	"siete.dev/siete/internal/latest"
	"siete.dev/siete/internal/netstate"
)

// Manager holds the leases of one instance.
type Manager struct {
	bus     *bus.Bus
	members *board.Watcher[netstate.Member]
	own     func(*Tenure)
	keys    latest.Value[[]uint32]
	roll    *Roll
}

// New makes a Manager that calls own, in a goroutine, for each key that this
// instance comes to hold; own does the key's work until the Tenure ends. If it
// returns early it is called again.
func New(b *bus.Bus, members *board.Watcher[netstate.Member], own func(*Tenure)) *Manager {
	return &Manager{bus: b, members: members, own: own}
}

// SetKeys says which keys exist. The Manager keeps the slice.
func (m *Manager) SetKeys(keys []uint32) { m.keys.Store(keys) }

// Run takes and hands over keys until ctx ends, then hands over all.
func (m *Manager) Run(ctx context.Context) (err error) {
	if m.roll, err = joinRoll(m.bus, m.bus.State.ServersAnswer); err != nil {
		return err
	}
	defer m.roll.Leave()
	var running sync.WaitGroup
	defer running.Wait()
	claims := map[uint32]*claim{}
	for ctx.Err() == nil {
		keys, keysChanged := m.keys.Watch()
		members, membersChanged := m.members.Watch()
		rivals, rivalsChanged := m.roll.Steady(m.rivals(members))
		ours := share(keys, m.bus.Instance, rivals)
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
		case <-rivalsChanged:
		case <-ctx.Done():
		}
	}
	return nil
}

// rivals lists the instances that want keys. One that is not ready does too: it
// may need its keys to become so.
func (m *Manager) rivals(members map[string]netstate.Member) []string {
	var instances []string
	for instance, member := range members {
		if member.Service == m.bus.Service && !member.Draining {
			instances = append(instances, instance)
		}
	}
	return instances
}

// share returns the keys that fall to self.
func share(keys []uint32, self string, rivals []string) map[uint32]bool {
	ours, all := map[uint32]bool{}, append([]string{self}, rivals...)
	for _, key := range keys {
		if Choose(all, key) == self {
			ours[key] = true
		}
	}
	return ours
}
