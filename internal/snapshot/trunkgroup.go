package snapshot

import (
	"fmt"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/internal/digits"
	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/mtp"
)

// Calls is the part of a snapshot that routes calls.
type Calls struct {
	TrunkGroups []*TrunkGroup `json:"trunkGroups,omitempty"`
	CallRoutes  []*CallRoute  `json:"callRoutes,omitempty"`

	trunkGroups map[wire.ID]*TrunkGroup
	callRoutes  map[wire.ID]*CallRoute
	partitions  map[uint32][]*TrunkGroup
	keys        map[wire.ID]uint32 // By PointCode.
	plan        digits.Plan
}

// TrunkGroup is a group of circuits to one exchange.
type TrunkGroup struct {
	Ref
	Signalling v1alpha1.Signalling `json:"signalling"`
	PointCode  wire.ID             `json:"pointCode,omitempty"`
	// Circuits holds circuit identification codes, in ascending order.
	Circuits []uint16 `json:"circuits"`

	Selection       v1alpha1.Selection `json:"selection,omitempty"`
	CountryCode     string             `json:"countryCode,omitempty"`
	Frontier        bool               `json:"frontier,omitempty"`
	RestoreDigits   string             `json:"restoreDigits,omitempty"`
	Satellite       bool               `json:"satellite,omitempty"`
	EchoControl     bool               `json:"echoControl,omitempty"`
	ContinuityCheck bool               `json:"continuityCheck,omitempty"`
	HopCounter      uint8              `json:"hopCounter,omitempty"`
	Controlling     bool               `json:"controlling,omitempty"`
	ResetOnStart    bool               `json:"resetOnStart,omitempty"`

	// Key is the partition that the group belongs to. Index sets it.
	Key uint32 `json:"-"`
}

// ISUPLimits are the limits of call control.
type ISUPLimits struct {
	TrunkGroupClients int `json:"trunkGroupClients"`
}

func (s *Snapshot) indexCalls() {
	s.trunkGroups = sortAndIndex(s.TrunkGroups)
	s.partitions, s.keys = map[uint32][]*TrunkGroup{}, map[wire.ID]uint32{}
	for _, group := range s.TrunkGroups {
		group.Key = s.PartitionKey(group)
		s.partitions[group.Key] = append(s.partitions[group.Key], group)
		if group.Signalling == v1alpha1.SignallingISUP {
			s.keys[group.PointCode] = group.Key
		}
	}
	s.indexCallRoutes()
}

// PartitionKey gives the unit in which a trunk group is owned. ISUP groups that
// face one exchange share a key, because one reset or blocking message may
// cover circuits of several. Any other group has a key of its own.
func (s *Snapshot) PartitionKey(group *TrunkGroup) uint32 {
	if point := s.PointCode(group.PointCode); point != nil && group.Signalling == v1alpha1.SignallingISUP {
		return uint32(wire.NameID(fmt.Sprintf("%d/%d", point.Network, point.Code)))
	}
	return uint32(wire.NameID(string(group.Signalling) + "/" + group.Name))
}

// TrunkGroup returns the trunk group with an ID.
func (c *Calls) TrunkGroup(id wire.ID) *TrunkGroup { return c.trunkGroups[id] }

// Partition returns the trunk groups that have a key.
func (c *Calls) Partition(key uint32) []*TrunkGroup { return c.partitions[key] }

// ISUPKey gives the partition that takes ISUP from a signalling point, and
// MTP-STATUS about it. It is false if no trunk group faces that point.
func (s *Snapshot) ISUPKey(network wire.ID, opc mtp.PointCode) (key uint32, ok bool) {
	if point := s.PointCodeAt(network, opc); point != nil {
		key, ok = s.keys[point.ID]
	}
	return key, ok
}
