package scmg

import (
	"time"

	"siete.dev/siete/internal/snapshot"
	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/mtp"
	"siete.dev/siete/pkg/sccp"
)

// causeUnequipped is the cause in MTP-STATUS that says a point has no such user part.
const causeUnequipped = 1

// point is a remote signalling point at which something is amiss.
type point struct {
	remote *snapshot.PointCode
	// tests holds one for each prohibited subsystem. That of SSN 1 stands for the
	// whole SCCP, and is then the only one.
	tests      map[uint8]*test
	unequipped bool
	congestion
}

// test is a subsystem status test (Q.714 §5.3.4).
type test struct {
	due      time.Time
	interval time.Duration
	// unanswered says that MTP has not complained since the last SST for SSN 1.
	unanswered bool
	// limited tests count against the limits, as peer's.
	limited bool
	peer    wire.ID
}

func (p *point) unavailable() bool { return p.unequipped || p.tests[sccp.SSNManagement] != nil }

func (m *machine) point(remote *snapshot.PointCode) *point {
	p := m.points[placeOf(remote)]
	if p == nil {
		p = &point{remote: remote, tests: map[uint8]*test{}}
		m.points[placeOf(remote)] = p
	}
	return p
}

// tidy forgets a point at which all is well.
func (m *machine) tidy(p *point) {
	if len(p.tests) == 0 && !p.unequipped && p.steps == 0 && p.reported == 0 {
		delete(m.points, placeOf(p.remote))
	}
}

// prohibited takes SSP (Q.714 §5.3.2.2).
func (m *machine) prohibited(remote *snapshot.PointCode, ssn uint8, r *wire.Record) wire.Reason {
	if ssn == sccp.SSNManagement || remote.SCCP.Edition == snapshot.RedBook {
		return wire.Incompatible // No SSA could ever follow (Q.715 §6.2.1.3).
	}
	p := m.point(remote)
	defer m.tidy(p)
	if p.unavailable() || p.tests[ssn] != nil {
		return wire.NoReason
	}
	limits := &m.config.Limits
	if m.isLimited(p, ssn) && (m.tests >= limits.StatusTests || m.testsByPeer[r.Peer] >= limits.StatusTestsPerPeer) {
		return wire.LimitReached
	}
	m.startTest(p, ssn, r.Peer)
	m.log.Warn("subsystem prohibited", "pointCode", remote.Name, "ssn", ssn)
	m.passOn(sccp.SSP, remote, ssn, r.OPC)
	return wire.NoReason
}

// allowed takes SSA (Q.714 §5.3.3). Whichever subsystem it names, its SCCP is there.
func (m *machine) allowed(remote *snapshot.PointCode, ssn uint8, informer mtp.PointCode) {
	p := m.points[placeOf(remote)]
	switch {
	case p == nil:
		return
	case p.unavailable():
		m.available(p)
	case p.tests[ssn] != nil:
		m.stopTest(p, ssn)
		m.log.Info("subsystem allowed", "pointCode", remote.Name, "ssn", ssn)
		m.passOn(sccp.SSA, remote, ssn, informer)
	}
	m.tidy(p)
}

// passOn tells the concerned points, but only what the affected point said
// itself: so a broadcast cannot go round (Q.714 §5.3.7).
func (m *machine) passOn(kind sccp.ManagementType, remote *snapshot.PointCode, ssn uint8, informer mtp.PointCode) {
	subsystem := m.config.SubsystemAt(remote.ID, ssn)
	if subsystem == nil || informer != remote.Code {
		return
	}
	for _, id := range subsystem.Concerned {
		// In another network the affected point code would mean another point.
		if to := m.config.PointCode(id); to != remote && to.Network == remote.Network {
			m.send(to, kind, remote.Code, ssn)
		}
	}
}

// userUnavailable takes MTP-STATUS for a remote SCCP (Q.714 §5.2.2).
func (m *machine) userUnavailable(remote *snapshot.PointCode, cause uint8) {
	if remote == nil {
		return
	}
	p, unequipped := m.point(remote), cause == causeUnequipped
	if p.unavailable() && p.unequipped == unequipped {
		if !unequipped {
			p.tests[sccp.SSNManagement].unanswered = false
		}
		return
	}
	m.stopTests(p)
	if p.unequipped = unequipped; !unequipped {
		m.startTest(p, sccp.SSNManagement, 0)
	}
	m.log.Warn("remote SCCP unavailable", "pointCode", remote.Name, "unequipped", unequipped)
}

func (m *machine) available(p *point) {
	m.stopTests(p)
	m.log.Info("remote SCCP available", "pointCode", p.remote.Name)
}

// routes takes MTP-PAUSE and MTP-RESUME (Q.714 §5.2.2, §5.2.3) as changes of
// what is reachable. Routing knows of both without us. A point resumes with all
// allowed, and that is arranged at its pause: at the resume it could undo an SSP
// that overtook the news.
func (m *machine) routes(reachable func(*snapshot.PointCode) bool) {
	for _, remote := range m.config.PointCodes {
		at, is := placeOf(remote), reachable(remote)
		was, known := m.reachable[at]
		if known && was == is {
			continue
		}
		m.reachable[at], m.stirred = is, true
		if p := m.points[at]; p != nil && !is {
			m.forget(p)
		}
		if known && is {
			m.greet(remote)
		}
	}
}

func (m *machine) forget(p *point) {
	m.stopTests(p)
	delete(m.points, placeOf(p.remote))
}

// isLimited leaves out what the configuration bounds, so that no flood of SSP
// can keep a declared subsystem from being followed.
func (m *machine) isLimited(p *point, ssn uint8) bool {
	return ssn != sccp.SSNManagement && m.config.SubsystemAt(p.remote.ID, ssn) == nil
}

func (m *machine) startTest(p *point, ssn uint8, peer wire.ID) {
	interval := m.config.Timers.StatInfo
	t := &test{due: m.after(interval), interval: interval, limited: m.isLimited(p, ssn), peer: peer}
	if t.limited {
		m.tests++
		m.testsByPeer[peer]++
	}
	p.tests[ssn], m.changed = t, true
}

func (m *machine) stopTest(p *point, ssn uint8) {
	if t := p.tests[ssn]; t.limited {
		m.tests--
		m.testsByPeer[t.peer]--
	}
	delete(p.tests, ssn)
	m.changed = true
}

func (m *machine) stopTests(p *point) {
	for ssn := range p.tests {
		m.stopTest(p, ssn)
	}
	p.unequipped, m.changed = false, true
}

func (m *machine) expireTests(p *point) {
	timers := &m.config.Timers
	for ssn, t := range p.tests {
		switch {
		case !m.expired(t.due):
		case t.unanswered:
			// A Blue Book node ignores this test, so silence means that it is back (Q.715 §6.2.2.13).
			m.available(p)
		default:
			m.send(p.remote, sccp.SST, p.remote.Code, ssn)
			t.unanswered = ssn == sccp.SSNManagement
			t.interval = max(min(2*t.interval, timers.StatInfoMax), timers.StatInfo)
			t.due = m.after(t.interval)
		}
	}
}
