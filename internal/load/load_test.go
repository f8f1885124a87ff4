package load_test

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"sigs.k8s.io/yaml"

	"siete.dev/siete/internal/compile"
	"siete.dev/siete/internal/load"
	"siete.dev/siete/internal/load/loadtest"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func example() string { return string(must(os.ReadFile("testdata/stp.yaml"))) }

func snapshotID(t *testing.T, in compile.Input) string {
	t.Helper()
	result := compile.Compile(in, nil)
	if len(result.Faults) > 0 || len(result.InService) != 11 {
		t.Fatalf("%d resources are in service; faults:\n%s", len(result.InService), result.Faults)
	}
	return result.Snapshot.ID
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	clean := example()
	documents := strings.Split(clean, "---\n")
	var objects []string
	for _, document := range documents {
		objects = append(objects, string(must(yaml.YAMLToJSON([]byte(document)))))
	}
	slices.Reverse(documents)
	replace := func(old, with string) string {
		if !strings.Contains(clean, old) {
			t.Fatalf("the example has no %q", old)
		}
		return strings.ReplaceAll(clean, old, with)
	}
	want := snapshotID(t, load.Files("testdata/stp.yaml"))
	for name, text := range map[string]string{
		"byte order marks": "\ufeff" + replace("---\n", "\ufeff---\n"),
		"CRLF":             replace("\n", "\r\n"),
		"CR":               replace("\n", "\r"),
		"UTF-16":           must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(replace("\n", "\r\n"))),
		"Windows-1252":     must(charmap.Windows1252.NewEncoder().String("# Cádiz\n" + clean)),
		"empty documents":  "---\n" + replace("---\n", "--- # next\n\n---\n# nothing\n...\n---\n") + "\n---",
		"tabs in a line":   replace("kind: ", "kind:\t"),
		"reversed":         strings.Join(documents, "\n---\n"),
		"JSON objects":     strings.Join(objects, "\n"),
		"a JSON list":      "{\n\t\"apiVersion\": \"v1\", \"kind\": \"List\",\n\t\"items\": [\n\t\t" + strings.Join(objects, ",\n\t\t") + "]\n}\n",
		"a YAML list":      "apiVersion: v1\nkind: List\nitems:\n- " + strings.Join(objects, "\n- "),
		"defaults written": replace("  routingContext:", "  role: ASP\n  network: national\n  trafficMode:\n  routingContext:"),
		"anchors":          replace("- {pointCode: hlr-a, ssn: 6}\n      - {pointCode: hlr-b, ssn: 6,", "- &a {pointCode: hlr-a, ssn: 6}\n      - {<<: *a, pointCode: hlr-b,"),
		"from kubectl get": replace("{name: msc}\n", "{name: msc, namespace: ss7, uid: x, generation: 3, managedFields: [{a: 1}], "+
			"creationTimestamp: 2026-01-02T03:04:05Z, labels: {a: b}}\nstatus: {anything: 1}\n"),
		"beside a Namespace": "apiVersion: v1\nkind: Namespace\nmetadata: {name: ss7}\n---\n" + clean,
	} {
		t.Run(name, func(t *testing.T) {
			if got := snapshotID(t, loadtest.Input(text)); got != want {
				t.Error("the snapshot is not that of the clean file")
			}
		})
	}
}

func TestEveryFaultIsListedWithItsPlace(t *testing.T) {
	got := compile.Compile(load.Files("testdata/faulty.yaml"), nil).Faults.String() + "\n"
	if want := string(must(os.ReadFile("testdata/faulty.txt"))); got != want {
		t.Errorf("got:\n%s\nwant:\n%s", got, want)
	}
}

func TestUnquotedDigitsNeverChange(t *testing.T) {
	for _, digits := range []string{"0034", "34", "0089", "1e5", "0e0", "0x10", "0b11", "0o17", "1_000", "34.0", "+34"} {
		faults := loadtest.Input(loadtest.Resource("CallRoute", "r", "{match: {prefixes: ["+digits+"]}, trunkGroups: [a]}")).Resources[0].Faults
		if want := fmt.Sprintf("spec.match.prefixes[0]: must be in quotes, as %q", digits); !strings.Contains(faults.String(), want) {
			t.Errorf("prefix %s: got %q", digits, faults)
		}
	}
	for code, want := range map[string]string{
		"0144": "write 144", "089": "write 89", "1e3": `not "1e3"`, "0x10": `not "0x10"`, "1_0": `not "1_0"`, "2.10": `not "2.10"`,
		"99999999999999999999": "too large",
	} {
		faults := loadtest.Input(loadtest.Resource("PointCode", "p", "{code: "+code+", routes: [{peer: a}]}")).Resources[0].Faults
		if len(faults) != 1 || faults[0].Field != "spec.code" || !strings.Contains(faults[0].Message, want) {
			t.Errorf("code %s: got %q", code, faults)
		}
	}
}

