package workloads

import (
	"context"
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	appsv1 "k8s.io/api/apps/v1"
	autoscalingv2 "k8s.io/api/autoscaling/v2"
	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/runtime"
	"k8s.io/client-go/kubernetes/scheme"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/controller-runtime/pkg/client/fake"
	"sigs.k8s.io/controller-runtime/pkg/client/interceptor"
	"sigs.k8s.io/yaml"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/internal/bus"
)

// bench is a controller on an API server in memory. The tests of test/cluster use a real one.
type bench struct {
	*testing.T
	*Controller
	applied int
	last    Report
}

type noScalers struct{}

func (noScalers) Arrange(context.Context, bool) Scaler { return Scaler{} }

func newBench(t *testing.T, objects ...client.Object) *bench {
	b, kinds := &bench{T: t}, runtime.NewScheme()
	b.must(errors.Join(scheme.AddToScheme(kinds), v1alpha1.AddToScheme(kinds)))
	api := fake.NewClientBuilder().WithScheme(kinds).WithObjects(append(objects, point(t, `{}`))...).WithInterceptorFuncs(interceptor.Funcs{
		Apply: func(ctx context.Context, c client.WithWatch, object runtime.ApplyConfiguration, options ...client.ApplyOption) error {
			b.applied++
			return c.Apply(ctx, object, options...)
		},
	}).Build()
	b.Controller = &Controller{Settings: testSettings, client: api, direct: api, scalers: noScalers{}, orders: map[string]*order{}}
	// This API server cannot apply a NetworkPolicy, which it takes for one of an older group.
	b.NetworkPolicies = false
	return b
}

func (b *bench) must(err error) {
	b.Helper()
	if err != nil {
		b.Fatal(err)
	}
}

// run wants a spec, reconciles, and returns how many objects that wrote.
func (b *bench) run(spec string, applications ...Application) int {
	b.Helper()
	clear(b.orders)
	b.applied = 0
	b.Want("ss7", Wanted{point(b.T, spec), applications, bus.DefaultPrefix}, func(report Report) { b.last = report })
	if _, err := b.Reconcile(b.Context(), "ss7"); (err != nil) != (b.last.Fault != "") {
		b.Fatalf("error %v, but the report says %q", err, b.last.Fault)
	}
	return b.applied
}

func (b *bench) has(name string, object client.Object) bool {
	b.Helper()
	found, err := b.get(b.Context(), client.ObjectKey{Namespace: "ss7", Name: name}, object)
	b.must(err)
	return found
}

func (b *bench) scale(name string, replicas int32) {
	b.Helper()
	var deployment appsv1.Deployment
	b.has(name, &deployment)
	deployment.Spec.Replicas = &replicas
	b.must(b.client.Update(b.Context(), &deployment))
}

func (b *bench) replicas(name string) int32 {
	b.Helper()
	var deployment appsv1.Deployment
	b.has(name, &deployment)
	return orZero(deployment.Spec.Replicas)
}

func TestWritesOnlyWhatDiffers(t *testing.T) {
	b := newBench(t)
	const spec = `{listeners: [{name: a, transport: TCP, port: 2905}], gtt: {resources: {limits: {cpu: "0.5"}}}}`
	if b.run(spec) == 0 || b.last.Fault != "" {
		t.Fatalf("nothing was made: %s", b.last.Fault)
	}
	if writes := b.run(spec); writes != 0 {
		t.Errorf("%d writes with nothing changed", writes)
	}
	b.scale("stp-relay", 9)
	b.must(b.client.Delete(t.Context(), &corev1.Service{ObjectMeta: metav1.ObjectMeta{Namespace: "ss7", Name: "stp-ingress"}}))
	if writes := b.run(spec); writes != 2 || b.replicas("stp-relay") != 2 || !b.has("stp-ingress", &corev1.Service{}) {
		t.Errorf("drift in two objects took %d writes and left %d relays", writes, b.replicas("stp-relay"))
	}
	var gtt appsv1.Deployment
	b.run(`{listeners: [{name: a, transport: TCP, port: 2905}], gtt: {resources: {}}}`)
	if b.has("stp-gtt", &gtt); len(gtt.Spec.Template.Spec.Containers[0].Resources.Limits) > 0 {
		t.Error("a field that is no longer wanted stays")
	}
}

