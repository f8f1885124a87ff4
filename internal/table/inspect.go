package table

import "iter"

// Candidate is a rule whose digits match a title.
type Candidate struct {
	Rule *Rule
	// Digits is the rule's narrowest prefix or range that matches.
	Digits Range
	// Width is the part of all numbers that Digits covers.
	Width float64
	// Named is the fields that the rule names, and Failed those of them that the
	// message does not satisfy.
	Named, Failed Field
	// Calling is the length of the longest calling prefix that matches.
	Calling int
}

// Candidates returns the rules whose digits match the called title, the
// narrowest first.
func (t *Table) Candidates(q *Query) []Candidate {
	if t == nil {
		return nil
	}
	var candidates []Candidate
	seen := map[int]bool{}
	k := q.Called.Digits.key()
	for at := t.run(k); ; at++ {
		var e entry
		if e, at = t.next(at, k, q.Called.Digits.Len); at == 0 {
			return candidates
		}
		if !seen[e.rule()] {
			seen[e.rule()] = true
			candidates = append(candidates, t.candidate(e, q))
		}
	}
}

// selectorMasks has the bits of a selector word for each Field, lowest first.
var selectorMasks = [...]uint64{
	0xff<<naiShift | uint64(FieldNAI), 0xff<<npShift | uint64(FieldNP), 0xff<<ttShift | uint64(FieldTT),
	0xf << gtiShift, 0xffffffff << networkShift,
}

func (t *Table) candidate(e entry, q *Query) Candidate {
	rule, c := &t.rules[e.rule()], &t.conditions[e.rule()]
	candidate := Candidate{Rule: rule, Digits: t.bounds(e), Width: t.width(e), Named: c.named}
	wrong := (q.selector() ^ c.value) & c.mask
	for bit, mask := range selectorMasks {
		if wrong&mask != 0 {
			candidate.Failed |= 1 << bit
		}
	}
	if c.named&FieldOrigins != 0 && !c.lists.hasOrigin(Origin{q.Network, q.OPC}) {
		candidate.Failed |= FieldOrigins
	}
	if c.named&FieldCalling != 0 {
		candidate.Calling = c.lists.longestCalling(callingPrefix{q.Calling.key(), min(q.Calling.Len, MaxDigits)})
		if candidate.Calling == noMatch {
			candidate.Failed |= FieldCalling
		}
	}
	return candidate
}

// Digits yields every prefix and range of the table with its rule, in no
// particular order. Where ranges are involved, some come more than once.
func (t *Table) Digits() iter.Seq2[*Rule, Range] {
	return func(yield func(*Rule, Range) bool) {
		if t == nil {
			return
		}
		for at := range len(t.entries) / entrySize {
			if e := t.entry(at); e.kind() != kindLink && !yield(&t.rules[e.rule()], t.bounds(e)) {
				return
			}
		}
	}
}
