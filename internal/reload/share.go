package reload

import (
	"context"
	"time"

	"siete.dev/siete/internal/service"
	"siete.dev/siete/internal/snapshot"
	"siete.dev/siete/internal/store"
)

// republishInterval is how soon a NATS that has lost the snapshot has it again.
const republishInterval = time.Second

// Share keeps the snapshot in NATS, for services in other processes, until ctx ends.
func Share(ctx context.Context, env *service.Env) {
	for {
		current, changed := env.Config.Watch()
		if current != nil && env.Bus.Connected() {
			publish(ctx, env, current)
		}
		select {
		case <-ctx.Done():
			return
		case <-changed:
		case <-time.After(republishInterval):
		}
	}
}

func publish(ctx context.Context, env *service.Env, current *snapshot.Snapshot) {
	err := store.Publish(ctx, env.Bus, current.ID, func() ([]byte, error) { return current.Encode(), nil })
	if err != nil && ctx.Err() == nil {
		env.Log.Warn("cannot put the configuration in NATS, which needs JetStream; still trying", "error", err)
	}
}