func TestLeavesReplicasToTheAutoscaler(t *testing.T) {
	b := newBench(t)
	const autoscaled = `{relay: {autoscaling: {maxReplicas: 9}}}`
	b.run(`{relay: {replicas: 4}}`)
	if b.run(autoscaled); b.replicas("stp-relay") != 4 {
		t.Errorf("turning autoscaling on left %d of 4 relays", b.replicas("stp-relay"))
	}
	b.scale("stp-relay", 7)
	if writes := b.run(autoscaled); writes != 0 || b.last.Replicas[bus.Relay] != 7 {
		t.Errorf("%d writes and %d relays wanted after the autoscaler chose 7", writes, b.last.Replicas[bus.Relay])
	}
	if b.run(`{}`); b.has("stp-relay", &autoscalingv2.HorizontalPodAutoscaler{}) || b.replicas("stp-relay") != 2 {
		t.Error("the autoscaler's work outlasts autoscaling")
	}
}

// deployment reads one, after giving it a status if there is one to give.
func (b *bench) deployment(name string, status *appsv1.DeploymentStatus) *appsv1.Deployment {
	b.Helper()
	var deployment appsv1.Deployment
	if b.has(name, &deployment); status != nil {
		deployment.Status = *status
		b.must(b.client.Status().Update(b.Context(), &deployment))
	}
	return &deployment
}

func TestPodsThatAwaitTheirStageAreLeftAlone(t *testing.T) {
	for name, change := range map[string]func(*Settings){
		"image":        func(s *Settings) { s.Image = "siete:2" },
		"telemetry":    func(s *Settings) { s.Env = []corev1.EnvVar{{Name: "OTEL_SDK_DISABLED", Value: "true"}} },
		"pull policy":  func(s *Settings) { s.PullPolicy = corev1.PullAlways },
		"pull secrets": func(s *Settings) { s.PullSecrets = []string{"registry"} },
	} {
		b := newBench(t)
		b.run(`{}`)
		before := b.deployment("stp-ingress", &appsv1.DeploymentStatus{ReadyReplicas: 1})
		change(&b.Settings)
		b.run(`{ingress: {replicas: 3, priorityClassName: high}}`)
		after := b.deployment("stp-ingress", nil)
		if diff := cmp.Diff(before.Spec.Template, after.Spec.Template); diff != "" || b.last.Upgrading != natsComponent {
			t.Errorf("%s: waiting for %q, the template changed: %s", name, b.last.Upgrading, diff)
		}
		if *after.Spec.Replicas != 3 {
			t.Errorf("%s: %d pods, want 3", name, *after.Spec.Replicas)
		}
	}
}

func TestRefusedPodsAreReported(t *testing.T) {
	b := newBench(t)
	b.run(`{}`)
	b.deployment("stp-relay", &appsv1.DeploymentStatus{Conditions: []appsv1.DeploymentCondition{
		{Type: appsv1.DeploymentReplicaFailure, Status: corev1.ConditionTrue, Message: "exceeded quota"},
	}})
	if b.run(`{}`); !slices.Equal(b.last.Warnings, []string{"a pod of relay is refused: exceeded quota"}) {
		t.Errorf("warnings: %q", b.last.Warnings)
	}
}

