//go:build cluster

package config_test

import (
	"encoding/json"
	"iter"
	"maps"
	"slices"
	"strings"
	"testing"

	apiextensionsv1 "k8s.io/apiextensions-apiserver/pkg/apis/apiextensions/v1"
	"sigs.k8s.io/yaml"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/config/crd"
)

type (
	schema = apiextensionsv1.JSONSchemaProps
	tree   = map[string]any
)

var soundSpecs = map[v1alpha1.Kind]string{
	"SignallingPoint": `{networks: [{name: a, localCode: 1}], listeners: [{name: l}]}`,
	"Peer":            `{accept: {listener: l, from: [10.0.0.1]}}`,
	"PointCode":       `{code: 1, routes: [{peer: a}]}`,
	"Subsystem":       `{ssn: 6}`,
	"NumberTable":     `{source: {file: a.csv}}`,
	"GTRule":          `{match: {prefixes: ["34"]}, translate: {targets: [{pointCode: a}]}}`,
	"ScreeningPolicy": `{peers: [a], rules: [{action: Allow}]}`,
	"TrunkGroup":      `{pointCode: a, circuits: "1-15"}`,
	"CallRoute":       `{match: {prefixes: ["34"]}, trunkGroups: [a]}`,
}

// variations yields a sound spec with each field of the schema in turn set to
// values at and beyond its bounds.
func variations(t *testing.T, kind v1alpha1.Kind) iter.Seq[string] {
	var sound any
	if err := yaml.Unmarshal([]byte(soundSpecs[kind]), &sound); err != nil {
		t.Fatal(err)
	}
	spec := must(crd.Definition(kind)).Spec.Versions[0].Schema.OpenAPIV3Schema.Properties["spec"]
	return func(yield func(string) bool) {
		for _, value := range vary(sound, &spec, map[string]bool{}) {
			if !yield(string(must(json.Marshal(value)))) {
				return
			}
		}
	}
}

// vary returns values to try in place of one. A type that is in seen has been tried elsewhere.
func vary(value any, s *schema, seen map[string]bool) []any {
	bare := *s
	bare.Description = ""
	form := string(must(json.Marshal(bare)))
	if seen[form] {
		return nil
	}
	seen[form] = true
	switch s.Type {
	case "object":
		return varyObject(value, s, seen)
	case "array":
		item := least(s.Items.Schema)
		if items, _ := value.([]any); len(items) > 0 {
			item = items[0]
		}
		values := []any{"x", []any{}, []any{nil}, []any{item, item}}
		if s.MaxItems != nil && *s.MaxItems < 100 {
			values = append(values, slices.Repeat([]any{item}, int(*s.MaxItems)), slices.Repeat([]any{item}, int(*s.MaxItems)+1))
		}
		for _, varied := range vary(item, s.Items.Schema, seen) {
			values = append(values, []any{varied})
		}
		return values
	}
	return scalars(s)
}

func varyObject(value any, s *schema, seen map[string]bool) []any {
	fields, given := value.(tree)
	if !given {
		fields, _ = least(s).(tree)
	}
	with := func(name string, value any) tree {
		changed := maps.Clone(fields)
		changed[name] = value
		return changed
	}
	values := []any{"x", tree{}, with("unknown", "1")}
	for _, name := range slices.Sorted(maps.Keys(s.Properties)) {
		property := s.Properties[name]
		if fields[name] != nil {
			values = append(values, with(name, nil))
		}
		for _, varied := range vary(fields[name], &property, seen) {
			values = append(values, with(name, varied))
		}
	}
	return values
}

func scalars(s *schema) []any {
	values := []any{true, 1, "1"}
	for _, allowed := range s.Enum {
		values = append(values, json.RawMessage(allowed.Raw))
	}
	for _, bound := range []*float64{s.Minimum, s.Maximum} {
		if bound != nil {
			values = append(values, int64(*bound)-1, int64(*bound), int64(*bound)+1)
		}
	}
	if s.MaxLength != nil {
		values = append(values, strings.Repeat("a", int(*s.MaxLength)), strings.Repeat("a", int(*s.MaxLength)+1))
	}
	switch {
	case s.Type == "integer":
		return append(values, -1, 1<<31, 1.5)
	case s.XIntOrString:
		return append(values, -1, 16383, 16384, "7-255-7", "0144", "500m", "", 1.5)
	case s.Type == "string":
		return append(values, "", "A", "1m30s", "192.0.2.1", "::1/64")
	}
	return values
}

// least returns a value with only what the schema requires.
func least(s *schema) any {
	switch {
	case s.Type == "object":
		fields := tree{}
		for _, name := range s.Required {
			property := s.Properties[name]
			fields[name] = least(&property)
		}
		return fields
	case s.Type == "array":
		return []any{least(s.Items.Schema)}
	case len(s.Enum) > 0:
		return json.RawMessage(s.Enum[0].Raw)
	case s.Minimum != nil:
		return int64(*s.Minimum)
	case s.Type == "string":
		return "a"
	}
	return 1
}
