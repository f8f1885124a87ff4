package snapshot

import (
	"slices"

	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/mtp"
)

// SignallingPoint is the node itself. Its name is empty when none is in service.
type SignallingPoint struct {
	Name      string      `json:"name"`
	Networks  []*Network  `json:"networks,omitempty"`
	Listeners []*Listener `json:"listeners,omitempty"`
	Timers    Timers      `json:"timers"`
	Limits    Limits      `json:"limits"`
}

// Timers holds every service's timers, with the defaults filled in.
type Timers struct {
	IngressTimers
	SCCPTimers
	ISUPTimers
}

// Limits holds every service's limits, with the defaults filled in.
type Limits struct {
	IngressLimits
	SCCPLimits
	ISUPLimits
}

// Network is the node's identity in one MTP network.
type Network struct {
	Ref
	Indicator mtp.NetworkIndicator `json:"indicator"`
	LocalCode mtp.PointCode        `json:"localCode"`
	Aliases   []mtp.PointCode      `json:"aliases,omitempty"`
	NetworkSCCP

	byCode []*PointCode
}

// Network returns the network with an ID.
func (s *SignallingPoint) Network(id wire.ID) *Network {
	for _, network := range s.Networks {
		if network.ID == id {
			return network
		}
	}
	return nil
}

// Listener returns the listener with an ID.
func (s *SignallingPoint) Listener(id wire.ID) *Listener {
	for _, listener := range s.Listeners {
		if listener.ID == id {
			return listener
		}
	}
	return nil
}

// IsLocal reports whether code is the node's own, or one of its aliases.
func (n *Network) IsLocal(code mtp.PointCode) bool {
	return code == n.LocalCode || slices.Contains(n.Aliases, code)
}
