package control

import (
	"siete.dev/siete/pkg/call"
	"siete.dev/siete/pkg/isup"
)

// expectContinuity prepares for the COT that an IAM announces (Q.764 §2.1.8).
func (p *Partition) expectContinuity(c *circuit, check isup.Continuity) {
	if check == isup.CheckThisCircuit || check == isup.CheckPreviousCircuit {
		c.call.flags |= awaitCOT
		p.setLoop(c, check == isup.CheckThisCircuit)
		p.start(c, t8)
	}
}

func (p *Partition) setLoop(c *circuit, on bool) {
	if c.loop == on {
		return
	}
	c.loop = on
	action := call.RemoveLoop
	if on {
		action = call.ConnectLoop
	}
	p.out.Path(call.Path{Version: call.Version, Action: action, Circuit: c.public()})
}

// continuity takes COT and CCR from the exchange that makes the check.
func (p *Partition) continuity(c *circuit, m *isup.Message) {
	awaited := c.running(t8)
	switch passed := lowBit(m, isup.ContinuityIndicators); {
	case m.Type == isup.CCR && (c.state == idle || c.state >= failedIncoming):
		p.quiet(c)
		p.enter(c, looped)
		p.setLoop(c, true)
		p.start(c, t36)
	case m.Type == isup.COT && passed && awaited:
		c.stop(t8)
		p.setLoop(c, false)
		c.call.flags &^= awaitCOT
		p.passOn(c, m)
		p.connect(c)
		p.route(c)
	case m.Type == isup.COT && !passed && (awaited || c.state == looped):
		p.notice(ContinuityFailed, c.cic)
		p.abandon(c, isup.TemporaryFailure)
		p.quiet(c)
		p.enter(c, failedIncoming)
		p.start(c, t27)
	case c.state == idle:
		p.unexpected(c)
	default:
		p.notice(Unexpected, c.cic)
	}
}

// check asks the switch for a continuity check of our own.
func (p *Partition) check(c *circuit) {
	p.out.Path(call.Path{Version: call.Version, Action: call.CheckContinuity, Circuit: c.public()})
	p.start(c, t24)
}

// Checked takes the switch's result of a continuity check.
func (p *Partition) Checked(group string, cic isup.CIC, passed bool) {
	if c := p.circuit(cic); c != nil && c.group.Name == group && c.stop(t24) {
		p.checked(c, passed)
	}
}

func (p *Partition) checked(c *circuit, passed bool) {
	switch {
	case passed && c.state == rechecking:
		p.sendRelease(c, build(isup.REL, p.cause(isup.NormalUnspecified)))
	case passed:
		c.call.flags &^= ownCheck
		p.tellMate(c, Signal{kind: taken, group: c.group.ID, cic: c.cic, flag: true})
		p.reportContinuity(c)
	default:
		pause := t25
		if c.state == rechecking {
			pause = t26
		}
		p.notice(ContinuityFailed, c.cic)
		p.abandon(c, isup.TemporaryFailure)
		p.reply(c.cic, isup.COT, parameter(isup.ContinuityIndicators, 0))
		p.enter(c, failedOutgoing)
		p.start(c, pause)
	}
}

// reportContinuity sends COT once every check so far has passed.
func (p *Partition) reportContinuity(c *circuit) {
	if !c.call.has(awaitCOT | ownCheck) {
		p.send(c, build(isup.COT, parameter(isup.ContinuityIndicators, 1)))
	}
}

func (p *Partition) recheck(c *circuit) {
	p.enter(c, rechecking)
	p.reply(c.cic, isup.CCR)
	p.check(c)
}
