package gtt

import (
	"context"
	"log/slog"
	"maps"
	"sync"

	"siete.dev/siete/internal/latest"
	"siete.dev/siete/internal/netstate"
	"siete.dev/siete/internal/snapshot"
	"siete.dev/siete/internal/wire"
)

// tables is the number tables that the configuration names.
type tables struct {
	log     *slog.Logger
	keepers latest.Value[map[wire.ID]*keeper]
	states  latest.Value[map[string]netstate.NumberTable]
	// publishing keeps an older set of states from overtaking a newer one.
	publishing sync.Mutex
}

func newTables(log *slog.Logger) *tables {
	t := &tables{log: log}
	t.keepers.Store(map[wire.ID]*keeper{})
	return t
}

func (t *tables) follow(ctx context.Context, workers *sync.WaitGroup, config *latest.Value[*snapshot.Snapshot]) {
	config.Follow(ctx, func(snap *snapshot.Snapshot) { t.define(ctx, workers, snap) })
}

// define gives each table of a snapshot a keeper, and stops the others.
func (t *tables) define(ctx context.Context, workers *sync.WaitGroup, snap *snapshot.Snapshot) {
	keepers := maps.Clone(t.keepers.Load())
	for id, k := range keepers {
		if snap.NumberTable(id) == nil {
			k.stop()
			delete(keepers, id)
		}
	}
	for _, definition := range snap.NumberTables {
		k := keepers[definition.ID]
		if k == nil {
			k = &keeper{name: definition.Name, log: t.log.With("table", definition.Name), changed: t.publish}
			k.definition.Store(definition)
			k.state.Store(netstate.NumberTable{Version: definition.Version(), Loading: true})
			life, stop := context.WithCancel(ctx)
			k.stop, keepers[definition.ID] = stop, k
			workers.Go(func() { k.run(life) })
		} else if k.definition.Load().Version() != definition.Version() {
			k.definition.Store(definition)
		}
	}
	t.keepers.Store(keepers)
	t.publish()
}

func (t *tables) publish() {
	t.publishing.Lock()
	defer t.publishing.Unlock()
	states := map[string]netstate.NumberTable{}
	for _, k := range t.keepers.Load() {
		states[k.name] = k.state.Load()
	}
	t.states.Store(states)
}
