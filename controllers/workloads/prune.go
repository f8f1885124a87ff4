package workloads

import (
	"context"
	"fmt"
	"reflect"

	appsv1 "k8s.io/api/apps/v1"
	autoscalingv2 "k8s.io/api/autoscaling/v2"
	corev1 "k8s.io/api/core/v1"
	networkingv1 "k8s.io/api/networking/v1"
	policyv1 "k8s.io/api/policy/v1"
	"k8s.io/apimachinery/pkg/api/meta"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/apis/meta/v1/unstructured"
	"k8s.io/apimachinery/pkg/runtime"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"siete.dev/siete/api/v1alpha1"
)

// Kinds returns an empty object of each kind that the operator makes and watches.
func Kinds() []client.Object {
	return []client.Object{
		&corev1.Secret{}, &corev1.Service{}, &appsv1.Deployment{}, &appsv1.StatefulSet{},
		&policyv1.PodDisruptionBudget{}, &networkingv1.NetworkPolicy{}, &autoscalingv2.HorizontalPodAutoscaler{},
	}
}

// lists returns an empty list of each of Kinds, and of KEDA's kind where there is one.
func lists(hasKEDA bool) []client.ObjectList {
	all := []client.ObjectList{
		&corev1.SecretList{}, &corev1.ServiceList{}, &appsv1.DeploymentList{}, &appsv1.StatefulSetList{},
		&policyv1.PodDisruptionBudgetList{}, &networkingv1.NetworkPolicyList{}, &autoscalingv2.HorizontalPodAutoscalerList{},
	}
	if hasKEDA {
		scaled := &unstructured.UnstructuredList{}
		scaled.SetGroupVersionKind(ScaledObject.GroupVersion().WithKind(ScaledObject.Kind + "List"))
		all = append(all, scaled)
	}
	return all
}

// prune deletes the operator's objects in a namespace for which stale is true.
// One that was orphaned on purpose has no owner, and stays.
func (c *Controller) prune(ctx context.Context, namespace string, hasKEDA bool, stale func(client.Object) (bool, error)) error {
	for _, list := range lists(hasKEDA) {
		if err := c.client.List(ctx, list, client.InNamespace(namespace), client.MatchingLabels(Owned())); client.IgnoreNotFound(err) != nil {
			return err
		}
		err := meta.EachListItem(list, func(item runtime.Object) error {
			object, ok := item.(client.Object)
			if !ok || owningPoint(object) == nil || object.GetDeletionTimestamp() != nil {
				return nil
			}
			if gone, err := stale(object); !gone || err != nil {
				return err
			}
			return client.IgnoreNotFound(c.client.Delete(ctx, object, client.Preconditions{ResourceVersion: new(object.GetResourceVersion())}))
		})
		if err != nil {
			return fmt.Errorf("removing what is no longer wanted: %w", err)
		}
	}
	return nil
}

// notAmong finds the objects that a plan has no place for.
func notAmong(wanted []client.Object) func(client.Object) (bool, error) {
	type identity struct {
		kind reflect.Type
		name string
	}
	keep := make(map[identity]bool, len(wanted))
	for _, object := range wanted {
		keep[identity{reflect.TypeOf(object), object.GetName()}] = true
	}
	return func(object client.Object) (bool, error) {
		return !keep[identity{reflect.TypeOf(object), object.GetName()}], nil
	}
}

// ownerGone finds the objects whose SignallingPoint has been deleted. Those of
// one that is merely out of service stay.
func (c *Controller) ownerGone(ctx context.Context) func(client.Object) (bool, error) {
	return func(object client.Object) (bool, error) {
		owner, point := metav1.GetControllerOf(object), &v1alpha1.SignallingPoint{}
		found, err := c.get(ctx, client.ObjectKey{Namespace: object.GetNamespace(), Name: owner.Name}, point)
		return !found || point.UID != owner.UID, err
	}
}
