package load

import (
	"context"
	"sync"

	structural "k8s.io/apiextensions-apiserver/pkg/apiserver/schema"
	"k8s.io/apiextensions-apiserver/pkg/apiserver/schema/cel"
	"k8s.io/apiextensions-apiserver/pkg/apiserver/schema/cel/model"
	"k8s.io/apimachinery/pkg/util/validation/field"
	celconfig "k8s.io/apiserver/pkg/apis/cel"
	"k8s.io/apiserver/pkg/cel/common"
	"k8s.io/apiserver/pkg/cel/environment"
)

// ruleSet is the CEL rules of one node, and none of those below it: compiling is
// most of the cost of a small load, and most fields are never set.
//
// The API server's validator copies a node's schema at every field that a rule
// reads. So the rules run on a schema that was copied once, and the validator
// is asked only about a value that did not pass.
type ruleSet struct {
	programs  []cel.CompilationResult
	schema    common.Schema
	validator func() *cel.Validator
}

func compileRules(node *structural.Structural) *ruleSet {
	alone := node.DeepCopy()
	(&structural.Visitor{Structural: func(inner *structural.Structural) bool {
		if inner != alone {
			inner.XValidations, inner.ValueValidation = nil, nil
		}
		return true
	}}).Visit(alone)
	// An error leaves no programs, and the validator reports it.
	programs, _ := cel.Compile(alone, model.SchemaDeclType(alone, false), celconfig.PerCallLimit,
		environment.MustBaseEnvSet(environment.DefaultCompatibilityVersion()), cel.StoredExpressionsEnvLoader())
	return &ruleSet{
		programs: programs, schema: newCopiedSchema(alone),
		validator: sync.OnceValue(func() *cel.Validator { return cel.NewValidator(alone, false, celconfig.PerCallLimit) }),
	}
}

// check returns the failures of a value, and what is left of the budget.
func (r *ruleSet) check(path *field.Path, value any, budget int64) (field.ErrorList, int64) {
	if cost, passed := r.passes(value); passed && cost <= budget {
		return nil, budget - cost
	}
	return r.validator().Validate(context.Background(), path, nil, value, nil, budget)
}

func (r *ruleSet) passes(value any) (cost int64, passed bool) {
	variables := map[string]any{cel.ScopedVarName: common.UnstructuredToVal(value, r.schema)}
	for _, rule := range r.programs {
		if rule.Program == nil {
			return 0, false
		}
		verdict, details, err := rule.Program.Eval(variables)
		if err != nil || verdict.Value() != true || details.ActualCost() == nil {
			return 0, false
		}
		cost += int64(*details.ActualCost())
	}
	return cost, len(r.programs) > 0
}

// copiedSchema is a schema as CEL sees it, with its children made in advance.
type copiedSchema struct {
	*model.Structural
	properties map[string]common.Schema
	items      common.Schema
}

func newCopiedSchema(node *structural.Structural) *copiedSchema {
	s := &copiedSchema{Structural: &model.Structural{Structural: node}}
	if node.Items != nil {
		s.items = newCopiedSchema(node.Items)
	}
	if node.Properties != nil {
		s.properties = make(map[string]common.Schema, len(node.Properties))
	}
	for name, property := range node.Properties {
		s.properties[name] = newCopiedSchema(&property)
	}
	return s
}

func (s *copiedSchema) Properties() map[string]common.Schema { return s.properties }
func (s *copiedSchema) Items() common.Schema                 { return s.items }
