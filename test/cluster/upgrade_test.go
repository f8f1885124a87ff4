//go:build cluster

package cluster

import (
	"os"
	"path/filepath"
	"testing"

	corev1 "k8s.io/api/core/v1"

	"siete.dev/siete/api/v1alpha1"
)

// redundantPods are three of NATS, two of ingress, two relays, and one of each other service.
const redundantPods = 3 + 2 + 2 + 3

// TestNeighbouringVersions upgrades the release in SIETE_PREVIOUS to this tree and
// rolls it back, under load, while a call stays answered.
func TestNeighbouringVersions(t *testing.T) {
	previous := os.Getenv("SIETE_PREVIOUS")
	if previous == "" {
		t.Skip("make test-upgrade runs it")
	}
	c := newCluster(t, "versions")
	charts, err := filepath.Glob(filepath.Join(previous, "siete-*.tgz"))
	if c.must(err); len(charts) != 1 {
		t.Fatalf("%s holds %d charts, want one", previous, len(charts))
	}
	c.helm("install", release, charts[0])
	c.awaitCRDs()
	c.apply(c.admitting(filepath.Join(previous, "stp.yaml"), c.ownAddress()))
	c.makeRedundant()
	c.lookUpSubscribers()
	c.answerCall().Close()

	c.replaceEveryPod(func() { c.chart("upgrade", "image.tag="+c.tag+"-next") })
	c.awaitCircuits("1 answered")
	c.replaceEveryPod(func() { c.helm("rollback", release) })
	c.releaseCall(c.dialAsSwitch())
}

func upgrade(c *cluster) {
	c.makeRedundant()
	c.replaceEveryPod(func() { c.chart("upgrade", "image.tag="+c.tag+"-next", "otel.OTEL_RESOURCE_ATTRIBUTES=site=rig") })
}

func (c *cluster) makeRedundant() {
	c.reshape(`{nats: {replicas: 3}, ingress: {replicas: 2}}`)
	c.awaitPods("nats", 3, func(pod corev1.Pod) bool { return pod.Spec.Containers[0].Lifecycle != nil })
	c.awaitPods("ingress", 2)
	c.apply(rule("later", "3471", "hlr-b"))
	c.awaitReady(v1alpha1.KindGTRule, "later")
	c.awaitCondition(v1alpha1.KindSignallingPoint, "stp", "Ready=True InService: ingress 2/2")
	c.awaitPods("", redundantPods)
}

// replaceEveryPod changes the release under load.
func (c *cluster) replaceEveryPod(change func()) {
	old, before, revision := c.pods(""), c.resources(), c.revision("stp-ingress")
	traffic := c.startTraffic(steadyRate, 2)
	traffic.flowsTo("hlr-a")
	change()
	image := c.operator().deployment("siete-operator").Spec.Template.Spec.Containers[0].Image
	c.awaitPods("", redundantPods, notAmong(old), func(pod corev1.Pod) bool { return pod.Spec.Containers[0].Image == image })
	traffic.flowsTo("hlr-a")
	report := traffic.finish()
	// Messages that change association may overtake each other.
	if c.Logf("to %s: %v", image, report); report.Received != report.Sent || report.Doubled > 0 || report.Redials == 0 {
		c.Error("want every peer moved, and every message received once")
	}
	if times := c.revision("stp-ingress") - revision; times != 1 {
		c.Errorf("the ingress pods were replaced %d times", times)
	}
	if after := c.resources(); after != before {
		c.Errorf("the user's resources changed:\n%s\n%s", before, after)
	}
	c.checkPermissions()
}
