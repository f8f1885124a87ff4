package rulesheet

import (
	"bytes"
	_ "embed"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	apiextensionsv1 "k8s.io/apiextensions-apiserver/pkg/apis/apiextensions/v1"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/config/crd"
	"siete.dev/siete/internal/load/loadtest"
)

//go:embed testdata/imported.yaml
var imported string

func importText(t testing.TB, table string) string {
	t.Helper()
	read, err := Read(strings.NewReader(table), Options{Name: "import"})
	var rules bytes.Buffer
	if err == nil {
		err = read.WriteYAML(&rules)
	}
	if err != nil {
		t.Fatal(err)
	}
	return rules.String()
}

func rulesOf(t testing.TB, text string) []*v1alpha1.GTRule {
	t.Helper()
	rules, faults := RulesOf(loadtest.Input(text))
	if len(faults) > 0 {
		t.Fatal(faults)
	}
	return rules
}

func exportText(t testing.TB, text string, style Style) string {
	t.Helper()
	var table bytes.Buffer
	if err := Export(&table, rulesOf(t, text), style); err != nil {
		t.Fatal(err)
	}
	return table.String()
}

func specsOf(t testing.TB, text string) map[string]v1alpha1.GTRuleSpec {
	specs := map[string]v1alpha1.GTRuleSpec{}
	for _, rule := range rulesOf(t, text) {
		specs[rule.Name] = rule.Spec
	}
	return specs
}

// The names in this test are a promise: a change would orphan every imported rule.
func TestImport(t *testing.T) {
	got := importText(t, `Roaming routes;;;;;
Prefix;Prefix to;Point Code;SSN;Route on;Priority
+34 600-111;;HLR-A;6;ssn;
34600111;;hlr-b;6;SSN;1

0034;;301;;GT;0
3370;3379;301;;;
0034;;301;;;
default;;no;;;
`)
	if diff := cmp.Diff(imported, got); diff != "" {
		t.Error(diff)
	}
}

func TestRefusals(t *testing.T) {
	for table, want := range map[string]string{
		"prefix,point_code\n":                                      "the table has a header, but no rows",
		"prefix,point_code,priorty\n34,a,1\n":                      `the heading "priorty" is not known; did you mean "priority"?`,
		"prefix,point_code\n34,a\n3.46001E+11,a\n":                 `row 3, column 1 (prefix): "3.46001E+11" is a number that a spreadsheet has rounded`,
		"point_code,prefix\na,34x\n,35\n":                          "row 2, column 2 (prefix): \"34x\" holds 'x', which is not a digit\nrow 3, column 1 (point_code): the cell is empty",
		"prefix,point_code\n,a\n":                                  `row 2, column 1 (prefix): the cell is empty; for the default route write "default"`,
		"prefix,point_code\n34,a\n35,a\n+34,b\n":                   "row 4, column 2 (point_code): a duplicate of row 2 that disagrees: the prefix 34 has a there and b here",
		"prefix,dpc,ssn\n34,a,6\n34,a,7\n":                         "row 3, column 3 (ssn): a duplicate of row 2",
		"prefix,dpc,priority\n34,a,0\n34,a,1\n":                    "row 3, column 3 (priority): a duplicate of row 2",
		"prefix,dpc,ri,priority\n3,a,GT\n3,b,SSN,1":                "row 3, column 3 (route_on): a duplicate of row 2",
		"prefix,dpc,ssn,priority\n3,a,6\n3,b,300,1":                "row 3, column 3 (ssn): must be from 1 to 255, not 300",
		"prefix,dpc,gti,tt\n3,a,4,0\n4,a,1,0\n":                    "row 3, column 4 (tt): can never match",
		"prefix,dpc\n34,02.12.2004\n":                              "a spreadsheet has made a date",
		"prefix,dpc\n34,99999\n":                                   "from 0 to 16383",
		"prefix,dpc\n34,=cmd|x\n":                                  "cannot be a name",
		"prefix,dpc,modify\n34,a,drop 2\n":                         `row 2, column 3 (modify_digits): "drop 2" is not a step`,
		"prefix,prefix_to,dpc\n340,35,a\n35,34,a\n":                "as many digits as the prefix \"340\"\nrow 3, column 2 (prefix_to): \"34\" is below",
		"prefix,prefix_to,dpc\n1,,a\n2,,b\n340,345,a\n343,348,b\n": "of row ",
		"prefix,dpc\n" + strings.Repeat("1", 33) + ",a\n":          "the limit is 32",
	} {
		if _, err := Read(strings.NewReader(table), Options{Name: "import"}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q:\ngot  %v\nwant %s", table, err, want)
		}
	}
}

