package table

import (
	"cmp"
	"fmt"
	"math/bits"
	"slices"

	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/mtp"
)

// Title is a global title (Q.713 §3.4.2.3). The fields that its GTI does not
// carry are ignored.
type Title struct {
	GTI, TT, NP, NAI uint8
	// ES is the encoding scheme, in which both odd and even stand for BCD.
	// Rules match on the octets as BCD whatever it says.
	ES     uint8
	Digits Digits
}

// Match is what a rule asks of a message beside its called digits. What is nil,
// zero or empty matches anything.
type Match struct {
	GTI *uint8 `json:"gti,omitempty"`
	TT  *uint8 `json:"tt,omitempty"`
	NP  *uint8 `json:"np,omitempty"`
	NAI *uint8 `json:"nai,omitempty"`
	// Network is the one in which the message arrived.
	Network         wire.ID  `json:"network,omitempty"`
	Origins         []Origin `json:"origins,omitempty"`
	CallingPrefixes []string `json:"callingPrefixes,omitempty"`
}

// Origin is a signalling point from which messages come.
type Origin struct {
	Network wire.ID       `json:"network"`
	Code    mtp.PointCode `json:"code"`
}

func (o Origin) compare(other Origin) int {
	return cmp.Or(cmp.Compare(o.Network, other.Network), cmp.Compare(o.Code, other.Code))
}

// Field is a set of the fields of Match. Of two rules that name equally many,
// the one with the highest bit that the other lacks wins.
type Field uint8

// The fields of Match.
const (
	FieldNAI Field = 1 << iota
	FieldNP
	FieldTT
	FieldGTI
	FieldNetwork
	FieldCalling
	FieldOrigins
)

// Count returns the number of fields in the set.
func (f Field) Count() int { return bits.OnesCount8(uint8(f)) }

// Names returns the fields as a GTRule writes them, the weightiest first.
func (f Field) Names() []string {
	var names []string
	for i, name := range []string{"origins", "callingPrefixes", "network", "gti", "tt", "np", "nai"} {
		if f&(FieldOrigins>>i) != 0 {
			names = append(names, name)
		}
	}
	return names
}

// Carried returns which of TT, NP and NAI a title of this GTI has (Q.713 §3.4.1).
func Carried(gti uint8) Field {
	return [16]Field{1: FieldNAI, 2: FieldTT, 3: FieldTT | FieldNP, 4: FieldTT | FieldNP | FieldNAI}[gti&0xf]
}

// A selector word holds what chooses a translator (Q.714 §2.4.5), so that one
// comparison tests it all. Its lowest bits say which fields the title carries.
const (
	naiShift = 4 + 8*iota
	npShift
	ttShift
	gtiShift
	networkShift = 32
)

func (q *Query) selector() uint64 {
	t := &q.Called
	return uint64(Carried(t.GTI)) | uint64(t.NAI)<<naiShift | uint64(t.NP)<<npShift |
		uint64(t.TT)<<ttShift | uint64(t.GTI&0xf)<<gtiShift | uint64(q.Network)<<networkShift
}

// selector accepts the words that equal value under mask.
type selector struct{ mask, value uint64 }

func (s selector) accepts(word uint64) bool { return word&s.mask == s.value }

// condition is a Match in the form in which it is tested.
type condition struct {
	selector
	named Field
	// lists is nil for most rules, which keeps the conditions of many in the cache.
	lists *conditionLists
}

type conditionLists struct {
	origins []Origin // Sorted.
	// calling is sorted, and lengths has a bit for each length found in it.
	calling []callingPrefix
	lengths uint64
}

type callingPrefix struct {
	key
	length int
}

func (p callingPrefix) compare(other callingPrefix) int {
	return cmp.Or(p.key.compare(other.key), cmp.Compare(p.length, other.length))
}

func newCondition(m *Match) (condition, error) {
	var c condition
	c.require(FieldNAI, m.NAI, naiShift)
	c.require(FieldNP, m.NP, npShift)
	c.require(FieldTT, m.TT, ttShift)
	c.mask, c.value = c.mask|uint64(c.named), c.value|uint64(c.named)
	if m.GTI != nil {
		c.named |= FieldGTI
		c.mask, c.value = c.mask|0xf<<gtiShift, c.value|uint64(*m.GTI&0xf)<<gtiShift
	}
	if m.Network != 0 {
		c.named |= FieldNetwork
		c.mask, c.value = c.mask|0xffffffff<<networkShift, c.value|uint64(m.Network)<<networkShift
	}
	if len(m.Origins) > 0 {
		c.named |= FieldOrigins
	}
	if len(m.CallingPrefixes) > 0 {
		c.named |= FieldCalling
	}
	if c.named&(FieldOrigins|FieldCalling) == 0 {
		return c, nil
	}
	c.lists = &conditionLists{origins: slices.SortedFunc(slices.Values(m.Origins), Origin.compare)}
	for _, text := range m.CallingPrefixes {
		k, ok := parseKey(text)
		if !ok {
			return c, fmt.Errorf("calling prefix %q is not up to %d hexadecimal digits", text, MaxDigits)
		}
		c.lists.calling = append(c.lists.calling, callingPrefix{k, len(text)})
		c.lists.lengths |= 1 << len(text)
	}
	slices.SortFunc(c.lists.calling, callingPrefix.compare)
	return c, nil
}

func (c *condition) require(field Field, value *uint8, shift int) {
	if value != nil {
		c.named |= field
		c.mask, c.value = c.mask|0xff<<shift, c.value|uint64(*value)<<shift
	}
}

// outranks orders conditions for rules whose digits are equally narrow.
func (c *condition) outranks(other *condition) int {
	return cmp.Or(cmp.Compare(other.named.Count(), c.named.Count()), cmp.Compare(other.named, c.named))
}

// noMatch is the score of a message that a condition refuses.
const noMatch = -1

// score returns the length of the longest calling prefix that matches, zero if
// there is none to match, or noMatch.
func (l *conditionLists) score(q *Query) int {
	if len(l.origins) > 0 && !l.hasOrigin(Origin{q.Network, q.OPC}) {
		return noMatch
	}
	if len(l.calling) == 0 {
		return 0
	}
	return l.longestCalling(callingPrefix{q.Calling.key(), min(q.Calling.Len, MaxDigits)})
}

func (l *conditionLists) hasOrigin(origin Origin) bool {
	_, found := slices.BinarySearchFunc(l.origins, origin, Origin.compare)
	return found
}

func (l *conditionLists) hasCalling(prefix callingPrefix) bool {
	_, found := slices.BinarySearchFunc(l.calling, prefix, callingPrefix.compare)
	return found
}

func (l *conditionLists) longestCalling(digits callingPrefix) int {
	for lengths := l.lengths & (2<<digits.length - 1); lengths != 0; {
		n := bits.Len64(lengths) - 1
		if l.hasCalling(callingPrefix{digits.first(n), n}) {
			return n
		}
		lengths &^= 1 << n
	}
	return noMatch
}
