package control

import (
	"fmt"

	"siete.dev/siete/internal/digits"
	"siete.dev/siete/pkg/call"
	"siete.dev/siete/pkg/isup"
)

// no5State is a state of Q.646 figure 1. The values are its numbers, and are stored.
type no5State uint8

const (
	// no5Idle (00) lasts, on a seized circuit, until KP1 or KP2.
	no5Idle no5State = iota
	// no5WaitCategory (01) takes the country code, and is left by the digit Z.
	no5WaitCategory
	// no5WaitST (02) stores digits until ST, which sends the IAM.
	no5WaitST
	// no5WaitAddressComplete (03) is left by ACM or CON.
	no5WaitAddressComplete
	// no5WaitAnswer (04) is left by ANM.
	no5WaitAnswer
	// no5Answered (05) is left by a SUS from the network.
	no5Answered
	// no5WaitResume (06) follows clear-back, and is left by a RES from the network.
	no5WaitResume
)

// fromGateway takes a forward signal of system No. 5.
func (p *Partition) fromGateway(from *client, m *call.Message) error {
	c := p.circuit(isup.CIC(m.Circuit))
	if c == nil {
		p.out.Notice(Unequipped, p.groups[0].Name, isup.CIC(m.Circuit))
		return fmt.Errorf("the trunk group has no circuit %d", m.Circuit)
	}
	switch {
	case m.Type == call.ClearForward:
		p.clearForward(c, from, m.Timeout)
	case m.Type == call.Seize && c.state == idle:
		p.seizure(c, from)
	case m.Type == call.Register && c.client == from && c.state == releasing: // The call has failed already.
	case m.Type == call.Register && c.client == from:
		return p.register(c, m.Signals)
	case m.Type == call.ForwardTransfer && c.client == from && c.call != nil && c.call.no5 >= no5WaitAnswer:
		p.passOn(c, build(isup.FOT))
	default:
		p.notice(Unexpected, c.cic)
		return fmt.Errorf("a gateway cannot send %q on a circuit that is %v", m.Type, c.state)
	}
	return nil
}

func (p *Partition) seizure(c *circuit, from *client) {
	c.serve(from, "")
	p.begin(c)
	p.tell(c, call.Message{Type: call.ProceedToSend})
	p.start(c, no5Register)
	if c.blocks != 0 { // No. 5 has no blocking signal, so the far end cannot know.
		p.fail(c, isup.NoCircuitAvailable)
	}
}

// clearForward is FITE 22. It gives cause 16, or 127 if a time-out produced it
// (Q.646 figure 3), and release-guard answers it in every state.
func (p *Partition) clearForward(c *circuit, from *client, timeout bool) {
	if c.call != nil {
		cause := isup.NormalClearing
		if timeout {
			cause = isup.Interworking
		}
		p.hangUp(c, build(isup.REL, causeAt(isup.BeyondInterworking, cause)))
	}
	c.serve(from, "")
	p.tell(c, call.Message{Type: call.ReleaseGuard})
	p.free(c)
}

func (p *Partition) register(c *circuit, signals []call.Signal) error {
	for _, signal := range signals {
		if c.call == nil || c.call.no5 > no5WaitST {
			break // The register is free once it has had ST.
		}
		if !p.registerSignal(c, signal) {
			p.fail(c, isup.InvalidNumberFormat)
			return fmt.Errorf("the register signal %.8q is unknown or out of place", signal)
		}
	}
	return nil
}

