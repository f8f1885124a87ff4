package snapshot

import (
	"fmt"

	"siete.dev/siete/internal/wire"
)

// NameOf gives people the name behind an ID that a record or a count holds: a
// peer's, a network's or a rule's. For one that is gone it gives the ID.
func (s *Snapshot) NameOf(id wire.ID) string {
	if peer := s.Peer(id); peer != nil {
		return peer.Name
	}
	if network := s.Network(id); network != nil {
		return network.Name
	}
	if rule := s.Rules.ByID(id); rule != nil {
		return rule.Name
	}
	if policy := s.ScreeningPolicy(id); policy != nil {
		return policy.Name
	}
	return fmt.Sprintf("#%08x", uint32(id))
}
