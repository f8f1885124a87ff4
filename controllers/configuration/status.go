package configuration

import (
	"context"
	"encoding/json"
	"fmt"
	"time"

	"k8s.io/apimachinery/pkg/api/equality"
	apierrors "k8s.io/apimachinery/pkg/api/errors"
	"k8s.io/apimachinery/pkg/types"
	"sigs.k8s.io/controller-runtime/pkg/builder"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/controller-runtime/pkg/handler"
	"sigs.k8s.io/controller-runtime/pkg/manager"
	"sigs.k8s.io/controller-runtime/pkg/reconcile"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/controllers/trigger"
	"siete.dev/siete/controllers/workloads"
	"siete.dev/siete/internal/compile"
)

// statusWriters is how many statuses may be on their way to the API server at once.
const statusWriters = 8

// reference names a resource in the cluster.
type reference struct {
	namespace string
	compile.Key
}

func (c *Controller) addStatusWriter(m manager.Manager) error {
	writer := builder.TypedControllerManagedBy[reference](m).Named("status").WatchesRawSource(&c.statuses).
		WithOptions(trigger.Options[reference](statusWriters))
	for _, kind := range v1alpha1.Kinds() {
		writer = writer.Watches(kind.New(), handler.TypedEnqueueRequestsFromMapFunc(func(_ context.Context, object client.Object) []reference {
			return []reference{{object.GetNamespace(), compile.Key{Kind: kind, Name: object.GetName()}}}
		}))
	}
	return writer.Complete(reconcile.TypedFunc[reference](c.writeStatus))
}

// writeStatus writes one resource's status if it differs from what the site's view says.
func (c *Controller) writeStatus(ctx context.Context, ref reference) (reconcile.Result, error) {
	s := c.site(ref.namespace)
	if s == nil || s.view.Load() == nil {
		return reconcile.Result{}, nil
	}
	before := ref.Kind.New()
	if err := c.client.Get(ctx, client.ObjectKey{Namespace: ref.namespace, Name: ref.Name}, before, client.UnsafeDisableDeepCopy); err != nil {
		return reconcile.Result{}, client.IgnoreNotFound(err)
	}
	after, _ := before.DeepCopyObject().(v1alpha1.Object)
	if done, wait := s.view.Load().describe(after, time.Now()); !done || equality.Semantic.DeepEqual(before, after) {
		return reconcile.Result{RequeueAfter: wait}, nil
	}
	patch, err := statusPatch(after)
	if err == nil {
		err = c.client.Status().Patch(ctx, after, patch, client.FieldOwner(workloads.Manager))
	}
	switch {
	case apierrors.IsConflict(err), apierrors.IsNotFound(err):
		// The change that came first is on its way here.
		return reconcile.Result{}, nil
	case err != nil:
		return reconcile.Result{}, fmt.Errorf("writing the status of %s in %s: %w", ref.Key, ref.namespace, err)
	}
	for _, change := range changesOfState(before, after) {
		s.log.Info(change.Reason, "resource", ref.String(), "detail", change.Message)
		c.events.Event(after, change.eventType(), change.Reason, change.Message)
	}
	return reconcile.Result{}, nil
}

// statusPatch replaces the whole status, unless the object has changed since it was read.
func statusPatch(object v1alpha1.Object) (client.Patch, error) {
	var parts struct {
		Status json.RawMessage `json:"status"`
	}
	document, err := json.Marshal(object)
	if err == nil {
		err = json.Unmarshal(document, &parts)
	}
	return client.RawPatch(types.JSONPatchType, fmt.Appendf(nil,
		`[{"op":"replace","path":"/metadata/resourceVersion","value":%q},{"op":"add","path":"/status","value":%s}]`,
		object.GetResourceVersion(), parts.Status)), err
}
