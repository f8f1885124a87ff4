package crd

import (
	"encoding/json"
	"os"
	"slices"
	"strings"
	"testing"

	"k8s.io/apiextensions-apiserver/pkg/apis/apiextensions"
	apiextensionsv1 "k8s.io/apiextensions-apiserver/pkg/apis/apiextensions/v1"
	"k8s.io/apiextensions-apiserver/pkg/apis/apiextensions/validation"

	"siete.dev/siete/api/v1alpha1"
)

type definition = apiextensionsv1.CustomResourceDefinition

func eachDefinition(t *testing.T, check func(*testing.T, *definition)) {
	for _, kind := range v1alpha1.Kinds() {
		t.Run(string(kind), func(t *testing.T) {
			crd, err := Definition(kind)
			if err != nil {
				t.Fatal(err)
			}
			check(t, crd)
		})
	}
}

// This is the API server's own check of a CRD, with the cost of its CEL rules.
func TestTheAPIServerWouldTakeThem(t *testing.T) {
	eachDefinition(t, func(t *testing.T, crd *definition) {
		apiextensionsv1.SetObjectDefaults_CustomResourceDefinition(crd)
		var internal apiextensions.CustomResourceDefinition
		if err := apiextensionsv1.Convert_v1_CustomResourceDefinition_To_apiextensions_CustomResourceDefinition(crd, &internal, nil); err != nil {
			t.Fatal(err)
		}
		for _, failure := range validation.ValidateCustomResourceDefinition(t.Context(), &internal) {
			t.Errorf("%s: %s", failure.Field, failure.Detail)
		}
	})
}

func TestPlainKubectlCanApplyThem(t *testing.T) {
	kustomization, err := os.ReadFile("kustomization.yaml")
	if err != nil {
		t.Fatal(err)
	}
	eachDefinition(t, func(t *testing.T, crd *definition) {
		if !strings.Contains(string(kustomization), "_"+crd.Spec.Names.Plural+".yaml") {
			t.Error("kustomization.yaml does not list it")
		}
		if encoded, _ := json.Marshal(crd); len(encoded) > 250<<10 {
			t.Errorf("its %d bytes do not fit the annotation of a client-side apply", len(encoded))
		}
	})
}

func TestKubectlGetExplainsThem(t *testing.T) {
	eachDefinition(t, func(t *testing.T, crd *definition) {
		var columns []string
		for _, column := range crd.Spec.Versions[0].AdditionalPrinterColumns {
			columns = append(columns, column.Name)
		}
		if names := crd.Spec.Names; len(names.ShortNames) == 0 || !slices.Contains(names.Categories, "ss7") ||
			!slices.Contains(columns, "Ready") || !slices.Contains(columns, "Status") {
			t.Errorf("short names %q, categories %q, columns %q", names.ShortNames, names.Categories, columns)
		}
	})
}

func eachField(field string, schema *apiextensionsv1.JSONSchemaProps, visit func(string, *apiextensionsv1.JSONSchemaProps)) {
	visit(field, schema)
	for name, property := range schema.Properties {
		eachField(field+"."+name, &property, visit)
	}
	if schema.Items != nil {
		eachField(field+"[]", schema.Items.Schema, visit)
	}
	if more := schema.AdditionalProperties; more != nil && more.Schema != nil {
		eachField(field+"[]", more.Schema, visit)
	}
}

func TestEveryFieldAndRuleIsDescribed(t *testing.T) {
	eachDefinition(t, func(t *testing.T, crd *definition) {
		for _, part := range []string{"spec", "status"} {
			schema := crd.Spec.Versions[0].Schema.OpenAPIV3Schema.Properties[part]
			eachField(part, &schema, func(field string, schema *apiextensionsv1.JSONSchemaProps) {
				if schema.Description == "" && !strings.HasSuffix(field, "[]") {
					t.Errorf("%s has no description", field)
				}
				for _, rule := range schema.XValidations {
					if rule.Message == "" && rule.MessageExpression == "" {
						t.Errorf("%s has a rule without a message: %s", field, rule.Rule)
					}
				}
			})
		}
	})
}

// A keyword that package load does not know would be enforced by the API server alone.
func TestFilesAreHeldToEveryKeyword(t *testing.T) {
	eachDefinition(t, func(t *testing.T, crd *definition) {
		spec := crd.Spec.Versions[0].Schema.OpenAPIV3Schema.Properties["spec"]
		eachField("spec", &spec, func(field string, s *apiextensionsv1.JSONSchemaProps) {
			if s.ExclusiveMinimum || s.ExclusiveMaximum || s.MultipleOf != nil || s.Nullable || s.Not != nil || len(s.OneOf) > 0 ||
				len(s.AnyOf) > 0 && !s.XIntOrString || s.XPreserveUnknownFields != nil || s.XEmbeddedResource || s.Type == "number" {
				t.Errorf("%s uses a keyword that internal/load must learn first", field)
			}
		})
	})
}