func TestLimits(t *testing.T) {
	bomb := "- &a0 {targets: [" + strings.Repeat("{ssn: 6},", 30) + "]}\n"
	for i := 1; i < 12; i++ {
		bomb += fmt.Sprintf("- &a%d {<<: [%s]}\n", i, strings.Repeat(fmt.Sprintf("*a%d,", i-1), 9))
	}
	rule := func(spec string) string { return loadtest.Resource("GTRule", "r", spec) }
	for want, text := range map[string]string{
		"aliases expand to too much":     "status:\n" + bomb + strings.TrimPrefix(rule("{match: {}, translate: *a11}"), "---\n"),
		"nested at most":                 rule("&loop {<<: *loop}"),
		"only the first 100 are listed":  rule("{match: {prefixes: [" + strings.Repeat("1,", 5000) + "]}}"),
		"larger than the limit of 32 Mi": "# " + strings.Repeat("x", load.MaxDocumentSize),
		"this is a binary file":          "\x7fELF\x02\x01\x01\x00\x00\x00\x00\x00",
	} {
		if faults := loadtest.Compile(text).Faults; !strings.Contains(faults.String(), want) || len(faults) > 110 {
			t.Errorf("want %q, got %d faults:\n%.1000s", want, len(faults), faults)
		}
	}
	huge := must(os.Create(filepath.Join(t.TempDir(), "huge.yaml")))
	defer huge.Close()
	if err := huge.Truncate(load.MaxSize + 1); err != nil {
		t.Fatal(err)
	}
	if faults := load.Files(huge.Name()).Faults; !strings.Contains(faults.String(), "huge.yaml: the configuration is larger than the limit") {
		t.Errorf("got %q", faults)
	}
}

func write(t *testing.T, path, text string) {
	t.Helper()
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
}

func TestDirectories(t *testing.T) {
	dir := t.TempDir()
	if faults := load.Files(dir, dir+"/absent.yaml").Faults.String(); !strings.Contains(faults, "holds no .yaml") ||
		!strings.Contains(faults, "absent.yaml: no such file") {
		t.Errorf("got %q", faults)
	}
	// The layout of a mounted ConfigMap, with what editors and kustomize leave about.
	first, rest, _ := strings.Cut(example(), "---\n")
	write(t, dir+"/..2026_01_02/stp.yaml", first)
	write(t, dir+"/rest.YML", rest)
	for _, name := range []string{".#rest.yaml", "rest.yaml~", "README.md", "kustomization.yaml", "old/stp.yaml"} {
		write(t, filepath.Join(dir, name), "not: [ours")
	}
	for link, target := range map[string]string{"..data": "..2026_01_02", "stp.yaml": "..data/stp.yaml"} {
		if err := os.Symlink(target, filepath.Join(dir, link)); err != nil {
			t.Fatal(err)
		}
	}
	in := load.Files(dir, dir+"/rest.YML")
	snapshotID(t, in)
	if want := dir + "/old: this directory is not read"; len(in.Warnings) != 1 || !strings.HasPrefix(in.Warnings.String(), want) {
		t.Errorf("warnings: %s", in.Warnings)
	}
	if got := in.Resources[0].Source.Dir; got != dir {
		t.Errorf("paths are relative to %s", got)
	}
}

func TestAnEmptiedFileDeletesNothing(t *testing.T) {
	dir := t.TempDir()
	write(t, dir+"/stp.yaml", example())
	var result compile.Result
	for _, step := range []struct {
		text                string
		inService, warnings int
	}{{loadtest.Resource("Subsystem", "smsc", "{ssn: 8}"), 12, 0}, {"", 12, 1}, {"", 12, 1}, {"# None.", 11, 0}} {
		write(t, dir+"/more.yaml", step.text)
		result = *compile.Compile(load.Files(dir), result.InService)
		if len(result.InService) != step.inService || len(result.Warnings) != step.warnings || len(result.Faults) > 0 {
			t.Errorf("%q: %d in service\n%s\n%s", step.text, len(result.InService), result.Faults, result.Warnings)
		}
	}
}

func TestOnlyChangedDocumentsAreParsedAgain(t *testing.T) {
	path := filepath.Join(t.TempDir(), "stp.yaml")
	text := strings.Replace(example(), "concerned: [msc]", "concerned: [nobody], typo: 1", 1)
	var loader load.Loader
	write(t, path, text)
	before := loader.Load(path)
	write(t, path, "# Two more\n# lines.\n"+text)
	aside := loader
	aside.Load(os.DevNull)
	after := loader.Load(path)
	for i, resource := range after.Resources {
		if kept := resource.Object == before.Resources[i].Object; kept != (i > 0) {
			t.Errorf("%s was kept: %t", compile.KeyOf(resource.Object), kept)
		}
	}
	was, is := compile.Compile(before, nil).Faults, compile.Compile(after, nil).Faults
	if len(is) != 2 || is[0].Line != was[0].Line+2 || is[1].Line != was[1].Line+2 {
		t.Errorf("the faults did not move with their document:\n%s\n%s", was, is)
	}
}

func FuzzText(f *testing.F) {
	for document := range strings.SplitSeq(example()+"---\n"+string(must(os.ReadFile("testdata/faulty.yaml"))), "---\n") {
		f.Add(document)
	}
	f.Fuzz(func(t *testing.T, text string) {
		for _, fault := range loadtest.Compile(text).Faults {
			if fault.Message == "" || fault.Reason != compile.NoSignallingPoint && fault.File == "" {
				t.Errorf("a fault lacks its cause or its file: %+v", fault)
			}
		}
	})
}
