package control

import (
	"math/bits"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/internal/snapshot"
	"siete.dev/siete/pkg/isup"
)

const (
	words        = (int(isup.MaxCIC) + 1) / 64
	allCircuits  = ^uint64(0)
	evenCircuits = allCircuits / 3
)

// group is a trunk group with the set of circuits that a call may seize.
type group struct {
	*snapshot.TrunkGroup
	available [words]uint64
	// cursor is where the rotation through our own circuits goes on.
	cursor int
}

// offer brings the set up to date with a circuit.
func (g *group) offer(c *circuit) {
	mask := uint64(1) << (c.cic % 64)
	if g.available[c.cic/64] &^= mask; c.state == idle && c.blocks|c.unconfirmed == 0 {
		g.available[c.cic/64] |= mask
	}
}

// selectCircuit chooses an available circuit, or nil, by one of the two methods
// that make dual seizure rare (Q.764 §2.9.1.3).
func (p *Partition) selectCircuit(g *group) *circuit {
	var cic int
	switch g.Selection {
	case v1alpha1.SelectionAscending:
		cic = g.lowest(0, allCircuits)
	case v1alpha1.SelectionDescending:
		cic = g.highest()
	default:
		ours := allCircuits
		if p.speaksISUP() {
			ours = evenCircuits << p.controlled
		}
		cic = g.rotate(ours)
	}
	if cic < 0 {
		return nil
	}
	return p.circuits[cic]
}

func (g *group) rotate(ours uint64) int {
	for _, from := range [...]int{g.cursor, 0} {
		if cic := g.lowest(from, ours); cic >= 0 {
			g.cursor = cic + 1
			return cic
		}
	}
	return g.highest()
}

func (g *group) lowest(from int, mask uint64) int {
	skip := from % 64
	for word := from / 64; word < words; word++ {
		if found := g.available[word] & mask >> skip << skip; found != 0 {
			return word*64 + bits.TrailingZeros64(found)
		}
		skip = 0
	}
	return -1
}

func (g *group) highest() int {
	for word := words - 1; word >= 0; word-- {
		if found := g.available[word]; found != 0 {
			return word*64 + bits.Len64(found) - 1
		}
	}
	return -1
}
