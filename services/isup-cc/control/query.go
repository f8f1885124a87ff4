package control

import "siete.dev/siete/pkg/isup"

// circuitState is one octet of the circuit state indicator (Q.763 §3.14).
type circuitState uint8

const (
	stateTransient  circuitState = 0x00
	stateUnequipped circuitState = 0x03

	stateIncoming circuitState = 0x04
	stateOutgoing circuitState = 0x08
	stateIdle     circuitState = 0x0c

	stateLocalMaintenance  circuitState = 0x01
	stateRemoteMaintenance circuitState = 0x02
	stateLocalHardware     circuitState = 0x10
	stateRemoteHardware    circuitState = 0x20
)

// call gives the call processing state, or 0 for transient and unequipped.
func (s circuitState) call() circuitState { return s & stateIdle }

func (s circuitState) String() string {
	text := [...]string{"transient", "incoming", "outgoing", "idle"}[s.call()>>2]
	switch {
	case s&0x0f == stateUnequipped:
		return "unequipped"
	case s.call() != 0 && s&(stateLocalMaintenance|stateLocalHardware) != 0:
		return text + ", blocked there"
	case s.call() != 0 && s&(stateRemoteMaintenance|stateRemoteHardware) != 0:
		return text + ", blocked by us"
	}
	return text
}

// indicator gives our view of a circuit (Q.764 §2.8.3.2).
func (c *circuit) indicator() circuitState {
	var s circuitState
	switch {
	case c.unconfirmed != 0 || c.state != idle && c.state != alerting && c.state != answered:
		return stateTransient
	case c.state == idle:
		s = stateIdle
	case c.call.has(outgoing):
		s = stateOutgoing
	default:
		s = stateIncoming
	}
	for i, flag := range [...]circuitState{stateLocalMaintenance, stateLocalHardware, stateRemoteMaintenance, stateRemoteHardware} {
		if c.blocks&(localMaintenance<<i) != 0 {
			s |= flag
		}
	}
	return s
}

func (p *Partition) answerQuery(first isup.CIC, r isup.Range) {
	states := make([]byte, r.Circuits)
	for offset := range states {
		states[offset] = byte(stateUnequipped)
	}
	for offset, c := range p.span(first, r.Circuits) {
		states[offset] = byte(c.indicator())
	}
	p.reply(first, isup.CQR, rangeParameter(isup.Range{Circuits: r.Circuits}), parameter(isup.CircuitStateIndicator, states...))
}

func (p *Partition) query(circuits []*circuit) {
	for _, run := range runs(circuits, false) {
		for _, c := range run {
			delete(p.far.states, c.cic)
		}
		p.ask(&request{kind: isup.CQM, cic: run[0].cic, Range: isup.Range{Circuits: len(run)}})
	}
}

func (p *Partition) queryAnswered(cqr *isup.Message, r isup.Range) {
	states, _ := cqr.Get(isup.CircuitStateIndicator)
	asked := p.pending(isup.CQM, cqr.CIC, r.Circuits, false)
	if asked == nil || len(states) < r.Circuits {
		p.notice(Unexpected, cqr.CIC)
		return
	}
	p.forget(asked)
	if p.far.states == nil {
		p.far.states = map[isup.CIC]circuitState{}
	}
	for offset, c := range p.span(cqr.CIC, r.Circuits) {
		p.far.states[c.cic] = circuitState(states[offset])
		p.reconcile(c, circuitState(states[offset]))
	}
}

// reconcile ends a disagreement about a circuit that neither end calls transient.
func (p *Partition) reconcile(c *circuit, theirs circuitState) {
	ours := c.indicator()
	switch {
	case theirs&0x0f == stateUnequipped:
		p.farEndUnequipped(c)
		return
	case ours.call() == 0 || theirs.call() == 0:
		return
	case ours.call() == stateIdle && theirs.call() != stateIdle:
		p.sendRelease(c, build(isup.REL, p.cause(isup.TemporaryFailure)))
	case ours.call() != stateIdle && (theirs.call() == stateIdle || theirs.call() == ours.call()):
		p.fail(c, isup.TemporaryFailure)
	}
	p.setBlock(c, remoteUnequipped, false)
	p.setBlock(c, remoteMaintenance, theirs&stateLocalMaintenance != 0)
	p.setBlock(c, remoteHardware, theirs&stateLocalHardware != 0)
	if on := c.blocks&localMaintenance != 0; on != (theirs&stateRemoteMaintenance != 0) {
		p.announce([]*circuit{c}, localMaintenance, on)
	}
	if on := c.blocks&localHardware != 0; on != (theirs&stateRemoteHardware != 0) {
		p.announce([]*circuit{c}, localHardware, on)
	}
}
