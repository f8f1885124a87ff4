package inspect

import (
	"encoding/json"
	"fmt"
	"maps"
	"net/url"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"siete.dev/siete/internal/testkit"
	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/m3ua"
	"siete.dev/siete/pkg/mtp"
	"siete.dev/siete/pkg/sccp"
	"siete.dev/siete/test/harness"
)

func matches(pattern, text string) (found []string) {
	for _, match := range regexp.MustCompile(pattern).FindAllStringSubmatch(text, -1) {
		found = append(found, match[1])
	}
	return found
}

func TestAlertRules(t *testing.T) {
	t.Parallel()
	cases, advice := read(t, "test/inspect/testdata/rules_test.yaml"), read(t, "docs/troubleshooting.md")
	for _, alert := range matches(`alert: (\w+)`, read(t, "charts/siete/files/rules.yaml")) {
		if !strings.Contains(cases, "alertname: "+alert+"\n") || !strings.Contains(advice, "`"+alert+"`") {
			t.Errorf("%s lacks a test, or a row in docs/troubleshooting.md", alert)
		}
	}
	if out, err := exec.CommandContext(t.Context(), testkit.Tool(t, "promtool"), "test", "rules", "testdata/rules_test.yaml").CombinedOutput(); err != nil {
		t.Errorf("%v\n%s", err, out)
	}
}

func TestEveryReasonIsExplained(t *testing.T) {
	advice := read(t, "docs/troubleshooting.md")
	for reason := wire.NoReason + 1; reason < wire.Reasons; reason++ {
		if !strings.Contains(advice, "`"+reason.String()+"`") {
			t.Errorf("docs/troubleshooting.md does not explain %v", reason)
		}
	}
}

// provoke causes what mere traffic does not: a call, and a report of congestion.
func (r *rig) provoke() {
	r.t.Helper()
	exchange := r.dial(msc)
	label := mtp.Label{OPC: 201, DPC: 100, SI: mtp.ISUP, NI: mtp.National}
	testkit.Eventually(r.t, "a call to end", func() bool {
		// An IAM for a number with no route, and the RLC for the REL that it draws.
		for _, message := range []string{"0100 01 00 0000 0a 00 02 00 04 0310 2143", "0100 10 00"} {
			if err := exchange.Send(label, testkit.Hex(r.t, message)); err != nil {
				r.t.Fatal(err)
			}
		}
		return r.Metrics().Sum("siete_isup_calls_total") > 0
	})
	exchange.Close()
	r.keepBusy()
	congested := sccp.Management{Type: sccp.SSC, SSN: 1, PointCode: 302, CongestionLevel: 8}
	label.OPC, label.SI = 302, mtp.SCCP
	hlr := r.dial(hlrB)
	testkit.Eventually(r.t, "a restriction", func() bool {
		return hlr.Send(label, congested.AppendUnitdata(nil)) == nil && r.Metrics().Sum("siete_scmg_restriction_level") > 0
	})
}

func TestDashboardAgainstPrometheus(t *testing.T) {
	program := testkit.Tool(t, "prometheus")
	r, dir, address := start(t), t.TempDir(), harness.Address(t)
	harness.WriteFile(t, filepath.Join(dir, "prometheus.yml"), fmt.Sprintf(`
global: {scrape_interval: 1s, evaluation_interval: 1s}
rule_files: [%q]
scrape_configs:
  - job_name: siete
    static_configs: [{targets: [%q], labels: {namespace: ss7, pod: stp}}]
`, filepath.Join(testkit.Root(t), "charts/siete/files/rules.yaml"), r.Admin))
	prometheus := harness.Exec(t, nil, program, "--config.file", filepath.Join(dir, "prometheus.yml"), "--storage.tsdb.path", dir, "--web.listen-address", address)
	prometheus.Admin = address
	r.provoke()

	// Any moment of the last minutes will do, since congestion passes.
	answers := func(query string, labels ...string) bool {
		now := time.Now().Unix()
		status, body := prometheus.Get(fmt.Sprintf("/api/v1/query_range?start=%d&end=%d&step=1&query=%s", now-300, now, url.QueryEscape(query)))
		if status == 400 || status == 422 {
			t.Fatalf("%s: %s", query, body)
		}
		lacks := func(label string) bool { return !strings.Contains(body, `"`+label+`":"`) }
		return regexp.MustCompile(`\[\d+,"\d`).MatchString(body) && !slices.ContainsFunc(labels, lacks)
	}
	var dashboard struct {
		Panels []struct {
			Title   string
			Targets []struct{ Expr, LegendFormat string }
		}
	}
	if err := json.Unmarshal([]byte(read(t, "charts/siete/files/dashboard.json")), &dashboard); err != nil || len(dashboard.Panels) == 0 {
		t.Fatal(err)
	}
	variables := strings.NewReplacer("$namespace", "ss7", "$__rate_interval", "1m")
	for _, panel := range dashboard.Panels {
		for _, target := range panel.Targets {
			legend := matches(`\{\{(\w+)}}`, target.LegendFormat)
			testkit.Eventually(t, fmt.Sprintf("data with the labels %q for %q: %s", legend, panel.Title, target.Expr), func() bool {
				return answers(variables.Replace(target.Expr), legend...)
			})
		}
	}
	testkit.Eventually(t, "an alert on real metrics", func() bool { return answers(`ALERTS{alertname="SietePointCodeCongested", point_code="hlr-b"}`) })
}

