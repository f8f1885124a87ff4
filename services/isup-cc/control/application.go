package control

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"siete.dev/siete/pkg/call"
	"siete.dev/siete/pkg/isup"
)

// Values of the event information (Q.763 §3.21) and the called party's status (§3.5).
const (
	eventAlerting  = 1
	eventProgress  = 2
	subscriberFree = 1
)

// fromApplication turns an application's command into the ISUP message that an
// exchange would have sent in its place.
func (p *Partition) fromApplication(from *client, m *call.Message) error {
	if err := checkCommand(m); err != nil {
		return err
	}
	c := from.calls[m.Call]
	switch {
	case c == nil && m.Type == call.Setup:
		return p.place(from, m)
	case m.Type == call.Setup || c == nil && m.Type == call.Release: // Sent again for want of an Ack.
		return nil
	case c == nil:
		p.out.Tell(from.name, &call.Message{Version: call.Version, Type: call.Release, Call: m.Call, Cause: isup.TemporaryFailure})
		return errors.New("the call has ended")
	}
	message := p.translate(c, m)
	switch {
	case message == nil:
		return fmt.Errorf("an application cannot send %q in a call that is %v", m.Type, c.state)
	case message.Type == isup.REL:
		p.hangUp(c, message)
		p.free(c)
	default:
		p.fromLine(c, message)
	}
	return nil
}

func checkCommand(m *call.Message) error {
	const signals = "0123456789bcBC"
	switch {
	case !call.ValidName(m.Call):
		return fmt.Errorf("call must be 1 to %d letters, digits, - or _", call.MaxName)
	case len(m.Data) > call.MaxData:
		return fmt.Errorf("data has %d octets, and the limit is %d", len(m.Data), call.MaxData)
	case m.Type == call.Data && len(m.Data) == 0:
		return errors.New("data is empty")
	case m.Type == call.Setup && m.Called == "":
		return errors.New("called is empty")
	case strings.Trim(m.Called+m.Calling, signals) != "" || max(len(m.Called), len(m.Calling)) > maxDigits:
		return fmt.Errorf("a number is at most %d of the digits 0 to 9, b and c, with no + or spaces", maxDigits)
	case m.Cause > isup.Interworking:
		return fmt.Errorf("cause %d is above 127", m.Cause)
	}
	for _, service := range m.Services {
		if service < 1 || service > 3 {
			return fmt.Errorf("there is no user-to-user service %d: use 1, 2 or 3", service)
		}
	}
	return nil
}

func (p *Partition) place(from *client, m *call.Message) error {
	c := p.selectCircuit(p.groups[0])
	if c == nil {
		p.out.Notice(Overflow, p.groups[0].Name, 0)
		p.out.Tell(from.name, &call.Message{Version: call.Version, Type: call.Release, Call: m.Call, Cause: isup.NoCircuitAvailable})
		return nil
	}
	c.serve(from, m.Call)
	p.begin(c)
	p.takeAddress(c, setupMessage(m))
	return nil
}

func setupMessage(m *call.Message) *isup.Message {
	called := isup.Number{Nature: natureOf(m.International), Plan: isup.PlanISDN, Digits: addressSignals(m)}
	iam := build(isup.IAM,
		parameter(isup.NatureOfConnectionIndicators, 0),
		parameter(isup.ForwardCallIndicators, isup.Forward{ISUPAllTheWay: true, ISDNAccess: true}.Append(nil)...),
		parameter(isup.CallingPartyCategory, byte(cmp.Or(m.Category, isup.OrdinarySubscriber))),
		parameter(isup.TransmissionMediumRequirement, byte(m.Medium)),
		parameter(isup.CalledPartyNumber, numberValue(called)...))
	if m.Calling != "" {
		const networkProvided = 3
		set(iam, isup.CallingPartyNumber, numberValue(isup.Number{
			Nature: natureOf(m.CallingInternational), Plan: isup.PlanISDN,
			Presentation: bit(m.Restricted), Screening: networkProvided, Digits: m.Calling,
		})...)
	}
	var wanted isup.UserToUser
	for _, service := range m.Services {
		wanted.Services[service-1] = isup.ServiceNotEssential
	}
	if len(m.Services) > 0 {
		set(iam, isup.UserToUserIndicators, wanted.Octet())
	}
	return withData(iam, m.Data)
}

func natureOf(international bool) isup.Nature {
	if international {
		return isup.InternationalNumber
	}
	return isup.NationalNumber
}

func addressSignals(m *call.Message) string {
	if m.Complete {
		return m.Called + string(isup.ST)
	}
	return m.Called
}

func withData(m *isup.Message, data []byte) *isup.Message {
	if len(data) > 0 {
		set(m, isup.UserToUserInformation, data...)
	}
	return m
}

