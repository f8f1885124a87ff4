package compile

import (
	"maps"
	"slices"
	"strings"

	"siete.dev/siete/internal/table"
)

// admittedRule is a GTRule that has no fault of its own.
type admittedRule struct {
	*report
	table.Definition
	// age is its place among the rules, the oldest first.
	age int
}

// buildTable builds until no two rules tie. The rules go in by name, so that
// the table's bytes do not depend on the order in which they were edited.
func buildTable(rules map[string]*admittedRule) *table.Table {
	for len(rules) > 0 {
		definitions := make([]table.Definition, 0, len(rules))
		for _, name := range slices.Sorted(maps.Keys(rules)) {
			definitions = append(definitions, rules[name].Definition)
		}
		built, findings := table.Build(definitions)
		if refuseRules(rules, findings); len(rules) == len(definitions) {
			warnOfOverlaps(rules, findings)
			return built
		}
	}
	return nil
}

// refuseRules takes out the rules that the table refused, and the younger of
// two that tie, unless the older has itself been taken out.
func refuseRules(rules map[string]*admittedRule, findings []table.Finding) {
	var ties []table.Finding
	for _, f := range findings {
		switch f.Kind {
		case table.Invalid:
			rules[f.Rule].fault("spec", "%s", f.Text)
			delete(rules, f.Rule)
		case table.Tie:
			if rules[f.Rule].age < rules[f.Other].age {
				f.Rule, f.Other, f.Digits, f.OtherDigits = f.Other, f.Rule, f.OtherDigits, f.Digits
			}
			ties = append(ties, f)
		case table.Crossing, table.Shadowed:
		}
	}
	slices.SortStableFunc(ties, func(a, b table.Finding) int { return rules[a.Rule].age - rules[b.Rule].age })
	for _, f := range ties {
		if younger := rules[f.Rule]; rules[f.Other].ok() {
			younger.conflict(younger.fieldOf(f.Digits), "%s ties with %sGTRule %q: remove it from one of the two, or make one match more narrowly",
				f.Digits, otherDigits(f), f.Other)
		}
	}
	maps.DeleteFunc(rules, func(_ string, rule *admittedRule) bool { return !rule.ok() })
}

func warnOfOverlaps(rules map[string]*admittedRule, findings []table.Finding) {
	for _, f := range findings {
		switch rule := rules[f.Rule]; f.Kind {
		case table.Crossing:
			rule.warn(rule.fieldOf(f.Digits), "%s ties with %sGTRule %q, which names other fields but as many: a message that matches both goes by %[3]q",
				f.Digits, otherDigits(f), f.Other)
		case table.Shadowed:
			rule.warn("spec.match", "%s", f.Text)
		case table.Invalid, table.Tie:
		}
	}
}

func otherDigits(f table.Finding) string {
	if f.OtherDigits == f.Digits {
		return ""
	}
	return f.OtherDigits.String() + " of "
}

// fieldOf returns the path at which the rule has a prefix or range.
func (a *admittedRule) fieldOf(digits table.Range) string {
	same := func(r table.Range) bool {
		return strings.EqualFold(r.From, digits.From) && strings.EqualFold(r.To, digits.To)
	}
	if i := slices.IndexFunc(a.Ranges, same); i >= 0 {
		return item("spec.match.ranges", i)
	}
	if i := slices.IndexFunc(a.Prefixes, func(p string) bool { return same(table.Range{From: p, To: p}) }); i >= 0 && digits.From != "" {
		return item("spec.match.prefixes", i)
	}
	return "spec.match"
}
