//go:build cluster

package cluster

import (
	"encoding/json"
	"fmt"
	"slices"

	corev1 "k8s.io/api/core/v1"
	"k8s.io/metrics/pkg/apis/custom_metrics/v1beta2"
)

const metricsAPI = "v1beta2.custom.metrics.k8s.io"

// overloadRate is several times what a relay carries on its share of the CPU below.
const overloadRate = 60_000

// autoscale leaves autoscaling on, at two relays, so that the APIService is there for uninstall to remove.
func autoscale(c *cluster) {
	c.reshape(`{relay: {resources: {limits: {cpu: 100m}}, autoscaling: {maxReplicas: 3, scaleDownAfter: 5s}}}`)
	c.awaitPods("relay", 1, func(pod corev1.Pod) bool { return !pod.Spec.Containers[0].Resources.Limits.Cpu().IsZero() })
	c.await("an idle relay", func() string { return c.loadsAre(func(loads []float64) bool { return loads[0] < 0.6 }) })

	traffic := c.startTraffic(overloadRate, 1)
	c.await("the relay to be saturated", func() string { return c.loadsAre(func(loads []float64) bool { return loads[0] > 0.8 }) })
	c.await("more relays to clear the congestion", func() string {
		return c.loadsAre(func(loads []float64) bool { return len(loads) > 1 && slices.Max(loads) < 0.8 })
	})
	c.awaitOutput("siete_load above target", "get", "events", "--field-selector=reason=SuccessfulRescale")
	traffic.finishWhole()

	traffic = c.startTraffic(100, 1)
	c.awaitPods("relay", 1)
	traffic.awaitAt("hlr-a", 100)
	traffic.finishWhole()

	c.reshape(`{relay: {resources: null, autoscaling: {minReplicas: 2, maxReplicas: 2}}}`)
	c.awaitPods("relay", 2, func(pod corev1.Pod) bool { return pod.Spec.Containers[0].Resources.Limits.Cpu().IsZero() })
}

// loadsAre asks for the relays' loads as the autoscaler does, and says what they are unless they are as wanted.
func (c *cluster) loadsAre(wanted func([]float64) bool) string {
	out, err := run("", "kubectl", "get", "--raw",
		"/apis/custom.metrics.k8s.io/v1beta2/namespaces/"+c.namespace+"/pods/*/siete_load?labelSelector="+componentLabel+"=relay")
	if err != nil {
		return err.Error()
	}
	var list v1beta2.MetricValueList
	c.must(json.Unmarshal([]byte(out), &list))
	var loads []float64
	for _, item := range list.Items {
		loads = append(loads, item.Value.AsApproximateFloat64())
	}
	c.Log(loads) // DEBUG
	return unless(len(loads) > 0 && wanted(loads), fmt.Sprint(loads))
}
