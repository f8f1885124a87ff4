package workloads

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	appsv1 "k8s.io/api/apps/v1"
	autoscalingv2 "k8s.io/api/autoscaling/v2"
	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/util/validation"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/yaml"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/internal/bus"
)

var testSettings = Settings{Image: "siete:1", PullPolicy: corev1.PullIfNotPresent, NetworkPolicies: true, Namespace: "siete-system"}

func point(t *testing.T, spec string) *v1alpha1.SignallingPoint {
	t.Helper()
	point := &v1alpha1.SignallingPoint{}
	point.Name, point.Namespace, point.UID, point.Generation = "stp", "ss7", "uid-1", 1
	if err := yaml.UnmarshalStrict([]byte(spec), &point.Spec); err != nil {
		t.Fatal(err)
	}
	return point
}

func planOf(t *testing.T, spec string) *plan {
	t.Helper()
	p := newPlan(new(testSettings), Wanted{Point: point(t, spec), Prefix: bus.DefaultPrefix})
	p.secret = map[string][]byte{seedKey: []byte("seed")}
	return p
}

// find returns the object of a type and name, or nil.
func find[T client.Object](p *plan, name string) (found T) {
	for _, object := range p.objects() {
		if typed, ok := object.(T); ok && object.GetName() == name {
			return typed
		}
	}
	return found
}

func podsOf(p *plan) map[string]corev1.PodTemplateSpec {
	pods := map[string]corev1.PodTemplateSpec{}
	for _, object := range p.objects() {
		switch workload := object.(type) {
		case *appsv1.Deployment:
			pods[workload.Name] = workload.Spec.Template
		case *appsv1.StatefulSet:
			pods[workload.Name] = workload.Spec.Template
		}
	}
	return pods
}

func TestSignallingChangesRestartNoPod(t *testing.T) {
	before := planOf(t, `{listeners: [{name: a, transport: TCP, port: 2905}]}`)
	after := planOf(t, `{listeners: [{name: b, transport: SCTP, port: 2906}], timers: {statInfo: 7s}, relay: {replicas: 5}}`)
	after.Applications = []Application{{v1alpha1.KindSubsystem, "hlr", 6}}
	if len(podsOf(before)) != 6 {
		t.Fatalf("%d workloads, want five services and NATS", len(podsOf(before)))
	}
	if diff := cmp.Diff(podsOf(before), podsOf(after)); diff != "" {
		t.Error(diff)
	}
}

func TestIngressService(t *testing.T) {
	const listeners = `listeners: [{name: a, transport: SCTP, port: 2905, address: 192.0.2.1},
		{name: b, transport: SCTP, port: 2905, address: 192.0.2.2}, {name: c, transport: TCP, port: 2905}]`
	for wish, policy := range map[string]corev1.ServiceExternalTrafficPolicy{"ClusterIP": "", "NodePort": "Local", "LoadBalancer": "Local"} {
		spec := strings.ReplaceAll("{"+listeners+", ingress: {service: {type: "+wish+"}}}", "\t", " ")
		service := find[*corev1.Service](planOf(t, spec), "stp-ingress").Spec
		if service.ExternalTrafficPolicy != policy {
			t.Errorf("%s has externalTrafficPolicy %q, want %q", wish, service.ExternalTrafficPolicy, policy)
		}
		if len(service.Ports) != 2 || service.Ports[0].Protocol != corev1.ProtocolSCTP || service.Ports[1].Protocol != corev1.ProtocolTCP {
			t.Errorf("ports %v, want one SCTP and one TCP", service.Ports)
		}
	}
	if find[*corev1.Service](planOf(t, `{}`), "stp-ingress") != nil {
		t.Error("a Service with no port, which the API server refuses")
	}
}

func TestLoopbackListenerIsWarnedOf(t *testing.T) {
	warnings := planOf(t, `{listeners: [{name: open}, {name: shut, address: 127.0.0.1}]}`).listenerWarnings()
	if len(warnings) != 1 || !strings.Contains(warnings[0], "listener shut") {
		t.Errorf("warnings: %q", warnings)
	}
}

func TestIngressWithAddressesOfItsOwnIsReplacedNotDoubled(t *testing.T) {
	for spec, surge := range map[string]int{
		`{}`:                             1,
		`{ingress: {hostNetwork: true}}`: 0,
		`{ingress: {podAnnotations: {k8s.v1.cni.cncf.io/networks: sigtran}}}`: 0,
	} {
		ingress := find[*appsv1.Deployment](planOf(t, spec), "stp-ingress").Spec
		if got := ingress.Strategy.RollingUpdate.MaxSurge.IntValue(); got != surge {
			t.Errorf("%s: maxSurge %d, want %d", spec, got, surge)
		}
		if pod := ingress.Template.Spec; pod.HostNetwork != (pod.DNSPolicy == corev1.DNSClusterFirstWithHostNet) {
			t.Errorf("%s: the pod could not look NATS up", spec)
		}
	}
}

