package sessions

import (
	"bytes"
	"errors"
	"fmt"
	"time"

	"siete.dev/siete/internal/stream"
	"siete.dev/siete/pkg/app"
	"siete.dev/siete/pkg/sccp"
)

const (
	// sequenceMask makes sequence numbers count modulo 128 (Q.714 §3.5.2).
	sequenceMask = 127
	maxExpedited = 32
	// maxUnsent is how many segments may wait for the window before a request is put off.
	maxUnsent = 16
)

// flow is the data transfer of an application's connection (Q.714 §3.5 to §3.7).
// Class 2 uses only Partial.
type flow struct {
	// Partial holds the segments received so far.
	Partial []byte `json:"partial,omitempty"`

	// Next is the P(S) to send next, Acknowledged the last P(R) received, and
	// Window the credit that came with it.
	Next         uint8     `json:"next,omitempty"`
	Acknowledged uint8     `json:"acknowledged,omitempty"`
	Window       uint8     `json:"window,omitempty"`
	Unsent       []segment `json:"unsent,omitempty"`
	// Expected is the P(S) to receive next.
	Expected uint8 `json:"expected,omitempty"`
	// Expediting says that an ED waits for its EA.
	Expediting bool `json:"expediting,omitempty"`
	// Asked says that the reset under way is the application's.
	Asked bool `json:"asked,omitempty"`

	// unhandled counts the data that the application has yet to handle. The window
	// does not move meanwhile, so a slow application slows its far end.
	unhandled int
	// begun is the held frame of Partial's first segment.
	begun *stream.Frame
	// begins holds when each message in segments began, until it has been handled.
	begins []time.Duration
}

type segment struct {
	Data []byte `json:"data"`
	More bool   `json:"more,omitempty"`
}

func ahead(sequence, of uint8) uint8 { return (sequence - of) & sequenceMask }

// userSends takes N-DATA, N-EXPEDITED DATA or N-RESET.
func (m *machine) userSends(s *section, event *app.Event) error {
	switch {
	case !s.established():
		return fmt.Errorf("connection %d is not confirmed yet", s.local)
	case event.Type != app.Data && s.class != flowControlled:
		return fmt.Errorf("%s needs class 3, and connection %d has class 2", event.Type, s.local)
	case event.Type != app.Reset && len(event.Data) == 0:
		return errNoData
	case m.cutOff(s):
		return fmt.Errorf("connection %d is released: its far end is unreachable", s.local)
	case event.Type == app.Data:
		return m.sendData(s, event.Data)
	case s.state == resetting:
		return fmt.Errorf("%w: a reset is under way", errBusy)
	case event.Type == app.Expedited:
		return m.sendExpedited(s, event.Data)
	}
	m.reset(s, sccp.ResetCause(event.Cause))
	s.user.Flow.Asked = true
	return nil
}

var errNoData = errors.New("the data is empty")

func (m *machine) sendData(s *section, data []byte) error {
	f := s.user.Flow
	switch {
	case len(data) > app.MaxData:
		return errTooLong(len(data), app.MaxData)
	case len(f.Unsent) >= maxUnsent:
		return fmt.Errorf("%w: the far end's window is closed", errBusy)
	}
	for len(data) > 0 {
		size := min(len(data), sccp.MaxData)
		part := segment{Data: data[:size], More: size < len(data)}
		if data = data[size:]; s.class == basic {
			m.send(s, &sccp.Message{Type: sccp.DT1, Data: part.Data, More: part.More})
		} else {
			f.Unsent = append(f.Unsent, part)
		}
	}
	m.pump(s)
	return nil
}

// pump sends as much as the window allows.
func (m *machine) pump(s *section) {
	f := s.user.Flow
	for s.state == active && len(f.Unsent) > 0 && ahead(f.Next, f.Acknowledged) < f.Window {
		part := f.Unsent[0]
		m.send(s, &sccp.Message{Type: sccp.DT2, SendSequence: f.Next, ReceiveSequence: s.receiveSequence, Data: part.Data, More: part.More})
		f.Unsent, f.Next = f.Unsent[1:], (f.Next+1)&sequenceMask
	}
	if len(f.Unsent) == 0 {
		f.Unsent = nil
	}
}

func (m *machine) sendExpedited(s *section, data []byte) error {
	switch {
	case len(data) > maxExpedited:
		return errTooLong(len(data), maxExpedited)
	case s.user.Flow.Expediting:
		return fmt.Errorf("%w: the last expedited data is not acknowledged yet", errBusy)
	}
	s.user.Flow.Expediting = true
	m.send(s, &sccp.Message{Type: sccp.ED, Data: data})
	return nil
}

