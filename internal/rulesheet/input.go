package rulesheet

import (
	"slices"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/internal/compile"
)

// RulesOf returns the GTRules of a configuration, and the faults that would make
// a table of them incomplete or wrong. What they name need not be there.
func RulesOf(in compile.Input) (rules []*v1alpha1.GTRule, faults compile.Faults) {
	faults = slices.Clone(in.Faults)
	for _, resource := range in.Resources {
		if rule, ok := resource.Object.(*v1alpha1.GTRule); ok {
			rules, faults = append(rules, rule), append(faults, resource.LocatedFaults()...)
		}
	}
	return rules, faults
}

// WithoutRules returns a configuration less its GTRules: those of the last import
// are about to be replaced, and their faults must not stop the next.
func WithoutRules(in compile.Input) compile.Input {
	in.Resources = slices.DeleteFunc(slices.Clone(in.Resources), func(resource compile.Resource) bool {
		return resource.Object.ResourceKind() == v1alpha1.KindGTRule
	})
	return in
}
