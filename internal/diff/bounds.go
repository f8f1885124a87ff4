package diff

import (
	"cmp"
	"fmt"
	"iter"
	"slices"
	"strings"

	"siete.dev/siete/internal/table"
)

const hexDigits = "0123456789ABCDEF"

// bound is a place among all titles: digits without their trailing zeros, so
// that bounds compare as strings.
type bound string

// top lies above every title.
const top bound = "G"

func boundAt(digits string) bound { return bound(strings.TrimRight(digits, "0")) }

// boundAfter is the first place that does not begin with digits.
func boundAfter(digits string) bound {
	digits = strings.TrimRight(digits, "F")
	if digits == "" {
		return top
	}
	last := len(digits) - 1
	return bound(digits[:last] + string(hexDigits[strings.IndexByte(hexDigits, digits[last])+1]))
}

// decimalAfter skips the titles between two decimal neighbours: from 349A it
// gives 35. It leaves any other bound alone.
func decimalAfter(b bound) bound {
	digits, afterNine := strings.CutSuffix(string(b), "A")
	if !afterNine {
		return b
	}
	return boundAfter(strings.TrimRight(digits, "9"))
}

// title is the first of the longest titles at the bound.
func (b bound) title() table.Digits {
	digits, _ := table.ParseDigits(string(b)) // Only top is not digits, and no piece starts there.
	return table.Digits{BCD: append(digits.BCD, make([]byte, table.MaxDigits/2-len(digits.BCD))...), Len: table.MaxDigits}
}

// inclusive writes the titles from start up to end as the shortest range.
func inclusive(start, end bound) (from, to string) {
	from = string(start)
	if last := len(end) - 1; end != top {
		to = string(end[:last]) + string(hexDigits[strings.IndexByte(hexDigits, end[last])-1])
	}
	length, highest := max(len(from), len(to)), "9"
	from += strings.Repeat("0", length-len(from))
	if to+strings.Repeat("9", length-len(to)) < from {
		highest = "F"
	}
	to += strings.Repeat(highest, length-len(to))
	for strings.HasSuffix(from, "0") && strings.HasSuffix(to, "9") {
		from, to = from[:len(from)-1], to[:len(to)-1]
	}
	return from, to
}

// piece is the titles from one bound up to the next, which all rules treat alike.
type piece struct{ start, end bound }

// edge is where a prefix or range begins or ends.
type edge struct {
	at     bound
	begins bool
	// step is 1 where one begins that is not in both configurations, and -1 where it ends.
	step int8
}

// pieces yields, in order, the pieces that lie under a prefix or range that has changed.
func (c comparison) pieces() iter.Seq[piece] {
	edges := c.edges()
	return func(yield func(piece) bool) {
		depth, named := 0, false
		for i, e := range edges[:max(len(edges)-1, 0)] {
			depth, named = depth+int(e.step), named || e.begins
			p := piece{e.at, edges[i+1].at}
			if p.start == p.end {
				continue
			}
			if next := decimalAfter(p.start); !named {
				p.start = next // No rule begins between the decimal neighbours.
			}
			if named = false; depth > 0 && p.start < p.end && !yield(p) {
				return
			}
		}
	}
}

func (c comparison) edges() []edge {
	type entry struct {
		table.Range
		rule int
	}
	// Rules that match alike and do the same get one number.
	numbers, sides := map[string]int{}, map[entry]uint8{}
	for side, v := range []*version{c.old, c.updated} {
		number := make([]int, len(v.destinations))
		for i, rule := range v.Rules.Rules() {
			signature := fmt.Sprint(matchKey(&rule.Match), v.destinations[i].key)
			numbers[signature] = cmp.Or(numbers[signature], len(numbers)+1)
			number[i] = numbers[signature]
		}
		for rule, digits := range v.Rules.Digits() {
			sides[entry{digits, number[rule.Index]}] |= 1 << side
		}
	}
	const both = 3
	edges := make([]edge, 0, 2*len(sides))
	for e, found := range sides {
		var step int8
		if found != both {
			step = 1
		}
		edges = append(edges, edge{boundAt(e.From), true, step}, edge{boundAfter(e.To), false, -step})
	}
	slices.SortFunc(edges, func(a, b edge) int { return strings.Compare(string(a.at), string(b.at)) })
	return edges
}
