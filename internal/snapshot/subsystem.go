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
}

// SCCPTimers are the timers of SCCP.
type SCCPTimers struct {
	StatInfo time.Duration `json:"statInfo"`
}

// SCCPLimits are the limits on the state that SCCP holds.
type SCCPLimits struct{}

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
