package rulesheet

import (
	"cmp"
	"maps"
	"slices"
	"strings"
)

// group is the prefixes and ranges that are treated alike.
type group struct {
	key string
	// targets has the rows of the first prefix, one for each target.
	targets []row
	// entries has a row for each prefix or range, in the order of their digits.
	entries []row
}

// group sorts the rows into groups, in an order that does not depend on theirs.
func (im *importer) group(rows []row) []*group {
	compareTraffic := func(a, b row) int {
		if order := strings.Compare(a.from, b.from); order != 0 {
			return order
		}
		return cmp.Or(strings.Compare(a.last(), b.last()), strings.Compare(a.keys[matchPart], b.keys[matchPart]))
	}
	slices.SortFunc(rows, func(a, b row) int { return cmp.Or(compareTraffic(a, b), cmp.Compare(a.number, b.number)) })

	groups := map[string]*group{}
	var targets []row
	var key []byte
	for start, end := 0, 0; start < len(rows); start = end {
		for targets = targets[:0]; end < len(rows) && compareTraffic(rows[start], rows[end]) == 0; end++ {
			targets = im.addTarget(targets, rows[end])
		}
		slices.SortFunc(targets, compareTargets)
		key = append(append(key[:0], targets[0].keys[matchPart]...), targets[0].keys[actionPart]...)
		for _, target := range targets {
			key = append(key, target.keys[targetPart]...)
		}
		g := groups[string(key)]
		if g == nil {
			g = &group{key: string(key), targets: slices.Clone(targets)}
			groups[g.key] = g
		}
		g.entries = append(g.entries, rows[start])
	}
	return slices.SortedFunc(maps.Values(groups), func(a, b *group) int { return strings.Compare(a.key, b.key) })
}

// addTarget adds a row to those before it that have the same prefix, unless it
// repeats one of them or disagrees with one.
func (im *importer) addTarget(targets []row, next row) []row {
	const maxTargets = 32
	for _, earlier := range targets {
		if earlier.keys == next.keys {
			return targets
		}
		if column, remedy := disagreement(earlier, next); column >= 0 {
			im.fault(next.number, column, "a duplicate of row %d that disagrees: %s has %s there and %s here%s",
				earlier.number, next.describe(), earlier.show(column), next.show(column), remedy)
			return targets
		}
	}
	if len(targets) == maxTargets {
		im.fault(next.number, pointCodeColumn, "%s has more than the limit of %d targets", next.describe(), maxTargets)
		return targets
	}
	return append(targets, next)
}

// disagreement returns the column that keeps two rows of one prefix from being
// two targets of one rule, or -1.
func disagreement(a, b row) (column int, remedy string) {
	differs := func(part part) int {
		for i := range columns {
			if columns[i].part() == part && a.texts[i] != b.texts[i] {
				return i
			}
		}
		return -1
	}
	switch column = differs(targetPart); {
	case column > ssnColumn, a.texts[pointCodeColumn] == noTarget && column >= 0, b.texts[pointCodeColumn] == noTarget && column >= 0:
		return column, ""
	case column >= 0 && a.texts[priorityColumn] == b.texts[priorityColumn] && (!a.hasWeight || !b.hasWeight):
		return column, "; for a backup give the rows different priorities, and to share give each a weight"
	}
	return differs(actionPart), ""
}

func compareTargets(a, b row) int {
	priority := func(r row) int64 {
		value, _ := r.values[priorityColumn].(int64)
		return value
	}
	return cmp.Or(cmp.Compare(priority(a), priority(b)), strings.Compare(a.keys[targetPart], b.keys[targetPart]))
}

// last returns the last prefix that the row covers.
func (r row) last() string { return cmp.Or(r.to, r.from) }

func (r row) describe() string {
	switch {
	case r.to != "":
		return "the range " + r.from + " to " + r.to
	case r.from == "":
		return "the default route"
	}
	return "the prefix " + r.from
}

func (r row) show(column int) string {
	return cmp.Or(r.texts[column], columns[column].usual, "nothing")
}
