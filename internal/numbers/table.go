package numbers

import (
	"math/bits"
	"slices"
	"sort"

	"siete.dev/siete/internal/table"
)

// MaxDigits is the length of the longest number: that of E.164 and of E.212.
const MaxDigits = 15

// number is up to MaxDigits digits below their count, so that those of one
// length compare as numbers do.
type number uint64

const lengthShift = 4 * MaxDigits

func (n number) length() int { return int(n >> lengthShift) }

// numberOf returns the digits from the one at start on.
func numberOf(digits table.Digits, start int) number {
	var n number
	for i := start; i < digits.Len; i++ {
		n = n<<4 | number(digits.At(i))
	}
	return n | number(digits.Len-start)<<lengthShift
}

// Table is an immutable table of ported numbers.
type Table struct {
	// layers are the source and then its changes.
	layers []*layer
	// routingLengths has a bit for each length that a routing number has.
	routingLengths uint64
}

// layer is what one file holds.
type layer struct {
	singles set
	// ranges are sorted, and do not overlap.
	ranges []numberRange
	// routing holds the routing numbers. The first is empty, and means not ported.
	routing []table.Digits
	// lengths has a bit for each length that a number has.
	lengths uint16
	ignored []string
}

type numberRange struct {
	from, to     number
	routing, row uint32
}

func newTable(layers []*layer) *Table {
	t := &Table{layers: layers}
	for _, l := range layers {
		for _, routing := range l.routing[1:] {
			t.routingLengths |= 1 << routing.Len
		}
	}
	return t
}

// Lookup says whether a title's digits, all of them, are a ported number. A
// title that is a ported number behind its own routing number is not.
func (t *Table) Lookup(digits table.Digits) table.Porting {
	routing := t.find(digits, 0)
	if routing.Len == 0 || t.carriesRoutingNumber(digits) {
		return table.Porting{State: table.NotPorted}
	}
	return table.Porting{State: table.Ported, RoutingNumber: routing}
}

func (t *Table) carriesRoutingNumber(digits table.Digits) bool {
	for lengths := t.routingLengths; lengths != 0; lengths &= lengths - 1 {
		length := bits.TrailingZeros64(lengths)
		if routing := t.find(digits, length); routing.Len == length && digits.HasPrefix(routing) {
			return true
		}
	}
	return false
}

// find returns the routing number of the digits from start on, or none.
func (t *Table) find(digits table.Digits, start int) table.Digits {
	if length := digits.Len - start; length < 1 || length > MaxDigits {
		return table.Digits{}
	}
	n := numberOf(digits, start)
	for _, l := range slices.Backward(t.layers) {
		if routing, found := l.find(n); found {
			return l.routing[routing]
		}
	}
	return table.Digits{}
}

// find lets a single number win over a range that it lies in.
func (l *layer) find(n number) (routing uint32, found bool) {
	if l.lengths&(1<<n.length()) == 0 {
		return 0, false
	}
	if routing, found = l.singles.find(n); found {
		return routing, true
	}
	at := sort.Search(len(l.ranges), func(i int) bool { return l.ranges[i].to >= n })
	if at < len(l.ranges) && l.ranges[at].from <= n {
		return l.ranges[at].routing, true
	}
	return 0, false
}

// Ignored returns the headings of the columns that were not read. One of them
// may have been meant for the ends of ranges.
func (t *Table) Ignored() (headings []string) {
	for _, l := range t.layers {
		headings = append(headings, l.ignored...)
	}
	slices.Sort(headings)
	return slices.Compact(headings)
}

// Size returns how many numbers and ranges all files hold, and the memory they take.
func (t *Table) Size() (entries, bytes int64) {
	const rangeBytes, routingBytes = 24, 40
	for _, l := range t.layers {
		count, size := l.singles.size()
		entries += count + int64(len(l.ranges))
		bytes += size + int64(cap(l.ranges)*rangeBytes+cap(l.routing)*routingBytes)
	}
	return entries, bytes
}
