// Package routing joins the translation table to messages and to the state of
// the network, for the relay and for the tools that explain it.
package routing

import (
	"cmp"
	"slices"

	"siete.dev/siete/internal/netstate"
	"siete.dev/siete/internal/snapshot"
	"siete.dev/siete/internal/table"
	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/mtp"
	"siete.dev/siete/pkg/sccp"
)

// View is the network at one moment. It implements table.Network.
type View struct {
	Snapshot *snapshot.Snapshot
	Routes   *netstate.Routes
	SCCP     netstate.SCCP
}

// Check returns why a target cannot take traffic, or wire.NoReason. It asks of
// the point, then its SCCP, then the subsystem unless ssn is zero (Q.714 §2.3.2).
func (v *View) Check(target *table.Target, ssn uint8) wire.Reason {
	if target.Local {
		return v.checkLocal(ssn)
	}
	if v.Routes.Reach(target.Network, target.Code) == netstate.Unreachable {
		return wire.Unreachable
	}
	switch point := v.Point(target.Network, target.Code); {
	case point == nil:
	case point.Unavailable:
		return wire.SCCPUnavailable
	case ssn != sccp.SSNUnknown && slices.Contains(point.Prohibited, int(ssn)):
		return wire.SubsystemProhibited
	}
	return wire.NoReason
}

func (v *View) checkLocal(ssn uint8) wire.Reason {
	if ssn == sccp.SSNUnknown {
		return wire.NoReason
	}
	if v.Snapshot.SubsystemAt(0, ssn) == nil {
		return wire.UnequippedUser
	}
	if local := v.SCCP.Subsystem(ssn); !local.InService() {
		return wire.SubsystemProhibited
	}
	return wire.NoReason
}

// Point returns what SCCP management holds against a point, or nil if nothing.
func (v *View) Point(network wire.ID, code mtp.PointCode) *netstate.SCCPPoint {
	points := v.SCCP.Points
	for len(points) > 0 {
		middle := len(points) / 2
		switch order := cmp.Or(cmp.Compare(points[middle].Network, network), cmp.Compare(points[middle].Code, code)); {
		case order < 0:
			points = points[middle+1:]
		case order > 0:
			points = points[:middle]
		default:
			return &points[middle]
		}
	}
	return nil
}

var causes = map[wire.Reason]sccp.ReturnCause{
	wire.NoTranslator:        sccp.ReturnNoTranslationForNature,
	wire.NoTranslation:       sccp.ReturnNoTranslationForAddress,
	wire.SubsystemProhibited: sccp.ReturnSubsystemFailure,
	wire.UnequippedUser:      sccp.ReturnUnequippedUser,
	wire.Unreachable:         sccp.ReturnMTPFailure,
	wire.NoRoute:             sccp.ReturnMTPFailure,
	wire.Congestion:          sccp.ReturnNetworkCongestion,
	wire.SCCPUnavailable:     sccp.ReturnSCCPFailure,
	wire.HopCounter:          sccp.ReturnHopCounterViolation,
	wire.TooLong:             sccp.ReturnSegmentationNotSupported,
	wire.SegmentationFailed:  sccp.ReturnSegmentationFailure,
}

// Cause is the return cause for a failure of routing (Q.713 §3.12).
func Cause(reason wire.Reason) sccp.ReturnCause {
	if cause, found := causes[reason]; found {
		return cause
	}
	return sccp.ReturnUnqualified
}
