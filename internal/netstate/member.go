// Package netstate is what the services know of one another and of the network:
// the documents that they put on the board.
package netstate

import (
	"slices"
	"time"

	"siete.dev/siete/internal/board"
)

// Members is the kind that every instance of every service announces.
var Members = board.Kind[Member]{Name: "member", Version: 1}

// Member is one running instance of a service.
type Member struct {
	Service string `json:"service"`
	// Host is the machine's name, which in a cluster is the pod's.
	Host    string    `json:"host"`
	Version string    `json:"version"`
	Started time.Time `json:"started"`
	// Snapshot is the ID of the configuration in service.
	Snapshot string `json:"snapshot"`
	// Ready is true while it would carry traffic.
	Ready bool `json:"ready"`
	// Draining is true once it is to be given no new work.
	Draining bool `json:"draining,omitempty"`
	Load     Load `json:"load"`
}

// Load says how busy an instance is through its own fault: time spent waiting
// for a far end or for another service is no part of it.
type Load struct {
	// Utilisation is the share, in the last second, of the CPU that the process may use.
	Utilisation float64 `json:"utilisation"`
	// QueueDelay is how long work waits for this instance.
	QueueDelay time.Duration `json:"queueDelay"`
	// Level is its own SCCP congestion level, 0 to 8 (Q.713 §5.2.4).
	Level uint8 `json:"level,omitempty"`
}

// Serving lists, in order, the instances of a service that take new work.
func Serving(members map[string]Member, service string) []string {
	var instances []string
	for instance, member := range members {
		if member.Service == service && member.Ready && !member.Draining {
			instances = append(instances, instance)
		}
	}
	slices.Sort(instances)
	return instances
}

// saturatedDelay is the queue delay that counts as a full instance. Q.716 allows
// a relay a mean of 50 ms at the least.
const saturatedDelay = 50 * time.Millisecond

// Saturation is the one figure to scale on: 1 when the instance is at its CPU
// limit or its work waits too long, and at most 2. Delay counts only in the
// measure that the instance is busy, since more replicas cure no other delay.
func (l Load) Saturation() float64 {
	return l.Utilisation * min(max(float64(l.QueueDelay)/float64(saturatedDelay), 1), 2)
}
