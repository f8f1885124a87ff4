package sessions

import (
	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/sccp"
)

// transfer takes a message on an established section.
func (m *machine) transfer(s *section, msg *sccp.Message) wire.Reason {
	switch msg.Type {
	case sccp.IT:
		m.tested(s, msg)
		return wire.NoReason
	case sccp.DT1, sccp.DT2, sccp.AK, sccp.ED, sccp.EA, sccp.RSR, sccp.RSC:
	default:
		return wire.Incompatible
	}
	if (msg.Type == sccp.DT1) != (s.class == basic) {
		m.send(s, &sccp.Message{Type: sccp.ERR, Cause: uint8(sccp.ErrorServiceClassMismatch)})
		return wire.Incompatible
	}
	// While we wait for RSC only that counts, or an RSR that crossed ours (Q.714 §3.7).
	endsReset := s.state == resetting && (msg.Type == sccp.RSC || msg.Type == sccp.RSR)
	if !endsReset && (s.state == resetting || msg.Type == sccp.RSC) {
		return wire.Incompatible
	}
	if endsReset {
		m.enter(s, active)
	}
	switch {
	case s.mate != nil:
		return m.forward(s.mate, msg, endsReset)
	case endsReset:
		m.userResetDone(s)
	default:
		m.userReceived(s, msg)
	}
	return wire.NoReason
}

// tested takes IT. Each section is supervised alone, so it goes no further.
func (m *machine) tested(s *section, test *sccp.Message) {
	switch {
	case test.Class != s.class:
		m.fail(s, sccp.ReleaseInconsistentData)
	case s.mate != nil && s.class == flowControlled && s.state == active && s.mate.state == active:
		// What that end last sent is what we last sent on, which a new owner may not know.
		s.mate.sendSequence, s.mate.receiveSequence, s.mate.credit = test.SendSequence, test.ReceiveSequence, test.Credit
	}
}

// forward passes a message on to the mate. Both sections have one class and one
// window, so sequence numbers and acknowledgements pass unchanged: flow control
// reaches from end to end, and nothing is held here that a new owner could lose.
func (m *machine) forward(to *section, msg *sccp.Message, endsReset bool) wire.Reason {
	if m.cutOff(to) {
		return wire.Unreachable
	}
	switch {
	case endsReset:
		msg = &sccp.Message{Type: sccp.RSC}
	case msg.Type == sccp.RSR:
		m.counts.resets.Add(1)
		m.enter(to, resetting)
	}
	m.send(to, msg)
	return wire.NoReason
}

// cutOff releases a connection whose data MTP could not carry, and reports so:
// a connection may end, but never lose data in silence.
func (m *machine) cutOff(s *section) bool {
	if !m.paused[place{s.network, s.label.DPC}] {
		return false
	}
	m.fail(s, sccp.ReleaseMTPFailure)
	return true
}
