package relay_test

import (
	"io/fs"
	"os"
	"regexp"
	"strings"
	"testing"

	"siete.dev/siete/internal/testkit"
)

var (
	definedTest = regexp.MustCompile(`(?m)^func ((?:Test|Fuzz|Benchmark)\w+)\(`)
	namedTest   = regexp.MustCompile(`\b(?:Test|Fuzz|Benchmark)[A-Z]\w+`)
)

func TestEveryTestThatConformanceNamesExists(t *testing.T) {
	project := os.DirFS(testkit.Root(t))
	defined := map[string]bool{}
	if err := fs.WalkDir(project, ".", func(path string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(path, "_test.go") {
			return err
		}
		source, err := fs.ReadFile(project, path)
		for _, match := range definedTest.FindAllSubmatch(source, -1) {
			defined[string(match[1])] = true
		}
		return err
	}); err != nil {
		t.Fatal(err)
	}
	pages, err := fs.Glob(project, "docs/conformance*.md")
	if err != nil || len(pages) == 0 {
		t.Fatalf("no conformance pages: %v", err)
	}
	for _, page := range pages {
		text, err := fs.ReadFile(project, page)
		names := namedTest.FindAllString(string(text), -1)
		if err != nil || len(names) == 0 {
			t.Errorf("%s names no test: %v", page, err)
		}
		for _, name := range names {
			if !defined[name] {
				t.Errorf("%s names %s, which does not exist", page, name)
			}
		}
	}
}
