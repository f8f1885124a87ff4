package relay

import (
	"siete.dev/siete/internal/handoff"
	"siete.dev/siete/internal/pipeline"
	"siete.dev/siete/internal/routing"
	"siete.dev/siete/internal/snapshot"
	"siete.dev/siete/internal/table"
	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/mtp"
	"siete.dev/siete/pkg/sccp"
)

// router is SCCP routing control (Q.714 §2). Its reply depends on the batch and
// the view alone: all that it keeps between batches is scratch space, counters,
// and the pace of shedding and of SSC.
type router struct {
	view routing.View
	// former is the configuration that was replaced a moment ago, or nil.
	former  *snapshot.Snapshot
	porting porting
	tally   tally
	pace    pace

	// out is the reply so far, and rest the records that follow the present one.
	out, rest []byte
	// in is the present record. from is its network and screen its peer's.
	in     wire.Record
	from   *snapshot.Network
	screen screen
	// head is the record that is being written, and message what it will hold.
	head    wire.Record
	message sccp.Message
	// prohibited is the local subsystem, if any, whose state made the message fail.
	prohibited uint8

	prefetcher table.Prefetcher
	query      table.Query
	result     table.Result
	// Each conversion of a title has its own buffer, since one feeds the next.
	ruleCalling, borderCalled, borderCalling, generic []byte
}

// adopt puts a configuration in service, and lets go of all earlier ones but former.
func (r *router) adopt(snap, former *snapshot.Snapshot) {
	r.view.Snapshot, r.former = snap, former
	r.from, r.screen, r.result = nil, screen{}, table.Result{}
	r.tally.rules = make([]ruleCounts, len(snap.Rules.Rules()))
	r.tally.policies = map[*snapshot.ScreeningPolicy][]uint64{}
	r.pace.reports = map[wire.ID]report{}
}

// answer appends the reply to a batch to dst.
func (r *router) answer(dst []byte, batch *pipeline.Request) []byte {
	r.out, r.rest, r.view.Routes = dst, batch.Records, batch.Routes
	r.porting.reset()
	r.pace.startBatch()
	routing.Prefetch(&r.prefetcher, r.view.Snapshot.Rules, batch.Records)
	for r.in.Next(&r.rest) {
		r.route()
		if batch.Level > 0 {
			r.reportCongestion(batch.Level)
		}
	}
	return r.out
}

// route writes the fate of the present record, then whatever that gives rise to.
func (r *router) route() {
	in, m := &r.in, &r.message
	sound := m.Parse(in.Data) == nil && classFits(m)
	r.head = wire.Record{}
	r.head.Network, r.head.Peer, r.head.Label = in.Network, in.Peer, in.Label
	if r.from == nil || r.from.ID != in.Network {
		r.from = r.view.Snapshot.Network(in.Network)
	}
	switch {
	case r.from == nil:
		r.discard(wire.WrongNetwork)
		return
	case in.SI != mtp.SCCP:
		r.discard(wire.NoUserPart)
		return
	}
	ours := r.from.IsLocal(in.DPC)
	policy := r.screenOf(in.Peer)
	switch {
	case !sound && (ours || policy.enforces()):
		r.tally.syntaxErrors++
		r.discard(wire.Malformed) // Never returned (Q.715 §8.3.1.7).
	case sound && policy.ScreeningPolicy != nil && !r.admit(policy):
	case !ours:
		r.head.Action = wire.Send
		r.appendUnchanged()
	default:
		r.receive()
	}
}

func classFits(m *sccp.Message) bool {
	return !m.HasClass || m.Class <= 3 && m.Type.IsUnitdata() == (m.Class <= 1)
}

// receive handles a message that MTP addressed to this node (Q.714 §2.3.1).
func (r *router) receive() {
	m := &r.message
	r.tally.received[m.Type][m.Class]++
	if m.Type != sccp.CR && !m.Type.IsConnectionless() {
		handoff.Section(&r.head, uint32(m.Destination))
		r.appendUnchanged()
		return
	}
	r.readRedBook()
	if reason := r.forward(); reason != wire.NoReason {
		r.fail(reason)
	}
}

// forward routes r.message by its called address. If it fails it has written
// nothing, but the message may have been changed.
func (r *router) forward() wire.Reason {
	m := &r.message
	r.result.Rule, r.result.Discard, r.prohibited = nil, false, sccp.SSNUnknown
	if m.Called.RouteOnSSN {
		if r.originatedHere() && m.Called.HasPointCode {
			return r.forwardTo(r.from, m.Called.PointCode)
		}
		return r.deliver()
	}
	r.tally.translations++
	if m.HasHops && !r.originatedHere() {
		if m.Hops <= 1 {
			return wire.HopCounter
		}
		m.Hops--
	}
	if network, code, ok := r.resolveGeneric(); ok {
		return r.forwardTo(network, code)
	}
	target, reason := r.translate()
	switch {
	case reason != wire.NoReason:
		return reason
	case target.Local:
		return r.deliver()
	}
	return r.transfer(r.view.Snapshot.Network(target.Network), target.Code)
}

