package scmg

import (
	"fmt"
	"slices"
	"time"

	"siete.dev/siete/internal/snapshot"
	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/app"
	"siete.dev/siete/pkg/sccp"
)

const (
	maxReplicas = 256
	// warningInterval spaces the SSP that answer traffic for a prohibited subsystem.
	warningInterval = time.Second
)

// local is a subsystem of our own that has replicas.
type local struct {
	subsystem *snapshot.Subsystem
	replicas  map[string]*replica
	// allowed is what the concerned points were last told.
	allowed bool
	// asking is the end of T(coord chg) for our SOR, and asked for the mate's.
	asking, asked time.Time
}

type replica struct {
	phase   app.Phase
	expires time.Time
	// denied holds the outcome of a withdrawal until the replica has heard it.
	denied bool
}

// warning is a point that has been told that a subsystem is prohibited.
type warning struct {
	place
	ssn uint8
}

func (l *local) inService() bool { return l != nil && l.allowed }

func (l *local) has(phase app.Phase) bool {
	for _, r := range l.replicas {
		if r.phase == phase {
			return true
		}
	}
	return false
}

func (m *machine) local(subsystem *snapshot.Subsystem) *local {
	l := m.locals[subsystem.SSN]
	if l == nil {
		l = &local{subsystem: subsystem, replicas: map[string]*replica{}}
		m.locals[subsystem.SSN] = l
	}
	return l
}

// hello takes a replica's word that it is there, and answers all but the points.
func (m *machine) hello(ssn uint8, hello *app.Hello) app.Status {
	subsystem := m.config.SubsystemAt(0, ssn)
	switch {
	case subsystem == nil:
		return app.Status{Error: fmt.Sprintf("SSN %d is not local: declare a Subsystem with that ssn and no pointCode", ssn)}
	case !app.ValidReplica(hello.Replica):
		return app.Status{Error: "replica must be 1 to 64 letters, digits, hyphens and underscores"}
	case !slices.Contains([]app.Phase{app.Serving, app.Withdrawing, app.Withdrawn, app.Gone}, hello.Phase):
		return app.Status{Error: "phase must be serving, withdrawing, withdrawn or gone"}
	}
	l := m.local(subsystem)
	r := l.replicas[hello.Replica]
	if r == nil {
		if len(l.replicas) >= maxReplicas {
			return app.Status{Error: fmt.Sprintf("SSN %d already has %d replicas, which is the limit", ssn, maxReplicas)}
		}
		r = &replica{}
		l.replicas[hello.Replica] = r
	}
	if settled := r.denied || r.phase == app.Withdrawn; hello.Phase != app.Withdrawing || !settled {
		m.setPhase(l, hello.Replica, hello.Phase)
	}
	r.denied, r.expires = false, m.after(m.config.Timers.ApplicationTimeout)
	m.answerMate(l, hello)
	m.settle(l)
	status := app.Status{Phase: r.phase}
	if !l.asked.IsZero() && r.phase == app.Serving {
		status.Asking = []app.Point{m.appPoint(m.config.PointCode(subsystem.Mate))}
	}
	return status
}

func (m *machine) setPhase(l *local, name string, phase app.Phase) {
	r := l.replicas[name]
	if r.phase == phase {
		return
	}
	m.log.Info("application replica changed", "subsystem", l.subsystem.Name, "replica", name, "phase", phase)
	r.phase, m.changed = phase, true
	if phase == app.Gone {
		delete(l.replicas, name)
	}
}

// endWithdrawal moves the replicas that wait to withdraw on to a phase.
func (m *machine) endWithdrawal(l *local, phase app.Phase) {
	l.asking = time.Time{}
	for name, r := range l.replicas {
		if r.phase == app.Withdrawing {
			r.denied = phase == app.Serving
			m.setPhase(l, name, phase)
		}
	}
}

// settle draws the consequences of the replicas' phases. Only the withdrawal
// that would end the subsystem's service needs the mate's leave (Q.714 §5.3.5).
func (m *machine) settle(l *local) {
	mate := m.config.PointCode(l.subsystem.Mate)
	switch {
	case mate == nil || l.has(app.Serving) || !l.has(app.Withdrawing):
		m.endWithdrawal(l, app.Withdrawn)
	case l.asking.IsZero():
		l.asking = m.after(m.config.Timers.CoordChange)
		m.tell(mate, sccp.SOR, l)
	}
	if mate == nil || !l.has(app.Serving) {
		l.asked = time.Time{}
	}
	if allowed := l.has(app.Serving) || l.has(app.Withdrawing); allowed != l.allowed {
		l.allowed = allowed
		m.broadcast(l)
	}
	if len(l.replicas) == 0 {
		delete(m.locals, l.subsystem.SSN)
	}
}

