package sessions

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"

	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/app"
	"siete.dev/siete/pkg/sccp"
)

const (
	// maxSetUpData is what CR, CC, CREF and RLSD can carry (Q.713 §4.2).
	maxSetUpData  = 128
	defaultCredit = 8
)

// errBusy marks a request that may succeed in a moment.
var errBusy = errors.New("busy")

// user is the application's end of a section. Its exported fields are stored.
type user struct {
	SSN uint8 `json:"ssn"`
	// Replica is empty until one has confirmed an offered connection.
	Replica string `json:"replica,omitempty"`
	// Broken says that an indication was lost in a hand-over, so the connection must end.
	Broken bool `json:"broken,omitempty"`
	// Partway says that ingress may no longer have the start of a message in segments.
	Partway bool `json:"partway,omitempty"`
	// Flow is stored only when the partition is handed over, as it changes with every message.
	Flow *flow `json:"flow,omitempty"`
}

// offer takes a CR for a local subsystem.
func (m *machine) offer(r *wire.Record, request *sccp.Message) {
	origin := r.OPC
	if request.Calling.HasPointCode {
		origin = request.Calling.PointCode
	}
	s := m.recall(farEnd{place{r.Network, origin}, request.Source})
	if s == nil {
		if s = m.admit(r, origin, request); s == nil {
			return
		}
		s.user = &user{SSN: request.Called.SSN, Flow: &flow{}}
	} else if s.state != offered {
		return
	}
	connect := &app.Connect{Parties: m.parties(r, request), Connection: uint32(s.local), Class: s.class, Data: bytes.Clone(request.Data)}
	if s.class == flowControlled {
		s.credit = min(cmp.Or(s.credit, defaultCredit), sequenceMask)
		connect.Credit = s.credit
	}
	if !m.post(s.parcel(app.Indication{Connect: connect}, len(connect.Data))) {
		m.dismiss(s, ending{cause: uint8(sccp.ReleaseSubsystemCongestion)})
	}
}

// connect takes N-CONNECT from an application.
func (m *machine) connect(ssn uint8, replica string, c *app.Connect) (sccp.Reference, error) {
	request := sccp.Message{Type: sccp.CR, Class: cmp.Or(c.Class, basic), Data: c.Data, HasCalling: true, Hops: sccp.MaxHops, HasHops: true}
	switch {
	case !app.ValidReplica(replica):
		return 0, errNoReplica
	case request.Class != basic && request.Class != flowControlled:
		return 0, fmt.Errorf("class is %d: a connection has class 2 or 3", c.Class)
	case c.Credit > sequenceMask:
		return 0, fmt.Errorf("credit is %d: the most is %d", c.Credit, sequenceMask)
	case len(c.Data) > maxSetUpData:
		return 0, errTooLong(len(c.Data), maxSetUpData)
	case request.Class == flowControlled:
		request.Credit, request.HasCredit = cmp.Or(c.Credit, defaultCredit), true
	}
	network, err := m.address(ssn, &c.Parties, &request)
	if err != nil {
		return 0, err
	}
	s := &section{
		user:    &user{SSN: ssn, Replica: replica, Flow: &flow{}},
		network: network.ID, label: ownLabel(network, uint8(m.references.key)), class: request.Class, credit: request.Credit,
	}
	if !m.open(s, requested) {
		return 0, errors.New("the node holds as many connection sections as its limits allow")
	}
	m.send(s, &request)
	return s.local, nil
}

var errNoReplica = errors.New("replica must be the name that the application gives in its hello")

func errTooLong(size, most int) error {
	return fmt.Errorf("the data has %d octets: the most is %d", size, most)
}

// act takes an application's request on one of its connections.
func (m *machine) act(ssn uint8, replica string, event *app.Event) error {
	s := m.sections[sccp.Reference(event.Connection)]
	if s == nil || s.user == nil || s.user.SSN != ssn {
		return fmt.Errorf("connection %d is not open", event.Connection)
	}
	switch event.Type {
	case app.Confirm:
		return m.accept(s, replica, event)
	case app.Disconnect:
		if len(event.Data) > maxSetUpData {
			return errTooLong(len(event.Data), maxSetUpData)
		}
		m.dismiss(s, ending{cause: event.Cause, refusal: s.state == offered, message: &sccp.Message{Data: event.Data}})
		return nil
	case app.Data, app.Expedited, app.Reset:
		return m.userSends(s, event)
	default:
		return errors.New("type must be confirm, data, expedited, reset or disconnect")
	}
}

func (m *machine) accept(s *section, replica string, event *app.Event) error {
	class, credit := cmp.Or(event.Class, s.class), cmp.Or(event.Credit, s.credit)
	switch {
	case s.state != offered:
		return fmt.Errorf("connection %d does not wait to be confirmed", s.local)
	case !app.ValidReplica(replica):
		return errNoReplica
	case class < basic || class > s.class || credit > s.credit:
		return fmt.Errorf("class %d and credit %d were offered, and can only be lowered", s.class, s.credit)
	case len(event.Data) > maxSetUpData:
		return errTooLong(len(event.Data), maxSetUpData)
	}
	s.user.Replica, s.user.Flow.Window = replica, credit
	m.confirm(s, class, credit, &sccp.Message{Type: sccp.CC, Data: event.Data})
	return nil
}

func (m *machine) userConfirmed(s *section, confirm *sccp.Message) {
	if s.class != flowControlled {
		s.credit = 0
	}
	s.user.Flow.Window = s.credit
	m.indicate(s, app.Event{Type: app.Confirm, Class: s.class, Credit: s.credit, Data: bytes.Clone(confirm.Data)})
}

func (m *machine) userDisconnected(s *section, why ending) {
	event := app.Event{Connection: uint32(s.local), Type: app.Disconnect, Cause: why.cause, Refused: why.refusal}
	event.Originator, event.Reason = explainEnding(why)
	if why.message != nil {
		event.Data = bytes.Clone(why.message.Data)
	}
	m.enqueue(s.parcel(app.Indication{Event: &event}, len(event.Data))) // Past the limit too: a section has only one.
	m.dropPartial(s)
	s.user = nil
}

// dismiss ends a connection without a word to its application.
func (m *machine) dismiss(s *section, why ending) {
	m.dropPartial(s)
	s.user = nil
	m.hangUp(s, why)
}

// indicate gives the application an event, and reports whether the connection
// is still there: it is released when the application is too far behind.
func (m *machine) indicate(s *section, event app.Event) bool {
	event.Connection = uint32(s.local)
	if m.post(s.parcel(app.Indication{Event: &event}, len(event.Data))) {
		return true
	}
	m.fail(s, sccp.ReleaseSubsystemCongestion)
	return false
}

// abandon releases the connections of the replicas that are gone.
func (m *machine) abandon(gone func(ssn uint8, replica string) bool) {
	for _, s := range m.sections {
		if u := s.user; u != nil && u.Replica != "" && gone(u.SSN, u.Replica) {
			// It is told all the same: it may only have been frozen.
			m.fail(s, sccp.ReleaseSubsystemFailure)
		}
	}
}