func TestApplicationCredentialsComeAndGo(t *testing.T) {
	b := newBench(t)
	var before, after corev1.Secret
	b.run(`{}`)
	b.has("stp-nats-relay", &before)
	if b.run(`{}`, Application{v1alpha1.KindSubsystem, "hlr", 6}); !b.has("stp-nats-subsystem-hlr", &corev1.Secret{}) {
		t.Error("the application has no Secret")
	}
	if b.run(`{}`); b.has("stp-nats-subsystem-hlr", &corev1.Secret{}) {
		t.Error("its Secret outlives the Subsystem")
	}
	if b.has("stp-nats-relay", &after); len(before.Data[bus.PasswordKey]) == 0 || !slices.Equal(before.Data[bus.PasswordKey], after.Data[bus.PasswordKey]) {
		t.Error("the relays' password changed")
	}
}

func TestTakesNothingOver(t *testing.T) {
	theirs := &corev1.Service{ObjectMeta: metav1.ObjectMeta{Namespace: "ss7", Name: "stp-ingress"}}
	b := newBench(t, theirs)
	b.run(`{listeners: [{name: a, transport: TCP, port: 2905}]}`)
	if b.has("stp-ingress", theirs); len(theirs.Spec.Ports) > 0 || !strings.Contains(b.last.Fault, "Service stp-ingress: exists already") {
		t.Errorf("ports %v, fault %q", theirs.Spec.Ports, b.last.Fault)
	}
	if !b.has("stp-relay", &appsv1.Deployment{}) {
		t.Error("one refusal held up the rest")
	}
}

func TestMissingSecretIsReported(t *testing.T) {
	b := newBench(t)
	if b.run(`{nats: {url: "nats://theirs", secretName: absent}}`); !strings.Contains(b.last.Fault, `no Secret "absent"`) {
		t.Errorf("fault %q", b.last.Fault)
	}
}

func TestWorkloadsLastUntilTheirOwnerIsDeleted(t *testing.T) {
	b := newBench(t)
	b.run(`{}`)
	for _, deleted := range []bool{false, true} {
		if deleted {
			b.must(b.client.Delete(t.Context(), point(t, `{}`)))
		}
		b.Want("ss7", Wanted{}, nil)
		_, err := b.Reconcile(t.Context(), "ss7")
		b.must(err)
		if there := b.has("stp-relay", &appsv1.Deployment{}); there == deleted {
			t.Errorf("owner deleted: %t, relays there: %t", deleted, there)
		}
	}
}

// arrangements records what the scalers are told.
type arrangements []bool

func (a *arrangements) Arrange(_ context.Context, wanted bool) Scaler {
	*a = append(*a, wanted)
	return Scaler{}
}

func TestMetricsAPIIsGivenUpWithNoSignallingPoint(t *testing.T) {
	b, told := newBench(t), &arrangements{}
	b.scalers = told
	b.must(b.client.Delete(t.Context(), point(t, `{}`)))
	result, err := b.Reconcile(t.Context(), noNamespace)
	if b.must(err); !slices.Equal(*told, []bool{false}) || result.RequeueAfter == 0 {
		t.Errorf("the scalers were told %v, and the next look is in %v", *told, result.RequeueAfter)
	}
}

func TestWhatCountsAsDrift(t *testing.T) {
	for _, test := range []struct {
		live, want string
		drift      bool
	}{
		{`{a: 1, defaulted: 2}`, `{a: 1}`, false},
		{`{a: 2}`, `{a: 1}`, true},
		{`{}`, `{a: {b: 1}}`, true},
		{`{containers: [{name: sidecar}, {name: relay, defaulted: 1}]}`, `{containers: [{name: relay}]}`, false},
		{`{args: [a, b]}`, `{args: [a]}`, true},
		{`{ingress: [{ports: [{port: 1}]}, {}]}`, `{ingress: [{ports: [{port: 1}]}]}`, true},
		{`{selector: {a: b, c: d}}`, `{selector: {a: b}}`, true},
	} {
		var live, want map[string]any
		if err := errors.Join(yaml.Unmarshal([]byte(test.live), &live), yaml.Unmarshal([]byte(test.want), &want)); err != nil {
			t.Fatal(err)
		}
		if covers(live, want) == test.drift {
			t.Errorf("%s has drifted from %s: want %t", test.live, test.want, test.drift)
		}
	}
}
