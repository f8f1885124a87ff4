package control

import "siete.dev/siete/pkg/isup"

// maxReceived is the longest message that broadband MTP carries: 4091 octets
// with the routing label. It bounds what one message can cost in time and memory.
const maxReceived = 4091 - 4

// Receive takes an ISUP message from the far exchange. It does not keep data.
func (p *Partition) Receive(data []byte) {
	if !p.speaksISUP() {
		return
	}
	m, err := isup.Parse(data)
	if err != nil || len(data) > maxReceived {
		p.notice(Malformed, m.CIC) // A format error is discarded (Q.764 §2.9.5).
		return
	}
	p.heardFarEnd()
	switch m.Type {
	case isup.UPT:
		p.reply(m.CIC, isup.UPA)
	case isup.UPA:
	case isup.GRS, isup.GRA, isup.CGB, isup.CGU, isup.CGBA, isup.CGUA, isup.CQM, isup.CQR:
		p.receiveForRange(&m)
	default:
		if c := p.circuit(m.CIC); c != nil {
			p.receiveForCircuit(c, &m)
		} else {
			p.unequipped(&m)
		}
	}
}

// maxGroup is the most circuits that one message may reset, query or block (Q.763 §3.43).
const maxGroup = 32

func (p *Partition) receiveForRange(m *isup.Message) {
	r, ok := m.Range()
	if !ok || !validRange(m, r) {
		p.notice(Malformed, m.CIC) // Q.764 §2.8.2.3, §2.9.3.3.
		return
	}
	equipped := false
	for range p.span(m.CIC, r.Circuits) {
		equipped = true
	}
	switch t := m.Type; {
	case t == isup.CQM:
		p.answerQuery(m.CIC, r)
	case !equipped:
		p.unequipped(m)
	case t == isup.CQR:
		p.queryAnswered(m, r)
	case t == isup.GRS:
		p.groupReset(m.CIC, r)
	case t == isup.GRA:
		p.groupResetAcknowledged(m.CIC, r)
	case t == isup.CGB || t == isup.CGU:
		p.groupBlocking(m, r)
	default:
		p.blockingAcknowledged(acknowledges(t), m.CIC, r, lowBit(m, isup.CircuitGroupSupervisionType))
	}
}

func validRange(m *isup.Message, r isup.Range) bool {
	switch m.Type {
	case isup.CQM, isup.CQR:
		return r.Circuits <= maxGroup
	case isup.GRS, isup.GRA:
		return r.Circuits > 1 && r.Circuits <= maxGroup
	default:
		supervision, _ := m.Octet(isup.CircuitGroupSupervisionType)
		return r.Circuits > 1 && r.Status != nil && r.Count() <= maxGroup && supervision&2 == 0
	}
}

// unequipped answers with UCIC, which only national networks have (Q.764 §2.12).
func (p *Partition) unequipped(m *isup.Message) {
	p.notice(Unequipped, m.CIC)
	if p.national && m.Type != isup.UCIC && m.Type != isup.CFN {
		p.reply(m.CIC, isup.UCIC)
	}
}

func (p *Partition) receiveForCircuit(c *circuit, m *isup.Message) {
	switch m.Type {
	case isup.BLO, isup.UBL:
		p.blocking(c, m.Type == isup.BLO)
	case isup.BLA, isup.UBA:
		p.blockingAcknowledged(acknowledges(m.Type), c.cic, isup.Range{Circuits: 1, Status: []byte{1}}, false)
	case isup.RSC:
		p.circuitReset(c)
	case isup.UCIC:
		p.farEndUnequipped(c)
	case isup.REL:
		p.released(c, m)
	case isup.RLC:
		p.releaseComplete(c)
	case isup.IAM:
		p.initialAddress(c, m)
	case isup.CCR, isup.COT:
		p.continuity(c, m)
	case isup.LPA: // We start the check without waiting for it.
	default:
		p.receiveForCall(c, m)
	}
}

func (p *Partition) receiveForCall(c *circuit, m *isup.Message) {
	switch {
	case !m.Type.Known():
		p.unrecognisedMessage(c, m)
	case m.Type == isup.CFN: // Never answered, lest two exchanges confuse each other for ever.
		if c.call != nil {
			p.passOn(c, m)
		}
	case m.Type == isup.OLM && c.movable():
		p.tellMate(c, Signal{kind: refused, cause: isup.SwitchingCongestion})
		p.endCall(c, isup.SwitchingCongestion, "")
		p.free(c)
	case (m.Type == isup.SAM || m.Type == isup.SDM) && c.state == seized && c.call.has(contested):
		// It follows the IAM that we disregarded, and is disregarded too (Q.764 §2.9.1.4).
	case m.Type == isup.SGM && c.call != nil:
		p.segment(c, m)
	case !expects(c, m.Type):
		p.unexpected(c)
	case p.screen(c, m, !c.call.has(endNode)):
		p.fromLine(c, m)
	}
}

// expects reports whether a message of a call fits the state of its circuit.
func expects(c *circuit, t isup.Type) bool {
	if c.call == nil {
		return false
	}
	switch t {
	case isup.SAM:
		return c.state == collecting || c.state == offered
	case isup.ACM, isup.CON:
		return c.state == seized
	case isup.ANM: // Some exchanges answer at once without CON.
		return c.call.has(outgoing) && c.state != answered
	case isup.CPG:
		return c.state >= seized
	case isup.SUS, isup.RES:
		return c.state == answered
	case isup.FOT:
		return !c.call.has(outgoing) && c.state >= alerting
	case isup.OLM:
		return false
	default:
		return true
	}
}

// unexpected follows Q.764 §2.9.5.1: a circuit that is idle or early in a call
// is reset, and later the message is only discarded.
func (p *Partition) unexpected(c *circuit) {
	p.notice(Unexpected, c.cic)
	if c.state <= seized {
		p.reset(c)
	}
}
