// Package table translates global titles: it finds the rule for a title,
// converts the title and chooses a target. The relay, the gtt service and
// siete explain all decide through Translate.
//
// Of the rules that match a message, the first by this order wins:
//
//  1. the narrowest prefix or range, which among prefixes is the longest;
//  2. the rule that names more fields of Match;
//  3. the rule that names the weightier field (see Field);
//  4. the longest calling prefix;
//  5. the rule that was given to Build first.
//
// The index is a trie, a digit to a level, that stops as soon as few entries
// are left. Each leaf is a run of entries in the order above, and ends with a
// link to the run of the shorter prefixes around it. In a large table a
// lookup's time is that of waiting for memory: the sieve keeps what it reads
// small, and Prefetcher fetches that for a whole batch at once.
package table

import (
	"encoding/binary"

	"siete.dev/siete/internal/wire"
)

// Table is an immutable set of rules. A nil Table has none.
type Table struct {
	data []byte
	// nodes, entries and spans are sections of data.
	nodes, entries, spans []byte
	root                  slot
	sieve                 sieve

	rules      []Rule
	conditions []condition // One for each rule.
	// translators are the distinct selectors of all rules.
	translators []selector
	byID        map[wire.ID]*Rule
}

// slot is a branch of the trie: the index of a node, or with the flag isRun
// that of the first entry of a run.
type slot uint32

const (
	isRun slot = 1 << 31

	slotSize  = 4
	nodeSize  = 16 * slotSize
	entrySize = 12
	spanSize  = 40
)

// entry is a prefix or range of one rule, or the end of a run.
type entry struct {
	// value is the digits of a prefix, the index of a span, or that of the entry
	// at which the run goes on. Entry zero links to itself, and ends all runs.
	value uint64
	// meta is the rule's index, then the kind, then the number of digits.
	meta uint32
}

const (
	lengthBits = 6
	ruleShift  = lengthBits + 2

	kindPrefix = 0 << lengthBits
	kindSpan   = 1 << lengthBits // A range, or a prefix that is longer than a word.
	kindLink   = 2 << lengthBits
	kindMask   = 3 << lengthBits

	// MaxRules is the most rules that a table holds.
	MaxRules = 1 << (32 - ruleShift)
)

func (e entry) kind() uint32 { return e.meta & kindMask }
func (e entry) length() int  { return int(e.meta & (1<<lengthBits - 1)) }
func (e entry) rule() int    { return int(e.meta >> ruleShift) }

func (t *Table) entry(index int) entry {
	raw := (*[entrySize]byte)(t.entries[index*entrySize:])
	return entry{binary.LittleEndian.Uint64(raw[:]), binary.LittleEndian.Uint32(raw[8:])}
}

// Rules returns the rules in the order in which Build got them. They are read-only.
func (t *Table) Rules() []Rule {
	if t == nil {
		return nil
	}
	return t.rules
}

// ByID returns the rule whose name has this ID, or nil.
func (t *Table) ByID(id wire.ID) *Rule {
	if t == nil {
		return nil
	}
	return t.byID[id]
}

// Lookup returns the rule that takes a message. Without one, it tells a kind of
// title that no rule is for from digits that no rule has (Q.713 §3.12).
func (t *Table) Lookup(q *Query) (*Rule, wire.Reason) {
	if t == nil {
		return nil, wire.NoTranslator
	}
	k, selector := q.Called.Digits.key(), q.selector()
	at, rule := t.sieve.sift(t.descend(k), q.Called.Digits.Len)
	if rule != unsure {
		if c := &t.conditions[rule]; c.lists == nil && c.accepts(selector) {
			return &t.rules[rule], wire.NoReason
		}
	}
	for ; ; at++ {
		var e entry
		if e, at = t.next(at, k, q.Called.Digits.Len); at == 0 {
			return nil, t.whyNot(selector)
		}
		c := &t.conditions[e.rule()]
		if !c.accepts(selector) {
			continue
		}
		if c.lists == nil {
			return &t.rules[e.rule()], wire.NoReason
		}
		if score := c.lists.score(q); score != noMatch {
			return &t.rules[t.bestByCalling(q, at, score)], wire.NoReason
		}
	}
}

// leaf is where the trie leads a title.
type leaf struct {
	// run is the entry at which the search begins.
	run int
	// depth digits led here, and digits are the next eight.
	depth  int
	digits uint32
}

func (t *Table) descend(k key) leaf {
	at, depth := t.root, 0
	for ; at&isRun == 0; depth++ {
		at = slot(binary.LittleEndian.Uint32(t.nodes[int(at)*nodeSize+int(k.head>>60)*slotSize:]))
		k = key{k.head<<4 | k.rest>>60, k.rest << 4}
	}
	return leaf{int(at &^ isRun), depth, uint32(k.head >> 32)}
}

// run returns the first entry that a title may match.
func (t *Table) run(k key) int {
	at, _ := t.sieve.sift(t.descend(k), MaxDigits)
	return at
}

// next returns the first entry from at on that matches a title of so many
// digits, and its index. Index zero is the end.
func (t *Table) next(at int, k key, length int) (entry, int) {
	for {
		e := t.entry(at)
		switch e.kind() {
		case kindPrefix:
			if (k.head^e.value)&^tail(e.length()) == 0 && e.length() <= length {
				return e, at
			}
		case kindSpan:
			if e.length() <= length && t.span(e).contains(k) {
				return e, at
			}
		default:
			if at = int(e.value); at == 0 {
				return e, 0
			}
			continue
		}
		at++
	}
}

// bestByCalling returns the rule of the entry at, unless one that is its equal
// so far has a longer calling prefix than score.
func (t *Table) bestByCalling(q *Query, at, score int) int {
	first := t.entry(at)
	best, named := first.rule(), t.conditions[first.rule()].named
	if named&FieldCalling == 0 {
		return best
	}
	k, selector, width := q.Called.Digits.key(), q.selector(), t.width(first)
	for {
		var e entry
		e, at = t.next(at+1, k, q.Called.Digits.Len)
		if at == 0 || t.width(e) != width || t.conditions[e.rule()].named != named {
			return best
		}
		if c := &t.conditions[e.rule()]; c.accepts(selector) {
			if other := c.lists.score(q); other > score {
				best, score = e.rule(), other
			}
		}
	}
}

func (t *Table) whyNot(selector uint64) wire.Reason {
	for _, translator := range t.translators {
		if translator.accepts(selector) {
			return wire.NoTranslation
		}
	}
	return wire.NoTranslator
}
