//go:build cluster

package cluster

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"
	"k8s.io/apimachinery/pkg/api/meta"
	"k8s.io/apimachinery/pkg/watch"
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

	changes, err := c.api.Watch(b.Context(), &v1alpha1.GTRuleList{}, client.InNamespace(c.namespace))
	c.must(err)
	defer changes.Stop()
	start := time.Now()
	created := make(chan error, 1)
	go func() { created <- c.createRules() }()
	memory := c.awaitRules(changes)
	c.must(<-created)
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
func (c *cluster) awaitRules(changes watch.Interface) (memory float64) {
	const samples = 2 // The sample's own rules.
	ready, sample, deadline := map[string]bool{}, time.Tick(2*time.Second), time.After(15*time.Minute)
	for len(ready) < benchRules+samples {
		select {
		case change := <-changes.ResultChan():
			object, ok := change.Object.(*v1alpha1.GTRule)
			if !ok {
				c.Fatalf("the watch ended: %v", change)
			}
			if meta.IsStatusConditionTrue(object.Status.Conditions, v1alpha1.ConditionReady) {
				ready[object.Name] = true
			}
		case <-sample:
			memory = max(memory, c.operatorMemory())
		case <-deadline:
			c.Fatalf("only %d rules are Ready", len(ready))
		}
	}
	return memory
}

func (c *cluster) operatorMemory() float64 {
	return c.metrics(c.operator().pods("operator")[0]).Sum("process_resident_memory_bytes")
}
