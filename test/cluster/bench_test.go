//go:build cluster

package cluster

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"
	"k8s.io/apimachinery/pkg/api/meta"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/yaml"

	"siete.dev/siete/api/v1alpha1"
)

const benchRules = 10_000

// BenchmarkRules measures how long 10,000 GTRules take to be Ready (target 120 s),
// how long one further edit takes to move traffic (2 s), and the operator's memory (300 MB).
func BenchmarkRules(b *testing.B) {
	c := newCluster(b, "bench")
	c.chart("install")
	c.apply(c.example())
	c.awaitReady(v1alpha1.KindSignallingPoint, "stp")

	start := time.Now()
	c.must(c.createRules())
	b.ReportMetric(time.Since(start).Seconds(), "s-to-create")
	memory := c.awaitRules()
	b.ReportMetric(time.Since(start).Seconds(), "s-to-all-ready")

	traffic := c.startTraffic(steadyRate, 1)
	c.awaitRest()
	writes := c.operatorWrites()
	var edits []time.Duration
	for _, target := range []string{"hlr-b", "hlr-a", "hlr-b"} {
		c.apply(rule("subscribers", "3460", target))
		edits = append(edits, traffic.awaitAt(target, 1))
		c.awaitReady(v1alpha1.KindGTRule, "subscribers")
		traffic.flowsTo(target)
		memory = max(memory, c.operatorMemory())
	}
	b.ReportMetric(slices.Max(edits).Seconds(), "s-to-edit-live")
	b.ReportMetric((c.operatorWrites()-writes)/float64(len(edits)), "writes/edit")
	b.ReportMetric(memory/1e6, "operator-MB")
	b.ReportMetric(0, "ns/op")
	traffic.finishWhole()
}

func (c *cluster) createRules() error {
	var creating errgroup.Group
	creating.SetLimit(8)
	for i := range benchRules {
		creating.Go(func() error {
			var object v1alpha1.GTRule
			if err := yaml.Unmarshal([]byte(rule(fmt.Sprint("rule-", i), fmt.Sprint(4400000+i), "hlr-b")), &object); err != nil {
				return err
			}
			object.Namespace = c.namespace
			return c.api.Create(c.Context(), &object)
		})
	}
	return creating.Wait()
}

// awaitRules waits until all are Ready, and returns the most memory that it saw the operator hold.
func (c *cluster) awaitRules() (memory float64) {
	c.await("every rule to be Ready", func() string {
		memory = max(memory, c.operatorMemory())
		var rules v1alpha1.GTRuleList
		c.must(c.api.List(c.Context(), &rules, client.InNamespace(c.namespace)))
		waiting := slices.DeleteFunc(rules.Items, func(rule v1alpha1.GTRule) bool {
			return meta.IsStatusConditionTrue(rule.Status.Conditions, v1alpha1.ConditionReady)
		})
		// Listing them all is costly, and the machine is the operator's too.
		time.Sleep(min(time.Duration(len(waiting))*2*time.Millisecond, 10*time.Second))
		return unless(len(waiting) == 0, fmt.Sprint(len(waiting), " that are not"))
	})
	return memory
}

func (c *cluster) operatorMemory() float64 {
	return c.metrics(c.operator().pods("operator")[0]).Sum("process_resident_memory_bytes")
}
