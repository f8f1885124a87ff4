package scmg

import (
	"time"

	"siete.dev/siete/internal/netstate"
	"siete.dev/siete/internal/snapshot"
	"siete.dev/siete/internal/wire"
)

// maxLevel is N of Q.714 §5.2.4, at which every message is shed.
const maxLevel = 8

// congestion is how far the traffic to one point is restricted.
type congestion struct {
	// steps counts sublevels: RL is its quotient by M, and RSL the remainder.
	steps uint8
	// reported is the level of the point's SSC.
	reported uint8
	// The ends of Ta, Td and Tcon.
	attack, decay, report time.Time
}

// congested takes MTP-STATUS for a congested route (Q.714 §5.2.4).
func (m *machine) congested(remote *snapshot.PointCode) {
	if remote == nil {
		return
	}
	m.counts.congested.Add(1)
	p := m.point(remote)
	if m.now.Before(p.attack) {
		return
	}
	p.attack = m.now.Add(m.config.Timers.CongestionAttack)
	m.restrict(p, min(p.steps+1, maxLevel*netstate.Sublevels))
}

func (m *machine) restrict(p *point, steps uint8) {
	if level := steps / netstate.Sublevels; level != p.steps/netstate.Sublevels || steps == 0 || p.steps == 0 {
		m.log.Info("restriction changed", "pointCode", p.remote.Name, "restriction", level, "sublevel", steps%netstate.Sublevels)
	}
	m.changed = m.changed || steps != p.steps
	p.steps, p.decay = steps, time.Time{}
	if steps > 0 {
		p.decay = m.after(m.config.Timers.CongestionDecay)
	}
}

// reported takes SSC (Q.714 §5.2.7). Only Tcon lowers the level.
func (m *machine) reported(remote *snapshot.PointCode, level uint8) wire.Reason {
	if level < 1 || level > maxLevel {
		return wire.Malformed
	}
	if p := m.point(remote); level >= p.reported {
		m.setReported(p, level)
	}
	return wire.NoReason
}

func (m *machine) setReported(p *point, level uint8) {
	if level != p.reported {
		m.log.Info("remote SCCP congestion changed", "pointCode", p.remote.Name, "congestion", level)
		m.changed = true
	}
	p.reported, p.report = level, time.Time{}
	if level > 0 {
		p.report = m.after(m.config.Timers.CongestionReport)
	}
}

func (m *machine) expireCongestion(p *point) {
	if m.expired(p.decay) {
		m.restrict(p, p.steps-1)
	}
	if m.expired(p.report) {
		m.setReported(p, p.reported-1)
	}
}
