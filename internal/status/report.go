// Package status puts the configuration and the board together into one picture
// of a signalling point, for `siete status` and the status page.
package status

import (
	"time"

	"siete.dev/siete/pkg/mtp"
)

// Report is the state at one moment. It holds no subscriber's number. Its JSON
// is a promise to scripts: add fields, and change none.
type Report struct {
	Time time.Time `json:"time"`
	Name string    `json:"name"`
	// Snapshot is the ID of the configuration.
	Snapshot string `json:"snapshot"`
	// ConfigFaults counts the faults that `siete run` met when it last read its files.
	ConfigFaults int       `json:"configFaults"`
	Networks     []Network `json:"networks"`
	// Problems says, a sentence each, all that is not as it should be.
	Problems []string `json:"problems"`

	Instances    []Instance    `json:"instances"`
	Peers        []Peer        `json:"peers"`
	PointCodes   []PointCode   `json:"pointCodes"`
	Subsystems   []Subsystem   `json:"subsystems"`
	TrunkGroups  []TrunkGroup  `json:"trunkGroups"`
	NumberTables []NumberTable `json:"numberTables"`

	Messages Messages `json:"messages"`
	// Rules are the busiest, and Failures the reasons that have occurred.
	Rules    []Tally   `json:"rules"`
	Failures []Failure `json:"failures"`
}

// Count is a number of messages, over the ingresses that run now. Rate and
// Recent reach back no further than to when the node was first asked.
type Count struct {
	Total uint64 `json:"total"`
	// Rate is for each second, over the last five.
	Rate float64 `json:"rate"`
	// Recent is those of the last minute.
	Recent uint64 `json:"recent"`
}

// Messages accounts for all traffic.
type Messages struct {
	Received   Count `json:"received"`
	Originated Count `json:"originated"`
	Sent       Count `json:"sent"`
	Consumed   Count `json:"consumed"`
	Returned   Count `json:"returned"`
	Discarded  Count `json:"discarded"`
}

// Tally is a Count with a name.
type Tally struct {
	Name string `json:"name"`
	Count
}

// Failure counts the messages with one outcome and one reason.
type Failure struct {
	// Outcome is "returned" or "discarded".
	Outcome string `json:"outcome"`
	Reason  string `json:"reason"`
	Count
}

// Network is the node's identity in one MTP network.
type Network struct {
	Name      string        `json:"name"`
	LocalCode mtp.PointCode `json:"localCode"`
}

// Instance is one process or pod of a service.
type Instance struct {
	ID      string `json:"id"`
	Service string `json:"service"`
	Host    string `json:"host"`
	Version string `json:"version"`
	// State is Ready, NotReady, Draining, or Behind on another configuration.
	State string `json:"state"`
	// Utilisation is the share in use of the CPU that it may use.
	Utilisation float64 `json:"utilisation"`
	// QueueDelay is how long work waits for it.
	QueueDelay time.Duration `json:"queueDelay"`
	// Congestion is its SCCP congestion level, 0 to 8.
	Congestion uint8 `json:"congestion"`
}

// Peer is an M3UA neighbour.
type Peer struct {
	Name string `json:"name"`
	Role string `json:"role"`
	// State is Active, Pending, Inactive or Down.
	State string `json:"state"`
	// Up counts the ASPs that are up, and Active those of them that take traffic.
	Up     int `json:"up"`
	Active int `json:"active"`
	// Congestion is that of our queues towards it, 0 to 3.
	Congestion uint8  `json:"congestion"`
	Error      string `json:"error,omitempty"`
	Received   Count  `json:"received"`
	Sent       Count  `json:"sent"`
	Discarded  Count  `json:"discarded"`
}

// PointCode is a remote signalling point.
type PointCode struct {
	Name    string        `json:"name"`
	Network string        `json:"network"`
	Code    mtp.PointCode `json:"code"`
	// State is Reachable, Restricted or Unreachable.
	State  string  `json:"state"`
	Routes []Route `json:"routes"`
	// Congestion is MTP's level, 0 to 3, and Restriction SCCP's, 0 to 8.
	Congestion      uint8 `json:"congestion"`
	Restriction     uint8 `json:"restriction"`
	SCCPUnavailable bool  `json:"sccpUnavailable,omitempty"`
	Received        Count `json:"received"`
	Sent            Count `json:"sent"`
}

// Route is one way to a PointCode.
type Route struct {
	Peer     string `json:"peer"`
	Priority int    `json:"priority"`
}

// Subsystem is a subsystem that is declared, or that is known to be prohibited.
type Subsystem struct {
	Name string `json:"name,omitempty"`
	// PointCode names where it is, and is empty for a local one.
	PointCode string `json:"pointCode,omitempty"`
	SSN       uint8  `json:"ssn"`
	// State is Allowed or Prohibited.
	State string `json:"state"`
	// Replicas counts the applications that serve a local one.
	Replicas int `json:"replicas,omitempty"`
}

// TrunkGroup counts circuits.
type TrunkGroup struct {
	Name string `json:"name"`
	// State is Available or Unavailable, and Reason says why not.
	State   string `json:"state"`
	Reason  string `json:"reason,omitempty"`
	Idle    int    `json:"idle"`
	Busy    int    `json:"busy"`
	Blocked int    `json:"blocked"`
}

// NumberTable is a table of ported numbers.
type NumberTable struct {
	Name string `json:"name"`
	// State is Serving, Loading or Unavailable.
	State   string `json:"state"`
	Entries int64  `json:"entries"`
	Error   string `json:"error,omitempty"`
}
