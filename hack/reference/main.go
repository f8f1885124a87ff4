// Reference prints the manual's reference page, from the CRDs that were
// generated from the API types.
package main

import (
	"encoding/json"
	"fmt"
	"log"
	"maps"
	"os"
	"slices"
	"strings"

	apiextensionsv1 "k8s.io/apiextensions-apiserver/pkg/apis/apiextensions/v1"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/config/crd"
)

type schema = apiextensionsv1.JSONSchemaProps

const preamble = `<!-- Generated from api/v1alpha1 by "make generate". Do not edit. -->

# Resource reference

Every kind is in the group ` + "`%s`" + `, is namespaced, and is listed by ` + "`kubectl get ss7`" + `.
[Configuration](configuration.md) explains how they fit together.

| Type | Written as |
|---|---|
| name | Lower-case letters, digits, hyphens and dots, at most 253 |
| digits | At most 32 hexadecimal characters, in quotes: "0034" |
| point code | A number from 0 to 16383, or zone-area-point such as 0-12-4 |
| duration | A number with its unit, 1ms or more: 500ms, 5s, 1m30s |

Kinds: %s.
`

// kubernetesTypes are fields that the Kubernetes reference describes.
var kubernetesTypes = []string{"tolerations", "resources", "conditions"}

// commonStatus are the fields that every kind's status has.
var commonStatus = []string{"conditions", "lastGood", "observedGeneration"}

func main() {
	var links []string
	for _, kind := range v1alpha1.Kinds() {
		links = append(links, fmt.Sprintf("[%s](#%s)", kind, strings.ToLower(string(kind))))
	}
	p := &page{status: schema{Properties: map[string]schema{}}}
	fmt.Fprintf(p, preamble, v1alpha1.GroupVersion, strings.Join(links, ", "))
	for _, kind := range v1alpha1.Kinds() {
		definition, err := crd.Definition(kind)
		if err != nil {
			log.Fatal(err)
		}
		p.kind(definition)
	}
	p.WriteString("\n## The status of every kind\n")
	p.table("status", &p.status)
	if _, err := os.Stdout.WriteString(p.String()); err != nil {
		log.Fatal(err)
	}
}

// page is the text so far.
type page struct {
	strings.Builder
	// listed gives, for the form of a field, the path under which it is described.
	listed map[string]string
	// status holds the fields of commonStatus.
	status schema
}

func (p *page) kind(definition *apiextensionsv1.CustomResourceDefinition) {
	root, names := definition.Spec.Versions[0].Schema.OpenAPIV3Schema, definition.Spec.Names
	fmt.Fprintf(p, "\n## %s\n\n%s Short name: `%s`.\n", names.Kind, oneLine(root.Description), strings.Join(names.ShortNames, "`, `"))
	spec, status := root.Properties["spec"], root.Properties["status"]
	p.table("spec", &spec)
	if rules := rulesOf("", &spec); len(rules) > 0 {
		fmt.Fprintf(p, "\nRules between fields refuse a resource with these messages:\n\n%s\n", strings.Join(rules, "\n"))
	}
	for _, name := range commonStatus {
		p.status.Properties[name] = status.Properties[name]
		delete(status.Properties, name)
	}
	p.table("status", &status)
}

func (p *page) table(part string, object *schema) {
	if len(object.Properties) > 0 {
		fmt.Fprintf(p, "\n| Field of `%s` | Type | Default | Meaning |\n|---|---|---|---|\n", part)
		p.listed = map[string]string{}
		p.fields("", object)
	}
}

func (p *page) fields(path string, object *schema) {
	for _, name := range orderedFields(object) {
		field := object.Properties[name]
		inner, innerPath := &field, path+name
		if field.Items != nil {
			inner, innerPath = field.Items.Schema, innerPath+"[]"
		}
		meaning, descend := cellText.Replace(oneLine(field.Description)), len(inner.Properties) > 0 && !slices.Contains(kubernetesTypes, name)
		if descend {
			// Several fields may have one type, which is spelled out once.
			form, _ := json.Marshal(inner.Properties) // It was read from JSON.
			if first, listed := p.listed[string(form)]; listed {
				meaning, descend = meaning+" Its fields are those of `"+first+"`.", false
			} else {
				p.listed[string(form)] = innerPath
			}
		}
		fmt.Fprintf(p, "| `%s` | %s | %s | %s |\n", path+name, typeOf(&field), defaultOf(object, name), meaning)
		if descend {
			p.fields(innerPath+".", inner)
		}
	}
}

// orderedFields puts the required fields first.
func orderedFields(object *schema) []string {
	optional := slices.DeleteFunc(slices.Sorted(maps.Keys(object.Properties)), func(name string) bool {
		return slices.Contains(object.Required, name)
	})
	return slices.Concat(object.Required, optional)
}

func defaultOf(object *schema, name string) string {
	if value := object.Properties[name].Default; value != nil {
		return "`" + strings.Trim(string(value.Raw), `"`) + "`"
	}
	if slices.Contains(object.Required, name) {
		return "required"
	}
	return ""
}

func typeOf(field *schema) string {
	switch {
	case field.Items != nil && field.MaxItems != nil:
		return fmt.Sprintf("list (at most %d) of %s", *field.MaxItems, typeOf(field.Items.Schema))
	case field.Items != nil:
		return "list of " + typeOf(field.Items.Schema)
	case field.AdditionalProperties != nil:
		return "map of " + typeOf(field.AdditionalProperties.Schema)
	case len(field.Enum) > 0:
		values := make([]string, len(field.Enum))
		for i, value := range field.Enum {
			values[i] = "`" + strings.Trim(string(value.Raw), `"`) + "`"
		}
		return strings.Join(values, ", ")
	case field.Minimum != nil && field.Maximum != nil:
		return fmt.Sprintf("%.0f to %.0f", *field.Minimum, *field.Maximum)
	case field.Minimum != nil:
		return fmt.Sprintf("%.0f or more", *field.Minimum)
	case sharedType(field) != "":
		return sharedType(field)
	case field.XIntOrString:
		return "integer or string"
	}
	return field.Type
}

// sharedType names the types of the preamble's table.
func sharedType(field *schema) string {
	for _, rule := range field.XValidations {
		for _, name := range []string{"point code", "duration"} {
			if strings.HasPrefix(rule.Message, "must be a "+name) {
				return name
			}
		}
	}
	return map[string]string{`^[0-9a-fA-F]*$`: "digits", `^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$`: "name"}[field.Pattern]
}

// rulesOf lists the messages of the rules that relate fields to one another.
func rulesOf(path string, field *schema) []string {
	var rules []string
	for _, rule := range field.XValidations {
		if field.Type == "object" && rule.Message != "" {
			rules = append(rules, fmt.Sprintf("- `spec%s%s`: %s", path, rule.FieldPath, rule.Message))
		}
	}
	if field.Items != nil {
		rules = append(rules, rulesOf(path+"[]", field.Items.Schema)...)
	}
	for _, name := range orderedFields(field) {
		property := field.Properties[name]
		rules = append(rules, rulesOf(path+"."+name, &property)...)
	}
	return rules
}

var cellText = strings.NewReplacer("|", `\|`, "<", "&lt;")

func oneLine(text string) string { return strings.Join(strings.Fields(text), " ") }
