package sessions

import (
	"bytes"
	"fmt"

	"siete.dev/siete/internal/handoff"
	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/app"
	"siete.dev/siete/pkg/mtp"
	"siete.dev/siete/pkg/sccp"
)

// narrowband is the longest message that every MTP carries: 272 octets, less the label.
const narrowband = 268

// connectionless takes unitdata or a service message for a local subsystem.
func (m *machine) connectionless(r *wire.Record, msg *sccp.Message) wire.Reason {
	m.counts.received[msg.Type].Add(1)
	if msg.IsSegment() {
		return m.segment(r, msg)
	}
	m.whole(r, msg, bytes.Clone(msg.Data))
	return wire.NoReason
}

// whole gives the application a message, of which msg may be just the first segment.
func (m *machine) whole(r *wire.Record, msg *sccp.Message, data []byte) {
	p := &parcel{ssn: msg.Called.SSN, flow: uint32(r.OPC)<<8 | uint32(r.SLS), cost: parcelCost + len(data)}
	parties := m.parties(r, msg)
	if msg.Type.IsService() {
		parties.Called, parties.Calling = parties.Calling, parties.Called
		p.Notice = &app.Notice{Parties: parties, Cause: msg.Cause, Data: data}
	} else {
		p.Unitdata = &app.Unitdata{Parties: parties, Data: data, InSequence: msg.Class == 1, Sequence: r.SLS, ReturnOnError: msg.ReturnOnError}
		if msg.HasSegmentation {
			p.Unitdata.InSequence = msg.Segmentation.InSequence
		}
		if msg.HasImportance {
			p.Unitdata.Importance = new(msg.Importance)
		}
	}
	if msg.ReturnOnError {
		p.original = r.Append(nil)
		p.cost += len(p.original)
	}
	if !m.post(p) {
		m.bounce(r, msg, sccp.ReturnSubsystemCongestion, wire.QueueFull)
	}
}

// bounce gives up a message, and returns it if it asks for that (Q.714 §4.2).
func (m *machine) bounce(r *wire.Record, msg *sccp.Message, cause sccp.ReturnCause, reason wire.Reason) {
	if !msg.Type.IsUnitdata() || !msg.ReturnOnError {
		m.counts.discarded[reason].Add(1)
		return
	}
	m.counts.returned[reason].Add(1)
	back := msg.Returned(cause)
	if called := &back.Called; !called.HasPointCode && (called.RouteOnSSN || called.Title.Indicator == 0) {
		called.RouteOnSSN, called.HasPointCode, called.PointCode = true, true, r.OPC
	}
	// It is routed as a new message, not sent back the way it came (Q.715 §8.3.1.1).
	label := r.Label
	label.OPC = r.DPC
	_ = m.emit(r.Network, label, &back) // It is counted.
}

// sendUnitdata takes N-UNITDATA from an application. What fits no narrowband
// message goes in segments, and what sixteen cannot hold as an LUDT.
func (m *machine) sendUnitdata(ssn uint8, u *app.Unitdata) error {
	msg := sccp.Message{Type: sccp.UDT, ReturnOnError: u.ReturnOnError, Data: u.Data, Hops: sccp.MaxHops, HasHops: true}
	network, err := m.address(ssn, &u.Parties, &msg)
	switch {
	case err != nil:
		return err
	case len(u.Data) == 0:
		return errNoData
	case len(u.Data) > app.MaxData:
		return errTooLong(len(u.Data), app.MaxData)
	case u.Importance != nil:
		msg.Type, msg.HasImportance, msg.Importance = sccp.XUDT, true, min(*u.Importance, sccp.XUDT.MaxImportance())
	}
	if u.InSequence {
		msg.Class = 1
	}
	label := ownLabel(network, u.Sequence)
	if len(u.Data) <= msg.Room(narrowband) {
		return m.emit(network.ID, label, &msg)
	}
	return m.sendLong(network.ID, label, &msg)
}

func (m *machine) sendLong(network wire.ID, label mtp.Label, msg *sccp.Message) error {
	m.lastTrain = (m.lastTrain + handoff.Partitions) % (1 << 24)
	segments, err := msg.Split(narrowband, m.lastTrain)
	if err != nil {
		// The parameter lets a relay on the way cut it up (Q.713 §4.20).
		msg.Type, msg.HasSegmentation = sccp.LUDT, true
		msg.Segmentation = sccp.Segmentation{First: true, InSequence: msg.Class == 1, Reference: m.lastTrain}
		return m.emit(network, label, msg)
	}
	m.counts.segmented.Add(1)
	for segments.Next(msg) {
		if err := m.emit(network, label, msg); err != nil {
			return fmt.Errorf("segmenting: %w", err)
		}
	}
	return nil
}
