//go:build cluster

package cluster

import (
	"net"
	"os"
	"strings"
	"testing"

	corev1 "k8s.io/api/core/v1"

	"siete.dev/siete/api/v1alpha1"
)

// TestKustomize also tries the other ways in for peers.
func TestKustomize(t *testing.T) {
	c := newCluster(t, "kustomized")
	manifests := strings.ReplaceAll(c.kubectl("kustomize", c.path("config/default")), "siete.dev/siete:"+c.chartVersion(), c.repository+":"+c.tag)
	c.apply(manifests, "--namespace=")
	// The namespace is every test's.
	defer c.run(manifests, "kubectl", "delete", "--filename=-", "--selector=!pod-security.kubernetes.io/enforce", "--wait=false")
	c.awaitCRDs()
	c.kubectl("apply", "--kustomize", c.path("config/samples"))
	c.awaitReady(v1alpha1.KindSignallingPoint, "stp")

	t.Run("node port", func(t *testing.T) { nodePort(c.in(t, c.namespace)) })
	t.Run("host network", func(t *testing.T) { hostNetwork(c.in(t, c.namespace)) })

	c.reshape(`{listeners: [{name: m3ua, transport: TCP}, {name: sctp, transport: SCTP}]}`)
	c.awaitOutput("TCP SCTP", "get", "service", "stp-ingress", "--output=jsonpath={.spec.ports[*].protocol}")
}

// nodePort admits one host beyond the cluster, which gets in only if its address is kept.
// This machine cannot stand in for it: kube-proxy hides the source of what a node sends.
func nodePort(c *cluster) {
	if _, err := os.Stat("/run/netns/outside"); err != nil {
		c.Skip("needs the second host of hack/kube-node")
	}
	c.apply(c.admitting(c.path("config/samples/stp.yaml"), "192.0.2.2"))
	c.reshape(`{ingress: {service: {type: NodePort}}}`)
	c.awaitOutput("NodePort", "get", "service", "stp-ingress")
	port := c.kubectl("get", "service", "stp-ingress", "--output=jsonpath={.spec.ports[0].nodePort}")
	out := c.run("", "ip", "netns", "exec", "outside", c.siete(), "send", "34699000111", "--from=1:201", "--dpc=100",
		"--connect="+net.JoinHostPort(c.pods("ingress")[0].Status.HostIP, port), "--patience="+patience.String(), "--wait=30s")
	if !strings.Contains(out, "34699000111") {
		c.Errorf("the message did not come through:\n%s", out)
	}
}

// hostNetwork needs a less restricted namespace.
func hostNetwork(c *cluster) {
	c.apply(c.example())
	c.reshape(`{ingress: {hostNetwork: true}}`)
	if warning := c.awaitCondition(v1alpha1.KindSignallingPoint, "stp", "Warning=True"); !strings.Contains(warning, "violates PodSecurity") {
		c.Errorf("the status does not say why there is no ingress: %s", warning)
	}
	c.kubectl("label", "namespace", c.namespace, "--overwrite", "pod-security.kubernetes.io/enforce=privileged")
	// Kubernetes would try again only after a while.
	c.kubectl("rollout", "restart", "deployment", "stp-ingress")
	c.awaitPods("ingress", 1, func(pod corev1.Pod) bool { return pod.Spec.HostNetwork })
	traffic := c.startTrafficAt(c.pods("ingress")[0].Status.HostIP, steadyRate, 1)
	traffic.flowsTo("hlr-a")
	traffic.finishWhole()
}

func (c *cluster) chartVersion() string {
	_, rest, _ := strings.Cut(c.helm("show", "chart", c.path("charts/siete")), "appVersion: ")
	version, _, _ := strings.Cut(rest, "\n")
	return version
}
