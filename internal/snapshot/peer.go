package snapshot

import (
	"net/netip"
	"time"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/internal/wire"
)

// Peer is an M3UA neighbour.
type Peer struct {
	Ref
	Network           wire.ID              `json:"network"`
	Role              v1alpha1.PeerRole    `json:"role"`
	RoutingContext    uint32               `json:"routingContext,omitempty"`
	HasRoutingContext bool                 `json:"hasRoutingContext,omitempty"`
	TrafficMode       v1alpha1.TrafficMode `json:"trafficMode"`
	Accept            *Accept              `json:"accept,omitempty"`
	Connect           *Connect             `json:"connect,omitempty"`
}

// Accept says who may connect as a peer.
type Accept struct {
	Listener wire.ID        `json:"listener"`
	From     []netip.Prefix `json:"from"`
}

// Connect says where to dial a peer.
type Connect struct {
	Transport v1alpha1.Transport `json:"transport"`
	Addresses []string           `json:"addresses"`
	Port      uint16             `json:"port"`
}

// Listener is an address on which peers may connect.
type Listener struct {
	Ref
	Transport v1alpha1.Transport `json:"transport"`
	// Address is the zero Addr when the resource leaves it out.
	Address netip.Addr `json:"address,omitzero"`
	Port    uint16     `json:"port"`
}

// IngressTimers are the timers of M3UA.
type IngressTimers struct {
	Recovery time.Duration `json:"recovery"`
}

// IngressLimits are the limits on associations.
type IngressLimits struct{}

type peerIndex struct {
	peers map[wire.ID]*Peer
}

func (s *Snapshot) indexPeers() { s.peers = sortAndIndex(s.Peers) }

// Peer returns the peer with an ID.
func (s *Snapshot) Peer(id wire.ID) *Peer { return s.peers[id] }
