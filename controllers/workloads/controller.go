// Package workloads runs a signalling point: it turns the SignallingPoint into
// Deployments, Services, NATS and all that goes with them, and keeps them so.
package workloads

import (
	"context"
	"errors"
	"reflect"
	"slices"
	"sync"
	"time"

	corev1 "k8s.io/api/core/v1"
	apierrors "k8s.io/apimachinery/pkg/api/errors"
	"sigs.k8s.io/controller-runtime/pkg/builder"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/controller-runtime/pkg/manager"
	"sigs.k8s.io/controller-runtime/pkg/reconcile"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/controllers/link"
	"siete.dev/siete/controllers/trigger"
	"siete.dev/siete/internal/bus"
)

// +kubebuilder:rbac:groups="",resources=secrets;services,verbs=get;list;watch;create;patch;delete
// +kubebuilder:rbac:groups=apps,resources=deployments;statefulsets,verbs=get;list;watch;create;patch;delete
// +kubebuilder:rbac:groups=policy,resources=poddisruptionbudgets,verbs=get;list;watch;create;patch;delete
// +kubebuilder:rbac:groups=networking.k8s.io,resources=networkpolicies,verbs=get;list;watch;create;patch;delete
// +kubebuilder:rbac:groups=autoscaling,resources=horizontalpodautoscalers,verbs=get;list;watch;create;patch;delete
// +kubebuilder:rbac:groups=keda.sh,resources=scaledobjects,verbs=get;list;create;patch;delete

// recheck is how soon a change shows in what is not watched: the user's Secret, an adapter, KEDA.
const recheck = 30 * time.Second

// noNamespace is always reconciled, so that the metrics API is given up even
// if the last SignallingPoint went while the operator was away.
const noNamespace = ""

var errNotOurs = errors.New("exists already and is not the operator's; delete it, or rename the SignallingPoint")

// Report is what became of a Wanted.
type Report struct {
	// Generation is that of the SignallingPoint.
	Generation int64
	// NATS is where the operator reaches it. Its URL is empty until a server has been ready.
	NATS link.Endpoint
	// Replicas is how many pods each service should have.
	Replicas map[string]int32
	// Upgrading names the component that the rest of an upgrade waits for.
	Upgrading string
	// Fault says what could not be made.
	Fault    string
	Warnings []string
}

// Controller keeps the workloads of each namespace as they are wanted.
type Controller struct {
	Settings
	client  client.Client
	direct  client.Reader
	scalers Scalers
	queue   trigger.Trigger[string]

	mu     sync.Mutex
	orders map[string]*order
}

// order is what one namespace wants, and who is to hear of the outcome.
type order struct {
	Wanted
	report func(Report)
}

// New adds the controller to a manager, whose cache holds the Owned objects of Kinds.
func New(m manager.Manager, settings Settings, scalers Scalers) (*Controller, error) {
	c := &Controller{Settings: settings, client: m.GetClient(), direct: m.GetAPIReader(), scalers: scalers, orders: map[string]*order{}}
	b := builder.TypedControllerManagedBy[string](m).Named("workloads").WatchesRawSource(&c.queue).WithOptions(trigger.Options[string](1))
	for _, kind := range Kinds() {
		b = b.Watches(kind, trigger.Namespace())
	}
	c.queue.Add(noNamespace)
	return c, b.Complete(c)
}

// Want has a namespace run a signalling point, and report called after each
// attempt. A nil Point wants nothing: what runs stays until its owner is deleted.
func (c *Controller) Want(namespace string, wanted Wanted, report func(Report)) {
	c.mu.Lock()
	defer c.mu.Unlock()
	last := c.orders[namespace]
	switch {
	case wanted.Point == nil:
		delete(c.orders, namespace)
	case last != nil && last.same(wanted):
		return
	default:
		c.orders[namespace] = &order{wanted, report}
	}
	c.queue.Add(namespace)
}

func (w Wanted) same(other Wanted) bool {
	return w.Point.UID == other.Point.UID && w.Point.Generation == other.Point.Generation &&
		w.Prefix == other.Prefix && reflect.DeepEqual(w.Applications, other.Applications)
}

