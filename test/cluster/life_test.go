//go:build cluster

package cluster

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	corev1 "k8s.io/api/core/v1"

	"siete.dev/siete/api/v1alpha1"
)

// TestLife follows one installation from helm install to helm uninstall. Each
// later step begins and ends with the sample's traffic going to hlr-a.
func TestLife(t *testing.T) {
	c := newCluster(t, "life")
	install(c)
	for _, step := range []struct {
		name string
		run  func(*cluster)
	}{
		{"rule changes under load", changeRules},
		{"faulty rule", faultyRule},
		{"rest and drift", restAndDrift},
		{"command line", commandLine},
		{"number table", numberTable},
		{"answered call", answeredCall},
		{"operator killed and NATS wiped", killAndWipe},
		{"autoscaling", autoscale},
		{"upgrade", upgrade},
		{"uninstall", uninstall},
	} {
		if t.Failed() || !t.Run(step.name, func(t *testing.T) { step.run(c.in(t, c.namespace)) }) {
			return
		}
	}
}

func install(c *cluster) {
	start := time.Now()
	c.chart("install")
	c.apply(c.example())
	traffic := c.startTraffic(steadyRate, 1)
	traffic.awaitAt("hlr-a", 1)
	took := time.Since(start)
	if c.Logf("translated traffic %v after helm install", took); took > time.Minute {
		c.Error("that is over a minute")
	}
	c.kubectl("wait", "ss7", "--all", "--for=condition=Ready", "--timeout="+patience.String())
	c.awaitCondition(v1alpha1.KindPeer, "msc", "Available=True Active: 1 of 1 ASPs active")
	c.awaitCondition(v1alpha1.KindPointCode, "hlr-a", "Available=True Reachable")
	c.awaitCondition(v1alpha1.KindSignallingPoint, "stp", "Ready=True InService: ingress 1/1, relay 2/2, gtt 1/1, scmg 1/1, isup-cc 1/1")
	c.Log("\n" + c.kubectl("get", "ss7"))
	traffic.finishWhole()

	c.awaitCondition(v1alpha1.KindPeer, "msc", "Available=False Down")
	c.awaitCondition(v1alpha1.KindPointCode, "hlr-a", "Available=False Unreachable: peer hlr-a is down")
	c.awaitOutput("Active", "get", "events", "--field-selector=involvedObject.kind=Peer,involvedObject.name=msc,type=Normal")
	c.awaitOutput("Down", "get", "events", "--field-selector=involvedObject.kind=Peer,involvedObject.name=msc,type=Warning")
}

func changeRules(c *cluster) {
	runs, traffic := c.runs(), c.startTraffic(steadyRate, 1)
	traffic.flowsTo("hlr-a")
	var times []time.Duration
	for _, target := range []string{"hlr-b", "hlr-a", "hlr-b", "hlr-a"} {
		c.apply(rule("subscribers", "3460", target))
		times = append(times, traffic.awaitAt(target, 1))
		c.awaitReady(v1alpha1.KindGTRule, "subscribers")
		traffic.flowsTo(target)
	}
	// All but the slowest, which may be the machine's doing.
	slices.Sort(times)
	if c.Logf("traffic moved within %v", times); times[len(times)-2] > time.Second {
		c.Error("that is over a second")
	}
	traffic.finishWhole()
	if !slices.Equal(runs, c.runs()) {
		c.Errorf("pods restarted:\n%v\n%v", runs, c.runs())
	}
}

func faultyRule(c *cluster) {
	traffic := c.startTraffic(steadyRate, 1)
	c.apply(rule("early", "3470", "hlr-c"))
	if status := c.awaitCondition(v1alpha1.KindGTRule, "early", "Ready=False MissingReference"); !strings.Contains(status, "hlr-c") {
		c.Errorf("the status does not name what is missing: %s", status)
	}
	c.awaitOutput("hlr-c", "get", "events", "--field-selector=involvedObject.name=early,type=Warning")
	c.awaitReady(v1alpha1.KindGTRule, "subscribers")
	traffic.flowsTo("hlr-a")

	c.apply(`{apiVersion: ss7.siete.dev/v1alpha1, kind: PointCode, metadata: {name: hlr-c}, spec: {code: 303, routes: [{peer: hlr-b}]}}`)
	c.awaitReady(v1alpha1.KindGTRule, "early")
	traffic.flowsTo("hlr-a")
	traffic.finishWhole()
}

func restAndDrift(c *cluster) {
	c.awaitCondition(v1alpha1.KindSubsystem, "hlr-b", "Available=False")
	c.awaitRest()

	c.kubectl("scale", "deployment", "stp-gtt", "--replicas=0")
	c.kubectl("delete", "service", "stp-ingress")
	c.await("the drift to be repaired", func() string {
		return unless(*c.deployment("stp-gtt").Spec.Replicas == 1 && c.get("stp-ingress", &corev1.Service{}) == nil, "not")
	})
	c.awaitPods("gtt", 1)
}

// awaitRest waits until the operator writes nothing, even when made to look at its workloads again.
func (c *cluster) awaitRest() {
	c.Helper()
	c.await("the operator to write nothing", func() string {
		before := c.operatorWrites()
		c.kubectl("annotate", "deployment", "stp-relay", "--overwrite", "looked-at="+time.Now().String())
		time.Sleep(4 * time.Second)
		return unless(c.operatorWrites() == before, "still writing")
	})
}

