//go:build cluster

package cluster

import (
	"encoding/json"
	"fmt"
	"time"

	corev1 "k8s.io/api/core/v1"
	"k8s.io/metrics/pkg/apis/custom_metrics/v1beta2"
)

const metricsAPI = "v1beta2.custom.metrics.k8s.io"

const (
	// A relay is given so little CPU that a small machine can overload it.
	relayLimit = "200m"
	// Above congested a relay is at its limit; below relieved its work no longer waits.
	congested, relieved = 0.9, 0.8
)

// autoscale leaves autoscaling on, at two relays, so that the APIService is there for uninstall to remove.
func autoscale(c *cluster) {
	limited := func(pod corev1.Pod) bool { return !pod.Spec.Containers[0].Resources.Limits.Cpu().IsZero() }
	c.reshape(`{relay: {resources: {limits: {cpu: ` + relayLimit + `}}, autoscaling: {maxReplicas: 1, targetLoad: 70, scaleDownAfter: 5s}}}`)
	c.awaitPods("relay", 1, limited)
	c.awaitLoad("an idle relay", func(_ int, load float64) bool { return load < 0.5 })

	traffic := c.overloadOneRelay()
	c.reshape(`{relay: {autoscaling: {maxReplicas: 5}}}`)
	c.awaitLoad("more relays to clear the congestion", func(relays int, load float64) bool { return relays > 1 && load < relieved })
	c.awaitOutput("siete_load above target", "get", "events", "--field-selector=reason=SuccessfulRescale")
	traffic.finishWhole()

	traffic = c.startTraffic(20, 1)
	c.awaitPods("relay", 1)
	traffic.awaitAt("hlr-a", 20)
	traffic.finishWhole()

	c.reshape(`{relay: {resources: null, autoscaling: {minReplicas: 2, maxReplicas: 2}}}`)
	c.awaitPods("relay", 2, func(pod corev1.Pod) bool { return !limited(pod) })
}

// overloadOneRelay raises the load until the relay is congested, as machines differ in what that takes.
func (c *cluster) overloadOneRelay() *traffic {
	for rate := 1000.0; rate < 1e6; rate *= 3 {
		traffic := c.startTraffic(rate, 1)
		// The metric is a mean over five seconds.
		time.Sleep(7 * time.Second)
		_, load := c.awaitLoad("the load", func(int, float64) bool { return true })
		if c.Logf("%.0f messages a second give a load of %.2f", rate, load); load > congested {
			return traffic
		}
		traffic.finishWhole()
	}
	c.Fatal("no traffic congests the relay")
	return nil
}

// awaitLoad reads the relays' load as the autoscaler does, until their number and mean are as wanted.
func (c *cluster) awaitLoad(what string, wanted func(relays int, load float64) bool) (relays int, load float64) {
	c.Helper()
	c.await(what, func() string {
		time.Sleep(time.Second)
		out, err := run("", "kubectl", "get", "--raw",
			"/apis/custom.metrics.k8s.io/v1beta2/namespaces/"+c.namespace+"/pods/*/siete_load?labelSelector="+componentLabel+"=relay")
		if err != nil {
			return err.Error()
		}
		var list v1beta2.MetricValueList
		c.must(json.Unmarshal([]byte(out), &list))
		relays, load = len(list.Items), 0
		for _, item := range list.Items {
			load += item.Value.AsApproximateFloat64() / float64(relays)
			if item.Value.IsZero() {
				return item.DescribedObject.Name + " has not measured its load yet"
			}
		}
		return unless(relays > 0 && wanted(relays, load), fmt.Sprintf("%.2f in %d relays", load, relays))
	})
	return relays, load
}
