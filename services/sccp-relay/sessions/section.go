package sessions

import (
	"time"

	"siete.dev/siete/internal/snapshot"
	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/mtp"
	"siete.dev/siete/pkg/sccp"
)

// state is where a section stands. The values are stored: never renumber.
type state uint8

const (
	// offered has received CR. It is left when its mate or its user answers.
	offered state = iota + 1
	// requested has sent CR. It is left on CC, CREF or T(conn est).
	requested
	// abandoned is requested with nobody left to use it. A CC is answered by RLSD.
	abandoned
	// active carries data, under T(ias) and T(iar).
	active
	// resetting is active and has sent RSR. It is left on RSC, RSR or T(reset).
	resetting
	// releasing has sent RLSD. It is left on RLC, RLSD or T(int).
	releasing
)

// section is one connection section (Q.714 §3): from us to one other SCCP. At
// our end it is coupled to its mate or, for an application, ends in its user.
type section struct {
	timer
	mate *section
	user *user

	local, remote sccp.Reference
	network       wire.ID
	// label is that of what we send.
	label mtp.Label
	// peer is whose limit the section counts against.
	peer wire.ID
	slot int32

	state         state
	class, credit uint8
	// sendSequence and receiveSequence were last sent. IT repeats them, with credit.
	sendSequence, receiveSequence uint8
	// cause is that of our RLSD.
	cause uint8
	// inherited says that an earlier owner opened it.
	inherited bool

	// sent and heard are the times of the last messages. Data only notes them: the
	// timer is put right when it ends.
	sent, heard time.Duration
	// deadline is the end of the state's own timer, and giveUp that of T(int).
	deadline, giveUp time.Duration
}

func (s *section) established() bool { return s.state == active || s.state == resetting }

// open gives a section its reference, or reports false at a limit.
func (m *machine) open(s *section, initial state) bool {
	limits := &m.config.Limits
	if !m.counts.sections.take(s.peer, limits.Sections, limits.SectionsPerPeer) {
		return false
	}
	var found bool
	if s.local, found = m.references.take(m.sections, m.now, m.config.Timers.Freeze); !found {
		m.counts.sections.give(s.peer)
		return false
	}
	m.sections[s.local] = s
	m.ledger.add(s)
	m.enter(s, initial)
	return true
}

// free ends a section that has no mate or user left, and freezes its reference.
func (m *machine) free(s *section) {
	delete(m.sections, s.local)
	m.references.freeze(s.local, m.now, m.config.Timers.Freeze)
	m.timers.stop(s)
	m.ledger.remove(s)
	m.counts.sections.give(s.peer)
}

// enter changes the state, and starts its timers.
func (m *machine) enter(s *section, next state) {
	timers := &m.config.Timers
	if !s.established() {
		s.sent, s.heard = m.now, m.now
	}
	switch s.state = next; next {
	case offered, requested:
		s.deadline = m.now + timers.ConnEst
	case resetting:
		s.deadline = m.now + timers.Reset
	case releasing:
		s.deadline = m.now + timers.Release
	case abandoned, active:
	}
	m.ledger.touch(s)
	m.schedule(s)
}

func (m *machine) schedule(s *section) {
	due := s.deadline
	idle := min(s.sent+m.config.Timers.InactivitySend, s.heard+m.config.Timers.InactivityReceive)
	switch {
	case s.state == active:
		due = idle
		if at, begun := s.partwayAt(); begun && !s.user.Partway {
			due = min(due, at)
		}
	case s.state == resetting:
		due = min(due, idle)
	case s.giveUp != 0:
		due = min(due, s.giveUp)
	}
	m.timers.set(s, due)
}

func (s *section) expire(m *machine) {
	switch s.state {
	case offered:
		m.terminate(s, ending{cause: uint8(sccp.RefusalEstablishmentTimeout), refusal: true})
	case requested, abandoned:
		m.detach(s, ending{cause: uint8(sccp.RefusalEstablishmentTimeout), refusal: true})
		m.free(s)
	case active, resetting:
		m.expireEstablished(s)
	case releasing:
		m.expireRelease(s)
	}
}

