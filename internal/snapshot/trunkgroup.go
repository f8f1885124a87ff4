package snapshot

import (
	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/internal/wire"
)

// Calls is the part of a snapshot that routes calls.
type Calls struct {
	TrunkGroups []*TrunkGroup `json:"trunkGroups,omitempty"`
	CallRoutes  []*CallRoute  `json:"callRoutes,omitempty"`

	trunkGroups map[wire.ID]*TrunkGroup
	callRoutes  map[wire.ID]*CallRoute
}

// TrunkGroup is a group of circuits to one exchange.
type TrunkGroup struct {
	Ref
	Signalling v1alpha1.Signalling `json:"signalling"`
	PointCode  wire.ID             `json:"pointCode,omitempty"`
	// Circuits holds circuit identification codes, in ascending order.
	Circuits []uint16 `json:"circuits"`
}

// ISUPTimers are the timers of call control.
type ISUPTimers struct{}

// ISUPLimits are the limits of call control.
type ISUPLimits struct{}

func (s *Snapshot) indexCalls() {
	s.trunkGroups = sortAndIndex(s.TrunkGroups)
	s.callRoutes = sortAndIndex(s.CallRoutes)
}

// TrunkGroup returns the trunk group with an ID.
func (c *Calls) TrunkGroup(id wire.ID) *TrunkGroup { return c.trunkGroups[id] }
