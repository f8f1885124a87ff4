package status

import (
	"cmp"
	"maps"
	"slices"

	"siete.dev/siete/internal/netstate"
	"siete.dev/siete/internal/snapshot"
	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/mtp"
)

// maxRules is how many of the busiest rules a Report names.
const maxRules = 10

// view is all that a Report is made from.
type view struct {
	config    *snapshot.Snapshot
	members   map[string]netstate.Member
	ingresses map[string]netstate.Ingress
	sccp      netstate.SCCP
	trunks    map[string]netstate.Trunks
	numbers   map[string]netstate.Numbers
	files     map[string]netstate.Files
	counts    map[counter]Count
}

func (v *view) report() *Report {
	// Lists are empty rather than null, which spares scripts a case.
	r := &Report{
		Name: v.config.Name, Snapshot: v.config.ID, Networks: []Network{}, Instances: []Instance{}, Peers: []Peer{}, PointCodes: []PointCode{},
		Subsystems: []Subsystem{}, TrunkGroups: []TrunkGroup{}, NumberTables: []NumberTable{}, Rules: []Tally{}, Failures: []Failure{},
	}
	for _, files := range v.files {
		r.ConfigFaults = max(r.ConfigFaults, files.Faults)
	}
	for _, network := range v.config.Networks {
		r.Networks = append(r.Networks, Network{network.Name, network.LocalCode})
	}
	for _, add := range []func(*Report){v.addInstances, v.addPeers, v.addPointCodes, v.addSubsystems, v.addTrunkGroups, v.addNumberTables, v.addCounts} {
		add(r)
	}
	r.Problems = append(v.nodeProblems(), r.problems()...)
	return r
}

func (v *view) addInstances(r *Report) {
	for id, m := range v.members {
		state := "Ready"
		switch {
		case m.Draining:
			state = "Draining"
		case !m.Ready:
			state = "NotReady"
		case v.config.ID != "" && m.Snapshot != v.config.ID:
			state = "Behind"
		}
		r.Instances = append(r.Instances, Instance{
			ID: id, Service: m.Service, Host: m.Host, Version: m.Version, State: state,
			Utilisation: m.Load.Utilisation, QueueDelay: m.Load.QueueDelay, Congestion: m.Load.Level,
		})
	}
	slices.SortFunc(r.Instances, func(a, b Instance) int { return cmp.Or(cmp.Compare(a.Service, b.Service), cmp.Compare(a.ID, b.ID)) })
}

func (v *view) addPeers(r *Report) {
	peers := netstate.MergePeers(v.ingresses)
	for _, configured := range v.config.Peers {
		if _, known := peers[configured.Name]; !known {
			peers[configured.Name] = netstate.Peer{State: netstate.ASDown}
		}
	}
	for _, name := range slices.Sorted(maps.Keys(peers)) {
		p, id := peers[name], wire.NameID(name)
		peer := Peer{
			Name: name, State: string(p.State), Up: len(p.ASPs), Active: p.Active(), Congestion: p.Congestion(), Error: p.Error,
			Received: v.counts[counter{kind: peerReceived, id: id}], Sent: v.counts[counter{kind: peerSent, id: id}],
			Discarded: v.counts[counter{kind: peerDiscarded, id: id}],
		}
		if configured := v.config.Peer(id); configured != nil {
			peer.Role = string(configured.Role)
		}
		r.Peers = append(r.Peers, peer)
	}
}

func (v *view) addPointCodes(r *Report) {
	routes, congestion := netstate.MergeRoutes(v.ingresses), map[counter]uint8{}
	for _, ingress := range v.ingresses {
		for _, traffic := range ingress.Traffic {
			key := pointCounter(pointSent, traffic.Network, traffic.Code)
			congestion[key] = max(congestion[key], traffic.Congestion)
		}
	}
	for _, point := range v.config.PointCodes {
		state, sent := v.sccp.Point(point.Network, point.Code), pointCounter(pointSent, point.Network, point.Code)
		entry := PointCode{
			Name: point.Name, Network: v.config.NameOf(point.Network), Code: point.Code, Routes: []Route{},
			State: routes.Reach(point.Network, point.Code).String(), Congestion: congestion[sent], SCCPUnavailable: state.Unavailable,
			Received: v.counts[pointCounter(pointReceived, point.Network, point.Code)], Sent: v.counts[sent],
		}
		entry.Restriction, _ = state.Restriction()
		for _, route := range point.Routes {
			entry.Routes = append(entry.Routes, Route{v.config.NameOf(route.Peer), route.Priority})
		}
		r.PointCodes = append(r.PointCodes, entry)
	}
}