// expireEstablished is inactivity control (Q.714 §3.4), and the end of T(reset).
func (m *machine) expireEstablished(s *section) {
	timers := &m.config.Timers
	if far := m.config.PointCodeAt(s.network, s.label.DPC); far != nil && far.SCCP.Edition == snapshot.RedBook {
		s.sent, s.heard = m.now, m.now // Its IT is another message, so the procedure is left out (Q.715 §6.2.1.11).
	}
	switch {
	case m.now >= s.heard+timers.InactivityReceive:
		m.fail(s, sccp.ReleaseInactivityTimeout)
		return
	case s.state == resetting && m.now >= s.deadline:
		m.fail(s, sccp.ReleaseResetTimeout)
		return
	case m.now >= s.sent+timers.InactivitySend:
		test := sccp.Message{Type: sccp.IT, Class: s.class}
		if s.class == flowControlled {
			test.SendSequence, test.ReceiveSequence, test.Credit = s.sendSequence, s.receiveSequence, s.credit
		}
		m.send(s, &test)
	}
	m.judgePartway(s)
}

// send sends a message on a section, with that section's references.
func (m *machine) send(s *section, msg *sccp.Message) {
	msg.Destination, msg.Source, s.sent = s.remote, s.local, m.now
	switch msg.Type {
	case sccp.DT2:
		s.sendSequence, s.receiveSequence = msg.SendSequence, msg.ReceiveSequence
	case sccp.AK:
		s.receiveSequence, s.credit = msg.ReceiveSequence, msg.Credit
	case sccp.RSR, sccp.RSC:
		s.sendSequence, s.receiveSequence = 0, 0
	default:
	}
	_ = m.emit(s.network, s.label, msg) // It is counted.
}

// onSection takes a message that is routed by reference. What fits no section
// is treated by Q.714 annex B.
func (m *machine) onSection(r *wire.Record, msg *sccp.Message) wire.Reason {
	m.counts.received[msg.Type].Add(1)
	s := m.sections[msg.Destination]
	switch {
	case s == nil:
		m.unassigned(r, msg)
		return wire.UnknownReference
	case s.inherited && m.lostConfirmation(s, r, msg):
		return wire.Incompatible
	case s.state == requested || s.state == abandoned:
		return m.onRequested(s, r, msg)
	case s.network != r.Network || s.label.DPC != r.OPC:
		m.mismatch(r, msg, sccp.ErrorPointCodeMismatch)
		return wire.WrongOrigin
	case hasSource(msg.Type) && msg.Source != s.remote:
		if msg.Type == sccp.IT && s.established() {
			m.fail(s, sccp.ReleaseInconsistentData)
		}
		m.mismatch(r, msg, sccp.ErrorInconsistentReference)
		return wire.UnknownReference
	}
	s.heard = m.now
	switch {
	case msg.Type == sccp.RLSD || msg.Type == sccp.ERR:
		m.released(s, r, msg)
	case s.established():
		return m.transfer(s, msg)
	case s.state == releasing && msg.Type == sccp.RLC:
		m.free(s)
	default:
		return wire.Incompatible
	}
	return wire.NoReason
}

func hasSource(t sccp.Type) bool {
	return t == sccp.CC || t == sccp.RLSD || t == sccp.RLC || t == sccp.RSR || t == sccp.RSC || t == sccp.IT
}

// unassigned answers what can be answered, so that the far end frees its half.
// For IT that dates from 2001 (Q.715 §6.1.4.7).
func (m *machine) unassigned(r *wire.Record, msg *sccp.Message) {
	switch {
	case msg.Type == sccp.RLSD:
		m.answer(r, &sccp.Message{Type: sccp.RLC, Destination: msg.Source, Source: msg.Destination})
	case hasSource(msg.Type) && msg.Type != sccp.RLC:
		m.answer(r, &sccp.Message{Type: sccp.ERR, Destination: msg.Source, Cause: uint8(sccp.ErrorUnassignedReference)})
	}
}

// mismatch answers a message that names a section which is not its sender's.
func (m *machine) mismatch(r *wire.Record, msg *sccp.Message, cause sccp.ErrorCause) {
	if msg.Type == sccp.RLSD || msg.Type == sccp.RSR || msg.Type == sccp.RSC {
		m.answer(r, &sccp.Message{Type: sccp.ERR, Destination: msg.Source, Cause: uint8(cause)})
	}
}
