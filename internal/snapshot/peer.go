package snapshot

import (
	"net/netip"
	"slices"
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
	AnyOrigin         bool                 `json:"anyOrigin,omitempty"`
	NetworkAppearance *uint32              `json:"networkAppearance,omitempty"`
	ASPIdentifier     *uint32              `json:"aspIdentifier,omitempty"`
	DoubleExchange    bool                 `json:"doubleExchange,omitempty"`
	MaxAssociations   int                  `json:"maxAssociations"`
	// MaxRate is in messages a second, and zero for no limit.
	MaxRate int `json:"maxRate,omitempty"`
}

// Accept says who may connect as a peer.
type Accept struct {
	Listener wire.ID        `json:"listener"`
	From     []netip.Prefix `json:"from"`
}

// Allows reports whether an address may connect to a listener. A nil Accept allows nobody.
func (a *Accept) Allows(listener wire.ID, address netip.Addr) bool {
	return a != nil && a.Listener == listener &&
		slices.ContainsFunc(a.From, func(from netip.Prefix) bool { return from.Contains(address) })
}

// Connect says where to dial a peer.
type Connect struct {
	Transport      v1alpha1.Transport `json:"transport"`
	Addresses      []string           `json:"addresses"`
	Port           uint16             `json:"port"`
	Associations   int                `json:"associations"`
	LocalAddresses []string           `json:"localAddresses,omitempty"`
	LocalPort      uint16             `json:"localPort,omitempty"`
}

// Listener is an address on which peers may connect.
type Listener struct {
	Ref
	Transport v1alpha1.Transport `json:"transport"`
	// Address is the zero Addr when the resource leaves it out.
	Address        netip.Addr `json:"address,omitzero"`
	ExtraAddresses []string   `json:"extraAddresses,omitempty"`
	Port           uint16     `json:"port"`
}

// IngressTimers are the timers of M3UA.
type IngressTimers struct {
	Recovery    time.Duration `json:"recovery"`
	Ack         time.Duration `json:"ack"`
	Heartbeat   time.Duration `json:"heartbeat"`
	SCTPFailure time.Duration `json:"sctpFailure"`
	Handshake   time.Duration `json:"handshake"`
	Redial      time.Duration `json:"redial"`
	Audit       time.Duration `json:"audit"`
}

// IngressLimits are the limits on associations.
type IngressLimits struct {
	Associations int `json:"associations"`
}

type peerIndex struct {
	peers map[wire.ID]*Peer
}

func (s *Snapshot) indexPeers() { s.peers = sortAndIndex(s.Peers) }

// Peer returns the peer with an ID.
func (s *Snapshot) Peer(id wire.ID) *Peer { return s.peers[id] }