func TestCodesAreLookedUpInTheConfiguration(t *testing.T) {
	options := Options{Name: "import", Config: loadtest.Snapshot(t,
		loadtest.Resource("SignallingPoint", "stp", `{networks: [{name: home, localCode: 1}], listeners: [{name: m3ua}]}`),
		loadtest.Resource("Peer", "hlr", `{accept: {listener: m3ua, from: [127.0.0.1]}}`),
		loadtest.Resource("PointCode", "hlr-a", `{code: 100, routes: [{peer: hlr}]}`),
	)}
	table, err := Read(strings.NewReader("prefix,point_code\n1,100\n2,0-12-4\n3,HLR-A\n4,100.0\n"), options)
	if err != nil || table.Rules() != 1 || !strings.HasPrefix(table.rules[0].name, "import-hlr-a-") {
		t.Fatalf("got %+v, %v", table, err)
	}
	_, err = Read(strings.NewReader("prefix,point_code\n1,101\n2,hlr-b\n"), options)
	if err == nil || !strings.Contains(err.Error(), "the code 101 (0-12-5)") || !strings.Contains(err.Error(), `did you mean "hlr-a"?`) {
		t.Errorf("got %v", err)
	}
}

func numbered(from, to int) []string {
	var rows []string
	for n := from; n < to; n++ {
		rows = append(rows, fmt.Sprintf("3460000%08d,hlr", n*37))
	}
	return rows
}

func TestLargeTablesAreSplitUnderLastingNames(t *testing.T) {
	read := func(rows []string) map[string]v1alpha1.GTRuleSpec {
		return specsOf(t, importText(t, "prefix,point_code\n"+strings.Join(rows, "\n")))
	}
	rows := numbered(0, 20_000)
	whole, prefixes := read(rows), 0
	for name, spec := range whole {
		if encoded, _ := json.Marshal(spec); len(encoded) > 200<<10 {
			t.Errorf("%s takes %d bytes, too many for kubectl apply", name, len(encoded))
		}
		prefixes += len(spec.Match.Prefixes)
	}
	if prefixes != len(rows) || len(whole) < 3 {
		t.Fatalf("%d rules hold %d prefixes", len(whole), prefixes)
	}
	for name := range read(rows[:100]) {
		if _, kept := whole[name]; !kept {
			t.Errorf("the table grew and left %s behind", name)
		}
	}
	slices.Reverse(rows)
	next := read(rows[:len(rows)-1])
	maps.DeleteFunc(next, func(name string, spec v1alpha1.GTRuleSpec) bool { return cmp.Equal(spec, whole[name]) })
	if len(next) != 1 {
		t.Errorf("reversing the rows and dropping one changed %d rules", len(next))
	}
}