func allowedIf(allowed bool) string {
	if allowed {
		return "Allowed"
	}
	return "Prohibited"
}

func (v *view) addSubsystems(r *Report) {
	routes := netstate.MergeRoutes(v.ingresses)
	for _, s := range v.config.Subsystems {
		subsystem := Subsystem{Name: s.Name, SSN: s.SSN}
		if point := v.config.PointCode(s.PointCode); point != nil {
			state := v.sccp.Point(point.Network, point.Code)
			reached := routes.Reach(point.Network, point.Code) != netstate.Unreachable && !state.Unavailable
			subsystem.PointCode, subsystem.State = point.Name, allowedIf(reached && !slices.Contains(state.Prohibited, int(s.SSN)))
		} else {
			local := v.sccp.Subsystem(s.SSN)
			subsystem.State, subsystem.Replicas = allowedIf(local.InService()), len(local.Replicas)
		}
		r.Subsystems = append(r.Subsystems, subsystem)
	}
	for _, state := range v.sccp.Points {
		point := v.config.PointCodeAt(state.Network, state.Code)
		for _, ssn := range state.Prohibited {
			if point != nil && v.config.SubsystemAt(point.ID, uint8(ssn)) == nil {
				r.Subsystems = append(r.Subsystems, Subsystem{PointCode: point.Name, SSN: uint8(ssn), State: allowedIf(false)})
			}
		}
	}
}

func (v *view) addTrunkGroups(r *Report) {
	owned := map[string]netstate.TrunkGroup{}
	for _, trunks := range v.trunks {
		for _, group := range trunks.Groups {
			owned[group.Name] = group
		}
	}
	for _, configured := range v.config.TrunkGroups {
		g, isOwned := owned[configured.Name]
		group := TrunkGroup{Name: configured.Name, State: "Available", Reason: g.Unavailable, Idle: g.Idle, Busy: g.Busy, Blocked: g.Blocked}
		if !isOwned {
			group.Reason = "no isup-cc instance holds it"
		}
		if group.Reason != "" {
			group.State = "Unavailable"
		}
		r.TrunkGroups = append(r.TrunkGroups, group)
	}
}

func (v *view) addNumberTables(r *Report) {
	for _, configured := range v.config.NumberTables {
		table := NumberTable{Name: configured.Name, State: "Unavailable"}
		for _, instance := range slices.Sorted(maps.Keys(v.numbers)) {
			t := v.numbers[instance].Tables[configured.Name]
			if table.Error = cmp.Or(table.Error, t.Error); t.Serving {
				table.State, table.Entries = "Serving", t.Entries
			} else if t.Loading && table.State != "Serving" {
				table.State = "Loading"
			}
		}
		r.NumberTables = append(r.NumberTables, table)
	}
}

func (v *view) addCounts(r *Report) {
	m := &r.Messages
	m.Received, m.Originated = v.counts[counter{kind: received}], v.counts[counter{kind: originated}]
	m.Sent, m.Consumed = v.counts[counter{kind: sent}], v.counts[counter{kind: consumed}]
	for key, count := range v.counts {
		switch {
		case count.Total == 0:
		case key.kind == rule && key.id != 0:
			r.Rules = append(r.Rules, Tally{v.config.NameOf(key.id), count})
		case key.kind == returned:
			m.Returned.add(count)
			r.Failures = append(r.Failures, Failure{"returned", key.reason, count})
		case key.kind == discarded:
			m.Discarded.add(count)
			r.Failures = append(r.Failures, Failure{"discarded", key.reason, count})
		}
	}
	slices.SortFunc(r.Rules, func(a, b Tally) int { return cmp.Or(busier(a.Count, b.Count), cmp.Compare(a.Name, b.Name)) })
	slices.SortFunc(r.Failures, func(a, b Failure) int {
		return cmp.Or(busier(a.Count, b.Count), cmp.Compare(a.Outcome, b.Outcome), cmp.Compare(a.Reason, b.Reason))
	})
	r.Rules = r.Rules[:min(len(r.Rules), maxRules)]
}

func busier(a, b Count) int {
	return cmp.Or(cmp.Compare(b.Recent, a.Recent), cmp.Compare(b.Total, a.Total))
}

func pointCounter(kind counterKind, network wire.ID, code mtp.PointCode) counter {
	return counter{kind: kind, id: network, code: code}
}
