package compile_test

import (
	"fmt"
	"strings"
	"testing"

	"siete.dev/siete/internal/compile"
	"siete.dev/siete/internal/load/loadtest"
	"siete.dev/siete/internal/table"
)

func translatingNode(more ...string) []string {
	return append([]string{
		loadtest.Resource("SignallingPoint", "stp", "{networks: [{name: national, localCode: 100}], listeners: [{name: m3ua}]}"),
		loadtest.Resource("Peer", "far", "{accept: {listener: m3ua, from: [127.0.0.1]}}"),
		loadtest.Resource("PointCode", "a", "{code: 301, routes: [{peer: far}]}"),
		loadtest.Resource("PointCode", "b", "{code: 302, routes: [{peer: far}]}"),
	}, more...)
}

func ruleTo(name, match, target string) string {
	return loadtest.Resource("GTRule", name, fmt.Sprintf("{match: {%s}, translate: {targets: [{pointCode: %s}]}}", match, target))
}

func takenBy(t *testing.T, result *compile.Result, title string) string {
	t.Helper()
	digits, err := table.ParseDigits(title)
	if err != nil {
		t.Fatal(err)
	}
	if rule, _ := result.Snapshot.Rules.Lookup(&table.Query{Called: table.Title{GTI: 4, Digits: digits}}); rule != nil {
		return rule.Name
	}
	return ""
}

func TestGTRuleFindings(t *testing.T) {
	spec := func(text string) []string { return []string{loadtest.Resource("GTRule", "r", text)} }
	const toA = "translate: {targets: [{pointCode: a}]}"
	for name, c := range map[string]struct {
		resources      []string
		fault, warning string
	}{
		"nested": {resources: []string{ruleTo("x", `prefixes: ["34"]`, "a"), ruleTo("yy", `prefixes: ["346"]`, "b"), ruleTo("z", `prefixes: ["34"], tt: 0`, "b")}},
		"apart by value": {resources: []string{
			ruleTo("w", `prefixes: ["34"], origins: [a]`, "a"), ruleTo("x", `prefixes: ["34"], origins: [b]`, "a"),
			ruleTo("yy", `prefixes: ["35"], callingPrefixes: ["1"]`, "a"), ruleTo("z", `prefixes: ["35"], callingPrefixes: ["12"]`, "a"),
		}},
		"tie": {
			resources: []string{ruleTo("x", `prefixes: ["34a"]`, "a"), ruleTo("yy", `prefixes: ["1", "34A"]`, "b")},
			fault:     `GTRule/yy: spec.match.prefixes[1]: prefix 34A ties with GTRule "x"`,
		},
		"tie of a range and a prefix": {
			resources: []string{ruleTo("x", `prefixes: ["34"]`, "a"), ruleTo("yy", `ranges: [{from: "345", to: "354"}]`, "b")},
			fault:     `GTRule/yy: spec.match.ranges[0]: range 345 to 354 ties with prefix 34 of GTRule "x"`,
		},
		"crossing": {
			resources: []string{ruleTo("x", `prefixes: ["34"], np: 1`, "a"), ruleTo("yy", `prefixes: ["34"], tt: 0`, "b")},
			warning:   `GTRule/x: spec.match.prefixes[0]: prefix 34 ties with GTRule "yy", which names other fields`,
		},
		"covered": {
			resources: []string{
				ruleTo("x", `ranges: [{from: "100", to: "199"}]`, "a"),
				ruleTo("yy", `ranges: [{from: "100", to: "149"}]`, "b"), ruleTo("z", `ranges: [{from: "150", to: "199"}]`, "b"),
			},
			warning: "GTRule/x: spec.match: can never match: every decimal title that it is for goes by GTRule yy, z",
		},
		"implied gti": {
			resources: []string{ruleTo("x", `np: 1, nai: 4`, "a"), ruleTo("yy", `gti: 4, np: 1, nai: 4`, "b")},
			warning:   "GTRule/x: spec.match: can never match",
		},
		"selector that the format lacks": {resources: []string{ruleTo("x", `gti: 2, nai: 4`, "a")}, fault: "GTRule/x: spec.match.nai: can never match"},
		"no prefix":                      {resources: []string{ruleTo("x", `prefixes: []`, "a")}, fault: "can never match"},
		"range backwards":                {resources: []string{ruleTo("x", `ranges: [{from: "2", to: "1"}]`, "a")}, fault: "from is above to"},
		"range uneven":                   {resources: []string{ruleTo("x", `ranges: [{from: "1", to: "20"}]`, "a")}, fault: "equally many digits"},
		"no translate":                   {resources: spec("{match: {}}"), fault: "translate is required"},
		"local target on GT":             {resources: spec("{match: {}, translate: {targets: [{ssn: 6}]}}"), fault: "targets: each needs a pointCode"},
		"title removed on GT":            {resources: spec("{match: {}, modify: {gti: 0}, " + toA + "}"), fault: "routeOn must be SSN"},
		"field that the format lacks":    {resources: spec("{match: {}, modify: {gti: 2, np: 1}, " + toA + "}"), warning: "spec.modify.np: has no effect"},
		"missing table":                  {resources: spec("{match: {}, numberTable: ported}"), fault: `no NumberTable named "ported"`},
		"shared transactions": {
			resources: spec("{match: {}, translate: {shareBy: Transaction, targets: [{pointCode: a, transactions: {from: 0, to: 9}}, {pointCode: b, transactions: {from: 9, to: 20}}]}}"),
			fault:     "two targets overlap",
		},
		"url without host":     {resources: []string{loadtest.Resource("NumberTable", "t", `{source: {url: "https:///t.csv", sha256: `+strings.Repeat("a", 64)+`}}`)}, fault: "must be an HTTPS address"},
		"url without checksum": {resources: []string{loadtest.Resource("NumberTable", "t", `{source: {url: "https://example.com/t.csv"}}`)}, fault: "checksum"},
	} {
		t.Run(name, func(t *testing.T) {
			result := loadtest.Compile(translatingNode(c.resources...)...)
			for want, got := range map[*string]compile.Faults{&c.fault: result.Faults, &c.warning: result.Warnings} {
				if len(got) != min(len(*want), 1) || !strings.Contains(got.String(), *want) {
					t.Errorf("got %q, want %q", got.String(), *want)
				}
			}
		})
	}
}

