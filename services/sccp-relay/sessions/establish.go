package sessions

import (
	"siete.dev/siete/internal/handoff"
	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/mtp"
	"siete.dev/siete/pkg/sccp"
)

// The connection-oriented protocol classes.
const (
	basic          = 2
	flowControlled = 3
)

// admit opens the section that a CR from origin asks for, or refuses the CR.
func (m *machine) admit(r *wire.Record, origin mtp.PointCode, request *sccp.Message) *section {
	m.counts.received[sccp.CR].Add(1)
	s := &section{
		remote: request.Source, network: r.Network, label: r.Reversed(), peer: r.Peer,
		class: request.Class, credit: request.Credit,
	}
	s.label.DPC = origin
	switch {
	case s.class != basic && s.class != flowControlled:
		m.refuse(s, ending{cause: uint8(sccp.RefusalQOSUnavailable), refusal: true})
	case !m.open(s, offered):
		m.refuse(s, atLimit)
	default:
		return s
	}
	return nil
}

// atLimit refuses a connection for which there is no room.
var atLimit = ending{cause: uint8(sccp.RefusalQOSUnavailableTransient), refusal: true}

// couple takes a CR that goes on in a section of its own (Q.715 §8.2.1).
func (m *machine) couple(r *wire.Record, coupling *handoff.Coupling, request *sccp.Message) {
	in := m.admit(r, coupling.Origin, request)
	if in == nil {
		return
	}
	out := &section{
		mate: in, network: coupling.Network, peer: r.Peer, class: in.class, credit: in.credit,
		label: mtp.Label{OPC: coupling.OPC, DPC: coupling.DPC, SI: mtp.SCCP, NI: coupling.NI, Priority: r.Priority, SLS: coupling.SLS},
	}
	if !m.open(out, requested) {
		m.hangUp(in, atLimit)
		return
	}
	in.mate = out
	// The next node sends its CC to the point code in the calling address (Q.714 §2.7.5).
	request.Calling.PointCode = coupling.OPC
	m.send(out, request)
}

// onRequested takes the answer to our CR. It may come from any point, since
// relays without coupling may have passed the CR on.
func (m *machine) onRequested(s *section, r *wire.Record, msg *sccp.Message) wire.Reason {
	// An application's CR was routed after it left here, so its network is not known yet.
	if routed := s.label.OPC != s.label.DPC; routed && s.network != r.Network {
		return wire.WrongNetwork
	}
	switch msg.Type {
	case sccp.CC:
		s.remote, s.network = msg.Source, r.Network
		s.label.OPC, s.label.DPC, s.label.NI = r.DPC, r.OPC, r.NI
		m.confirmed(s, msg)
	case sccp.CREF:
		s.confine(&msg.Called)
		m.detach(s, ending{cause: msg.Cause, refusal: true, message: msg})
		m.free(s)
	case sccp.RLSD, sccp.ERR:
		m.released(s, r, msg)
	default:
		return wire.Incompatible
	}
	return wire.NoReason
}

// confirmed takes CC. Class and credit may have been lowered, never raised (Q.714 §3.1.3).
func (m *machine) confirmed(s *section, confirm *sccp.Message) {
	wasAbandoned := s.state == abandoned
	m.enter(s, active)
	switch {
	case wasAbandoned:
		m.hangUp(s, ending{cause: s.cause})
		return
	case confirm.Class < basic || confirm.Class > s.class:
		m.fail(s, sccp.ReleaseInconsistentData)
		return
	}
	s.class = confirm.Class
	if confirm.HasCredit && (s.credit == 0 || confirm.Credit < s.credit) {
		s.credit = confirm.Credit
	}
	if s.mate == nil {
		m.userConfirmed(s, confirm)
		return
	}
	s.confine(&confirm.Called)
	m.confirm(s.mate, s.class, s.credit, confirm)
}

// confirm sends CC on an offered section.
func (m *machine) confirm(s *section, class, credit uint8, msg *sccp.Message) {
	s.class, s.credit = class, credit
	msg.Class, msg.Credit, msg.HasCredit = class, credit, class == flowControlled && credit > 0
	m.enter(s, active)
	m.send(s, msg)
}

// confine takes out of a responding address what would mean something else in
// the mate's network: the point code and the national bit (Q.715 §6.2.3.17).
func (s *section) confine(address *sccp.Address) {
	if s.mate != nil && s.mate.network != s.network {
		address.HasPointCode, address.National = false, false
	}
}
