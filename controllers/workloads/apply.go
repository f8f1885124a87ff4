package workloads

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"maps"
	"reflect"
	"slices"

	apierrors "k8s.io/apimachinery/pkg/api/errors"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/apis/meta/v1/unstructured"
	"k8s.io/apimachinery/pkg/runtime"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"siete.dev/siete/api/v1alpha1"
)

// hashAnnotation holds a hash of what was applied. It shows when a field is no
// longer wanted, which comparing the wanted fields with the live ones cannot.
const hashAnnotation = "ss7.siete.dev/applied"

// apply brings one object to what is wanted, by server-side apply, and writes
// nothing when it is that already. A resourceVersion on want is a precondition.
func (c *Controller) apply(ctx context.Context, want client.Object) error {
	manifest, err := c.manifest(want)
	if err != nil {
		return err
	}
	live, err := c.live(ctx, manifest)
	if err == nil && (live == nil || !covers(live.Object, manifest.Object)) {
		manifest.SetResourceVersion(want.GetResourceVersion())
		err = c.client.Apply(ctx, client.ApplyConfigurationFromUnstructured(manifest), client.FieldOwner(Manager), client.ForceOwnership)
	}
	if err != nil {
		return fmt.Errorf("%s %s: %w", manifest.GetKind(), manifest.GetName(), err)
	}
	return nil
}

// manifest returns an object as it is applied.
func (c *Controller) manifest(object client.Object) (*unstructured.Unstructured, error) {
	kind, err := c.client.GroupVersionKindFor(object)
	if err != nil {
		return nil, err
	}
	fields, err := runtime.DefaultUnstructuredConverter.ToUnstructured(object)
	if err != nil {
		return nil, err
	}
	delete(fields, "status")
	manifest := &unstructured.Unstructured{Object: fields}
	manifest.SetGroupVersionKind(kind)
	manifest.SetResourceVersion("")

	// The number of replicas may follow an autoscaler, which is no change of ours.
	hashed := manifest.DeepCopy()
	unstructured.RemoveNestedField(hashed.Object, "spec", "replicas")
	document, err := json.Marshal(hashed)
	if err != nil {
		return nil, err
	}
	manifest.SetAnnotations(merged(manifest.GetAnnotations(), map[string]string{hashAnnotation: shortHash(document)}))
	return manifest, nil
}

// live returns the object that a manifest names, or nil. It refuses one that is somebody else's.
func (c *Controller) live(ctx context.Context, manifest *unstructured.Unstructured) (*unstructured.Unstructured, error) {
	var object client.Object = &unstructured.Unstructured{Object: map[string]any{"apiVersion": manifest.GetAPIVersion(), "kind": manifest.GetKind()}}
	if typed, err := c.client.Scheme().New(manifest.GroupVersionKind()); err == nil {
		object = typed.(client.Object)
	}
	if found, err := c.get(ctx, client.ObjectKeyFromObject(manifest), object); !found {
		return nil, err
	}
	if owningPoint(object) == nil && object.GetLabels()[labelManagedBy] != Manager {
		return nil, errNotOurs
	}
	fields, err := runtime.DefaultUnstructuredConverter.ToUnstructured(object)
	live := &unstructured.Unstructured{Object: fields}
	live.SetGroupVersionKind(manifest.GroupVersionKind())
	return live, err
}

// get reads from the cache, and from the API server what the cache lacks: it
// holds only what has our label, and runs a moment behind.
func (c *Controller) get(ctx context.Context, key client.ObjectKey, object client.Object) (found bool, err error) {
	if err = c.client.Get(ctx, key, object); apierrors.IsNotFound(err) {
		err = c.direct.Get(ctx, key, object)
	}
	return err == nil, client.IgnoreNotFound(err)
}

// owningPoint returns the reference to the SignallingPoint that controls an object, or nil.
func owningPoint(object metav1.Object) *metav1.OwnerReference {
	owner := metav1.GetControllerOf(object)
	if owner == nil || owner.Kind != string(v1alpha1.KindSignallingPoint) {
		return nil
	}
	return owner
}

// covers reports whether the JSON value live holds all of want. What the API
// server and other controllers have added is drift only where applying would
// remove it: in selectors, and in lists whose items have no name.
func covers(live, want any) bool {
	switch want := want.(type) {
	case nil:
		return true
	case map[string]any:
		fields, _ := live.(map[string]any)
		for name, value := range want {
			if !covers(fields[name], value) || slices.Contains(selectors, name) && !reflect.DeepEqual(fields[name], value) {
				return false
			}
		}
		return true
	case []any:
		items, _ := live.([]any)
		return coversList(items, want)
	}
	return live == want
}

var selectors = []string{"selector", "podSelector", "namespaceSelector", "nodeSelector"}

func coversList(live, want []any) bool {
	for _, wanted := range want {
		if fields, _ := wanted.(map[string]any); fields["name"] == nil {
			return slices.EqualFunc(live, want, covers)
		}
		if !slices.ContainsFunc(live, func(item any) bool { return covers(item, wanted) }) {
			return false
		}
	}
	return true
}

func shortHash(data []byte) string {
	sum := sha256.Sum256(data)
	return hex.EncodeToString(sum[:5])
}

func merged(base, more map[string]string) map[string]string {
	all := make(map[string]string, len(base)+len(more))
	maps.Copy(all, base)
	maps.Copy(all, more)
	return all
}
