package load

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"

	"go.yaml.in/yaml/v3"
	"k8s.io/apiextensions-apiserver/pkg/apis/apiextensions"
	apiextensionsv1 "k8s.io/apiextensions-apiserver/pkg/apis/apiextensions/v1"
	structural "k8s.io/apiextensions-apiserver/pkg/apiserver/schema"
	"k8s.io/apiextensions-apiserver/pkg/apiserver/schema/defaulting"
	apivalidation "k8s.io/apimachinery/pkg/api/validation"
	"k8s.io/apimachinery/pkg/runtime"
	"k8s.io/apimachinery/pkg/util/validation/field"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/config/crd"
	"siete.dev/siete/internal/compile"
	"siete.dev/siete/internal/sheet"
)

// schemas builds the schema of a kind when it is first needed.
type schemas map[v1alpha1.Kind]func() (*schema, error)

// spareSchemas keeps schemas between loads that follow one another, since they
// cost more than a small load does. An idle node loses them to the collector.
var spareSchemas = sync.Pool{New: func() any { return newSchemas() }}

func newSchemas() schemas {
	all := schemas{}
	for _, kind := range v1alpha1.Kinds() {
		all[kind] = sync.OnceValues(func() (*schema, error) { return newSchema(kind) })
	}
	return all
}

// schema holds the rules of one kind, from its CRD.
type schema struct {
	root *shape
}

// shape is one node of a schema, made ready to check many values.
type shape struct {
	*structural.Structural
	fields map[string]*shape
	// items is the shape of a list's items, or of a map's values.
	items  *shape
	limits []limits
	// rules gives the node's own CEL rules. It is nil if there are none.
	rules func() *ruleSet
	// ruled lists the fields that have rules at any depth, in order.
	ruled []string
}

func newSchema(kind v1alpha1.Kind) (*schema, error) {
	definition, err := crd.Definition(kind)
	if err != nil {
		return nil, err
	}
	external := definition.Spec.Versions[0].Schema.OpenAPIV3Schema.Properties["spec"]
	var internal apiextensions.JSONSchemaProps
	if err := apiextensionsv1.Convert_v1_JSONSchemaProps_To_apiextensions_JSONSchemaProps(&external, &internal, nil); err != nil {
		return nil, err
	}
	spec, err := structural.NewStructural(&internal)
	if err != nil {
		return nil, err
	}
	root := envelope(*spec)
	return &schema{root: newShape(&root)}, nil
}

// envelope puts around a spec the fields that the API server knows by itself.
// Those that only it may write are skipped, so that `kubectl get -o yaml` loads.
func envelope(spec structural.Structural) structural.Structural {
	type properties = map[string]structural.Structural
	text := structural.Structural{Generic: structural.Generic{Type: "string"}}
	object := func(fields properties, required ...string) structural.Structural {
		return structural.Structural{
			Generic: structural.Generic{Type: "object"}, Properties: fields,
			ValueValidation: &structural.ValueValidation{Required: required},
		}
	}
	textMap := object(nil)
	textMap.AdditionalProperties = &structural.StructuralOrBool{Structural: &text}
	metadata := properties{"name": text, "namespace": text, "creationTimestamp": text, "labels": textMap, "annotations": textMap}
	for name := range strings.FieldsSeq(`uid resourceVersion generation generateName selfLink managedFields
		finalizers ownerReferences deletionTimestamp deletionGracePeriodSeconds`) {
		metadata[name] = structural.Structural{}
	}
	version := text
	version.ValueValidation = &structural.ValueValidation{Enum: []structural.JSON{{Object: v1alpha1.GroupVersion.String()}}}
	return object(properties{"apiVersion": version, "kind": text, "metadata": object(metadata), "spec": spec, "status": {}},
		"apiVersion", "spec")
}

func newShape(node *structural.Structural) *shape {
	s := &shape{Structural: node, fields: make(map[string]*shape, len(node.Properties)), limits: flatten(node.ValueValidation)}
	for name, property := range node.Properties {
		if s.fields[name] = newShape(&property); s.fields[name].hasRules() {
			s.ruled = append(s.ruled, name)
		}
	}
	slices.Sort(s.ruled)
	if len(node.XValidations) > 0 {
		s.rules = sync.OnceValue(func() *ruleSet { return compileRules(node) })
	}
	if node.Items != nil {
		s.items = newShape(node.Items)
	} else if node.AdditionalProperties != nil && node.AdditionalProperties.Structural != nil {
		s.items = newShape(node.AdditionalProperties.Structural)
	}
	return s
}

func flatten(validation *structural.ValueValidation) []limits {
	if validation == nil {
		return nil
	}
	all := []limits{{ValueValidation: validation}}
	if validation.Pattern != "" {
		all[0].pattern = regexp.MustCompile(validation.Pattern)
	}
	for i := range validation.AllOf {
		all = append(all, flatten(&validation.AllOf[i].ValueValidation)...)
	}
	return all
}

// decode makes an object of a node. Its faults are left in the walker, and the
// values at fault are zero in the object.
func (s *schema) decode(w *walker, root *yaml.Node, key compile.Key) v1alpha1.Object {
	tree, _ := w.value(root, s.root).(map[string]any)
	if spec, given := tree["spec"]; given && *w.budget > 0 {
		defaulting.Default(spec, s.root.fields["spec"].Structural)
		w.checkRules(spec, s.root.fields["spec"])
	}
	object := key.Kind.New()
	if err := runtime.DefaultUnstructuredConverter.FromUnstructured(tree, object); err != nil && len(w.faults) == 0 {
		w.faults.Add(compile.Fault{Reason: compile.Invalid, Message: err.Error()})
	}
	object.SetName(key.Name)
	checkMetadata(w, object)
	return object
}

func checkMetadata(w *walker, object v1alpha1.Object) {
	namespaced := object.GetNamespace() != ""
	for _, failure := range apivalidation.ValidateObjectMetaAccessor(
		object, namespaced, apivalidation.NameIsDNSSubdomain, field.NewPath("metadata")) {
		if w.faults.Covers(failure.Field) || failure.Type == field.ErrorTypeRequired {
			continue
		}
		message := failure.ErrorBody()
		if failure.Field == "metadata.name" {
			message = fmt.Sprintf("must be %s, at most 253 long, not %s", nameForm, sheet.Quote(object.GetName()))
		}
		w.faults.Add(compile.Fault{Field: failure.Field, Reason: compile.Invalid, Message: message})
	}
}
