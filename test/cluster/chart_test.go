//go:build cluster

package cluster

import (
	"encoding/json"
	"path/filepath"
	"strings"
	"testing"

	"sigs.k8s.io/yaml"

	"siete.dev/siete/internal/testkit"
)

func render(t *testing.T, values string) (string, error) {
	return run("", "helm", "template", release, filepath.Join(testkit.Root(t), "charts/siete"), "--set=crds.install=false,"+values)
}

func TestChartRefusesFaultyValues(t *testing.T) {
	for _, value := range []string{"operator.replica=2", "image.pullPolicy=Sometimes", "otel.ENDPOINT=x"} {
		name, _, _ := strings.Cut(value[strings.IndexByte(value, '.')+1:], "=")
		if out, err := render(t, value); err == nil || !strings.Contains(out, name) {
			t.Errorf("%s: error %v", value, err)
		}
	}
}

func TestChartKeepsLargeNumbersWhole(t *testing.T) {
	out, err := run("otel: {OTEL_METRIC_EXPORT_INTERVAL: 3600000}", "helm", "template", filepath.Join(testkit.Root(t), "charts/siete"), "--values=-")
	if err != nil || !strings.Contains(out, `value: "3600000"`) {
		t.Errorf("the interval is not 3600000 (%v)", err)
	}
}

func TestChartMonitoring(t *testing.T) {
	out, err := render(t, "monitoring.podMonitor.enabled=true,monitoring.rules.enabled=true,monitoring.dashboard.enabled=true")
	if err != nil {
		t.Fatal(err)
	}
	filled := map[string]bool{}
	for document := range strings.SplitSeq(out, "\n---\n") {
		var object struct {
			Kind string
			Data map[string]string
			Spec struct{ Groups, PodMetricsEndpoints []json.RawMessage }
		}
		if err := yaml.Unmarshal([]byte(document), &object); err != nil {
			t.Fatal(err)
		}
		filled[object.Kind] = len(object.Spec.Groups)+len(object.Spec.PodMetricsEndpoints) > 0 || json.Valid([]byte(object.Data["siete.json"]))
	}
	for _, kind := range []string{"PodMonitor", "PrometheusRule", "ConfigMap"} {
		if !filled[kind] {
			t.Errorf("the %s is missing or empty", kind)
		}
	}
}