// originatedHere reports a message of an application's, or one that we return.
func (r *router) originatedHere() bool { return r.head.Peer == 0 }

// forwardTo routes on SSN to a point that no rule has checked.
func (r *router) forwardTo(network *snapshot.Network, code mtp.PointCode) wire.Reason {
	if network.IsLocal(code) {
		return r.deliver()
	}
	target := table.Target{Network: network.ID, Code: code}
	if reason := r.view.Check(&target, r.message.Called.SSN); reason != wire.NoReason {
		return reason
	}
	return r.transfer(network, code)
}

// deliver hands the message to the local subsystem that it is addressed to.
func (r *router) deliver() wire.Reason {
	m := &r.message
	ssn := m.Called.SSN
	switch {
	case ssn == sccp.SSNManagement && m.Type.IsUnitdata():
		handoff.Management(&r.head)
	case ssn == sccp.SSNUnknown:
		return wire.UnequippedUser
	default:
		if reason := r.view.Check(&table.Target{Local: true}, ssn); reason != wire.NoReason {
			if reason == wire.SubsystemProhibited {
				r.prohibited = ssn
			}
			return reason
		}
		if m.Type == sccp.CR {
			handoff.Connect(&r.head, uint32(m.Source))
		} else {
			handoff.Unitdata(&r.head)
		}
	}
	if !r.appendRouted(wire.MaxData) {
		return wire.TooLong
	}
	r.tally.local++
	return wire.NoReason
}

// transfer sends the message to the next node, in the form that this needs.
func (r *router) transfer(network *snapshot.Network, code mtp.PointCode) wire.Reason {
	m, next := &r.message, network.PointCode(code)
	if next == nil && network != nil && r.former != nil {
		next = r.former.PointCodeAt(network.ID, code) // Deleted a moment ago; ingress still routes to it.
	}
	if next == nil {
		return wire.NoRoute // The ingress has a newer configuration.
	}
	if r.sheds(next) {
		return wire.Congestion
	}
	origin := r.origin()
	couple := m.Type == sccp.CR && !r.originatedHere() && (network != r.from || r.result.Rule != nil && r.result.Rule.Couple)
	r.completeCalling(network, origin, couple)
	if reason := r.enter(network, next); reason != wire.NoReason {
		return reason
	}
	if couple {
		return r.couple(network, next, origin)
	}
	head := &r.head
	head.Action, head.Network, head.NI, head.OPC, head.DPC = wire.Send, network.ID, network.Indicator, network.LocalCode, code
	return r.appendFor(&next.SCCP)
}

// origin is the point that the message came from, as far as SCCP can tell.
func (r *router) origin() mtp.PointCode {
	if r.message.Calling.HasPointCode {
		return r.message.Calling.PointCode
	}
	return r.head.OPC
}

// completeCalling keeps the way back open once the OPC is ours (Q.714 §2.7.5).
// The next node confirms a connection to the point code in the calling address:
// that is the origin, unless the sections are coupled here.
func (r *router) completeCalling(network *snapshot.Network, origin mtp.PointCode, couple bool) {
	m := &r.message
	calling := &m.Calling
	switch {
	case couple:
		calling.PointCode = network.LocalCode
	case r.originatedHere():
	case m.Type == sccp.CR && !m.HasCalling:
		m.HasCalling, *calling = true, sccp.SubsystemAddress(origin, sccp.SSNUnknown)
	case m.Type == sccp.CR || calling.RouteOnSSN:
		calling.HasPointCode, calling.PointCode = true, origin
	}
}

// couple hands a translated CR to the part of the relay that has memory.
func (r *router) couple(network *snapshot.Network, next *snapshot.PointCode, origin mtp.PointCode) wire.Reason {
	if r.message.Size() > sizeLimit(&next.SCCP) {
		return wire.TooLong
	}
	coupling := handoff.Coupling{
		Origin: origin, Network: network.ID, OPC: network.LocalCode, DPC: next.Code, NI: network.Indicator, SLS: r.head.SLS,
	}
	handoff.Couple(&r.head, uint32(r.message.Source))
	start := len(r.out)
	out, err := r.message.AppendRouted(coupling.Append(r.head.Begin(r.out)))
	if !r.finish(start, out, err, wire.MaxData) {
		return wire.TooLong
	}
	return wire.NoReason
}