// commandLine uses the CLI's credential, through a port-forward, with and without kubectl.
func commandLine(c *cluster) {
	plugins := c.TempDir()
	c.must(os.Symlink(c.siete(), filepath.Join(plugins, "kubectl-siete")))
	c.Setenv("PATH", plugins+string(os.PathListSeparator)+os.Getenv("PATH"))
	traffic := c.startTraffic(steadyRate, 1)
	for _, command := range [][]string{{"status"}, {"explain", "34600111222"}, {"trace", "--count=1"}, {"send", "34600111222", "--wait=1s"}} {
		for _, program := range [][]string{{c.siete()}, {"kubectl", "siete"}} {
			line := slices.Concat(program, command, []string{"--namespace", c.namespace})
			if out := c.run("", line[0], line[1:]...); !strings.Contains(out, "hlr-a") {
				c.Errorf("%s does not mention hlr-a:\n%s", line, out)
			}
		}
	}
	traffic.finishWhole()
	c.checkPermissions()
}

// numberTable puts gtt to work, so that NATS would refuse a subject that it lacks.
func numberTable(c *cluster) {
	c.apply(`{apiVersion: ss7.siete.dev/v1alpha1, kind: Subsystem, metadata: {name: local}, spec: {ssn: 146}}`)
	c.awaitOutput("stp-nats-subsystem-local", "get", "secrets")

	traffic := c.startTraffic(steadyRate, 1)
	c.lookUpSubscribers()
	traffic.flowsTo("hlr-a")
	c.apply(rule("subscribers", "3460", "hlr-a"))
	c.awaitReady(v1alpha1.KindGTRule, "subscribers")
	traffic.finishWhole()
	c.checkPermissions()
}

// lookUpSubscribers has their titles pass through gtt.
func (c *cluster) lookUpSubscribers() {
	c.kubectl("create", "configmap", "ported", "--from-file=testdata/ported.csv")
	c.reshape(`{gtt: {volumes: [{name: testdata, configMap: ported}]}}`)
	c.apply(`{apiVersion: ss7.siete.dev/v1alpha1, kind: NumberTable, metadata: {name: ported}, spec: {source: {file: testdata/ported.csv}}}`)
	c.awaitReady(v1alpha1.KindNumberTable, "ported")
	c.awaitPods("gtt", 1)
	c.apply(strings.Replace(rule("subscribers", "3460", "hlr-a"), "match:", "numberTable: ported, match:", 1))
	c.awaitReady(v1alpha1.KindGTRule, "subscribers")
}

func killAndWipe(c *cluster) {
	traffic := c.startTraffic(steadyRate, 1)
	c.apply(rule("subscribers", "3460", "hlr-b"))
	c.awaitReady(v1alpha1.KindGTRule, "subscribers")

	// The rule breaks while there is no operator to remember what it was.
	c.operator().kubectl("scale", "deployment", "siete-operator", "--replicas=0")
	c.operator().awaitPods("operator", 0)
	c.apply(rule("subscribers", "3460", "absent"))
	traffic.flowsTo("hlr-b")
	c.operator().kubectl("scale", "deployment", "siete-operator", "--replicas=1")
	if status := c.awaitCondition(v1alpha1.KindGTRule, "subscribers", "Ready=False MissingReference"); !strings.Contains(status, "stays in service") {
		c.Errorf("the last good version is not kept: %s", status)
	}
	c.operator().awaitPods("operator", 1)
	c.operator().kill("operator")
	traffic.flowsTo("hlr-b")
	traffic.finishWhole()

	// NATS's storage ends with its pod, and new relays have nothing but what it holds then.
	c.kill("nats")
	c.kill("relay")
	traffic = c.startTraffic(steadyRate, 1)
	traffic.flowsTo("hlr-b")
	c.apply(rule("subscribers", "3460", "hlr-a"))
	c.awaitReady(v1alpha1.KindGTRule, "subscribers")
	traffic.flowsTo("hlr-a")
	traffic.finishWhole()
	c.checkPermissions()
}

func uninstall(c *cluster) {
	before, traffic := c.resources(), c.startTraffic(steadyRate, 1)
	c.helm("uninstall", release)
	c.operator().awaitPods("operator", 0)
	traffic.flowsTo("hlr-a")
	traffic.finishWhole()
	if after := c.resources(); after != before {
		c.Errorf("uninstalling changed the user's resources:\n%s\n%s", before, after)
	}
	c.awaitOutput("NotFound", "get", "apiservice", metricsAPI)

	c.kubectl("delete", "signallingpoint", "stp")
	c.awaitOutput("No resources", "get", "deployments,statefulsets,services,secrets,pdb,networkpolicies,hpa")
}

// resources lists the user's, each with its identity and generation.
func (c *cluster) resources() string {
	c.Helper()
	list := c.kubectl("get", "ss7", "--output=custom-columns=:.kind,:.metadata.name,:.metadata.uid,:.metadata.generation")
	if !strings.Contains(list, "subscribers") {
		c.Fatalf("the resources are gone:\n%s", list)
	}
	return list
}
