package table

import "slices"

// Shares is the number of parts into which a rule's traffic is split: one for
// each value of the ITU signalling link selection.
const Shares = 16

// Sharing says what decides a message's share (Q.715 §8.1.3).
type Sharing uint8

// The values are stored: add, never renumber.
const (
	// BySLS keeps class 1 messages in sequence.
	BySLS Sharing = iota
	// ByTransaction keeps a TCAP dialogue with one target. Other messages go by SLS.
	ByTransaction
)

// Preference returns the indexes of the targets in the order in which a share
// tries them. The order is fixed, so a failure moves only the shares of the
// target that failed, and they return when it does.
func (r *Rule) Preference(share uint8) []uint8 {
	n := len(r.Targets)
	return r.preference[int(share%Shares)*n:][:n]
}

func preferences(targets []Target) []uint8 {
	p := planner{targets: targets, order: make([]uint8, Shares*len(targets))}
	priorities := make([]int32, len(targets))
	for i := range targets {
		priorities[i] = targets[i].Priority
	}
	slices.Sort(priorities)
	column := 0
	for _, priority := range slices.Compact(priorities) {
		var group []uint8
		for i := range targets {
			if targets[i].Priority == priority {
				group = append(group, uint8(i))
			}
		}
		p.deal(0, Shares, column, group, [MaxTargets]int{})
		column += len(group)
	}
	return p.order
}

// planner fills a matrix that has a row for each share.
type planner struct {
	targets []Target
	order   []uint8
}

// deal fills a column of count rows from the first with the targets of a group,
// which already carry load. Then it deals the rows of each among the others,
// for the time that it fails. A target's rows are neighbours, so that routes
// and streams, which share by the low bits of the SLS, still get some of each.
func (p *planner) deal(first, count, column int, group []uint8, load [MaxTargets]int) {
	if len(group) == 0 || count == 0 {
		return
	}
	before := load
	for range count {
		load[p.neediest(group, &load)]++
	}
	for i, target := range group {
		rows := load[target] - before[target]
		for row := first; row < first+rows; row++ {
			p.order[row*len(p.targets)+column] = target
		}
		if rows > 0 {
			p.deal(first, rows, column+1, slices.Concat(group[:i], group[i+1:]), load)
		}
		first += rows
	}
}

// neediest returns the target that is furthest below its exact part.
func (p *planner) neediest(group []uint8, load *[MaxTargets]int) uint8 {
	weight := func(target uint8) int { return max(int(p.targets[target].Weight), 1) }
	total := 0
	for _, target := range group {
		total += weight(target)
	}
	lack := func(target uint8) int { return Shares*weight(target) - load[target]*total }
	return slices.MaxFunc(group, func(a, b uint8) int { return lack(a) - lack(b) })
}