// userReceived takes a message of the section's own class, with no reset under way.
func (m *machine) userReceived(s *section, msg *sccp.Message) {
	f := s.user.Flow
	switch msg.Type {
	case sccp.DT1:
		m.assemble(s, msg)
	case sccp.DT2:
		m.sequenced(s, msg)
	case sccp.AK:
		if m.acknowledged(s, msg.ReceiveSequence) {
			f.Window = min(msg.Credit, sequenceMask)
			m.pump(s)
		}
	case sccp.ED:
		if m.indicate(s, app.Event{Type: app.Expedited, Data: bytes.Clone(msg.Data)}) {
			m.send(s, &sccp.Message{Type: sccp.EA})
		}
	case sccp.EA:
		f.Expediting = false
	default:
		m.restart(s)
		m.send(s, &sccp.Message{Type: sccp.RSC})
		m.indicateReset(s, sccp.ResetCause(msg.Cause))
	}
}

func (m *machine) sequenced(s *section, msg *sccp.Message) {
	f := s.user.Flow
	switch {
	case msg.SendSequence != f.Expected:
		m.resetOnError(s, sccp.ResetIncorrectSendSequence)
	case ahead(msg.SendSequence, s.receiveSequence) >= s.credit:
		m.resetOnError(s, sccp.ResetOutOfWindow)
	case m.acknowledged(s, msg.ReceiveSequence) && m.assemble(s, msg):
		f.Expected = (f.Expected + 1) & sequenceMask
		m.acknowledge(s)
		m.pump(s)
	}
}

// acknowledged takes a P(R), which may not reach past what we have sent.
func (m *machine) acknowledged(s *section, sequence uint8) bool {
	f := s.user.Flow
	if ahead(sequence, f.Acknowledged) > ahead(f.Next, f.Acknowledged) {
		m.resetOnError(s, sccp.ResetIncorrectReceiveSequence)
		return false
	}
	f.Acknowledged = sequence
	return true
}

// acknowledge moves the far end's window, once the application has caught up.
func (m *machine) acknowledge(s *section) {
	if f := s.user.Flow; s.class == flowControlled && s.state == active && f.unhandled == 0 && f.Expected != s.receiveSequence {
		m.send(s, &sccp.Message{Type: sccp.AK, ReceiveSequence: f.Expected, Credit: s.credit})
	}
}

// assemble joins segments (Q.714 §3.5.3), and reports whether the connection is still there.
func (m *machine) assemble(s *section, msg *sccp.Message) bool {
	f, limits := s.user.Flow, &m.config.Limits
	switch {
	case len(f.Partial)+len(msg.Data) > app.MaxData:
		m.fail(s, sccp.ReleaseRemoteProcedureError)
		return false
	case !msg.More:
		data := append(f.Partial, msg.Data...) //nolint:gocritic // Partial is dropped next.
		m.begun, f.begun = f.begun, nil
		segmented := f.Partial != nil
		m.dropPartial(s)
		f.unhandled++
		if !m.indicate(s, app.Event{Type: app.Data, Data: data}) {
			return false
		}
		m.parcels[len(m.parcels)-1].segmented = segmented
		return true
	case len(msg.Data) > 0 && f.Partial == nil && !m.counts.reassemblies.take(s.peer, limits.Reassemblies, limits.ReassembliesPerPeer):
		m.fail(s, sccp.ReleaseSubsystemCongestion)
		return false
	}
	if f.Partial == nil && len(msg.Data) > 0 {
		f.begun = m.input.frame.Hold()
		m.beginMessage(s, m.now)
	}
	f.Partial = append(f.Partial, msg.Data...)
	return true
}

func (m *machine) dropPartial(s *section) {
	if s.user != nil && s.user.Flow.Partial != nil {
		s.user.Flow.begun.Release()
		s.user.Flow.Partial, s.user.Flow.begun = nil, nil
		m.counts.reassemblies.give(s.peer)
	}
}

// restart puts the flow back to its beginning (Q.714 §3.7).
func (m *machine) restart(s *section) {
	m.counts.resets.Add(1)
	m.dropPartial(s)
	*s.user.Flow = flow{Window: s.credit, unhandled: s.user.Flow.unhandled}
}

func (m *machine) reset(s *section, cause sccp.ResetCause) {
	m.restart(s)
	m.enter(s, resetting)
	m.send(s, &sccp.Message{Type: sccp.RSR, Cause: uint8(cause)})
}

func (m *machine) resetOnError(s *section, cause sccp.ResetCause) {
	m.reset(s, cause)
	m.indicateReset(s, cause)
}

func (m *machine) indicateReset(s *section, cause sccp.ResetCause) {
	event := app.Event{Type: app.Reset, Cause: uint8(cause)}
	event.Originator, event.Reason = explainReset(cause)
	m.indicate(s, event)
}

func (m *machine) userResetDone(s *section) {
	f := s.user.Flow
	m.pump(s)
	if f.Asked {
		f.Asked = false
		m.indicate(s, app.Event{Type: app.ResetDone})
	}
}