// translate returns nil for a command that does not fit the call's state.
func (p *Partition) translate(c *circuit, m *call.Message) *isup.Message {
	var message *isup.Message
	switch m.Type {
	case call.Release:
		return withData(build(isup.REL, causeAt(isup.UserLocation, cmp.Or(m.Cause, isup.NormalClearing))), m.Data)
	case call.Digits:
		value, _ := isup.AppendSubsequent(nil, addressSignals(m))
		message = build(isup.SAM, parameter(isup.SubsequentNumber, value...))
	case call.Proceeding, call.Alerting, call.Answer:
		if !c.call.has(outgoing) || c.state == answered {
			return nil
		}
		return withData(grantServices(c.call, response(c, m.Type)), m.Data)
	case call.Suspend:
		message = build(isup.SUS, parameter(isup.SuspendResumeIndicators, 0))
	case call.Resume:
		message = build(isup.RES, parameter(isup.SuspendResumeIndicators, 0))
	case call.Data:
		if c.state >= alerting { // Service 2 starts with ACM, and service 3 with the answer.
			message = build(isup.USR, parameter(isup.UserToUserInformation, m.Data...))
		}
	case call.RequestService:
		if c.state == answered {
			message = facility(isup.FAR, isup.UserToUser{Services: [3]uint8{2: isup.ServiceNotEssential}})
		}
	default:
	}
	if message == nil || !expects(c, message.Type) {
		return nil
	}
	return message
}

// response makes the backward message of a called application (Q.764 §2.1.4, §2.1.5, §2.1.7).
func response(c *circuit, t call.Type) *isup.Message {
	const charge, ordinary = 2, 1
	indicators := isup.Backward{Charge: charge, Category: ordinary, ISUPAllTheWay: true, ISDNAccess: true}
	event := byte(eventProgress)
	if t != call.Proceeding {
		indicators.Status, event = subscriberFree, eventAlerting
	}
	switch first := c.state == seized; {
	case first && t == call.Answer:
		return build(isup.CON, parameter(isup.BackwardCallIndicators, indicators.Append(nil)...))
	case first:
		return build(isup.ACM, parameter(isup.BackwardCallIndicators, indicators.Append(nil)...))
	case t == call.Answer:
		return build(isup.ANM)
	default:
		return build(isup.CPG, parameter(isup.EventInformation, event))
	}
}

// tellApplication turns a message of a call into an application's event.
func (p *Partition) tellApplication(c *circuit, m *isup.Message) {
	event := call.Message{Services: servicesOf(m)}
	event.Data, _ = m.Get(isup.UserToUserInformation)
	switch m.Type {
	case isup.IAM:
		describeSetup(&event, m)
		c.call.noteServices(event.Services)
	case isup.SAM:
		value, _ := m.Get(isup.SubsequentNumber)
		signals, _ := isup.ParseSubsequent(value)
		event.Type = call.Digits
		event.Called, _, event.Complete = strings.Cut(signals, string(isup.ST))
	case isup.ACM, isup.CPG:
		event.Type = progressOf(m)
	case isup.REL:
		event.Type, event.Cause = call.Release, causeOf(m)
	case isup.FAR:
		if p.answerFacility(c, m) {
			event.Type = call.ServiceAccepted
		}
	case isup.USR, isup.SGM:
		if len(event.Data) > 0 {
			event.Type = call.Data
		}
	default:
		event.Type = plainEvents[m.Type]
	}
	if event.Type != "" {
		p.tell(c, event)
	}
}

var plainEvents = map[isup.Type]call.Type{
	isup.CON: call.Answer, isup.ANM: call.Answer, isup.SUS: call.Suspend, isup.RES: call.Resume,
	isup.FAA: call.ServiceAccepted, isup.FRJ: call.ServiceRejected,
}

func describeSetup(event *call.Message, iam *isup.Message) {
	called, _ := iam.Called()
	calling, _ := iam.Calling()
	medium, _ := iam.Octet(isup.TransmissionMediumRequirement)
	event.Type, event.Medium = call.Setup, isup.Medium(medium)
	event.Called, _, event.Complete = strings.Cut(called.Digits, string(isup.ST))
	event.International = called.Nature == isup.InternationalNumber
	event.Calling, event.Restricted = calling.Digits, calling.Presentation == 1
	event.CallingInternational = calling.Nature == isup.InternationalNumber
	event.Category, _ = iam.Category()
}

func progressOf(m *isup.Message) call.Type {
	const eventBits = 0x7f
	event, _ := m.Octet(isup.EventInformation)
	indicators, _ := m.Octet(isup.BackwardCallIndicators)
	if event&eventBits == eventAlerting || isup.ParseBackward([2]byte{indicators}).Status == subscriberFree {
		return call.Alerting
	}
	return call.Proceeding
}
