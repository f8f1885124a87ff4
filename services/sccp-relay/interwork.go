package relay

import (
	"hash/crc32"

	"siete.dev/siete/internal/snapshot"
	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/mtp"
	"siete.dev/siete/pkg/sccp"
)

// narrowband is the signalling information field of MTP level 2 (Q.715 §8.3.2).
const narrowband = 272

func sizeLimit(next *snapshot.PointCodeSCCP) int { return next.MaxMessageSize - mtp.ITU.LabelSize() }

// appendFor writes the message as a type and in a size that the next node
// takes: the compatibility test and message change of Q.715 §6.3.
func (r *router) appendFor(next *snapshot.PointCodeSCCP) wire.Reason {
	m, limit := &r.message, sizeLimit(next)
	came := m.Type
	// Older editions may expect the optional part last (§6.2.3.1), so theirs are encoded anew.
	keepsLayout := next.Edition == snapshot.WhiteBook1996 || came == sccp.UDT || came == sccp.UDTS
	if came == sccp.CR {
		if keepsLayout && r.appendRouted(limit) || r.appendEncoded(m, limit) {
			return wire.NoReason
		}
		return wire.TooLong
	}
	wanted := typeFor(came, next)
	if wanted == came && keepsLayout && r.appendRouted(limit) {
		return wire.NoReason
	}
	reason := r.change(wanted, next)
	if reason == wire.NoReason && m.Type != came {
		r.tally.changes[came][m.Type]++
	}
	return reason
}

// typeFor gives the type nearest to a connectionless one that the next node takes.
func typeFor(came sccp.Type, next *snapshot.PointCodeSCCP) sccp.Type {
	switch {
	case next.MessageType != 0:
		return likewise(came, next.MessageType)
	case next.Edition >= snapshot.BlueBook:
		return likewise(came, sccp.UDT)
	case next.Edition == snapshot.WhiteBook1993 && came >= sccp.LUDT:
		return likewise(came, sccp.XUDT)
	default:
		return came
	}
}

// likewise gives a type of unitdata, or its service message if came is one.
func likewise(came, unitdata sccp.Type) sccp.Type {
	if came.IsService() {
		return unitdata + 1
	}
	return unitdata
}

func (r *router) change(wanted sccp.Type, next *snapshot.PointCodeSCCP) wire.Reason {
	m, limit := &r.message, sizeLimit(next)
	if wanted == sccp.UDT && m.IsSegment() {
		return wire.TooLong // The Blue Book cannot reassemble (§6.2.2.3).
	}
	came := m.Type
	retype(m, wanted)
	if len(m.Data) > m.Room(limit) {
		retype(m, roomiest(wanted, next))
	}
	if came == sccp.LUDT && m.Type == sccp.XUDT {
		dropIdleSegmentation(m, limit)
	}
	room := m.Room(limit)
	switch {
	case len(m.Data) <= room:
	case m.Type.IsService() && room > 0:
		m.Data = m.Data[:room] // §8.3.1.6
		r.tally.truncated++
	case m.Type.IsService() || m.Type == sccp.UDT:
		return wire.TooLong
	default:
		return r.appendSegments(limit)
	}
	if !r.appendEncoded(m, limit) {
		return wire.TooLong
	}
	return wire.NoReason
}

// roomiest gives the type for a message that is too long as wanted. An LUDT is
// worth its longer pointers only where more than narrowband is to be had.
func roomiest(wanted sccp.Type, next *snapshot.PointCodeSCCP) sccp.Type {
	switch {
	case next.MessageType != 0 || next.Edition >= snapshot.BlueBook || wanted == sccp.UDTS:
		return wanted
	case wanted >= sccp.LUDT && next.MaxMessageSize > narrowband:
		return wanted
	default:
		return likewise(wanted, sccp.XUDT)
	}
}

// retype makes m a message of another connectionless type.
func retype(m *sccp.Message, to sccp.Type) {
	switch {
	case to == sccp.UDT && m.HasSegmentation && !m.Segmentation.InSequence:
		m.Class = 0 // A segment travels as class 1 whatever its user asked for.
	case to == sccp.UDTS && m.Type != to && onlyExtended(sccp.ReturnCause(m.Cause)):
		m.Cause = uint8(sccp.ReturnUnqualified)
	case !m.HasHops:
		m.Hops = sccp.MaxHops
	}
	m.Type = to
}

// dropIdleSegmentation takes from a whole message that fits one XUDT the
// parameter that its sender gave in case it would not (Q.713 tables 19 and 21).
func dropIdleSegmentation(m *sccp.Message, limit int) {
	if !m.HasSegmentation || m.IsSegment() {
		return
	}
	m.HasSegmentation = false
	if len(m.Data) > m.Room(limit) {
		m.HasSegmentation = true
	} else if !m.Segmentation.InSequence {
		m.Class = 0
	}
}

// onlyExtended reports the causes that Q.713 §3.12 keeps for XUDTS.
func onlyExtended(cause sccp.ReturnCause) bool {
	return cause >= sccp.ReturnErrorInTransport && cause <= sccp.ReturnCannotReassemble
}

// appendSegments writes the message as a train, whose first record is its fate.
func (r *router) appendSegments(limit int) wire.Reason {
	m := &r.message
	if m.IsSegment() {
		return wire.SegmentationFailed // The rest of its train has been numbered.
	}
	reference := m.Segmentation.Reference
	if !m.HasSegmentation {
		// A relay has no memory to number trains with. Two that share a reference
		// then share an SLS too, so that one ends before the other begins.
		reference = sccp.Reference(crc32.ChecksumIEEE(m.Data))<<4&0xfffff0 | sccp.Reference(r.head.SLS&0x0f)
	}
	train, err := m.Split(limit, reference)
	if err != nil {
		return wire.SegmentationFailed
	}
	start := len(r.out)
	for train.Next(m) {
		if !r.appendEncoded(m, limit) {
			r.out = r.out[:start]
			return wire.SegmentationFailed
		}
		r.head.Flags |= wire.Originated
	}
	r.tally.segmented++
	return wire.NoReason
}

// toRedBook gives a title the only form that the Red Book knows, GTI 1, which
// implies E.164 in BCD (Q.715 §6.2.1.6, §7.1.2.5). It reports whether it could.
func toRedBook(t *sccp.GlobalTitle) bool {
	if t.Indicator == 4 && t.TT == 0 && t.NP == sccp.PlanE164 && !t.NotBCD {
		t.Indicator = 1
	}
	return t.Indicator <= 1
}

// readRedBook sets the routing indicator, which the Red Book lacks, in the
// addresses from such a node that have no title to route on (Q.715 §6.2.1.7).
func (r *router) readRedBook() {
	for _, a := range [...]*sccp.Address{&r.message.Called, &r.message.Calling} {
		if a.Title.Indicator == 0 && a.HasSSN && !a.RouteOnSSN {
			sender := r.from.PointCode(r.in.OPC)
			a.RouteOnSSN = sender != nil && sender.SCCP.Edition == snapshot.RedBook
		}
	}
}
