package control

import (
	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/pkg/isup"
)

// seize finds a circuit for a mate's call and sends the IAM on it.
func (p *Partition) seize(s *Signal) {
	spec := p.config.TrunkGroup(s.group)
	iam, err := isup.Parse(s.message)
	if spec == nil || spec.Key != p.key || err != nil || iam.Type != isup.IAM {
		p.answerSignal(s, Signal{kind: refused, cause: isup.TemporaryFailure})
		return
	}
	c, cause := p.findCircuit(p.group(spec.Name), &iam)
	if c == nil {
		p.out.Notice(Overflow, spec.Name, 0)
		p.answerSignal(s, Signal{kind: refused, cause: cause, flag: p.far.paused})
		return
	}
	c.call = &half{flags: outgoing}
	c.call.put(endNode, s.flag)
	p.join(c, s.link, s.from)
	p.enter(c, seized)
	p.describeCircuit(c, &iam)
	p.tellMate(c, Signal{kind: taken, group: spec.ID, cic: c.cic, flag: !c.call.has(ownCheck)})
	p.send(c, &iam)
	p.start(c, t7)
	if c.call.has(ownCheck) {
		p.check(c)
	}
}

// findCircuit returns a circuit, or the reason that there is none.
func (p *Partition) findCircuit(g *group, iam *isup.Message) (*circuit, isup.CauseValue) {
	category, _ := iam.Category()
	switch {
	case p.signalling == v1alpha1.SignallingNo5 || p.far.unavailable() != "":
		return nil, isup.NoCircuitAvailable
	case category != isup.PrioritySubscriber && p.far.sheds():
		return nil, isup.SwitchingCongestion
	}
	c := p.selectCircuit(g)
	if c != nil && !p.speaksISUP() && !p.assignClient(c) {
		return nil, isup.DestinationOutOfOrder
	}
	return c, isup.NoCircuitAvailable
}

// describeCircuit adds what our circuit brings to the connection (Q.764 §2.1.1.2 b).
func (p *Partition) describeCircuit(c *circuit, iam *isup.Message) {
	connection := connectionOf(iam)
	c.call.put(awaitCOT, connection.Continuity == isup.CheckPreviousCircuit)
	if c.group.ContinuityCheck && p.speaksISUP() {
		c.call.flags |= ownCheck
		connection.Continuity = isup.CheckThisCircuit
	}
	if c.group.Satellite && connection.Satellites < 2 {
		connection.Satellites++
	}
	connection.EchoControl = connection.EchoControl || c.group.EchoControl
	setConnection(iam, connection)
}