func TestExportAndImportLoseNothing(t *testing.T) {
	rules := loadtest.Resource("GTRule", "everything", `
  match: {prefixes: ["", "0034", "1e5"], ranges: [{from: "10", to: "19"}], gti: 4, tt: 0, np: 1, nai: 4,
    callingPrefixes: ["007", "49"], origins: [a, b], network: home}
  modify: {digits: [{delete: 2}, {insert: "00"}, {pass: 1}], gti: 4, tt: 1, np: 2, nai: 3, es: 1}
  modifyCalling: {digits: [{insert: "1"}], gti: 3, tt: 9, np: 7, es: 2}
  numberTable: ported
  whenUnanswered: Return
  translate: {routeOn: SSN, couple: true, shareBy: Transaction, targets: [
    {pointCode: a, ssn: 6, weight: 3, transactions: {from: 0, to: 4294967295}}, {pointCode: b, ssn: 6}, {ssn: 8, priority: 1}]}`) +
		loadtest.Resource("GTRule", "lookup-only", `{match: {prefixes: ["5"]}, numberTable: ported}`) +
		loadtest.Resource("GTRule", "shared", `{match: {prefixes: ["6"]}, translate: {targets: [{pointCode: "2-12-4"}, {pointCode: "on"}]}}`)
	for _, style := range []Style{{}, {Separator: ';'}, {Separator: '\t', Plain: true}} {
		table := exportText(t, rules, style)
		if diff := cmp.Diff(specsOf(t, rules), specsOf(t, importText(t, table))); diff != "" {
			t.Errorf("%s\n%s", diff, table)
		}
	}
}

func TestExportGivesTheTableBack(t *testing.T) {
	const table = "prefix,point_code,ssn\n0034,hlr,6\n346001234567,2-12-4,\n"
	rules := importText(t, table)
	if got := exportText(t, rules, Style{Plain: true}); got != table {
		t.Errorf("got\n%s", got)
	}
	const marked = "prefix,point_code,ssn\n" + `"=""0034""",hlr,6` + "\n" + `"=""346001234567""","=""2-12-4""",` + "\n"
	if got := exportText(t, rules, Style{}); got != marked || importText(t, got) != rules {
		t.Errorf("got\n%s", got)
	}
}

func TestAnEditedRowLeavesItsRule(t *testing.T) {
	specs := specsOf(t, importText(t, "prefix,point_code,rule\n1,b,spain\n2,a,spain\n3,a,spain\n"))
	if len(specs) != 2 || len(specs["spain"].Match.Prefixes) != 2 {
		t.Errorf("got %+v", specs)
	}
}

func TestEveryFieldHasAColumn(t *testing.T) {
	definition, err := crd.Definition(v1alpha1.KindGTRule)
	if err != nil {
		t.Fatal(err)
	}
	var visit func(field string, schema apiextensionsv1.JSONSchemaProps)
	visit = func(field string, schema apiextensionsv1.JSONSchemaProps) {
		switch {
		case slices.ContainsFunc(columns, func(c column) bool { return "."+c.field == field }):
		case schema.Type == "array":
			visit(field, *schema.Items.Schema)
		case schema.Type == "object":
			for name, property := range schema.Properties {
				visit(field+"."+name, property)
			}
		default:
			t.Errorf("spec%s has no column, so an export would lose it", field)
		}
	}
	visit("", definition.Spec.Versions[0].Schema.OpenAPIV3Schema.Properties["spec"])
}

func FuzzImport(f *testing.F) {
	f.Add("prefix,prefix_to,dpc,ssn,ri,priority,weight,origins,modify,rule\n34,35,a,6,SSN,1,2,a;b,delete 1,r\n*,,(local),8,ssn\n")
	f.Add("prefix,dpc,origins,calling_prefixes\n34,a,c;b;c,49;33;49\n35,a,2;0-0-2;1,33\n")
	f.Fuzz(func(t *testing.T, table string) {
		if _, err := Read(strings.NewReader(table), Options{Name: "import"}); err == nil {
			rules := importText(t, table)
			if diff := cmp.Diff(specsOf(t, rules), specsOf(t, importText(t, exportText(t, rules, Style{})))); diff != "" {
				t.Error(diff)
			}
		}
	})
}

func BenchmarkImport(b *testing.B) {
	var table strings.Builder
	table.WriteString("prefix,point_code,ssn\n")
	for n := range 1_000_000 {
		fmt.Fprintf(&table, "34%09d,hlr-%d,6\n", n*7919%1_000_003, n%20)
	}
	b.ReportAllocs()
	for b.Loop() {
		read, err := Read(strings.NewReader(table.String()), Options{Name: "import"})
		if err == nil {
			err = read.WriteYAML(io.Discard)
		}
		if err != nil {
			b.Fatal(err)
		}
	}
}
