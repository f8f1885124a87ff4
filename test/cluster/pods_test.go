//go:build cluster

package cluster

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	appsv1 "k8s.io/api/apps/v1"
	corev1 "k8s.io/api/core/v1"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"siete.dev/siete/internal/testkit"
)

const componentLabel = "app.kubernetes.io/component"

// pods returns those of one component, or all for "".
func (c *cluster) pods(component string) []corev1.Pod {
	c.Helper()
	var pods corev1.PodList
	c.must(c.api.List(context.WithoutCancel(c.Context()), &pods, client.InNamespace(c.namespace)))
	return slices.DeleteFunc(pods.Items, func(pod corev1.Pod) bool {
		return component != "" && pod.Labels[componentLabel] != component
	})
}

// runs names each run of a container: it changes with any replacement or restart.
func (c *cluster) runs() []string {
	var runs []string
	for _, pod := range c.pods("") {
		for _, container := range pod.Status.ContainerStatuses {
			runs = append(runs, fmt.Sprint(pod.Name, pod.UID, container.RestartCount))
		}
	}
	return runs
}

func (c *cluster) deployment(name string) *appsv1.Deployment {
	c.Helper()
	var deployment appsv1.Deployment
	c.must(c.get(name, &deployment))
	return &deployment
}

// revision counts the times that a Deployment's pods were replaced.
func (c *cluster) revision(name string) int {
	c.Helper()
	revision, err := strconv.Atoi(c.deployment(name).Annotations["deployment.kubernetes.io/revision"])
	c.must(err)
	return revision
}

func ready(pod corev1.Pod) bool {
	return pod.DeletionTimestamp == nil && len(pod.Status.ContainerStatuses) > 0 && pod.Status.ContainerStatuses[0].Ready
}

// awaitPods waits until a component has just so many pods, all ready and all as wanted.
func (c *cluster) awaitPods(component string, count int, wanted ...func(corev1.Pod) bool) {
	c.Helper()
	c.await(fmt.Sprintf("%d pods of %q", count, component), func() string {
		pods := c.pods(component)
		for _, check := range append(wanted, ready) {
			if i := slices.IndexFunc(pods, func(pod corev1.Pod) bool { return !check(pod) }); i >= 0 {
				return "waiting for " + pods[i].Name
			}
		}
		return unless(len(pods) == count, fmt.Sprint(len(pods)))
	})
}

// kill ends a component's pods with no time to drain, and waits for as many new ones.
func (c *cluster) kill(component string) {
	c.Helper()
	old := c.pods(component)
	c.kubectl("delete", "pod", "--selector", componentLabel+"="+component, "--grace-period=0", "--force")
	c.awaitPods(component, len(old), notAmong(old))
}

func notAmong(old []corev1.Pod) func(corev1.Pod) bool {
	return func(pod corev1.Pod) bool {
		return !slices.ContainsFunc(old, func(other corev1.Pod) bool { return other.UID == pod.UID })
	}
}

func (c *cluster) operator() *cluster { return c.in(c.TB, operatorNamespace) }

func (c *cluster) metrics(pod corev1.Pod) testkit.Metrics {
	c.Helper()
	return testkit.ParseMetrics(c, c.kubectl("get", "--raw", fmt.Sprintf("/api/v1/namespaces/%s/pods/%s:9905/proxy/metrics", pod.Namespace, pod.Name)))
}

// operatorWrites counts the operator's writes, but for the renewals of its lease, which are PUTs.
func (c *cluster) operatorWrites() (writes float64) {
	c.Helper()
	metrics := c.metrics(c.operator().pods("operator")[0])
	for _, method := range []string{"POST", "PATCH", "DELETE"} {
		writes += metrics.Sum("rest_client_requests_total", "method="+method)
	}
	return writes
}

// checkPermissions fails if NATS has refused any service a subject.
func (c *cluster) checkPermissions() {
	c.Helper()
	for line := range strings.Lines(c.kubectl("logs", "--selector", componentLabel+"=nats", "--tail=-1")) {
		if strings.Contains(line, "Violation") {
			c.Fatalf("a service lacks a subject: %s", line)
		}
	}
}
