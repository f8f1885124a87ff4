package configuration

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/internal/bus"
	"siete.dev/siete/internal/compile"
	"siete.dev/siete/internal/netstate"
	"siete.dev/siete/internal/snapshot"
)

// The states that the services' own types do not name.
const (
	stateUnknown    = "Unknown"
	stateAllowed    = "Allowed"
	stateProhibited = "Prohibited"
)

// fact is the live state of what a resource describes. It becomes the condition Available.
type fact struct {
	available       metav1.ConditionStatus
	reason, message string
	state           string
	// unready keeps the resource from being Ready too.
	unready  bool
	entries  int64
	circuits v1alpha1.CircuitCounts
	counted  bool
}

func up(state, message string) fact {
	return fact{available: metav1.ConditionTrue, state: state, reason: state, message: message}
}

func down(state, message string) fact {
	return fact{available: metav1.ConditionFalse, state: state, reason: state, message: message}
}

// impaired is available, under a reason of its own, so that the change is an Event.
func impaired(state, reason, message string) fact {
	return fact{available: metav1.ConditionTrue, state: state, reason: reason, message: message}
}

// survey works out the facts from one reading of the board.
type survey struct {
	reading
	snapshot *snapshot.Snapshot
	sccp     netstate.SCCP
	peers    map[string]netstate.Peer
	routes   *netstate.Routes
}

func (s *survey) facts() map[compile.Key]fact {
	s.peers, s.routes = netstate.MergePeers(s.ingresses), netstate.MergeRoutes(s.ingresses)
	facts := map[compile.Key]fact{}
	for _, peer := range s.snapshot.Peers {
		facts[compile.Key{Kind: v1alpha1.KindPeer, Name: peer.Name}] = s.peer(peer)
	}
	for _, point := range s.snapshot.PointCodes {
		facts[compile.Key{Kind: v1alpha1.KindPointCode, Name: point.Name}] = s.pointCode(point)
	}
	for _, subsystem := range s.snapshot.Subsystems {
		facts[compile.Key{Kind: v1alpha1.KindSubsystem, Name: subsystem.Name}] = s.subsystem(subsystem)
	}
	for _, table := range s.snapshot.NumberTables {
		facts[compile.Key{Kind: v1alpha1.KindNumberTable, Name: table.Name}] = s.numberTable(table)
	}
	groups := s.trunkGroups()
	for _, group := range s.snapshot.TrunkGroups {
		facts[compile.Key{Kind: v1alpha1.KindTrunkGroup, Name: group.Name}] = cmp.Or(groups[group.Name], s.unknown(bus.ISUP))
	}
	return facts
}

func (s *survey) unknown(service string) fact {
	return fact{
		available: metav1.ConditionUnknown, state: stateUnknown, reason: stateUnknown,
		message: cmp.Or(s.trouble, "no "+service+" reports on it"),
	}
}

func (s *survey) peer(peer *snapshot.Peer) fact {
	live, ok := s.peers[peer.Name]
	if !ok {
		return s.unknown(bus.Ingress)
	}
	state := string(cmp.Or(live.State, netstate.ASDown))
	switch {
	case live.State == netstate.ASActive:
		return up(state, fmt.Sprintf("%d of %d ASPs active", live.Active(), len(live.ASPs)))
	case live.State == netstate.ASPending:
		return down(state, "its last ASP has gone; traffic is held for another")
	case live.Error != "":
		return down(state, live.Error)
	case live.State == netstate.ASInactive:
		return down(state, "up, but no ASP is active")
	case peer.Connect != nil:
		return down(state, "dialling "+strings.Join(peer.Connect.Addresses, ", "))
	}
	return down(state, "waiting for it to connect")
}

func (s *survey) pointCode(point *snapshot.PointCode) fact {
	if len(s.ingresses) == 0 {
		return s.unknown(bus.Ingress)
	}
	reach, sccp := s.routes.Reach(point.Network, point.Code), s.sccp.Point(point.Network, point.Code)
	level, _ := sccp.Restriction()
	switch {
	case reach == netstate.Unreachable:
		return down(reach.String(), s.whyUnreachable(point))
	case sccp.Unavailable:
		return impaired(reach.String(), reasonNoSCCP, "reachable, but its SCCP is unavailable")
	case level > 0:
		return impaired(reach.String(), reasonCongested, "reachable, but congested")
	case reach == netstate.Restricted:
		return impaired(reach.String(), reasonRestricted, "reachable only by restricted routes")
	}
	return up(reach.String(), "reachable")
}

func (s *survey) whyUnreachable(point *snapshot.PointCode) string {
	var causes []string
	for _, route := range point.Routes[:min(len(point.Routes), maxListed)] {
		name := s.snapshot.Peer(route.Peer).Name
		if state := cmp.Or(s.peers[name].State, netstate.ASDown); state == netstate.ASActive {
			causes = append(causes, "peer "+name+" does not reach it")
		} else {
			causes = append(causes, "peer "+name+" is "+strings.ToLower(string(state)))
		}
	}
	return cmp.Or(strings.Join(causes, ", "), "none of its peers is in service")
}

func (s *survey) subsystem(subsystem *snapshot.Subsystem) fact {
	if s.trouble != "" || s.sccp.Version == 0 && len(s.sccps) == 0 {
		return s.unknown(bus.SCMG)
	}
	point := s.snapshot.PointCode(subsystem.PointCode)
	if point == nil {
		if local := s.sccp.Subsystem(subsystem.SSN); local.InService() {
			return up(stateAllowed, fmt.Sprintf("application replicas in service: %d", len(local.Replicas)))
		}
		return down(stateProhibited, "no application serves it")
	}
	switch sccp := s.sccp.Point(point.Network, point.Code); {
	case s.routes.Reach(point.Network, point.Code) == netstate.Unreachable:
		return down(stateProhibited, "point code "+point.Name+" is unreachable")
	case sccp.Unavailable:
		return down(stateProhibited, "the SCCP of "+point.Name+" is unavailable")
	case slices.Contains(sccp.Prohibited, int(subsystem.SSN)):
		return down(stateProhibited, "reported prohibited; being tested")
	}
	return up(stateAllowed, "allowed")
}

func (s *survey) numberTable(table *snapshot.NumberTable) fact {
	if len(s.numbers) == 0 {
		f := s.unknown(bus.GTT)
		f.unready = true
		return f
	}
	live := netstate.NumberTableState(s.numbers, table.Name, table.Version())
	f := up("Loaded", fmt.Sprintf("%d entries", live.Entries))
	switch {
	case live.Error != "" && live.Serving:
		f.reason, f.message, f.unready = reasonLoadFailed, live.Error+"; the last good table stays in service", true
	case live.Error != "":
		f.reason, f.message, f.unready = reasonLoadFailed, live.Error, true
	case live.Loading || !live.Serving:
		f.reason, f.message, f.unready = "Loading", "loading", true
	}
	if f.entries = live.Entries; !live.Serving {
		f.available = metav1.ConditionFalse
	}
	return f
}

func (s *survey) trunkGroups() map[string]fact {
	groups := map[string]fact{}
	for _, trunks := range s.trunks {
		for _, group := range trunks.Groups {
			f := up("InService", "takes calls")
			if group.Unavailable != "" {
				f = down("Unavailable", group.Unavailable)
			}
			f.counted, f.circuits = true, v1alpha1.CircuitCounts{Idle: int32(group.Idle), Busy: int32(group.Busy), Blocked: int32(group.Blocked)}
			groups[group.Name] = f
		}
	}
	return groups
}
