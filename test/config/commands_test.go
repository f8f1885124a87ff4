package config_test

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"siete.dev/siete/internal/compile"
	"siete.dev/siete/internal/load/loadtest"
	"siete.dev/siete/internal/testkit"
	"siete.dev/siete/test/harness"
)

func stp(t *testing.T) string {
	return filepath.Join(testkit.Root(t), "internal", "load", "testdata", "stp.yaml")
}

func saved(t *testing.T, dir, name, text string) string {
	t.Helper()
	path := filepath.Join(dir, name)
	harness.WriteFile(t, path, text)
	return path
}

func expect(t *testing.T, got harness.Result, status int, stdout, stderr string) {
	t.Helper()
	mismatch := func(got, want string) bool { return !strings.Contains(got, want) || want == "" && got != "" }
	if got.Status != status || mismatch(got.Stdout, stdout) || mismatch(got.Stderr, stderr) {
		t.Errorf("got status %d, output %q and errors %q\nwant %d, %q and %q", got.Status, got.Stdout, got.Stderr, status, stdout, stderr)
	}
}

func TestCheckPassesTheSharedExample(t *testing.T) {
	expect(t, harness.Command(t, "", "check", "--strict", "-f", testkit.Shared(t, "examples/stp.yaml")),
		0, "Valid: 1 SignallingPoint, 3 Peers, 3 PointCodes, 2 Subsystems, 2 GTRules", "")
}

func TestCheckListsEveryFault(t *testing.T) {
	faulty := filepath.Join(filepath.Dir(stp(t)), "faulty")
	want, err := os.ReadFile(faulty + ".txt")
	if err != nil {
		t.Fatal(err)
	}
	expect(t, harness.Command(t, "", "check", "-f", faulty+".yaml"), 1, "", strings.ReplaceAll(string(want), "testdata/faulty", faulty))
	expect(t, harness.Command(t, "", "check", "-f", "absent.yaml"), 1, "", "absent.yaml: no such file")
	expect(t, harness.Command(t, "", "check"), 1, "", "siete check -f stp.yaml")
}

func TestCheckAsJSON(t *testing.T) {
	got := harness.Command(t, loadtest.Resource("Subsystem", "vlr", "{pointCode: vlr, ssn: 7}"), "check", "-o", "json", "-f", stp(t), "-f", "-")
	var verdict struct {
		Valid  bool
		Faults compile.Faults
	}
	want := compile.Fault{
		File: "-", Line: 5, Key: compile.Key{Kind: "Subsystem", Name: "vlr"}, Field: "spec.pointCode",
		Reason: compile.MissingReference, Message: `there is no PointCode named "vlr"`,
	}
	if err := json.Unmarshal([]byte(got.Stdout), &verdict); err != nil || got.Status != 1 || verdict.Valid || len(verdict.Faults) != 1 || verdict.Faults[0] != want {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestCheckReadsNumberTables(t *testing.T) {
	dir := t.TempDir()
	args := []string{"check", "-f", stp(t), "-f", saved(t, dir, "ported.yaml", loadtest.Resource("NumberTable", "ported", "{source: {file: ported.csv}}"))}
	expect(t, harness.Command(t, "", args...), 0, "Valid", "ported.csv")
	expect(t, harness.Command(t, "", append(args, "--strict")...), 1, "", "1 warning")
	saved(t, dir, "ported.csv", "number,routing_number\n3.46001E+11,d1\n")
	expect(t, harness.Command(t, "", args...), 1, "", "row 2, column 1")
	expect(t, harness.Command(t, "", append(args, "--skip-tables")...), 0, "1 NumberTable", "")

	// The day's changes are checked though the source is far away.
	remote := `{url: "https://numbers.invalid/all.csv", sha256: "` + strings.Repeat("a", 64) + `"}`
	saved(t, dir, "ported.yaml", loadtest.Resource("NumberTable", "ported", "{source: "+remote+", changes: [{file: ported.csv}]}"))
	expect(t, harness.Command(t, "", args...), 1, "", "spec.changes[0]")
}

func TestImportCheckAndExport(t *testing.T) {
	dir := t.TempDir()
	table := saved(t, dir, "routes.csv", "\ufeffRoutes\r\n\r\nPrefix;Point code;Owner\r\n+33 600-111;301;Léa\r\n0044;MSC;\r\n")
	imported := harness.Command(t, "", "import", table, "-f", stp(t))
	expect(t, imported, 0, "pointCode: hlr-a", "note: the column \"Owner\" is not used\n2 rows made 2 GTRules")
	rules := saved(t, dir, "rules.yaml", imported.Stdout)
	expect(t, harness.Command(t, "", "check", "-f", stp(t), "-f", rules), 0, "4 GTRules", "")
	expect(t, harness.Command(t, "", "export", "--plain", "-f", rules), 0, "prefix,point_code\n0044,msc\n33600111,hlr-a\n", "")
	if again := harness.Command(t, harness.Command(t, "", "export", "-f", rules).Stdout, "import", "-"); again.Stdout != imported.Stdout {
		t.Errorf("exporting and importing gave\n%s%s", again.Stdout, again.Stderr)
	}
}

func TestARefusedImportPrintsNoRule(t *testing.T) {
	expect(t, harness.Command(t, "prefix,point_code\n34,a\n3.46001E+11,a\n", "import", "-"),
		1, "", `row 3, column 1 (prefix): "3.46001E+11" is a number that a spreadsheet has rounded`)
	expect(t, harness.Command(t, "PK\x03\x04", "import", "-"), 1, "", "as CSV")
	expect(t, harness.Command(t, loadtest.Resource("GTRule", "r", "{match: {prefixes: [0034]}, translate: {targets: [{pointCode: a}]}}"), "export", "-f", "-"),
		1, "", "GTRule/r: spec.match.prefixes[0]")
}
