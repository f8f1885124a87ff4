// Package config_test tests the configuration commands through the real binary,
// the manual's examples, and the CRDs against a real API server.
package config_test

import (
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/internal/compile"
	"siete.dev/siete/internal/load"
	"siete.dev/siete/internal/testkit"
)

var fencedYAML = regexp.MustCompile("(?ms)^( *)```ya?ml *\n(.*?)^ *```")

// example is YAML from the manual or the samples.
type example struct {
	file, text string
}

// examples finds every YAML text that holds a resource. A block of a page is
// padded to its place, so that a fault has the page's own line.
func examples(t *testing.T) []example {
	t.Helper()
	root := os.DirFS(testkit.Root(t))
	var found []example
	visit := func(path string, _ fs.DirEntry, err error) error {
		isPage := filepath.Ext(path) == ".md"
		if err != nil || !isPage && filepath.Ext(path) != ".yaml" {
			return err
		}
		data, err := fs.ReadFile(root, path)
		texts := []string{string(data)}
		if isPage {
			texts = blocks(string(data))
		}
		for _, text := range texts {
			if strings.Contains(text, "apiVersion: "+v1alpha1.GroupVersion.Group) {
				found = append(found, example{path, text})
			}
		}
		return err
	}
	for _, top := range []string{"README.md", "docs", "config/samples"} {
		if err := fs.WalkDir(root, top, visit); err != nil {
			t.Error(err)
		}
	}
	if len(found) == 0 {
		t.Fatal("found no example")
	}
	return found
}

func blocks(page string) []string {
	var texts []string
	for _, at := range fencedYAML.FindAllStringSubmatchIndex(page, -1) {
		indent, text := page[at[2]:at[3]], page[at[4]:at[5]]
		padding := strings.Repeat("\n", strings.Count(page[:at[4]], "\n"))
		texts = append(texts, strings.ReplaceAll(padding+text, "\n"+indent, "\n"))
	}
	return texts
}

// An example may name resources that it does not show.
func TestEveryExampleCompiles(t *testing.T) {
	for _, example := range examples(t) {
		for _, fault := range compile.Compile(load.Text(example.file, []byte(example.text)), nil).Faults {
			switch fault.Reason {
			case compile.NoSignallingPoint, compile.MissingReference, compile.FaultyReference:
			default:
				t.Error(fault)
			}
		}
	}
}
