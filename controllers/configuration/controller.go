// Package configuration compiles each namespace's resources, publishes the
// snapshot, and writes into every resource's status what became of it.
package configuration

import (
	"context"
	"fmt"
	"log/slog"
	"sync"
	"time"

	"k8s.io/apimachinery/pkg/api/meta"
	"k8s.io/apimachinery/pkg/runtime"
	"k8s.io/client-go/tools/record"
	"sigs.k8s.io/controller-runtime/pkg/builder"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/controller-runtime/pkg/event"
	"sigs.k8s.io/controller-runtime/pkg/manager"
	"sigs.k8s.io/controller-runtime/pkg/predicate"
	"sigs.k8s.io/controller-runtime/pkg/reconcile"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/controllers/trigger"
	"siete.dev/siete/controllers/workloads"
	"siete.dev/siete/internal/compile"
)

// +kubebuilder:rbac:groups=ss7.siete.dev,resources=signallingpoints;peers;pointcodes;subsystems;gtrules;numbertables;screeningpolicies;trunkgroups;callroutes,verbs=get;list;watch
// +kubebuilder:rbac:groups=ss7.siete.dev,resources=signallingpoints/status;peers/status;pointcodes/status;subsystems/status;gtrules/status;numbertables/status;screeningpolicies/status;trunkgroups/status;callroutes/status,verbs=patch
// +kubebuilder:rbac:groups="",resources=events,verbs=create;patch

const (
	// While edits pour in, a namespace rests between compiles for restFactor
	// times as long as the last one took, and at most for longestRest.
	restFactor  = 4
	longestRest = 750 * time.Millisecond
	// conflictRecheck is how soon a prefix that another namespace gave up is noticed.
	conflictRecheck = 5 * time.Second
)

// Runner runs signalling points. It is a workloads.Controller.
type Runner interface {
	Want(namespace string, wanted workloads.Wanted, report func(workloads.Report))
	UserNATS(point *v1alpha1.SignallingPoint) string
}

// Controller keeps a site for each namespace that has resources.
type Controller struct {
	client   client.Client
	runner   Runner
	events   record.EventRecorder
	log      *slog.Logger
	statuses trigger.Trigger[reference]
	// alive ends with the operator, and all sites with it.
	alive context.Context

	mu    sync.Mutex
	sites map[string]*site
}

// Add adds the controllers that compile and that write status to a manager.
func Add(ctx context.Context, m manager.Manager, runner Runner, log *slog.Logger) error {
	c := &Controller{
		client: m.GetClient(), runner: runner, log: log, alive: ctx, sites: map[string]*site{},
		events: m.GetEventRecorderFor(workloads.Manager), //nolint:staticcheck // Only this recorder counts and limits repeats.
	}
	edited := builder.WithPredicates(predicate.Funcs{UpdateFunc: func(e event.UpdateEvent) bool {
		return e.ObjectOld.GetGeneration() != e.ObjectNew.GetGeneration() || e.ObjectOld.GetUID() != e.ObjectNew.GetUID()
	}})
	compiler := builder.TypedControllerManagedBy[string](m).Named("configuration").WithOptions(trigger.Options[string](1))
	for _, kind := range v1alpha1.Kinds() {
		compiler = compiler.Watches(kind.New(), trigger.Namespace(), edited)
	}
	if err := compiler.Complete(c); err != nil {
		return err
	}
	return c.addStatusWriter(m)
}

// Reconcile compiles one namespace.
func (c *Controller) Reconcile(ctx context.Context, namespace string) (reconcile.Result, error) {
	s := c.site(namespace)
	if s != nil && time.Now().Before(s.restUntil) {
		return reconcile.Result{RequeueAfter: max(time.Until(s.restUntil), time.Millisecond)}, nil
	}
	start := time.Now()
	in, err := c.list(ctx, namespace)
	if err != nil {
		return reconcile.Result{}, err
	}
	if len(in.Resources) == 0 {
		c.closeSite(namespace)
		return reconcile.Result{}, nil
	}
	if s == nil {
		s = c.openSite(namespace, in)
	}
	prefixes, err := c.prefixes(ctx, namespace)
	if err != nil {
		return reconcile.Result{}, err
	}
	conflict := prefixes.refuseConflicts(in, s.lastGood)

	result := compile.Compile(in, s.lastGood)
	s.lastGood = result.InService
	wanted := wantedBy(result)
	s.claim = claim{}
	if wanted.Point != nil {
		s.claim = prefixes.choose(wanted.Point)
		wanted.Prefix = s.claim.prefix
	}
	s.compiled.Store(s.compiled.Load().next(time.Now(), in, result, s.claim.prefix))
	c.runner.Want(namespace, wanted, func(report workloads.Report) { s.report.Store(&report) })

	s.restUntil = time.Now().Add(min(restFactor*time.Since(start), longestRest))
	if conflict {
		return reconcile.Result{RequeueAfter: conflictRecheck}, nil
	}
	return reconcile.Result{}, nil
}

// list returns a namespace's resources. They share memory with the cache, and must not be changed.
func (c *Controller) list(ctx context.Context, namespace string) (compile.Input, error) {
	var in compile.Input
	for _, kind := range v1alpha1.Kinds() {
		list := kind.NewList()
		if err := c.client.List(ctx, list, client.InNamespace(namespace), client.UnsafeDisableDeepCopy); err != nil {
			return in, fmt.Errorf("listing every %s: %w", kind, err)
		}
		err := meta.EachListItem(list, func(item runtime.Object) error {
			if object, ok := item.(v1alpha1.Object); ok {
				in.Add(object)
			}
			return nil
		})
		if err != nil {
			return in, err
		}
	}
	return in, nil
}

func wantedBy(result *compile.Result) workloads.Wanted {
	key := compile.Key{Kind: v1alpha1.KindSignallingPoint, Name: result.Snapshot.Name}
	point, _ := result.InService[key].Object.(*v1alpha1.SignallingPoint)
	return workloads.Wanted{Point: point.DeepCopy(), Applications: workloads.Applications(result.Snapshot)}
}

func (c *Controller) site(namespace string) *site {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.sites[namespace]
}

func (c *Controller) openSite(namespace string, in compile.Input) *site {
	log := c.log.With("namespace", namespace)
	s := startSite(c.alive, log, func(key compile.Key) { c.statuses.Add(reference{namespace, key}) })
	s.lastGood = recallLastGood(in, log)
	c.mu.Lock()
	defer c.mu.Unlock()
	c.sites[namespace] = s
	return s
}

func (c *Controller) closeSite(namespace string) {
	c.runner.Want(namespace, workloads.Wanted{}, nil)
	c.mu.Lock()
	defer c.mu.Unlock()
	if s := c.sites[namespace]; s != nil {
		s.stop()
		delete(c.sites, namespace)
	}
}