// broadcast tells the concerned points of a change (Q.714 §5.3.7).
func (m *machine) broadcast(l *local) {
	kind := sccp.SSA
	if l.allowed {
		m.log.Info("local subsystem allowed", "subsystem", l.subsystem.Name, "ssn", l.subsystem.SSN)
	} else {
		kind = sccp.SSP
		m.log.Warn("local subsystem prohibited", "subsystem", l.subsystem.Name, "ssn", l.subsystem.SSN)
	}
	for _, id := range l.subsystem.Concerned {
		if to := m.config.PointCode(id); to != nil {
			m.tell(to, kind, l)
		}
	}
}

// greet gives a point that has become reachable the SSA that it may have missed.
func (m *machine) greet(remote *snapshot.PointCode) {
	for _, l := range m.locals {
		if l.allowed && slices.Contains(l.subsystem.Concerned, remote.ID) {
			m.tell(remote, sccp.SSA, l)
		}
	}
}

func (m *machine) tell(to *snapshot.PointCode, kind sccp.ManagementType, l *local) {
	m.send(to, kind, m.config.Network(to.Network).LocalCode, l.subsystem.SSN)
}

// respondProhibited answers traffic for a prohibited subsystem (Q.714 §5.3.2.1).
func (m *machine) respondProhibited(r *wire.Record, ssn uint8) {
	if m.now.Sub(m.warnedSince) >= warningInterval {
		clear(m.warned)
		m.warnedSince = m.now
	}
	from := m.config.PointCodeAt(r.Network, r.OPC)
	if from == nil || from.SCCP.Edition == snapshot.RedBook || m.locals[ssn].inService() {
		return
	}
	if key := (warning{placeOf(from), ssn}); !m.warned[key] {
		m.warned[key] = true
		m.emit(r.Network, r.Reversed(), sccp.Management{Type: sccp.SSP, SSN: ssn, PointCode: r.DPC})
	}
}

// mateAsks takes SOR. The application decides; a refusal is silence (Q.714 §5.3.5.3).
func (m *machine) mateAsks(mate *snapshot.PointCode, ssn uint8) wire.Reason {
	l := m.locals[ssn]
	switch {
	case l == nil || !l.has(app.Serving):
		return wire.SubsystemProhibited
	case l.subsystem.Mate != mate.ID:
		return wire.WrongOrigin
	}
	l.asked, m.stirred = m.after(m.config.Timers.CoordChange), true
	return wire.NoReason
}

func (m *machine) answerMate(l *local, hello *app.Hello) {
	if l.asked.IsZero() {
		return
	}
	mate := m.config.PointCode(l.subsystem.Mate)
	granted := slices.Contains(hello.Grant, m.appPoint(mate))
	if granted {
		m.send(mate, sccp.SOG, mate.Code, l.subsystem.SSN)
	}
	if granted || slices.Contains(hello.Deny, m.appPoint(mate)) {
		m.log.Info("mate asked to withdraw", "subsystem", l.subsystem.Name, "mate", mate.Name, "granted", granted)
		l.asked = time.Time{}
	}
}

// mateGrants takes SOG. The subsystem is prohibited from this instant and so
// answers no SST, which is all that T(ignore SST) is for.
func (m *machine) mateGrants(from *snapshot.PointCode, ssn uint8, peer wire.ID) wire.Reason {
	l := m.locals[ssn]
	if l == nil || l.asking.IsZero() || from == nil || from.ID != l.subsystem.Mate || !routedBy(from, peer) {
		return wire.WrongOrigin
	}
	m.endWithdrawal(l, app.Withdrawn)
	m.settle(l)
	return wire.NoReason
}

// reprieve starts every replica's time afresh, since we may have been unable to hear it.
func (m *machine) reprieve() {
	for _, l := range m.locals {
		for _, r := range l.replicas {
			r.expires = m.after(m.config.Timers.ApplicationTimeout)
		}
	}
}

func (m *machine) expireLocal(l *local) {
	for name, r := range l.replicas {
		if m.expired(r.expires) {
			m.setPhase(l, name, app.Gone)
		}
	}
	if m.expired(l.asking) {
		m.endWithdrawal(l, app.Serving)
	}
	if m.expired(l.asked) {
		l.asked = time.Time{}
	}
	m.settle(l)
}