// registerSignal is states 00 to 02. A transit call is KP2 I1..I3 Z N1..Nn ST, a
// terminal one KP1 Z N1..Nn ST, and frontier traffic has no Z (Q.107 bis §3, §5, §6).
func (p *Partition) registerSignal(c *circuit, signal call.Signal) bool {
	h := c.call
	digit, isDigit := addressSignal(signal)
	switch {
	case h.no5 == no5Idle && signal == call.KP1 && c.group.Frontier:
		h.category, h.no5 = isup.OrdinarySubscriber, no5WaitST
	case h.no5 == no5Idle && (signal == call.KP1 || signal == call.KP2):
		h.put(international, signal == call.KP2)
		h.no5 = no5WaitCategory
	case h.no5 == no5WaitCategory && isDigit && digit <= '9':
		if position, known := digits.ZPosition(h.called, h.has(international)); !known || len(h.called) < position {
			return h.addDigits(string(digit))
		}
		category, valid := digits.Z(digit).Category()
		h.category, h.no5 = category, no5WaitST
		return valid
	case h.no5 == no5WaitST && isDigit:
		return h.addDigits(string(digit))
	case h.no5 == no5WaitST && signal == call.ST:
		c.stop(no5Register)
		iam := no5Address(c)
		h.no5, h.called = no5WaitAddressComplete, ""
		p.takeAddress(c, iam)
	default:
		return false
	}
	return true
}

func addressSignal(signal call.Signal) (digit byte, ok bool) {
	switch {
	case signal == call.Code11:
		return isup.Code11, true
	case signal == call.Code12:
		return isup.Code12, true
	case len(signal) == 1 && signal[0] >= '0' && signal[0] <= '9':
		return signal[0], true
	}
	return 0, false
}

// no5Address is FITE A (Q.646 table 1). The outgoing half adds its own circuit's
// continuity check, satellite and echo control, and Outgoing settles the nature of address.
func no5Address(c *circuit) *isup.Message {
	const isupNotRequired = 1
	h := c.call
	connection := isup.Connection{Satellites: bit(c.group.Satellite), EchoControl: c.group.EchoControl}
	forward := isup.Forward{International: true, Interworking: true, Preference: isupNotRequired}
	called := isup.Number{Nature: natureOf(h.has(international)), Plan: isup.PlanISDN, Digits: h.called + string(isup.ST)}
	return build(isup.IAM,
		parameter(isup.NatureOfConnectionIndicators, connection.Octet()),
		parameter(isup.ForwardCallIndicators, forward.Append(nil)...),
		parameter(isup.CallingPartyCategory, byte(h.category)),
		parameter(isup.TransmissionMediumRequirement, byte(isup.Audio3k1)),
		parameter(isup.CalledPartyNumber, numberValue(called)...))
}

// tellGateway is states 03 to 06: it turns backward messages into line signals.
func (p *Partition) tellGateway(c *circuit, m *isup.Message) {
	h, byNetwork := c.call, lowBit(m, isup.SuspendResumeIndicators)
	switch t := m.Type; {
	case t == isup.ACM:
		h.no5 = no5WaitAnswer
	case t == isup.CON || t == isup.ANM || t == isup.RES && byNetwork && h.no5 == no5WaitResume:
		h.no5 = no5Answered
		p.tell(c, call.Message{Type: call.Answer})
	case t == isup.SUS && byNetwork && h.no5 == no5Answered:
		h.no5 = no5WaitResume
		p.tell(c, call.Message{Type: call.ClearBack})
	case t == isup.REL && h.no5 == no5Answered:
		p.tell(c, call.Message{Type: call.ClearBack, Cause: causeOf(m)})
	case t == isup.REL && h.no5 < no5Answered:
		p.tell(c, call.Message{Type: failureSignal(h.no5, causeOf(m)), Cause: causeOf(m)})
	case t == isup.FAR:
		p.answerFacility(c, m)
	}
	p.touch(c)
}

// failureSignal is busy-flash for a fault of the network: congestion, a time-out,
// or a number that never came whole. What concerns the called party is a tone.
func failureSignal(s no5State, cause isup.CauseValue) call.Type {
	const resourceUnavailable = 2 // The class of causes 32 to 47.
	if s <= no5WaitST || cause>>4 == resourceUnavailable ||
		cause == isup.NoRouteToDestination || cause == isup.RecoveryOnTimerExpiry {
		return call.BusyFlash
	}
	return call.Tone
}

// awaitClearForward holds a circuit whose call has ended: in No. 5 only the
// outgoing end can release it.
func (p *Partition) awaitClearForward(c *circuit) {
	p.enter(c, releasing)
	p.start(c, no5ClearForward)
}