// reference returns the labels of each metric of docs/observability.md.
func reference(t *testing.T) map[string][]string {
	t.Helper()
	metrics := map[string][]string{}
	for line := range strings.Lines(read(t, "docs/observability.md")) {
		if cells := strings.Split(line, "|"); len(cells) > 3 {
			for _, name := range matches("`(siete_\\w+)`", cells[1]) {
				metrics[name] = slices.Sorted(slices.Values(matches("`(\\w+)`", cells[2])))
			}
		}
	}
	return metrics
}

func TestMetricsReference(t *testing.T) {
	r, documented := start(t), reference(t)
	r.provoke()
	seen := map[string]bool{}
	for series := range r.Metrics() {
		name, _, _ := strings.Cut(series, "{")
		name = regexp.MustCompile(`_(bucket|sum|count)$`).ReplaceAllString(name, "")
		labels := slices.DeleteFunc(matches(`[{,](\w+)="`, series), func(label string) bool { return label == "le" })
		if want, listed := documented[name]; strings.HasPrefix(name, "siete_") && (!listed || !slices.Equal(labels, want)) && !seen[name] {
			t.Errorf("docs/observability.md needs a row for %s with the labels %q", name, labels)
		}
		seen[name] = true
	}
	// The rest appear with the first event of their kind, or in other processes.
	source := sourceText(t)
	for _, name := range slices.Sorted(maps.Keys(documented)) {
		words := strings.SplitN(strings.TrimSuffix(name, "_total"), "_", 3)
		if !seen[name] && !regexp.MustCompile(`[".]`+strings.ReplaceAll(words[len(words)-1], "_", "[._]")+`",`).MatchString(source) {
			t.Errorf("docs/observability.md lists %s, which nothing makes", name)
		}
	}
	for _, name := range matches(`(siete_\w+)`, read(t, "charts/siete/files/rules.yaml")) {
		if _, listed := documented[strings.TrimSuffix(name, "_bucket")]; !listed {
			t.Errorf("an alert uses %s, which is not in the reference", name)
		}
	}
}

func sourceText(t *testing.T) (text string) {
	t.Helper()
	for _, pattern := range []string{"*/*/metrics.go", "*/*/*/metrics.go", "*/*/telemetry.go"} {
		paths, _ := filepath.Glob(filepath.Join(testkit.Root(t), pattern)) // The patterns are well formed.
		for _, path := range paths {
			text += read(t, strings.TrimPrefix(path, testkit.Root(t)))
		}
	}
	return text
}

// Labels take their values from the configuration, never from what peers send.
func TestTrafficCannotAddSeries(t *testing.T) {
	r := start(t)
	peer, sent := r.dial(msc), 0
	flood := func(from, to mtp.PointCode) int {
		for code := from; code < to; code++ {
			digits, _ := sccp.ParseDigits(fmt.Sprint("49", code))
			unitdata, _ := new(sccp.Message{Type: sccp.UDT, Called: sccp.TitleAddress(digits, uint8(code)), Data: []byte{1}}).Append(nil)
			for _, label := range []mtp.Label{{OPC: code, DPC: 100}, {OPC: 201, DPC: code}, {OPC: 201, DPC: 100}} {
				label.SI, label.NI = mtp.SCCP, mtp.National
				if sent++; peer.Write(m3ua.AppendData(nil, m3ua.Some(msc), label, unitdata)) != nil {
					t.Fatal(peer.Err())
				}
			}
		}
		testkit.Eventually(t, "all to be counted", func() bool { return r.Metrics().Sum("siete_ingress_discarded_total") >= float64(sent) })
		return len(r.Metrics())
	}
	// A few series appear by themselves as the services settle.
	if few, many := flood(1000, 1010), flood(1010, 2000); many > few+20 {
		t.Errorf("%d series became %d", few, many)
	}
}
