package relay

import (
	"siete.dev/siete/internal/handoff"
	"siete.dev/siete/internal/netstate"
	"siete.dev/siete/internal/routing"
	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/sccp"
)

// fail ends a message that could not be routed (Q.714 §2.8).
func (r *router) fail(reason wire.Reason) {
	r.tally.failures[routing.Cause(reason)]++
	ssn := r.prohibited
	if r.result.Discard {
		r.discard(reason)
	} else {
		r.sendBack(reason)
	}
	// Its sender is owed an SSP (Q.714 §5.3.2.1).
	if ssn != sccp.SSNUnknown && r.in.Peer != 0 && r.pace.firstProhibited(&r.in, ssn) {
		word := wire.Record{Network: r.in.Network, Peer: r.in.Peer, Label: r.in.Label}
		handoff.Prohibited(&word)
		start := len(r.out)
		r.out = append(word.Begin(r.out), ssn)
		wire.End(r.out, start)
	}
}

// sendBack returns unitdata that asks for it (Q.714 §4.2) and refuses a CR. It
// discards all else, and a message that has no way back.
func (r *router) sendBack(reason wire.Reason) {
	m, start, rule := &r.message, len(r.out), r.head.Rule
	_ = m.Parse(r.in.Data) // It parsed before routing changed it.
	r.readRedBook()
	cause, sent := routing.Cause(reason), false
	switch {
	case m.Type == sccp.CR:
		r.appendFate(wire.Return, reason, uint8(cause.Refusal()))
		sent = r.refuse(cause.Refusal())
	case m.Type.IsUnitdata() && m.ReturnOnError:
		r.appendFate(wire.Return, reason, uint8(cause))
		sent = r.giveBack(cause)
	}
	if sent {
		r.tally.returned[cause]++
		return
	}
	r.out, r.head.Rule = r.out[:start], rule
	r.discard(reason)
}

// originate begins a message of our own in the network of the present record.
func (r *router) originate() {
	r.head = wire.Record{Action: wire.Send, Flags: wire.Originated, Network: r.in.Network, Label: r.in.Label}
	r.head.OPC, r.head.DPC, r.head.NI = r.from.LocalCode, r.from.LocalCode, r.from.Indicator
	r.result.Rule = nil
}

// giveBack routes the service message as a new one: by the calling address of
// the message that failed, and not by where that came from (Q.715 §8.3.1.1).
func (r *router) giveBack(cause sccp.ReturnCause) bool {
	m := &r.message
	*m = m.Returned(cause)
	r.originate()
	switch {
	case r.in.Peer == 0:
		handoff.Unitdata(&r.head)
		return r.appendEncoded(m, wire.MaxData)
	case m.Called.RouteOnSSN && !m.Called.HasPointCode:
		return r.forwardTo(r.from, r.in.OPC) == wire.NoReason
	default:
		return r.forward() == wire.NoReason
	}
}

// refuse sends CREF to the point at which the connection section began.
func (r *router) refuse(cause sccp.RefusalCause) bool {
	m := &r.message
	r.head.OPC = r.in.OPC
	origin := r.origin()
	*m = sccp.Message{Type: sccp.CREF, Destination: m.Source, Cause: uint8(cause)}
	r.originate()
	if r.in.Peer == 0 {
		handoff.Section(&r.head, uint32(m.Destination))
		return r.appendEncoded(m, wire.MaxData)
	}
	r.head.DPC = origin
	return r.view.Routes.Reach(r.from.ID, origin) != netstate.Unreachable && r.appendEncoded(m, wire.MaxData)
}
