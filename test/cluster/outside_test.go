//go:build cluster

package cluster

import (
	"fmt"
	"strings"
	"testing"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/internal/bus/bustest"
	"siete.dev/siete/test/harness"
)

func (c *cluster) siete() string { return harness.Binary(c) }

// noPods is a SignallingPoint whose services are left to processes on this machine.
const noPods = `{apiVersion: ss7.siete.dev/v1alpha1, kind: SignallingPoint, metadata: {name: stp}, spec: {
  networks: [{name: national, localCode: 100}], listeners: [{name: m3ua, transport: TCP, port: %s}],
  ingress: {replicas: 0}, relay: {replicas: 0}, gtt: {replicas: 0}, scmg: {replicas: 0}, isupCC: {replicas: 0}}}`

// everyKind is one resource of each other kind.
const everyKind = `
{apiVersion: ss7.siete.dev/v1alpha1, kind: Peer, metadata: {name: x}, spec: {accept: {listener: m3ua, from: [127.0.0.1]}}}
---
{apiVersion: ss7.siete.dev/v1alpha1, kind: PointCode, metadata: {name: x}, spec: {code: 1, routes: [{peer: x}]}}
---
{apiVersion: ss7.siete.dev/v1alpha1, kind: Subsystem, metadata: {name: x}, spec: {ssn: 6}}
---
{apiVersion: ss7.siete.dev/v1alpha1, kind: NumberTable, metadata: {name: x}, spec: {source: {file: testdata/ported.csv}}}
---
{apiVersion: ss7.siete.dev/v1alpha1, kind: GTRule, metadata: {name: x}, spec: {match: {prefixes: ["1"]}, translate: {targets: [{pointCode: x}]}}}
---
{apiVersion: ss7.siete.dev/v1alpha1, kind: ScreeningPolicy, metadata: {name: x}, spec: {peers: [x], default: Allow}}
---
{apiVersion: ss7.siete.dev/v1alpha1, kind: TrunkGroup, metadata: {name: x}, spec: {pointCode: x, circuits: "1-15"}}
---
{apiVersion: ss7.siete.dev/v1alpha1, kind: CallRoute, metadata: {name: x}, spec: {match: {prefixes: ["1"]}, trunkGroups: [x]}}
`

// TestOperatorOutsideTheCluster runs the operator and the services as plain processes, on a NATS of the user's.
func TestOperatorOutsideTheCluster(t *testing.T) {
	c := newCluster(t, "outside")
	if result := harness.Command(t, "", "operator"); !strings.Contains(result.Stderr, "kubectl apply -k config/crd") {
		t.Errorf("without CRDs it says: %s", result.Stderr)
	}
	c.kubectl("apply", "--kustomize", c.path("config/crd"))
	c.awaitCRDs()
	nats := bustest.Server(t).URL()
	harness.Start(t, "operator", "--nats", nats, "--service=operator").AwaitReady()

	c.apply(everyKind)
	c.awaitCondition(v1alpha1.KindGTRule, "x", "Ready=False NoSignallingPoint")
	_, port, _ := strings.Cut(harness.Address(t), ":")
	c.apply(fmt.Sprintf(noPods, port))
	c.awaitCondition(v1alpha1.KindGTRule, "x", "Ready=False NoInstance: no relay is running")

	for _, service := range []string{"ingress", "relay", "gtt", "scmg", "isup-cc"} {
		harness.Start(t, service, "--nats", nats)
	}
	c.kubectl("wait", "ss7", "--all", "--for=condition=Ready", "--timeout="+patience.String())
	c.awaitCondition(v1alpha1.KindSubsystem, "x", "Available=False Prohibited: no application serves it")
	c.awaitCondition(v1alpha1.KindNumberTable, "x", "Available=True Loaded: 1 entries")
	c.awaitOutput(`"idle":15`, "get", "trunkgroup", "x", "--output=jsonpath={.status.circuits}")
	c.Log("\n" + c.kubectl("get", "ss7"))

	scaleByKEDA(c)

	// A second signalling point on the same NATS keeps out of the first one's subjects.
	second := c.in(t, "outside-too")
	c.kubectl("create", "namespace", second.namespace)
	defer c.kubectl("delete", "namespace", second.namespace, "--wait=false")
	second.apply(fmt.Sprintf(noPods, port))
	second.awaitOutput("siete-outside-too", "get", "signallingpoint", "stp", "--output=jsonpath={.status.natsPrefix}")
	second.reshape(`{nats: {prefix: siete}}`)
	second.awaitCondition(v1alpha1.KindSignallingPoint, "stp", "Ready=False Conflict: spec.nats.prefix")
}

// kedaCRD stands in for KEDA, of which the operator needs only the kind.
const kedaCRD = `{apiVersion: apiextensions.k8s.io/v1, kind: CustomResourceDefinition, metadata: {name: scaledobjects.keda.sh}, spec: {
  group: keda.sh, scope: Namespaced, names: {kind: ScaledObject, plural: scaledobjects}, versions: [{name: v1alpha1, served: true,
  storage: true, schema: {openAPIV3Schema: {type: object, x-kubernetes-preserve-unknown-fields: true}}}]}}`

func scaleByKEDA(c *cluster) {
	c.run("---\n"+kedaCRD, "kubectl", "create", "--filename=-")
	defer c.kubectl("delete", "crd", "scaledobjects.keda.sh")
	c.awaitOutput("True", "get", "apiservice", "v1alpha1.keda.sh")
	c.reshape(`{relay: {replicas: null, nodeSelector: {absent: label}, autoscaling: {maxReplicas: 2}}}`)
	c.awaitOutput("/load/outside/relay", "get", "scaledobject", "stp-relay", "--output=yaml")
	c.awaitOutput("No resources", "get", "hpa")
	c.reshape(`{relay: {replicas: 0, autoscaling: null}}`)
	c.awaitOutput("No resources", "get", "scaledobjects")
}
