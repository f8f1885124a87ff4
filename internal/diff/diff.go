// Package diff finds the titles that two configurations translate differently.
// It compares destinations, not text: a rule that is renamed, split or merged
// changes nothing.
package diff

import (
	"fmt"
	"strings"

	"siete.dev/siete/internal/explain"
	"siete.dev/siete/internal/snapshot"
	"siete.dev/siete/internal/table"
)

// Report is the difference between two configurations.
type Report struct {
	Ranges  []Change `json:"ranges"`
	Capture *Traffic `json:"capture,omitempty"`
}

// Change is a run of titles whose translation differs.
type Change struct {
	// From and To are as in a GTRule's range. They are equal for a prefix, and empty for all titles.
	From string `json:"from"`
	To   string `json:"to"`
	// When is what else a message must match, if anything.
	When string `json:"when,omitempty"`
	Old  Side   `json:"old"`
	New  Side   `json:"new"`
}

// Side is what one configuration does.
type Side struct {
	// Rule is absent if there is none.
	Rule        string `json:"rule,omitempty"`
	Destination string `json:"destination"`
}

// version is one of the two configurations.
type version struct {
	*snapshot.Snapshot
	// destinations has an item for each rule.
	destinations []destination
}

func newVersion(snap *snapshot.Snapshot) *version {
	v := &version{Snapshot: snap}
	for _, rule := range snap.Rules.Rules() {
		v.destinations = append(v.destinations, destinationOf(&rule))
	}
	return v
}

func (v *version) destination(rule *table.Rule) destination {
	if rule == nil {
		return destination{text: "no translation"}
	}
	return v.destinations[rule.Index]
}

func (v *version) side(rule *table.Rule) Side {
	side := Side{Destination: v.destination(rule).text}
	if rule != nil {
		side.Rule = rule.Name
	}
	return side
}

// Ranges returns what differs, in the order of the digits. It judges by decimal
// titles that are as long as the rules' digits, and by those that rules name.
func Ranges(old, updated *snapshot.Snapshot) []Change {
	c := comparison{old: newVersion(old), updated: newVersion(updated)}
	type run struct {
		index      int
		start, end bound
	}
	changes, open := []Change{}, map[Change]*run{}
	for piece := range c.pieces() {
		for _, change := range c.compare(piece.start) {
			r := open[change]
			if r == nil || r.end != piece.start && decimalAfter(r.end) != piece.start {
				r = &run{index: len(changes), start: piece.start}
				open[change], changes = r, append(changes, change)
			}
			r.end = piece.end
			changes[r.index].From, changes[r.index].To = inclusive(r.start, r.end)
		}
	}
	return changes
}

// comparison is two configurations side by side.
type comparison struct{ old, updated *version }

// compare returns the changes, without their digits, of the titles at a bound.
func (c comparison) compare(at bound) (changes []Change) {
	q := &table.Query{Called: table.Title{Digits: at.title()}}
	olds, news := rulesAt(c.old, q), rulesAt(c.updated, q)
	q.Called.TT = unnamedTT(olds, news)
	for _, old := range olds {
		for _, updated := range news {
			if c.old.destination(old).key == c.updated.destination(updated).key {
				continue
			}
			if when, found := c.witness(*q, old, updated); found {
				changes = append(changes, Change{
					When: strings.Join(explain.DescribeMatch(c.updated.Snapshot, &when), ", "),
					Old:  c.old.side(old), New: c.updated.side(updated),
				})
			}
		}
	}
	return changes
}

// rulesAt returns the rules whose digits match, and nil for none at all.
func rulesAt(v *version, q *table.Query) (rules []*table.Rule) {
	for _, candidate := range v.Rules.Candidates(q) {
		if rules = append(rules, candidate.Rule); candidate.Named == 0 {
			return rules // It takes all that the ones before it leave.
		}
	}
	return append(rules, nil)
}

// destination is all that a rule does to a message.
type destination struct {
	// key is equal for rules that do the same, whatever their resources are named.
	key, text string
}

func destinationOf(rule *table.Rule) destination {
	var key strings.Builder
	for share := range uint8(table.Shares) {
		for _, i := range rule.Preference(share) {
			t := rule.Targets[i]
			fmt.Fprintln(&key, share, t.Local, t.Network, t.Code, t.SSN, t.Transactions)
		}
	}
	treatment := strings.Join(describeTreatment(rule), "")
	return destination{key.String() + treatment + ".", describeTargets(rule) + treatment}
}

func describeTargets(rule *table.Rule) string {
	if len(rule.Targets) == 0 {
		return "no target"
	}
	var text strings.Builder
	order := rule.Preference(0)
	for place, i := range order {
		t := rule.Targets[i]
		level := func(other int) bool {
			return other >= 0 && other < len(order) && rule.Targets[order[other]].Priority == t.Priority
		}
		if level(place - 1) {
			text.WriteString(" and ")
		} else if place > 0 {
			text.WriteString(", then ")
		}
		text.WriteString(describeTarget(&t, t.SSN))
		if t.Weight > 1 && (level(place-1) || level(place+1)) {
			fmt.Fprint(&text, " weight ", t.Weight)
		}
		if ids := t.Transactions; ids != nil {
			fmt.Fprintf(&text, " transactions %#x to %#x", ids.From, ids.To)
		}
	}
	return text.String()
}

func describeTarget(t *table.Target, ssn uint8) string {
	return explain.Destination{PointCode: t.Name, Local: t.Local, Code: uint32(t.Code), SSN: ssn}.String()
}

func describeTreatment(rule *table.Rule) (parts []string) {
	add := func(applies bool, text string) {
		if applies {
			parts = append(parts, "; "+text)
		}
	}
	add(rule.RouteOnSSN, "on SSN")
	add(rule.ShareBy == table.ByTransaction, "shared by transaction")
	add(rule.Couple, "coupled")
	add(rule.Modify != nil, explain.DescribeModify(rule.Modify))
	add(rule.ModifyCalling != nil, "calling title: "+explain.DescribeModify(rule.ModifyCalling))
	add(rule.NumberTable != "", "unless ported in "+rule.NumberTable)
	add(len(rule.RoutingPrefixes) > 0, fmt.Sprint("routing prefixes ", rule.RoutingPrefixes))
	add(rule.WhenUnanswered == table.ReturnMessage, "returned when unanswered")
	add(rule.WhenUnanswered == table.DiscardMessage, "discarded when unanswered")
	return parts
}
