package load

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"k8s.io/apimachinery/pkg/util/validation/field"
	celconfig "k8s.io/apiserver/pkg/apis/cel"

	"siete.dev/siete/internal/compile"
	"siete.dev/siete/internal/sheet"
)

func (s *shape) hasRules() bool {
	return s.rules != nil || len(s.ruled) > 0 || s.items != nil && s.items.hasRules()
}

// ruleRun is one run of the CEL rules over a spec, with the API server's own
// code and budget.
type ruleRun struct {
	budget   int64
	failures field.ErrorList
}

func (w *walker) checkRules(spec any, s *shape) {
	run := ruleRun{budget: celconfig.RuntimeCELCostBudget}
	run.visit(field.NewPath("spec"), spec, s)
	earlier := w.faults
	for _, failure := range run.failures {
		// A rule cannot be evaluated without a required field, whose absence is known.
		if earlier.Covers(failure.Field) || len(earlier) > 0 && strings.Contains(failure.Detail, "evaluating rule") {
			continue
		}
		message := failure.Detail
		switch value := failure.BadValue.(type) {
		case string:
			message += ", not " + sheet.Quote(value)
		case int64:
			message += fmt.Sprintf(", not %d", value)
		}
		w.faults.Add(compile.Fault{Field: failure.Field, Reason: compile.Invalid, Message: message})
	}
}

func (r *ruleRun) visit(path *field.Path, value any, s *shape) {
	if value == nil || r.budget < 0 || len(r.failures) > compile.MaxFaults {
		return
	}
	if s.rules != nil {
		var failures field.ErrorList
		failures, r.budget = s.rules().check(path, value, r.budget)
		r.failures = append(r.failures, failures...)
	}
	fields, _ := value.(map[string]any)
	for _, name := range s.ruled {
		r.visit(path.Child(name), fields[name], s.fields[name])
	}
	if s.items == nil || !s.items.hasRules() {
		return
	}
	for _, key := range slices.Sorted(maps.Keys(fields)) {
		r.visit(path.Child(key), fields[key], s.items)
	}
	items, _ := value.([]any)
	for i, item := range items {
		r.visit(path.Index(i), item, s.items)
	}
}
