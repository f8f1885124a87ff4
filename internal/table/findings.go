package table

import (
	"fmt"
	"slices"
	"strings"
)

// Finding is something wrong with a rule, alone or among the others.
type Finding struct {
	Kind FindingKind
	// Rule is the rule that loses, and Other one that it loses to.
	Rule, Other string
	// Digits and OtherDigits are where the two tie or cross.
	Digits, OtherDigits Range
	// Text explains the other kinds.
	Text string
}

// FindingKind sorts findings.
type FindingKind uint8

const (
	// Invalid is a definition that the table cannot hold.
	Invalid FindingKind = iota
	// Tie is two rules that name the same fields and match some message equally well.
	Tie
	// Crossing is two rules that name equally many fields, but not the same, and
	// match some message equally well by its digits.
	Crossing
	// Shadowed is a rule whose every title goes to other rules.
	Shadowed
)

// findTies looks at the pairs of a run that are level on digits and on the
// number of fields named. Those are neighbours.
func (b *builder) findTies(run []entry) {
	for i, x := range run {
		cx, width := &b.conditions[x.rule()], b.width(x)
		for _, y := range run[i+1:] {
			if x.rule() == y.rule() || x.kind()|y.kind() == kindPrefix && x.value != y.value {
				continue
			}
			cy := &b.conditions[y.rule()]
			if b.width(y) != width || cx.named.Count() != cy.named.Count() {
				break
			}
			if cx.meets(cy) && b.span(x).overlaps(b.span(y)) {
				b.reportTie(x, y)
			}
		}
	}
}

// maxRivals bounds the findings of one kind for one rule, lest they grow with
// the square of the rules.
const maxRivals = 64

// rivalry is the key of the rules that one has been found to lose to.
type rivalry struct {
	loser int
	kind  FindingKind
}

func (b *builder) reportTie(winner, loser entry) {
	r := rivalry{loser.rule(), Tie}
	if b.conditions[winner.rule()].named != b.conditions[loser.rule()].named {
		r.kind = Crossing
	}
	if known := b.rivals[r]; len(known) < maxRivals && !slices.Contains(known, winner.rule()) {
		b.rivals[r] = append(known, winner.rule())
		b.findings = append(b.findings, Finding{
			Kind: r.kind, Rule: b.rules[loser.rule()].Name, Other: b.rules[winner.rule()].Name,
			Digits: b.bounds(loser), OtherDigits: b.bounds(winner),
		})
	}
}

// formats returns a bit for each GTI that the condition accepts.
func (c *condition) formats() (gtis uint8) {
	const carried, gtiMask = uint64(FieldTT | FieldNP | FieldNAI), 0xf << gtiShift
	for gti := uint8(1); gti <= 4; gti++ {
		word := uint64(Carried(gti)) | uint64(gti)<<gtiShift
		if (word^c.value)&c.mask&(carried|gtiMask) == 0 {
			gtis |= 1 << gti
		}
	}
	return gtis
}

// meets reports whether some message satisfies both conditions, and does not
// tell them apart by the length of the calling prefix.
func (c *condition) meets(other *condition) bool {
	if (c.value^other.value)&c.mask&other.mask != 0 || c.formats()&other.formats() == 0 {
		return false
	}
	both := c.named & other.named
	return (both&FieldOrigins == 0 || slices.ContainsFunc(c.lists.origins, other.lists.hasOrigin)) &&
		(both&FieldCalling == 0 || slices.ContainsFunc(c.lists.calling, other.lists.hasCalling))
}

// includes reports whether c accepts every message that other does.
func (c *condition) includes(other *condition) bool {
	const gtiMask = 0xf << gtiShift
	mask := c.mask &^ gtiMask
	if mask&^other.mask != 0 || (c.value^other.value)&mask != 0 || other.formats()&^c.formats() != 0 {
		return false
	}
	if c.named&^other.named&(FieldOrigins|FieldCalling) != 0 {
		return false
	}
	if c.named&FieldOrigins != 0 && !all(other.lists.origins, c.lists.hasOrigin) {
		return false
	}
	return c.named&FieldCalling == 0 ||
		all(other.lists.calling, func(p callingPrefix) bool { return c.lists.longestCalling(p) != noMatch })
}

func all[T any](items []T, holds func(T) bool) bool {
	return !slices.ContainsFunc(items, func(item T) bool { return !holds(item) })
}

// findShadowed reports the rules that win nowhere. It stops at a rule's first
// entry that wins somewhere, which is nearly always its first.
func (b *builder) findShadowed() {
	shadows := make([]shadow, len(b.rules))
	for _, entries := range [][]entry{b.prefixes, b.ranges} {
		for _, e := range entries {
			if s := &shadows[e.rule()]; !s.wins {
				s.wins = !b.shadowed(e, s)
			}
		}
	}
	for rule, s := range shadows {
		if !s.wins && len(s.by) > 0 {
			b.findings = append(b.findings, Finding{Kind: Shadowed, Rule: b.rules[rule].Name, Other: s.by[0], Text: s.String()})
		}
	}
}

// shadow is what takes a rule's titles.
type shadow struct {
	wins bool
	by   []string
	// length is that of the longest of their entries that is longer than the rule's.
	length int
}

const namedShadows = 5

func (s shadow) String() string {
	titles := "every decimal title"
	if s.length > 0 {
		titles += fmt.Sprintf(" of %d digits or more", s.length)
	}
	names := strings.Join(s.by[:min(len(s.by), namedShadows)], ", ")
	if len(s.by) > namedShadows {
		names += " and others"
	}
	return fmt.Sprintf("can never match: %s that it is for goes by GTRule %s", titles, names)
}

// shadowed sweeps an entry's span from one entry that beats it to the next.
func (b *builder) shadowed(e entry, s *shadow) bool {
	own := b.span(e)
	for at, more := own.from, true; more && own.contains(at); {
		winner, found := b.beats(e, at)
		if !found {
			return false
		}
		if name := b.rules[winner.rule()].Name; len(s.by) <= namedShadows && !slices.Contains(s.by, name) {
			s.by = append(s.by, name)
		}
		if winner.length() > e.length() {
			s.length = max(s.length, winner.length())
		}
		at, more = nextDecimal(b.span(winner).to, winner.length())
	}
	return true
}

// beats returns an entry of another rule that takes all of e's messages with key k.
func (b *builder) beats(e entry, k key) (entry, bool) {
	own := &b.conditions[e.rule()]
	for at := b.run(k); ; at++ {
		var other entry
		if other, at = b.next(at, k, MaxDigits); at == 0 || other.rule() == e.rule() {
			return other, false
		}
		// Two that are level on all but age have been reported as a tie.
		c := &b.conditions[other.rule()]
		if (b.width(other) < b.width(e) || c.named != own.named) && c.includes(own) {
			return other, true
		}
	}
}

// nextDecimal counts the first n digits of k up by one, carrying at 9.
func nextDecimal(k key, n int) (next key, ok bool) {
	text := []byte(k.text(n))
	for i := n - 1; i >= 0; i-- {
		if text[i] != '9' && text[i] != 'F' {
			text[i] = hexDigits[digitValue[text[i]]+1]
			return parseKey(string(text[:i+1]))
		}
	}
	return key{}, false
}
