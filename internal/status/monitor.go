package status

import (
	"cmp"
	"context"
	"errors"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"siete.dev/siete/internal/board"
	"siete.dev/siete/internal/bus"
	"siete.dev/siete/internal/latest"
	"siete.dev/siete/internal/netstate"
	"siete.dev/siete/internal/snapshot"
	"siete.dev/siete/internal/store"
)

// Monitor follows the board.
type Monitor struct {
	bus       *bus.Bus
	config    *latest.Value[*snapshot.Snapshot]
	members   *board.Watcher[netstate.Member]
	ingresses *board.Watcher[netstate.Ingress]
	sccps     *board.Watcher[netstate.SCCP]
	trunks    *board.Watcher[netstate.Trunks]
	numbers   *board.Watcher[netstate.Numbers]
	files     *board.Watcher[netstate.Files]

	mu      sync.Mutex
	sccp    netstate.SCCP
	history history
}

// watch starts a monitor that lasts until ctx ends.
func watch(ctx context.Context, b *bus.Bus, config *latest.Value[*snapshot.Snapshot]) (*Monitor, error) {
	m := &Monitor{bus: b, config: config, history: history{}}
	var all errgroup.Group
	all.Go(netstate.Members.WatchInto(ctx, b, &m.members))
	all.Go(netstate.Ingresses.WatchInto(ctx, b, &m.ingresses))
	all.Go(netstate.SCCPs.WatchInto(ctx, b, &m.sccps))
	all.Go(netstate.TrunkGroups.WatchInto(ctx, b, &m.trunks))
	all.Go(netstate.NumberTables.WatchInto(ctx, b, &m.numbers))
	all.Go(netstate.ConfigFiles.WatchInto(ctx, b, &m.files))
	if err := all.Wait(); err != nil {
		return nil, err
	}
	go m.ingresses.Follow(ctx, func(map[string]netstate.Ingress) {
		m.mu.Lock()
		defer m.mu.Unlock()
		m.history.record(time.Now(), m.ingresses.Load())
	})
	return m, nil
}

// WatchFromOutside starts a monitor for a command, which takes the configuration from
// NATS. Without it there is less to show, but that is when a status is needed.
func WatchFromOutside(ctx context.Context, b *bus.Bus) (*Monitor, error) {
	config := new(latest.Value[*snapshot.Snapshot])
	use := func(encoded []byte) error {
		decoded, err := snapshot.Decode(encoded)
		if err == nil {
			config.Store(decoded)
		}
		return err
	}
	encoded, missing := store.Read(ctx, b)
	if missing == nil {
		missing = use(encoded)
	}
	m, err := watch(ctx, b, config)
	if err != nil {
		return nil, err
	}
	if errors.Is(missing, store.ErrNone) && len(m.members.Load()) == 0 {
		return nil, errors.New("NATS answers, but no signalling point is there under the prefix " + string(b.Subjects))
	}
	go func() { _ = store.Follow(ctx, b, use) }() // It fails only once the connection is closed.
	return m, nil
}

// Report returns the state now.
func (m *Monitor) Report() *Report {
	now := time.Now()
	v := view{
		config: cmp.Or(m.config.Load(), new(snapshot.Snapshot)), members: m.members.Load(),
		trunks: m.trunks.Load(), numbers: m.numbers.Load(), files: m.files.Load(),
	}
	m.mu.Lock()
	v.ingresses = m.ingresses.Load()
	m.history.record(now, v.ingresses)
	m.sccp = netstate.NewestSCCP(m.sccp, m.sccps.Load())
	v.sccp, v.counts = m.sccp, m.history.counts(now)
	m.mu.Unlock()
	r := v.report()
	if r.Time = now; !m.bus.Connected() {
		r.Problems = append([]string{natsAway}, r.Problems...)
	}
	return r
}
