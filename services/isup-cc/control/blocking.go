package control

import "siete.dev/siete/pkg/isup"

// admits applies blocking to an IAM on an idle circuit (Q.764 §2.8.2.1, §2.8.2.3).
func (p *Partition) admits(c *circuit, iam *isup.Message) bool {
	category, _ := iam.Category()
	test := category == isup.TestCall
	switch {
	case c.blocks&localHardware != 0 || c.blocks&localMaintenance != 0 && !test:
		p.notice(Unexpected, c.cic)
		p.announceBlocks([]*circuit{c}, localBlocks) // The far exchange has missed it.
		return false
	case c.blocks&remoteHardware != 0:
		p.notice(Unexpected, c.cic)
		return false
	case !test:
		c.blocks &^= remoteMaintenance | remoteUnequipped
	}
	return true
}

// blocking takes BLO and UBL.
func (p *Partition) blocking(c *circuit, block bool) {
	p.setBlock(c, remoteUnequipped, false)
	p.setBlock(c, remoteMaintenance, block)
	if !block {
		p.reply(c.cic, isup.UBA)
		return
	}
	p.reply(c.cic, isup.BLA)
	p.vacate(c)
}

// vacate moves a call that has had no backward message off a circuit that the
// far exchange has blocked. Any other call stays (Q.764 §2.8.2.1).
func (p *Partition) vacate(c *circuit) {
	if c.movable() {
		p.abandon(c, isup.TemporaryFailure)
		p.sendRelease(c, build(isup.REL, p.cause(isup.NormalUnspecified)))
	}
}

// groupBlocking takes CGB and CGU. The answer leaves out unequipped circuits.
func (p *Partition) groupBlocking(m *isup.Message, r isup.Range) {
	hardware, block := lowBit(m, isup.CircuitGroupSupervisionType), m.Type == isup.CGB
	kind, ack := remoteMaintenance, isup.CGUA
	if hardware {
		kind = remoteHardware
	}
	if block {
		ack = isup.CGBA
	}
	done := isup.NewRange(r.Circuits)
	for offset, c := range p.span(m.CIC, r.Circuits) {
		if r.Has(offset) {
			done.Set(offset)
			p.setBlock(c, remoteUnequipped, false)
			p.setBlock(c, kind, block)
		}
	}
	p.reply(m.CIC, ack, parameter(isup.CircuitGroupSupervisionType, bit(hardware)), rangeParameter(done))
	for offset, c := range p.span(m.CIC, r.Circuits) {
		switch {
		case !block || !r.Has(offset):
		case hardware:
			p.cutOff(c)
		default:
			p.vacate(c)
		}
	}
}

// cutOff makes a circuit idle with no exchange of REL and RLC, as a hardware
// failure and a reset do (Q.764 §2.8.2.2, §2.9.3). A reset of ours stays pending.
func (p *Partition) cutOff(c *circuit) {
	p.abandon(c, isup.TemporaryFailure)
	if c.state != resetting {
		p.free(c)
	}
}

// block sets or lifts a block of our own.
func (p *Partition) block(circuits []*circuit, kind blocks, on bool) {
	for _, c := range circuits {
		p.setBlock(c, kind, on)
		if on && kind == localHardware {
			p.clear(c)
		}
	}
	if p.speaksISUP() {
		p.announce(circuits, kind, on)
	}
}

// clear frees a circuit by force, whatever its signalling.
func (p *Partition) clear(c *circuit) {
	if !p.speaksISUP() && c.call != nil {
		p.fail(c, isup.TemporaryFailure)
	}
	p.cutOff(c)
}

// announceBlocks tells the far exchange again of those blocks that circuits have.
func (p *Partition) announceBlocks(circuits []*circuit, kinds blocks) {
	for _, kind := range [...]blocks{localMaintenance, localHardware} {
		p.announce(filter(circuits, func(c *circuit) bool { return c.blocks&kind&kinds != 0 }), kind, true)
	}
}

func filter(circuits []*circuit, keep func(*circuit) bool) (kept []*circuit) {
	for _, c := range circuits {
		if keep(c) {
			kept = append(kept, c)
		}
	}
	return kept
}

// announce sends the fewest messages that block or unblock circuits.
func (p *Partition) announce(circuits []*circuit, kind blocks, on bool) {
	for _, run := range runs(circuits, true) {
		r := &request{kind: isup.BLO, cic: run[0].cic, hardware: kind == localHardware}
		count := int(run[len(run)-1].cic-r.cic) + 1
		if count > 1 || r.hardware { // Only a group message can say hardware, and it covers at least two.
			r.kind, r.cic, count = isup.CGB, min(r.cic, isup.MaxCIC-1), max(count, 2)
		}
		if !on {
			r.kind++ // UBL and CGU follow BLO and CGB.
		}
		r.Range = isup.NewRange(count)
		for _, c := range run {
			r.Set(int(c.cic - r.cic))
			c.unconfirmed |= kind
			p.touch(c)
		}
		p.ask(r)
	}
}

func (r *request) block() (kind blocks, on bool) {
	kind = localMaintenance
	if r.hardware {
		kind = localHardware
	}
	return kind, r.kind == isup.BLO || r.kind == isup.CGB
}

// prune takes out of a blocking or unblocking request the circuits that have
// been acknowledged, ordered otherwise or removed since.
func (p *Partition) prune(r *request) {
	if r.Status == nil {
		return
	}
	kind, on := r.block()
	left := isup.NewRange(r.Circuits)
	for offset, c := range p.span(r.cic, r.Circuits) {
		if r.Has(offset) && c.unconfirmed&kind != 0 && (c.blocks&kind != 0) == on {
			left.Set(offset)
		}
	}
	r.Range = left
}

// blockingAcknowledged takes BLA, UBA, CGBA and CGUA. One counts only for a
// request with its CIC, range and type. If it shows that the far exchange is
// wrong about a circuit, that is put right (Q.764 §2.8.2.3).
func (p *Partition) blockingAcknowledged(of isup.Type, cic isup.CIC, acked isup.Range, hardware bool) {
	r := p.pending(of, cic, acked.Circuits, hardware)
	kind, on := (&request{kind: of, hardware: hardware}).block()
	var wrong []*circuit
	for offset, c := range p.span(cic, acked.Circuits) {
		switch agrees := (c.blocks&kind != 0) == on; {
		case !acked.Has(offset):
		case agrees && r != nil && r.Has(offset):
			c.unconfirmed &^= kind
			p.touch(c)
		case !agrees && c.unconfirmed&kind == 0:
			wrong = append(wrong, c)
		}
	}
	if r == nil {
		p.notice(Unexpected, cic)
	} else if p.prune(r); r.Count() == 0 {
		p.forget(r)
	}
	p.announce(wrong, kind, !on)
}

// farEndUnequipped takes a circuit out of use that the far exchange does not
// have, and stops asking about it (Q.764 §2.12).
func (p *Partition) farEndUnequipped(c *circuit) {
	p.notice(FarEndUnequipped, c.cic)
	c.unconfirmed = 0
	p.setBlock(c, remoteUnequipped, true)
	p.abandon(c, isup.TemporaryFailure)
	p.free(c)
}
