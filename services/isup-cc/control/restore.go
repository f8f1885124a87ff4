package control

import (
	"slices"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/pkg/isup"
)

// Trust says how far stored state can be believed.
type Trust uint8

// The values of Trust.
const (
	// NothingStored is a first start, or one after the store was lost.
	NothingStored Trust = iota
	// Exact state holds every change that anyone outside can have seen.
	Exact
	// Behind state lacks some changes, so a circuit that it calls idle may not be.
	Behind
)

// Restore takes over from an earlier owner, and must come before any other
// input. Answered calls and blocks stay. Calls in set-up go on if they were
// handed over, and are released if not. Circuits whose entries are damaged are
// reset, and the error says that there were some.
func (p *Partition) Restore(stored []byte, trust Trust) error {
	circuits := slices.Collect(p.all())
	if trust == NothingStored {
		p.resetUnknown(circuits)
		return nil
	}
	entries, err := latestEntries(stored)
	if err != nil {
		trust = Behind
	}
	var doubtful []*circuit
	for _, c := range circuits {
		sound := true
		if r, found := entries[c.cic]; found {
			sound = p.restoreCircuit(c, r)
		}
		if !sound {
			err = errState
		}
		if !sound || c.state == resetting || c.state == idle && trust == Behind {
			doubtful = append(doubtful, c)
		}
	}
	if p.speaksISUP() {
		p.reset(doubtful...)
		p.announceUnconfirmed(circuits)
	}
	return err
}

func (p *Partition) restoreCircuit(c *circuit, r reader) bool {
	e, ok := p.readEntry(r)
	if !ok || e.state != idle && p.speaksISUP() != (e.clientName == "") ||
		p.signalling == v1alpha1.SignallingNo5 && e.call != nil && e.call.has(outgoing) {
		return false
	}
	c.blocks, c.unconfirmed, c.loop, c.call, c.ending = e.blocks, e.unconfirmed, e.loop, e.call, e.ending
	p.enter(c, e.state)
	if e.clientName != "" {
		p.restoreClient(c, &e)
	}
	if c.call != nil && c.call.link != 0 {
		p.join(c, c.call.link, c.call.mate)
	}
	if !e.handedOver {
		p.recoverCircuit(c)
		return true
	}
	for slot, t := range e.timers {
		if t != stopped {
			p.startFor(c, t, e.deadlines[slot])
		}
	}
	return true
}

func (p *Partition) restoreClient(c *circuit, e *entry) {
	owner := p.client(e.clientName)
	if owner == nil {
		owner = p.attach(e.clientName)
	}
	c.serve(owner, e.name)
}

// recoverCircuit brings a circuit whose timers died with its owner to a state that needs none.
func (p *Partition) recoverCircuit(c *circuit) {
	switch {
	case c.state == idle || c.state == resetting:
	case c.state == answered:
		p.audit(c)
	case c.call != nil:
		p.fail(c, isup.TemporaryFailure)
	case p.speaksISUP():
		p.sendRelease(c, build(isup.REL, p.cause(isup.TemporaryFailure)))
	default:
		p.awaitClearForward(c)
	}
}

func (p *Partition) announceUnconfirmed(circuits []*circuit) {
	for _, kind := range [...]blocks{localMaintenance, localHardware} {
		for _, on := range [...]bool{true, false} {
			p.announce(filter(circuits, func(c *circuit) bool { return c.unconfirmed&kind != 0 && (c.blocks&kind != 0) == on }), kind, on)
		}
	}
}
