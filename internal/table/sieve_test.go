package table

import (
	"fmt"
	"strings"
	"testing"
)

// A grain holds only some digits of a prefix, and pads with zeros as a key does.
func TestPrefixesOfEveryLengthAtEveryDepth(t *testing.T) {
	for _, stem := range []string{strings.Repeat("0", MaxDigits), strings.Repeat("34F09", 7)[:MaxDigits]} {
		for _, depth := range []int{0, 1, 9, 16} {
			for length := range MaxDigits + 1 {
				definitions := []Definition{{Rule: Rule{Name: "wanted"}, Prefixes: []string{stem[:length]}}, {Rule: Rule{Name: "crowd"}}}
				for i := 0; depth > 0 && i <= leafSize; i++ {
					definitions[1].Prefixes = append(definitions[1].Prefixes, fmt.Sprintf("%s%X", stem[:depth-1], 0xa0+i))
				}
				table := stored(t, definitions...)
				for n := range MaxDigits {
					for _, title := range []string{stem[:n], stem[:n+1], stem[:n] + "7" + stem[n:]} {
						q, got := &Query{Called: e164(title)}, ""
						if rule, _ := table.Lookup(q); rule != nil {
							got = rule.Name
						}
						if want, _ := linearLookup(definitions, q); got != want {
							t.Fatalf("prefix %q at depth %d, title %q: got %q, want %q", stem[:length], depth, title, got, want)
						}
					}
				}
			}
		}
	}
}

func TestMoreRulesThanAGrainCanName(t *testing.T) {
	definitions := make([]Definition, unsure+3)
	for i := range definitions {
		prefix := fmt.Sprintf("%05d", i)
		definitions[i] = Definition{Rule: Rule{Name: prefix}, Prefixes: []string{prefix}}
	}
	table, _ := Build(definitions)
	for _, d := range definitions[unsure-2:] {
		if rule, _ := table.Lookup(&Query{Called: e164(d.Name + "123")}); rule == nil || rule.Name != d.Name {
			t.Errorf("%s: got %+v", d.Name, rule)
		}
	}
}
