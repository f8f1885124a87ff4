package snapshot

import (
	"time"

	"siete.dev/siete/internal/wire"
)

// Subsystem is a declared SCCP subsystem.
type Subsystem struct {
	Ref
	// PointCode is the ID of the PointCode that holds it, or 0 if it is local.
	PointCode wire.ID `json:"pointCode,omitempty"`
	SSN       uint8   `json:"ssn"`
	// Concerned holds IDs of PointCodes.
	Concerned []wire.ID `json:"concerned,omitempty"`
	// Mate is the ID of the PointCode that holds the replicate of a local subsystem, or 0.
	Mate wire.ID `json:"mate,omitempty"`
}

// SCCPTimers are the timers of SCCP.
type SCCPTimers struct {
	StatInfo           time.Duration `json:"statInfo"`
	StatInfoMax        time.Duration `json:"statInfoMax"`
	CoordChange        time.Duration `json:"coordChange"`
	ApplicationTimeout time.Duration `json:"applicationTimeout"`
	CongestionAttack   time.Duration `json:"congestionAttack"`
	CongestionDecay    time.Duration `json:"congestionDecay"`
	CongestionReport   time.Duration `json:"congestionReport"`
	Reassembly         time.Duration `json:"reassembly"`
	ConnEst            time.Duration `json:"connEst"`
	InactivitySend     time.Duration `json:"inactivitySend"`
	InactivityReceive  time.Duration `json:"inactivityReceive"`
	Release            time.Duration `json:"release"`
	ReleaseInterval    time.Duration `json:"releaseInterval"`
	Reset              time.Duration `json:"reset"`
	Freeze             time.Duration `json:"freeze"`
}

// SCCPLimits are the limits on the state that SCCP holds.
type SCCPLimits struct {
	Sections            int `json:"sections"`
	SectionsPerPeer     int `json:"sectionsPerPeer"`
	Reassemblies        int `json:"reassemblies"`
	ReassembliesPerPeer int `json:"reassembliesPerPeer"`
	StatusTests         int `json:"statusTests"`
	StatusTestsPerPeer  int `json:"statusTestsPerPeer"`
}

type subsystemIndex struct {
	subsystems   map[wire.ID]*Subsystem
	subsystemsAt map[uint64]*Subsystem
}

func subsystemKey(pointCode wire.ID, ssn uint8) uint64 { return uint64(pointCode)<<8 | uint64(ssn) }

func (s *Snapshot) indexSubsystems() {
	s.subsystems = sortAndIndex(s.Subsystems)
	s.subsystemsAt = make(map[uint64]*Subsystem, len(s.Subsystems))
	for _, subsystem := range s.Subsystems {
		s.subsystemsAt[subsystemKey(subsystem.PointCode, subsystem.SSN)] = subsystem
	}
}

// Subsystem returns the subsystem with an ID.
func (s *Snapshot) Subsystem(id wire.ID) *Subsystem { return s.subsystems[id] }

// SubsystemAt returns the subsystem declared with a number at a PointCode, or,
// for pointCode 0, the local one.
func (s *Snapshot) SubsystemAt(pointCode wire.ID, ssn uint8) *Subsystem {
	return s.subsystemsAt[subsystemKey(pointCode, ssn)]
}
