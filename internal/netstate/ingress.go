package netstate

import (
	"cmp"
	"maps"
	"slices"

	"siete.dev/siete/internal/board"
	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/mtp"
)

// Ingresses is the kind that every ingress instance announces.
var Ingresses = board.Kind[Ingress]{Name: "ingress", Version: 1}

// Ingress is what one ingress instance holds and sees. Its counts run from the
// start of the instance.
type Ingress struct {
	// Draining says that it takes no new associations and is moving its peers off.
	Draining  bool       `json:"draining,omitempty"`
	Listeners []Listener `json:"listeners,omitempty"`
	// Peers is sorted by name.
	Peers []Peer `json:"peers,omitempty"`
	// Routes is its view of the destinations, by way of any instance.
	Routes []Route `json:"routes"`
	// Traffic lists the destinations that have had any, or are congested.
	Traffic []Traffic `json:"traffic,omitempty"`
	Counts  Counts    `json:"counts"`
}

// Listener is the state of one listener.
type Listener struct {
	Name    string `json:"name"`
	Address string `json:"address"`
	// Error says why it is not listening.
	Error string `json:"error,omitempty"`
}

// ASState is the state of an application server (RFC 4666 §4.3.2).
type ASState string

// The values of ASState.
const (
	ASDown     ASState = "Down"
	ASInactive ASState = "Inactive"
	ASPending  ASState = "Pending"
	ASActive   ASState = "Active"
)

// Peer is the state of one Peer.
type Peer struct {
	Name string `json:"name"`
	// State is over all instances, as far as this one knows.
	State ASState `json:"state"`
	// ASPs are those on this instance that are up.
	ASPs []ASP `json:"asps,omitempty"`
	// Dialling is how many associations this instance has undertaken to dial.
	Dialling int `json:"dialling,omitempty"`
	// Error is what last went wrong, since an ASP was last activated.
	Error string `json:"error,omitempty"`
	// Reports are what the peer has said of the destinations behind it.
	Reports []Report `json:"reports,omitempty"`

	Received uint64 `json:"received,omitempty"`
	Sent     uint64 `json:"sent,omitempty"`
	// Discarded counts messages from the peer.
	Discarded uint64 `json:"discarded,omitempty"`
}

// Active is the number of its ASPs that take traffic.
func (p *Peer) Active() (count int) {
	for _, asp := range p.ASPs {
		if asp.Active {
			count++
		}
	}
	return count
}

// Congestion is the highest congestion level of its ASPs.
func (p *Peer) Congestion() (level uint8) {
	for _, asp := range p.ASPs {
		level = max(level, asp.Congestion)
	}
	return level
}

// ASP is one association's part in a Peer.
type ASP struct {
	// ID is unique within the instance.
	ID uint32 `json:"id"`
	// Instance is set by MergePeers.
	Instance string `json:"instance,omitempty"`
	// Remote is the far end's address and port.
	Remote string `json:"remote"`
	Active bool   `json:"active,omitempty"`
	// Since is when it went active, in Unix nanoseconds, moved on if need be to
	// follow every earlier activation that the instance knew of.
	Since int64 `json:"since,omitempty"`
	// Congestion is that of our queue towards it, 0 to 3.
	Congestion uint8 `json:"congestion,omitempty"`
}

// Report is the latest DAVA, DRST or DUNA for a destination.
type Report struct {
	Code  mtp.PointCode `json:"code"`
	Reach Reach         `json:"reach"`
	// At orders the reports that different instances heard, as ASP.Since does.
	At int64 `json:"at"`
}

// Traffic counts the messages from and to one destination.
type Traffic struct {
	Network  wire.ID       `json:"network"`
	Code     mtp.PointCode `json:"code"`
	Received uint64        `json:"received,omitempty"`
	Sent     uint64        `json:"sent,omitempty"`
	// Congestion is its MTP congestion level, 0 to 3.
	Congestion uint8 `json:"congestion,omitempty"`
}

// Counts accounts for every message:
//
//	Received + Originated + FromPods = Sent + Consumed + Returned + Discarded + ToPods + Waiting
type Counts struct {
	Received   uint64 `json:"received"`
	Originated uint64 `json:"originated"`
	Sent       uint64 `json:"sent"`
	Consumed   uint64 `json:"consumed"`
	// Returned and Discarded are by the name of the wire.Reason.
	Returned  map[string]uint64 `json:"returned,omitempty"`
	Discarded map[string]uint64 `json:"discarded,omitempty"`
	// FromPods and ToPods count what passed between ingress instances.
	FromPods uint64 `json:"fromPods,omitempty"`
	ToPods   uint64 `json:"toPods,omitempty"`
	// Waiting is the messages whose fate is still open.
	Waiting uint64 `json:"waiting,omitempty"`

	// Rules counts the messages that each rule decided. Zero stands for the
	// rules beyond the number that an instance tells apart.
	Rules map[wire.ID]uint64 `json:"rules,omitempty"`
}

// Total adds up Returned or Discarded.
func Total(byReason map[string]uint64) (total uint64) {
	for _, count := range byReason {
		total += count
	}
	return total
}

// MergeRoutes gives the signalling point's view: the best that any ingress has.
func MergeRoutes(ingresses map[string]Ingress) *Routes {
	var all []Route
	for _, ingress := range ingresses {
		all = append(all, ingress.Routes...)
	}
	return NewRoutes(all)
}

// MergePeers gives each Peer by name, with the ASPs and counts of every
// instance, and the best state that any has seen.
func MergePeers(ingresses map[string]Ingress) map[string]Peer {
	order := []ASState{ASDown, ASInactive, ASPending, ASActive}
	merged := map[string]Peer{}
	for _, instance := range slices.Sorted(maps.Keys(ingresses)) {
		for _, peer := range ingresses[instance].Peers {
			all := merged[peer.Name]
			if slices.Index(order, peer.State) > slices.Index(order, all.State) {
				all.State = peer.State
			}
			for _, asp := range peer.ASPs {
				asp.Instance = instance
				all.ASPs = append(all.ASPs, asp)
			}
			all.Name, all.Error = peer.Name, cmp.Or(all.Error, peer.Error)
			all.Dialling += peer.Dialling
			all.Received += peer.Received
			all.Sent += peer.Sent
			all.Discarded += peer.Discarded
			merged[peer.Name] = all
		}
	}
	return merged
}
