package load

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	structural "k8s.io/apiextensions-apiserver/pkg/apiserver/schema"
	"k8s.io/apiextensions-apiserver/pkg/apiserver/schema/cel"
	"k8s.io/apimachinery/pkg/util/validation/field"
	celconfig "k8s.io/apiserver/pkg/apis/cel"

	"siete.dev/siete/internal/compile"
	"siete.dev/siete/internal/sheet"
)

// compileRules compiles the CEL rules of one node and none of those below it.
// Compiling is most of the cost of a small load, and most fields are never set.
func compileRules(node *structural.Structural) *cel.Validator {
	alone := node.DeepCopy()
	(&structural.Visitor{Structural: func(inner *structural.Structural) bool {
		if inner != alone {
			inner.XValidations, inner.ValueValidation = nil, nil
		}
		return true
	}}).Visit(alone)
	return cel.NewValidator(alone, false, celconfig.PerCallLimit)
}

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
		failures, r.budget = s.rules().Validate(context.Background(), path, nil, value, nil, r.budget)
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
