package ingress

import (
	"context"
	"time"
)

// retirement is how long a deleted point code is still routed to if a rule led
// to it: relays may not have the change yet, and their replies may be on the way.
const retirement = 2 * time.Second

// followConfiguration puts each snapshot into service, until ctx ends.
func (n *node) followConfiguration(ctx context.Context) {
	for former := n.env.Snapshot(); ctx.Err() == nil; {
		config, changed := n.env.Config.Watch()
		inService := config.Retaining(former)
		_ = n.configure(inService) // From now on a listener that fails is reported, and tried again.
		n.env.SetReady(config.Name != "")
		var retired <-chan time.Time
		if former = config; inService != config {
			retired = time.After(retirement)
		}
		select {
		case <-changed:
		case <-retired:
		case <-ctx.Done():
		}
	}
}
