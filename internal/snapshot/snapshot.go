// Package snapshot holds the compiled configuration. A snapshot never changes
// once it is sealed, so any number of goroutines may read it, and a service
// follows a new configuration by swapping one pointer.
//
// Exported fields travel as JSON. Lookups are rebuilt by Index.
package snapshot

import "siete.dev/siete/internal/wire"

// Snapshot is one whole configuration. Its lists are sorted by name, and every
// ID in it refers to something in it. Lookups return nil for what is absent.
type Snapshot struct {
	// ID is the hash of the content: equal configurations have equal IDs.
	ID string `json:"-"`

	SignallingPoint
	Peers             []*Peer            `json:"peers,omitempty"`
	PointCodes        []*PointCode       `json:"pointCodes,omitempty"`
	Subsystems        []*Subsystem       `json:"subsystems,omitempty"`
	ScreeningPolicies []*ScreeningPolicy `json:"screeningPolicies,omitempty"`
	Translation
	Calls

	peerIndex
	pointCodeIndex
	subsystemIndex
	screeningIndex
}

// Index sorts the lists and rebuilds the lookups. The compiler calls it after
// each kind, so that later kinds can resolve their references.
func (s *Snapshot) Index() {
	s.indexPeers()
	s.indexPointCodes()
	s.indexSubsystems()
	s.indexTranslation()
	s.indexScreening()
	s.indexCalls()
}

// Ref names a resource or a network.
type Ref struct {
	ID   wire.ID `json:"id"`
	Name string  `json:"name"`
}

// NewRef returns the Ref of a name.
func NewRef(name string) Ref { return Ref{ID: wire.NameID(name), Name: name} }

func (r Ref) ref() Ref { return r }
