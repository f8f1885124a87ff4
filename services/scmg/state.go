package scmg

import (
	"cmp"
	"maps"
	"slices"

	"siete.dev/siete/internal/netstate"
	"siete.dev/siete/internal/snapshot"
	"siete.dev/siete/pkg/app"
	"siete.dev/siete/pkg/sccp"
)

// state returns what the machine knows, without a version.
func (m *machine) state() netstate.SCCP {
	var state netstate.SCCP
	for _, p := range m.points {
		state.Points = append(state.Points, p.state())
	}
	slices.SortFunc(state.Points, func(a, b netstate.SCCPPoint) int {
		return cmp.Or(cmp.Compare(a.Network, b.Network), cmp.Compare(a.Code, b.Code))
	})
	for _, ssn := range slices.Sorted(maps.Keys(m.locals)) {
		state.Local = append(state.Local, m.locals[ssn].state())
	}
	return state
}

func (p *point) state() netstate.SCCPPoint {
	state := netstate.SCCPPoint{
		Network: p.remote.Network, Code: p.remote.Code, Unavailable: p.unavailable(), Unequipped: p.unequipped,
		Level: p.steps / netstate.Sublevels, Sublevel: p.steps % netstate.Sublevels, Reported: p.reported,
	}
	for _, ssn := range slices.Sorted(maps.Keys(p.tests)) {
		if ssn != sccp.SSNManagement {
			state.Prohibited = append(state.Prohibited, int(ssn))
		}
	}
	return state
}

func (l *local) state() netstate.LocalSubsystem {
	state := netstate.LocalSubsystem{SSN: l.subsystem.SSN}
	for _, name := range slices.Sorted(maps.Keys(l.replicas)) {
		if l.replicas[name].phase == app.Withdrawn {
			state.Withdrawn = append(state.Withdrawn, name)
		} else {
			state.Replicas = append(state.Replicas, name)
		}
	}
	return state
}

// restore takes over from another owner. Every timer starts afresh.
func (m *machine) restore(state *netstate.SCCP) {
	for i := range state.Points {
		m.restorePoint(&state.Points[i])
	}
	for _, saved := range state.Local {
		subsystem := m.config.SubsystemAt(0, saved.SSN)
		if subsystem == nil {
			continue
		}
		l, expires := m.local(subsystem), m.after(m.config.Timers.ApplicationTimeout)
		l.allowed = saved.InService()
		for _, name := range saved.Replicas {
			l.replicas[name] = &replica{phase: app.Serving, expires: expires}
		}
		for _, name := range saved.Withdrawn {
			l.replicas[name] = &replica{phase: app.Withdrawn, expires: expires}
		}
	}
	m.changed = true
}

func (m *machine) restorePoint(saved *netstate.SCCPPoint) {
	remote := m.config.PointCodeAt(saved.Network, saved.Code)
	if remote == nil {
		return
	}
	p := m.point(remote)
	if p.unequipped = saved.Unequipped; saved.Unavailable && !saved.Unequipped {
		m.startTest(p, sccp.SSNManagement, 0)
	}
	for _, ssn := range saved.Prohibited {
		m.startTest(p, uint8(ssn), 0)
	}
	p.steps, p.reported = saved.Level*netstate.Sublevels+saved.Sublevel, saved.Reported
	if p.steps > 0 {
		m.restrict(p, p.steps)
	}
	m.setReported(p, p.reported)
}

// configure follows a new snapshot, and drops the state of what it no longer has.
func (m *machine) configure(config *snapshot.Snapshot) {
	m.config, m.stirred = config, true
	for at, p := range m.points {
		if remote := config.PointCodeAt(at.network, at.code); remote != nil {
			p.remote = remote
		} else {
			m.forget(p)
		}
	}
	maps.DeleteFunc(m.reachable, func(at place, _ bool) bool { return config.PointCodeAt(at.network, at.code) == nil })
	for ssn, l := range m.locals {
		if subsystem := config.SubsystemAt(0, ssn); subsystem != nil {
			l.subsystem = subsystem
		} else {
			clear(l.replicas)
			m.changed = true
		}
		m.settle(l)
	}
}

// amiss returns, for applications, every point at which not all is well.
func (m *machine) amiss() []app.State {
	var states []app.State
	for _, remote := range m.config.PointCodes {
		state := app.State{Point: m.appPoint(remote)}
		reachable, known := m.reachable[placeOf(remote)]
		state.Inaccessible = known && !reachable
		if p := m.points[placeOf(remote)]; p != nil {
			own := p.state()
			state.Unavailable, state.Prohibited = own.Unavailable, own.Prohibited
			state.Restriction, _ = own.Restriction()
		}
		if state.Inaccessible || state.Unavailable || len(state.Prohibited) > 0 || state.Restriction > 0 {
			states = append(states, state)
		}
	}
	return states
}

func (m *machine) appPoint(remote *snapshot.PointCode) app.Point {
	return app.Point{Network: m.config.Network(remote.Network).Name, Code: remote.Code}
}