func compileEdit(last compile.Versions, resources ...string) *compile.Result {
	return compile.Compile(loadtest.Input(translatingNode(resources...)...), last)
}

func TestAnEditThatTiesLeavesItsLastGoodVersion(t *testing.T) {
	held := ruleTo("z", `prefixes: ["34"]`, "a")
	first := compileEdit(nil, held, ruleTo("edited", `prefixes: ["44"]`, "b"))
	second := compileEdit(first.InService, held, ruleTo("edited", `prefixes: ["34", "49"]`, "b"))
	if !strings.Contains(second.Faults.String(), `GTRule/edited: spec.match.prefixes[0]: prefix 34 ties with GTRule "z"`) {
		t.Errorf("faults: %s", second.Faults)
	}
	if second.Snapshot.ID != first.Snapshot.ID || takenBy(t, second, "441") != "edited" {
		t.Error("what is in service changed")
	}
}

func TestARefusedRuleRefusesNoOther(t *testing.T) {
	result := compileEdit(nil, ruleTo("x", `prefixes: ["1"]`, "a"), ruleTo("yy", `prefixes: ["1", "2"]`, "a"), ruleTo("z", `prefixes: ["2"]`, "a"))
	if len(result.Faults) != 1 || takenBy(t, result, "1") != "x" || takenBy(t, result, "2") != "z" {
		t.Errorf("faults: %s", result.Faults)
	}
}

func TestTheOrderOfEditsLeavesNoTrace(t *testing.T) {
	x, y := ruleTo("x", `prefixes: ["1"]`, "a"), ruleTo("yy", `prefixes: ["2"]`, "a")
	if compileEdit(compileEdit(nil, y).InService, x, y).Snapshot.ID != compileEdit(nil, x, y).Snapshot.ID {
		t.Error("equal configurations have different snapshots")
	}
}

func TestARuleWhoseOriginsAreGoneMatchesNothing(t *testing.T) {
	rule := ruleTo("x", `prefixes: ["1"], origins: [c]`, "a")
	first := compileEdit(nil, rule, loadtest.Resource("PointCode", "c", "{code: 303, routes: [{peer: far}]}"))
	if got := takenBy(t, compileEdit(first.InService, rule), "1"); got != "" {
		t.Errorf("%s takes a title from any origin", got)
	}
}

func TestATableInAClusterStaysWithinItsVolumes(t *testing.T) {
	for file, allowed := range map[string]bool{
		"ported/t.csv": true, "/tables/ported/t.csv": true, "../etc/passwd": false, "/etc/passwd": false, "/tables/../etc/passwd": false,
	} {
		in := loadtest.Input(translatingNode(loadtest.Resource("NumberTable", "t", "{source: {file: "+file+"}}"))...)
		for i := range in.Resources {
			in.Resources[i].Source = compile.Source{}
		}
		if faults := compile.Compile(in, nil).Faults; (len(faults) == 0) != allowed {
			t.Errorf("%s: faults %q", file, faults)
		}
	}
}
