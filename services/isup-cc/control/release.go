package control

import (
	"time"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/pkg/call"
	"siete.dev/siete/pkg/isup"
)

// longestDiagnostic leaves the optional part of a REL within reach of its pointer.
const longestDiagnostic = 250

// released takes a REL, and answers as soon as the path is free (Q.764 §2.3.1).
func (p *Partition) released(c *circuit, rel *isup.Message) {
	var report []isup.Parameter
	if dropped := dropUnrecognised(rel, c.call == nil || !c.call.has(endNode)); len(dropped.notify) > 0 {
		report = append(report, p.cause(isup.ParameterNotImplemented, dropped.notify...))
	}
	if c.call != nil {
		rel.Delete(isup.AutomaticCongestionLevel) // It is about this link alone (Q.764 §2.11).
		if cause, ok := rel.Cause(); !ok {
			set(rel, isup.CauseIndicators, p.cause(isup.NormalUnspecified).Value...)
		} else if len(cause.Diagnostic) > longestDiagnostic {
			cause.Diagnostic = nil
			set(rel, isup.CauseIndicators, cause.Append(nil)...)
		}
		p.hangUp(c, rel)
	}
	// When releases cross, the circuit is busy until our own is answered (Q.764 §2.3.1 e).
	if c.state != releasing && c.state != resetting {
		p.free(c)
	}
	p.reply(c.cic, isup.RLC, report...)
}

// hangUp ends a call that the far end of the circuit has released.
func (p *Partition) hangUp(c *circuit, rel *isup.Message) {
	p.passOn(c, rel)
	p.endCall(c, causeOf(rel), call.Caller)
}

func (p *Partition) releaseComplete(c *circuit) {
	switch {
	case c.state == releasing:
		p.free(c)
	case c.state == resetting:
		p.resetAcknowledged(c)
	case c.call != nil: // We sent no REL, so the far end has no call (Q.764 §2.9.5.1 c).
		p.notice(Unexpected, c.cic)
		p.fail(c, isup.ProtocolError)
	}
}

func (p *Partition) mateReleased(c *circuit, rel *isup.Message, fromFarEnd bool) {
	by := call.Exchange
	if fromFarEnd {
		by = call.Called
	}
	p.release(c, rel, by)
}

// fail releases a call both ways, for a cause that arises here.
func (p *Partition) fail(c *circuit, cause isup.CauseValue, diagnostic ...byte) {
	rel := build(isup.REL, p.cause(cause, diagnostic...))
	p.tellMate(c, Signal{kind: pass, message: encode(rel)})
	p.release(c, rel, call.Exchange)
}

// release ends a call towards the far end of the circuit.
func (p *Partition) release(c *circuit, rel *isup.Message, by call.Party) {
	if p.speaksISUP() {
		p.endCall(c, causeOf(rel), by)
		p.sendRelease(c, rel)
		return
	}
	p.send(c, rel)
	p.endCall(c, causeOf(rel), by)
	if p.signalling == v1alpha1.SignallingNo5 {
		p.awaitClearForward(c)
	} else {
		p.free(c)
	}
}

// sendRelease sends REL on an ISUP circuit with no call, until RLC comes (Q.764 §2.9.6).
func (p *Partition) sendRelease(c *circuit, rel *isup.Message) {
	p.quiet(c)
	if c.ending == nil {
		c.ending = &ending{}
	}
	rel.CIC = c.cic
	c.ending.rel = encode(rel)
	p.enter(c, releasing)
	p.out.Send(c.cic, c.ending.rel)
	p.start(c, t1)
	p.start(c, t5)
}

// abandonRelease resets a circuit whose REL stays unanswered. The alarm is up
// already, so the reset is repeated at the slow pace from the start.
func (p *Partition) abandonRelease(c *circuit) {
	p.notice(NoReleaseComplete, c.cic)
	p.reset(c)
	p.pending(isup.RSC, c.cic, 1, false).slowDown(p)
}

// abandon ends the call, if there is one, of a circuit that is lost to it. The
// far end is sent nothing. A call that can still move is repeated on another
// circuit (Q.764 §2.8.1), and any other is released.
func (p *Partition) abandon(c *circuit, cause isup.CauseValue) {
	switch {
	case c.call == nil:
		return
	case c.movable():
		p.tellMate(c, Signal{kind: moved})
	default:
		p.tellMate(c, Signal{kind: pass, message: encode(build(isup.REL, p.cause(cause)))})
	}
	p.endCall(c, cause, call.Exchange)
}

// endCall forgets a circuit's call, and records it if it came in here. The
// caller gives the circuit its next state.
func (p *Partition) endCall(c *circuit, cause isup.CauseValue, by call.Party) {
	h := c.call
	p.part(c)
	p.quiet(c)
	c.call = nil
	if h.has(outgoing) {
		return
	}
	record := &call.Record{
		Version: call.Version, ID: publicID(h.id), Called: h.called, Calling: h.calling, Category: h.category,
		Incoming: c.public(), Outgoing: h.outgoingCircuit(), Route: h.route,
		Started: time.Unix(0, h.started).UTC(), Ended: p.wall.UTC(), Cause: cause, ReleasedBy: by,
	}
	if h.answered != 0 {
		record.Answered = time.Unix(0, h.answered).UTC()
	}
	c.ending = &ending{record: record}
	p.out.Record(record)
}
