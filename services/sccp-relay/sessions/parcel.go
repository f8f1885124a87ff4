package sessions

import (
	"errors"
	"fmt"
	"strconv"
	"time"

	"siete.dev/siete/internal/stream"
	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/app"
	"siete.dev/siete/pkg/sccp"
)

const (
	// maxWaiting bounds the cost of the parcels that a partition holds for one subsystem.
	maxWaiting = 4 << 20
	// parcelCost is about the memory of a parcel beside its data.
	parcelCost = 400
)

// parcel is an indication on its way to an application.
type parcel struct {
	app.Indication
	ssn uint8
	// replica is who must get it. If empty, flow chooses among those in service.
	replica string
	flow    uint32
	cost    int
	// connection is its section, if it has one.
	connection sccp.Reference
	// original is the record of unitdata that asks to be returned.
	original []byte
	// frame is held until the parcel is handled, so that the next owner gets it if we die.
	frame  *stream.Frame
	posted time.Duration
	// segmented marks the data of a connection that came in several messages.
	segmented bool
}

func (s *section) parcel(indication app.Indication, size int) *parcel {
	return &parcel{
		Indication: indication, ssn: s.user.SSN, replica: s.user.Replica,
		flow: uint32(s.local), connection: s.local, cost: parcelCost + size,
	}
}

// post sends a parcel on its way, unless the subsystem is too far behind.
func (m *machine) post(p *parcel) bool {
	if m.waiting[p.ssn] >= maxWaiting {
		return false
	}
	m.enqueue(p)
	return true
}

func (m *machine) enqueue(p *parcel) {
	if frame := m.input.frame; frame != nil {
		p.Serial = app.Serial{Source: strconv.FormatUint(frame.Source, 36), Number: frame.Number<<16 | m.input.index}
		if p.frame, m.begun = m.begun, nil; p.frame == nil {
			p.frame = frame.Hold()
		}
	}
	p.posted = m.now
	m.waiting[p.ssn] += p.cost
	m.parcels = append(m.parcels, p)
}

// handled takes word that the application has dealt with a parcel.
func (m *machine) handled(p *parcel) {
	p.frame.Release()
	m.counts.indications[p.ssn].Add(1)
	m.unpost(p)
}

// unpost gives back the room that a parcel took.
func (m *machine) unpost(p *parcel) {
	m.waiting[p.ssn] -= p.cost
	if s := m.sections[p.connection]; s != nil && s.user != nil && p.Event != nil && p.Event.Type == app.Data {
		if s.user.Flow.unhandled--; p.segmented {
			m.endMessage(s)
		}
		m.acknowledge(s)
	}
}

// undeliverable takes word that no replica is left to take a parcel. While
// the partition is leaving, what its application must be told is the next owner's.
func (m *machine) undeliverable(p *parcel, leaving bool) {
	m.waiting[p.ssn] -= p.cost
	p.frame.Release()
	var r wire.Record
	var msg sccp.Message
	if original := p.original; r.Next(&original) && msg.Parse(r.Data) == nil {
		msg.ReturnOnError = true // A later segment may have been the one to ask.
		m.bounce(&r, &msg, sccp.ReturnSubsystemFailure, wire.SubsystemProhibited)
		return
	}
	m.counts.discarded[wire.SubsystemProhibited].Add(1)
	switch s := m.sections[p.connection]; {
	case s == nil || s.user == nil:
	case leaving:
		s.user.Broken = true
		m.ledger.touch(s)
	default:
		m.fail(s, sccp.ReleaseSubsystemFailure)
	}
}

// request takes what an application asks for.
func (m *machine) request(ssn uint8, request *app.Request) app.Reply {
	var connection sccp.Reference
	var err error
	switch {
	case m.config.SubsystemAt(0, ssn) == nil:
		err = fmt.Errorf("SSN %d is not a local subsystem", ssn)
	case request.Unitdata != nil:
		err = m.sendUnitdata(ssn, request.Unitdata)
	case request.Connect != nil:
		connection, err = m.connect(ssn, request.Replica, request.Connect)
	case request.Event != nil:
		err = m.act(ssn, request.Replica, request.Event)
	default:
		err = errors.New("the request holds no unitdata, connect or event")
	}
	if err != nil {
		return app.Reply{Error: err.Error(), Busy: errors.Is(err, errBusy)}
	}
	m.counts.requests[ssn].Add(1)
	return app.Reply{Connection: uint32(connection)}
}