// Reconcile brings one namespace to what it wants.
func (c *Controller) Reconcile(ctx context.Context, namespace string) (reconcile.Result, error) {
	c.mu.Lock()
	order := c.orders[namespace]
	c.mu.Unlock()
	var points v1alpha1.SignallingPointList
	if err := c.client.List(ctx, &points); err != nil {
		return reconcile.Result{}, err
	}
	scaler := c.scalers.Arrange(ctx, slices.ContainsFunc(points.Items, func(point v1alpha1.SignallingPoint) bool {
		return newPlan(&c.Settings, Wanted{Point: &point}).autoscales()
	}))
	if namespace == noNamespace {
		return reconcile.Result{RequeueAfter: recheck}, nil
	}
	// The order may be a moment older than a deletion, which has begun to remove the objects.
	if order == nil || !slices.ContainsFunc(points.Items, func(point v1alpha1.SignallingPoint) bool {
		return point.UID == order.Point.UID && point.DeletionTimestamp == nil
	}) {
		return reconcile.Result{}, c.prune(ctx, namespace, scaler.HasKEDA, c.ownerGone(ctx))
	}

	p := newPlan(&c.Settings, order.Wanted)
	p.scaler = scaler
	report, err := c.carryOut(ctx, p)
	if apierrors.IsConflict(err) {
		return reconcile.Result{RequeueAfter: time.Second}, nil
	}
	if err != nil {
		report.Fault = err.Error()
	}
	order.report(report)
	if err != nil {
		return reconcile.Result{}, err
	}
	return reconcile.Result{RequeueAfter: recheck}, nil
}

func (c *Controller) carryOut(ctx context.Context, p *plan) (Report, error) {
	report := Report{Generation: p.Point.Generation, Replicas: map[string]int32{}, Warnings: p.listenerWarnings()}
	if p.autoscales() && p.scaler.Trouble != "" {
		report.Warnings = append(report.Warnings, "autoscaling has no metrics: "+p.scaler.Trouble)
	}
	if err := c.loadSecret(ctx, p); err != nil {
		return report, err
	}
	objects := p.objects()
	rollouts, err := c.observe(ctx, p, objects)
	if err != nil {
		return report, err
	}
	report.Upgrading = stagger(rollouts)
	// KEDA refuses a workload that still has another autoscaler, so pruning comes first.
	err = c.prune(ctx, p.Point.Namespace, p.scaler.HasKEDA, notAmong(objects))
	if err == nil {
		err = c.applyAll(ctx, objects)
	}
	for _, r := range rollouts {
		if r.component != natsComponent {
			report.Replicas[r.component] = r.wanted
		}
		if r.refusal != "" {
			report.Warnings = append(report.Warnings, "a pod of "+r.component+" is refused: "+r.refusal)
		}
	}
	report.NATS = c.endpoint(ctx, p, rollouts)
	return report, err
}

// applyAll goes on past an object that is refused, so that one bad setting holds
// up nothing else. It stops at a Secret, which pods would be started without.
func (c *Controller) applyAll(ctx context.Context, objects []client.Object) error {
	var first error
	for _, object := range objects {
		err := c.apply(ctx, object)
		if first == nil {
			first = err
		}
		if _, secret := object.(*corev1.Secret); secret && err != nil {
			break
		}
	}
	return first
}

// endpoint names the operator's own NATS by its Service's address, which needs
// no cluster DNS and is not dialled before anything is behind it.
func (c *Controller) endpoint(ctx context.Context, p *plan, rollouts []*rollout) link.Endpoint {
	endpoint := link.Endpoint{URL: p.userURL, Prefix: p.Prefix, Credentials: p.access(bus.Operator)}
	if !p.runsNATS() || !slices.ContainsFunc(rollouts, func(r *rollout) bool { return r.component == natsComponent && r.ready > 0 }) {
		return endpoint
	}
	var service corev1.Service
	if found, _ := c.get(ctx, client.ObjectKey{Namespace: p.Point.Namespace, Name: p.name(natsComponent)}, &service); found {
		endpoint.URL, endpoint.ServerName = natsURL(service.Spec.ClusterIP), p.natsHost()
	}
	return endpoint
}
