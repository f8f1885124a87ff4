package rulesheet

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"

	"k8s.io/apimachinery/pkg/util/validation"
)

// maxDigitsSize bounds the JSON of one rule's prefixes and ranges. Plain
// `kubectl apply` copies a resource into an annotation, which holds 256 KiB.
const maxDigitsSize = 128 << 10

// rule is one GTRule: all of a group, or a part of it.
type rule struct {
	name string
	*group
	prefixes, ranges []row
}

func checkTableName(name string) error {
	if len(validation.IsDNS1123Label(name)) > 0 {
		return fmt.Errorf("the table's name %q must be at most 63 lower-case letters, digits and hyphens", name)
	}
	return nil
}

// makeRules names the groups and splits the large ones. A name depends on how
// its prefixes are treated, never on which they are or on the order of the rows.
func (im *importer) makeRules(groups []*group) []*rule {
	// Of the groups whose rows ask for one name, the largest gets it.
	largest := map[string]*group{}
	for _, g := range groups {
		name := g.targets[0].texts[ruleColumn]
		if largest[name] == nil || len(g.entries) > len(largest[name].entries) {
			largest[name] = g
		}
	}
	var rules []*rule
	for _, g := range groups {
		name, hash := g.targets[0].texts[ruleColumn], sha256.Sum256([]byte(g.key))
		if name == "" {
			name = fmt.Sprintf("%s-%s-%x", im.Name, shorten(g.targets[0].texts[pointCodeColumn]), hash[:4])
		} else if largest[name] != g {
			name = fmt.Sprintf("%s-%x", shorten(name), hash[:4])
		}
		rules = g.split(rules, name, name, g.entries, 0)
	}
	slices.SortFunc(rules, func(a, b *rule) int { return cmp.Compare(a.name, b.name) })
	return rules
}

func shorten(name string) string { return strings.Trim(name[:min(len(name), 40)], "()-.") }

// split appends the rules for entries whose first depth digits are the same. It
// cuts by the next digit, so that a change to the table touches few rules. The
// first part keeps the name, so that a table that grows leaves no rule behind.
func (g *group) split(rules []*rule, base, name string, entries []row, depth int) []*rule {
	if digitsSize(entries) <= maxDigitsSize {
		return append(rules, g.newRule(name, entries))
	}
	if stem := entries[0].from; stem == entries[len(entries)-1].from {
		// Only ranges that begin alike are left, and no digit tells them apart.
		half := len(entries) / 2
		rules = g.split(rules, base, name, entries[:half], depth)
		return g.split(rules, base, base+"-"+stem+"-"+entries[half].last(), entries[half:], depth)
	}
	stemOf := func(r row) string { return r.from[:min(len(r.from), depth+1)] }
	for start, end := 0, 0; start < len(entries); start = end {
		for end < len(entries) && stemOf(entries[end]) == stemOf(entries[start]) {
			end++
		}
		if start > 0 {
			name = base + "-" + stemOf(entries[start])
		}
		rules = g.split(rules, base, name, entries[start:end], depth+1)
	}
	return rules
}

func digitsSize(entries []row) int {
	size := 0
	for _, entry := range entries {
		size += len(entry.from) + len(`"",`)
		if entry.to != "" {
			size += len(entry.to) + len(`{"from":,"to":""}`)
		}
	}
	return size
}

func (g *group) newRule(name string, entries []row) *rule {
	r := &rule{name: name, group: g}
	for _, entry := range entries {
		if entry.to == "" {
			r.prefixes = append(r.prefixes, entry)
		} else {
			r.ranges = append(r.ranges, entry)
		}
	}
	return r
}

// spec returns the spec of the group's rules, without prefixes and ranges.
func (g *group) spec() tree {
	spec := tree{"match": tree{}}
	var targets []any
	for _, r := range g.targets {
		target := tree{}
		for i, column := range columns {
			switch field, inTarget := strings.CutPrefix(column.field, targetField); {
			case r.values[i] == nil, field == "", r.texts[i] == localTarget:
			case inTarget:
				setField(target, field, r.values[i])
			default:
				setField(spec, field, r.values[i])
			}
		}
		if r.texts[pointCodeColumn] != noTarget {
			targets = append(targets, target)
		}
	}
	if len(targets) > 0 {
		setField(spec, strings.TrimSuffix(targetField, "."), targets)
	}
	return spec
}
