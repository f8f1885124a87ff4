package sessions

import (
	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/sccp"
)

// ending is why a connection ends, on its way from one side to the other.
type ending struct {
	// cause is a refusal cause if refusal is set, and otherwise a release cause.
	cause   uint8
	refusal bool
	// message, if set, has the data and the optional parameters that go with it.
	message *sccp.Message
}

// sameMeaning pairs the causes whose meaning is the same in both lists (Q.713 §3.11, §3.15).
var sameMeaning = map[sccp.ReleaseCause]sccp.RefusalCause{
	sccp.ReleaseEndUserOriginated:   sccp.RefusalEndUserOriginated,
	sccp.ReleaseEndUserCongestion:   sccp.RefusalEndUserCongestion,
	sccp.ReleaseEndUserFailure:      sccp.RefusalEndUserFailure,
	sccp.ReleaseSCCPUserOriginated:  sccp.RefusalSCCPUserOriginated,
	sccp.ReleaseAccessFailure:       sccp.RefusalAccessFailure,
	sccp.ReleaseAccessCongestion:    sccp.RefusalAccessCongestion,
	sccp.ReleaseSubsystemFailure:    sccp.RefusalSubsystemFailure,
	sccp.ReleaseSubsystemCongestion: sccp.RefusalSubsystemCongestion,
	sccp.ReleaseMTPFailure:          sccp.RefusalDestinationInaccessible,
	sccp.ReleaseNetworkCongestion:   sccp.RefusalQOSUnavailableTransient,
	sccp.ReleaseSCCPFailure:         sccp.RefusalSCCPFailure,
}

// as returns the CREF or the RLSD that says what the ending does.
func (e ending) as(kind sccp.Type) sccp.Message {
	var msg sccp.Message
	if e.message != nil && e.message.Type == kind {
		msg = *e.message
	} else if e.message != nil {
		msg.Data = e.message.Data
	}
	if msg.Type, msg.Cause = kind, e.cause; e.refusal == (kind == sccp.CREF) {
		return msg
	}
	msg.Cause = uint8(sccp.ReleaseUnqualified) // The same value in both lists.
	for release, refusal := range sameMeaning {
		if e.refusal && e.cause == uint8(refusal) {
			msg.Cause = uint8(release)
		} else if !e.refusal && e.cause == uint8(release) {
			msg.Cause = uint8(refusal)
		}
	}
	return msg
}

// fail releases a connection in both directions.
func (m *machine) fail(s *section, cause sccp.ReleaseCause) {
	m.counts.failed[cause].Add(1)
	m.terminate(s, ending{cause: uint8(cause)})
}

func (m *machine) terminate(s *section, why ending) {
	m.detach(s, why)
	m.hangUp(s, why)
}

// detach parts a section from its mate or its user, and ends the connection there.
func (m *machine) detach(s *section, why ending) {
	if mate := s.mate; mate != nil {
		s.mate, mate.mate = nil, nil
		m.hangUp(mate, why)
	} else if s.user != nil {
		m.userDisconnected(s, why)
	}
}

// hangUp ends a detached section towards its far end (Q.714 §3.2, §3.3).
func (m *machine) hangUp(s *section, why ending) {
	switch s.state {
	case offered:
		m.refuse(s, why)
		m.free(s)
	case requested:
		s.cause = why.as(sccp.RLSD).Cause
		m.enter(s, abandoned)
	case active, resetting:
		release := why.as(sccp.RLSD)
		s.cause = release.Cause
		m.enter(s, releasing)
		m.send(s, &release)
	case abandoned, releasing:
	}
}

func (m *machine) refuse(s *section, why ending) {
	refusal := why.as(sccp.CREF)
	m.counts.refused[refusal.Cause].Add(1)
	m.send(s, &refusal)
}

// released takes RLSD or ERR. Each section completes its release by itself.
func (m *machine) released(s *section, r *wire.Record, msg *sccp.Message) {
	why := ending{cause: msg.Cause, message: msg}
	switch {
	case msg.Type == sccp.RLSD:
		label := r.Reversed()
		label.SLS = s.label.SLS // Behind what we have already sent.
		// It is counted if it fails.
		_ = m.emit(r.Network, label, &sccp.Message{Type: sccp.RLC, Destination: msg.Source, Source: s.local})
	case s.established() && sccp.ErrorCause(msg.Cause) == sccp.ErrorServiceClassMismatch:
		m.fail(s, sccp.ReleaseRemoteProcedureError)
		return
	default: // The far end has no such section, so there is nobody to tell.
		why = ending{cause: uint8(sccp.ReleaseInconsistentData)}
	}
	m.detach(s, why)
	m.free(s)
}

// expireRelease repeats RLSD under T(rel) and T(repeat rel), until T(int) (Q.714 §3.3.4.2).
func (m *machine) expireRelease(s *section) {
	switch {
	case s.giveUp == 0:
		s.giveUp = m.now + m.config.Timers.ReleaseInterval
	case m.now >= s.giveUp:
		m.counts.unconfirmed.Add(1)
		m.free(s)
		return
	}
	s.deadline = m.now + m.config.Timers.Release
	m.send(s, &sccp.Message{Type: sccp.RLSD, Cause: s.cause})
	m.schedule(s)
}
