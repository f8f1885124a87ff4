// Package loadtest makes snapshots for tests, from the YAML that users write.
package loadtest

import (
	"strings"
	"testing"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/internal/compile"
	"siete.dev/siete/internal/load"
	"siete.dev/siete/internal/snapshot"
)

// Resource returns one YAML document. spec is a mapping in flow style, such as
// `{code: 201, routes: [{peer: msc}]}`.
func Resource(kind v1alpha1.Kind, name, spec string) string {
	return "---\napiVersion: " + v1alpha1.GroupVersion.String() + "\nkind: " + string(kind) +
		"\nmetadata: {name: " + name + "}\nspec: " + spec + "\n"
}

// Input reads YAML documents as if they were the file test.yaml.
func Input(documents ...string) compile.Input {
	return load.Text("test.yaml", []byte(strings.Join(documents, "\n---\n")))
}

// Compile compiles YAML documents, which may have faults.
func Compile(documents ...string) *compile.Result { return compile.Compile(Input(documents...), nil) }

// Snapshot compiles YAML documents, and ends the test if they have a fault.
func Snapshot(tb testing.TB, documents ...string) *snapshot.Snapshot {
	tb.Helper()
	result := Compile(documents...)
	if len(result.Faults) > 0 {
		tb.Fatalf("the configuration has faults:\n%s", result.Faults)
	}
	return result.Snapshot
}
