package netstate

import (
	"siete.dev/siete/internal/board"
	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/mtp"
)

// SCCPs is the kind that every scmg instance announces.
var SCCPs = board.Kind[SCCP]{Name: "sccp", Version: 1}

// Sublevels is M of Q.714 §5.2.4: the steps within one restriction level.
const Sublevels = 4

// SCCP is what SCCP management knows (Q.714 §5). It lists only exceptions: a
// remote point or subsystem that it leaves out is allowed and uncongested.
// Whether MTP reaches a point is not here but in Routes.
//
// Every scmg replica announces the newest one that it knows. A reader keeps the
// one with the highest Version, also when no scmg is left to announce it.
type SCCP struct {
	// Version rises with every change, across owners too.
	Version int64 `json:"version"`
	// Points is sorted by network and code.
	Points []SCCPPoint `json:"points,omitempty"`
	// Local holds the local subsystems that applications have joined, by SSN.
	Local []LocalSubsystem `json:"local,omitempty"`
}

// NewestSCCP returns the newest of the announced documents and the one kept so far.
func NewestSCCP(kept SCCP, announced map[string]SCCP) SCCP {
	for _, state := range announced {
		if state.Version > kept.Version {
			kept = state
		}
	}
	return kept
}

// SCCPPoint is the state of a remote signalling point's SCCP.
type SCCPPoint struct {
	Network wire.ID       `json:"network"`
	Code    mtp.PointCode `json:"code"`
	// Unavailable says that the whole SCCP is out, with all its subsystems.
	Unavailable bool `json:"unavailable,omitempty"`
	// Unequipped qualifies Unavailable: MTP said that the point has no SCCP.
	Unequipped bool `json:"unequipped,omitempty"`
	// Prohibited holds subsystem numbers, in rising order.
	Prohibited []int `json:"prohibited,omitempty"`
	// Level and Sublevel are RL and RSL, raised by MTP congestion (Q.714 §5.2.4).
	Level    uint8 `json:"level,omitempty"`
	Sublevel uint8 `json:"sublevel,omitempty"`
	// Reported is the level that the point itself gave in SSC (Q.714 §5.2.7).
	Reported uint8 `json:"reported,omitempty"`
}

// Restriction combines both kinds of congestion by taking the greater. Messages
// of importance below level are shed, and sublevel in Sublevels of those at it.
func (p *SCCPPoint) Restriction() (level, sublevel uint8) {
	if p.Reported > p.Level {
		return p.Reported, 0
	}
	return p.Level, p.Sublevel
}

// LocalSubsystem is a subsystem of our own, in every network.
type LocalSubsystem struct {
	SSN uint8 `json:"ssn"`
	// Replicas names the application's replicas that take traffic, sorted.
	Replicas []string `json:"replicas,omitempty"`
	// Withdrawn names those that are still there but out of service: they keep
	// their connections and get nothing new.
	Withdrawn []string `json:"withdrawn,omitempty"`
}

// InService reports whether the subsystem is allowed.
func (l *LocalSubsystem) InService() bool { return len(l.Replicas) > 0 }

// Point returns the state of a remote point; the zero state if it has no entry.
func (s *SCCP) Point(network wire.ID, code mtp.PointCode) SCCPPoint {
	for _, point := range s.Points {
		if point.Network == network && point.Code == code {
			return point
		}
	}
	return SCCPPoint{Network: network, Code: code}
}

// Subsystem returns a local subsystem; one with no replica if it has no entry.
func (s *SCCP) Subsystem(ssn uint8) LocalSubsystem {
	for _, local := range s.Local {
		if local.SSN == ssn {
			return local
		}
	}
	return LocalSubsystem{SSN: ssn}
}