func TestUsersNATS(t *testing.T) {
	p := planOf(t, `{nats: {url: "tls://nats.messaging:4222", secretName: mine}}`)
	if find[*appsv1.StatefulSet](p, "stp-nats") != nil {
		t.Error("the operator runs servers too")
	}
	relay := find[*appsv1.Deployment](p, "stp-relay").Spec.Template.Spec
	if args := strings.Join(relay.Containers[0].Args, " "); !strings.Contains(args, "--nats=tls://nats.messaging:4222") || relay.Volumes[0].Secret.SecretName != "mine" {
		t.Errorf("relay runs %s with %v", args, relay.Volumes)
	}
}

func TestAnyNameMakesValidObjects(t *testing.T) {
	seen := map[string]bool{}
	for _, name := range []string{"stp", "1st", "a.b", "a-b", strings.Repeat("x", 253), strings.Repeat("x", 252) + "y"} {
		p := planOf(t, `{listeners: [{name: a, transport: TCP, port: 2905}]}`)
		p.base, p.Applications = baseName(name), []Application{{v1alpha1.KindSubsystem, name, 6}}
		if seen[p.base] {
			t.Errorf("%s gives %s, as another name does", name, p.base)
		}
		seen[p.base] = true
		for _, object := range p.objects() {
			faults := validation.IsDNS1123Subdomain(object.GetName())
			switch object.(type) {
			case *corev1.Service:
				faults = validation.IsDNS1035Label(object.GetName())
			case *appsv1.StatefulSet: // Its pods get a label of its name and a hash.
				faults = validation.IsValidLabelValue(object.GetName() + "-0123456789")
			}
			if len(faults) > 0 {
				t.Errorf("%T %s: %v", object, object.GetName(), faults)
			}
		}
	}
}

func TestAutoscaler(t *testing.T) {
	p := planOf(t, `{relay: {autoscaling: {minReplicas: 2, maxReplicas: 8, targetLoad: 45, scaleDownAfter: 90s}}}`)
	spec := find[*autoscalingv2.HorizontalPodAutoscaler](p, "stp-relay").Spec
	if *spec.MinReplicas != 2 || spec.MaxReplicas != 8 || spec.Metrics[0].Pods.Target.AverageValue.String() != "450m" ||
		*spec.Behavior.ScaleDown.StabilizationWindowSeconds != 90 {
		t.Errorf("autoscaler: %v", &spec)
	}
	p.scaler.KEDA = "http://operator/load"
	if find[*autoscalingv2.HorizontalPodAutoscaler](p, "stp-relay") != nil {
		t.Error("two autoscalers would fight over the relays")
	}
	manifest, err := yaml.Marshal(p.autoscaler(p.services()[1]))
	for _, want := range []string{"kind: ScaledObject", "url: http://operator/load/ss7/relay", `targetValue: "0.45"`, "minReplicaCount: 2"} {
		if err != nil || !strings.Contains(string(manifest), want) {
			t.Errorf("no %q in\n%s (%v)", want, manifest, err)
		}
	}
}

func TestTelemetryEnv(t *testing.T) {
	got := TelemetryEnv([]string{"HOME=/", "OTEL_SERVICE_NAME=operator", "OTEL_RESOURCE_ATTRIBUTES=a=$(B)", "OTEL_EXPORTER_OTLP_ENDPOINT=http://c"})
	want := []corev1.EnvVar{{Name: "OTEL_EXPORTER_OTLP_ENDPOINT", Value: "http://c"}, {Name: "OTEL_RESOURCE_ATTRIBUTES", Value: "a=$$(B)"}}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestUpgradeGoesInStages(t *testing.T) {
	type live struct {
		image   string
		ready   int32
		settled bool
	}
	old, rolling, done, dead := live{"old", 1, true}, live{"new", 1, false}, live{"new", 1, true}, live{"old", 0, false}
	for _, test := range []struct {
		name                 string
		nats, relay, ingress live
		want                 string
	}{
		{"first install", live{}, live{}, live{}, "new new new"},
		{"NATS first", old, old, old, "new old old"},
		{"NATS under way", rolling, old, old, "new old old"},
		{"then the services", done, old, old, "new new old"},
		{"services under way", done, rolling, old, "new new old"},
		{"ingress last", done, done, old, "new new new"},
		{"never back", rolling, done, done, "new new new"},
		{"what carries nothing waits for nothing", dead, dead, dead, "new new new"},
	} {
		var rollouts []*rollout
		for i, state := range []live{test.nats, test.relay, test.ingress} {
			component := []string{natsComponent, bus.Relay, bus.Ingress}[i]
			pod := func(image string) corev1.PodTemplateSpec {
				return newPlan(&Settings{Image: image}, Wanted{Point: point(t, `{}`)}).pod(component, v1alpha1.PodSettings{})
			}
			rollouts = append(rollouts, &rollout{component: component, want: new(pod("new")), live: pod(state.image), ready: state.ready, settled: state.settled})
		}
		stagger(rollouts)
		var images []string
		for _, r := range rollouts {
			images = append(images, r.want.Spec.Containers[0].Image)
		}
		if got := strings.Join(images, " "); got != test.want {
			t.Errorf("%s: %s, want %s", test.name, got, test.want)
		}
	}
}
