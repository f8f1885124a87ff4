package control

import (
	"strconv"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/pkg/call"
	"siete.dev/siete/pkg/isup"
)

// fromLine takes a message that the far end has sent in a call, and that fits its state.
func (p *Partition) fromLine(c *circuit, m *isup.Message) {
	h := c.call
	if h.has(outgoing) {
		h.flags |= responded
	}
	segmentLost := c.stop(t34) // Any other message means that it will not come.
	p.expectSegment(c, m)
	switch {
	case m.Type == isup.SAM:
		p.subsequentAddress(c, m)
	case m.Type == isup.INF && c.stop(t33):
		p.callingSupplied(c, m)
	default:
		p.advance(c, m)
		p.passOn(c, m)
	}
	if segmentLost && c.call != nil {
		p.route(c)
	}
}

// passed takes a message from the mate. fromFarEnd is false for one that the
// mate made up itself.
func (p *Partition) passed(c *circuit, m *isup.Message, fromFarEnd bool) {
	switch {
	case m.Type == isup.REL:
		p.mateReleased(c, m, fromFarEnd)
	case m.Type == isup.COT:
		c.call.flags &^= awaitCOT
		p.reportContinuity(c)
	case m.Type == isup.SAM && c.state != seized: // It crossed the ACM.
	case m.Type == isup.INR && !p.speaksISUP():
		p.supplyInformation(c)
	default:
		p.advance(c, m)
		p.send(c, m)
	}
}

// advance moves a half on by a message that passes through it, either way.
func (p *Partition) advance(c *circuit, m *isup.Message) {
	switch m.Type {
	case isup.SAM:
		p.start(c, t7)
	case isup.ACM:
		p.addressComplete(c, alerting)
		if c.call.has(outgoing) {
			p.start(c, t9)
		}
	case isup.CON, isup.ANM:
		p.addressComplete(c, answered)
		c.stop(t9)
	case isup.SUS, isup.RES:
		p.superviseSuspension(c, m)
	default:
	}
}

func (p *Partition) addressComplete(c *circuit, s state) {
	c.stop(t7)
	c.stop(seizeWait)
	p.enter(c, s)
	if h := c.call; !h.has(outgoing) {
		if h.setup = nil; s == answered {
			h.answered = p.wall.UnixNano()
		}
		p.connect(c)
	}
}

// superviseSuspension times a suspension, which only the controlling exchange
// does (Q.764 §2.4.3). We are that for every call that does not come by ISUP.
func (p *Partition) superviseSuspension(c *circuit, m *isup.Message) {
	if c.call.has(outgoing) || p.speaksISUP() && !c.group.Controlling {
		return
	}
	t := t2
	if lowBit(m, isup.SuspendResumeIndicators) {
		t = t6
	}
	if m.Type == isup.RES {
		c.stop(t)
	} else if !c.running(t) {
		p.start(c, t)
	}
}

func (p *Partition) suspendedTooLong(c *circuit) {
	if p.signalling == v1alpha1.SignallingNo5 {
		p.fail(c, isup.Interworking) // Q.646 figure 3, the note on time-outs.
		return
	}
	p.fail(c, isup.NormalClearing)
}

// connect through-connects once both circuits are fit for speech (Q.764
// §2.1.1.2 c). A No. 5 circuit waits for address complete as well.
func (p *Partition) connect(c *circuit) {
	h := c.call
	early := p.signalling == v1alpha1.SignallingNo5 && c.state < alerting
	if h.has(mateReady) && !h.has(connected|awaitCOT) && !early {
		h.flags |= connected
		p.touch(c)
		p.orderPath(c, call.ConnectPath)
	}
}

func (p *Partition) disconnect(c *circuit) {
	if c.call.has(connected) {
		c.call.flags &^= connected
		p.orderPath(c, call.ReleasePath)
	}
}

func (p *Partition) orderPath(c *circuit, action call.PathAction) {
	p.out.Path(call.Path{
		Version: call.Version, Action: action, Call: publicID(c.call.id), Circuit: c.public(), Peer: c.call.outgoingCircuit(),
	})
}

func (h *half) outgoingCircuit() call.Circuit {
	return call.Circuit{TrunkGroup: h.outgoingGroup, CIC: uint16(h.outgoingCIC)}
}

func publicID(id uint64) string { return strconv.FormatUint(id, 16) }
