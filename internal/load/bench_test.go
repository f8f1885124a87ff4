package load_test

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"siete.dev/siete/internal/compile"
	"siete.dev/siete/internal/load"
	"siete.dev/siete/internal/load/loadtest"
)

var sizes = []struct{ rules, prefixesEach int }{{1000, 1000}, {10_000, 1}, {10_000, 100}, {1, 1_000_000}}

// largeConfiguration is the example with many more rules, of distinct prefixes.
func largeConfiguration(rules, prefixesEach int) string {
	var text strings.Builder
	text.WriteString(example())
	numbers := rand.New(rand.NewPCG(1, 2)).Perm(rules * prefixesEach)
	for rule := range rules {
		text.WriteString(loadtest.Resource("GTRule", fmt.Sprint("rule-", rule), "\n  translate: {targets: [{pointCode: hlr-a}]}\n  match:\n    prefixes:"))
		for _, number := range numbers[rule*prefixesEach:][:prefixesEach] {
			fmt.Fprintf(&text, "      - \"49%08d\"\n", number*97)
		}
	}
	return text.String()
}

func eachSize(b *testing.B, run func(b *testing.B, text string)) {
	for _, size := range sizes {
		b.Run(fmt.Sprintf("%d rules of %d prefixes", size.rules, size.prefixesEach), func(b *testing.B) {
			b.ReportAllocs()
			run(b, largeConfiguration(size.rules, size.prefixesEach))
		})
	}
}

func mustCompile(b *testing.B, in compile.Input, lastGood compile.Versions) *compile.Result {
	result := compile.Compile(in, lastGood)
	if len(result.Faults) > 0 {
		b.Fatal(result.Faults)
	}
	return result
}

// BenchmarkLoadAndCompile is what `siete check` does, from text to snapshot.
func BenchmarkLoadAndCompile(b *testing.B) {
	eachSize(b, func(b *testing.B, text string) {
		for b.Loop() {
			mustCompile(b, loadtest.Input(text), nil)
		}
	})
}

// BenchmarkReload is what `siete run` does when one rule of a file has changed.
func BenchmarkReload(b *testing.B) {
	eachSize(b, func(b *testing.B, text string) {
		path := filepath.Join(b.TempDir(), "stp.yaml")
		var loader load.Loader
		var lastGood compile.Versions
		now, next := []byte(text), []byte(strings.Replace(text, "[{pointCode: hlr-a}]}\n  match", "[{pointCode: hlr-b}]}\n  match", 1))
		reload := func() {
			now, next = next, now
			if err := os.WriteFile(path, now, 0o600); err != nil {
				b.Fatal(err)
			}
			lastGood = mustCompile(b, loader.Load(path), lastGood).InService
		}
		reload()
		for b.Loop() {
			reload()
		}
	})
}
