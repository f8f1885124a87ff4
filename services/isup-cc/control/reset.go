package control

import (
	"cmp"
	"slices"

	"siete.dev/siete/pkg/isup"
)

// circuitReset takes RSC (Q.764 §2.9.3.1).
func (p *Partition) circuitReset(c *circuit) {
	p.resetByFarEnd(c)
	p.announceBlocks([]*circuit{c}, localBlocks)
	p.reply(c.cic, isup.RLC)
}

// groupReset takes GRS. The answer marks our maintenance blocks, and a CGB
// restores those for hardware failure (Q.764 §2.9.3.2).
func (p *Partition) groupReset(first isup.CIC, r isup.Range) {
	var circuits []*circuit
	blocked := isup.NewRange(r.Circuits)
	for offset, c := range p.span(first, r.Circuits) {
		circuits = append(circuits, c)
		p.resetByFarEnd(c)
		if c.blocks&localMaintenance != 0 {
			blocked.Set(offset)
		}
	}
	p.reply(first, isup.GRA, rangeParameter(blocked))
	p.announceBlocks(circuits, localHardware)
}

// resetByFarEnd also lifts the far exchange's blocks: it repeats those it still wants.
func (p *Partition) resetByFarEnd(c *circuit) {
	p.cutOff(c)
	p.setBlock(c, ^localBlocks, false)
}

// reset sends RSC or GRS for circuits in ascending order, which stay out of use
// until the answer.
func (p *Partition) reset(circuits ...*circuit) {
	for _, c := range circuits {
		p.abandon(c, isup.TemporaryFailure)
		p.quiet(c)
		c.blocks &= localBlocks // The answer tells of the far exchange's.
		p.enter(c, resetting)
	}
	for _, run := range runs(circuits, false) {
		r := &request{kind: isup.GRS, cic: run[0].cic, Range: isup.Range{Circuits: len(run)}}
		if len(run) == 1 {
			r.kind = isup.RSC
		}
		p.ask(r)
	}
}

// resetUnknown resets, of circuits whose state is unknown, those whose group asks for it.
func (p *Partition) resetUnknown(circuits []*circuit) {
	circuits = filter(circuits, func(c *circuit) bool { return c.group.ResetOnStart && p.speaksISUP() })
	slices.SortFunc(circuits, func(a, b *circuit) int { return cmp.Compare(a.cic, b.cic) })
	p.reset(circuits...)
}

func (p *Partition) stillResetting(r *request) (circuits []*circuit) {
	for _, c := range p.span(r.cic, r.Circuits) {
		if c.state == resetting {
			circuits = append(circuits, c)
		}
	}
	return circuits
}

// repeatReset never covers a circuit that another reset has put back in use.
func (p *Partition) repeatReset(r *request) bool {
	left := p.stillResetting(r)
	if len(left) == r.Circuits {
		p.transmit(r)
		return true
	}
	p.forget(r)
	p.reset(left...)
	return len(left) > 0
}

// resetAcknowledged takes RLC on a circuit that is being reset.
func (p *Partition) resetAcknowledged(c *circuit) {
	if r := p.pending(isup.RSC, c.cic, 1, false); r != nil {
		p.endReset(r)
	}
}

func (p *Partition) groupResetAcknowledged(first isup.CIC, blocked isup.Range) {
	r := p.pending(isup.GRS, first, blocked.Circuits, false)
	if r == nil {
		p.notice(Unexpected, first)
		return
	}
	for _, c := range p.stillResetting(r) {
		if blocked.Has(int(c.cic - first)) {
			c.blocks |= remoteMaintenance
		}
	}
	p.endReset(r)
}

// endReset puts circuits back in use. The reset has made the far exchange
// forget our blocks, so we repeat them.
func (p *Partition) endReset(r *request) {
	circuits := p.stillResetting(r)
	p.forget(r)
	for _, c := range circuits {
		p.free(c)
	}
	p.announceBlocks(circuits, localBlocks)
}
