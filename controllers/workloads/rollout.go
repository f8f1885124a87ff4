package workloads

import (
	"context"
	"fmt"

	appsv1 "k8s.io/api/apps/v1"
	corev1 "k8s.io/api/core/v1"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"siete.dev/siete/internal/bus"
)

// The stages of an upgrade. A pod that drains needs NATS, and an ingress that
// drains needs relays too, so each stage waits for those before it.
const (
	stageNATS = iota
	stageServices
	stageIngress
)

// rollout pairs the pods that are wanted of one component with those that run.
type rollout struct {
	component string
	want      *corev1.Container
	// liveImage is empty when nothing runs yet.
	liveImage     string
	wanted, ready int32
	settled       bool
}

func (r *rollout) stage() int {
	switch r.component {
	case natsComponent:
		return stageNATS
	case bus.Ingress:
		return stageIngress
	}
	return stageServices
}

// observe reads what runs of each wanted workload, and fits the wanted objects to it.
func (c *Controller) observe(ctx context.Context, p *plan, objects []client.Object) ([]*rollout, error) {
	autoscaled := map[string]bool{}
	for _, s := range p.services() {
		autoscaled[s.name] = s.Autoscaling != nil
	}
	var rollouts []*rollout
	for _, object := range objects {
		r := &rollout{component: object.GetLabels()[labelComponent]}
		var err error
		switch want := object.(type) {
		case *appsv1.Deployment:
			err = c.observeDeployment(ctx, r, want, autoscaled[r.component])
		case *appsv1.StatefulSet:
			err = c.observeStatefulSet(ctx, r, want)
		default:
			continue
		}
		if err != nil {
			return nil, fmt.Errorf("the pods of %s: %w", r.component, err)
		}
		rollouts = append(rollouts, r)
	}
	return rollouts, nil
}

func (c *Controller) observeDeployment(ctx context.Context, r *rollout, want *appsv1.Deployment, autoscaled bool) error {
	r.want, r.wanted = &want.Spec.Template.Spec.Containers[0], *want.Spec.Replicas
	var live appsv1.Deployment
	if found, err := c.get(ctx, client.ObjectKeyFromObject(want), &live); !found {
		return err
	}
	replicas, status := orZero(live.Spec.Replicas), live.Status
	if autoscaled && replicas > 0 {
		// Leaving the field out would set it back to one when autoscaling is turned on.
		r.wanted, want.Spec.Replicas, want.ResourceVersion = replicas, &replicas, live.ResourceVersion
	}
	r.liveImage, r.ready = imageOf(&live.Spec.Template.Spec, r.component), status.ReadyReplicas
	r.settled = status.ObservedGeneration >= live.Generation && status.Replicas == status.UpdatedReplicas &&
		orZero(status.TerminatingReplicas) == 0 && status.AvailableReplicas >= min(replicas, 1)
	return nil
}

func (c *Controller) observeStatefulSet(ctx context.Context, r *rollout, want *appsv1.StatefulSet) error {
	r.want, r.wanted = &want.Spec.Template.Spec.Containers[0], *want.Spec.Replicas
	var live appsv1.StatefulSet
	if found, err := c.get(ctx, client.ObjectKeyFromObject(want), &live); !found {
		return err
	}
	if shape := live.Annotations[shapeAnnotation]; shape != "" && shape != want.Annotations[shapeAnnotation] {
		// A lone server cannot join a cluster while it runs, and volume claims cannot be edited.
		return client.IgnoreNotFound(c.client.Delete(ctx, &live, client.Preconditions{UID: &live.UID}))
	}
	status := live.Status
	r.liveImage, r.ready = imageOf(&live.Spec.Template.Spec, r.component), status.ReadyReplicas
	r.settled = status.ObservedGeneration >= live.Generation && status.UpdatedReplicas == r.wanted && status.ReadyReplicas == r.wanted
	return nil
}

func imageOf(pod *corev1.PodSpec, name string) string {
	for _, container := range pod.Containers {
		if container.Name == name {
			return container.Image
		}
	}
	return ""
}

// stagger keeps the old image on pods that carry traffic until the stages before
// theirs run the new one. It returns the component that they wait for, if any.
func stagger(rollouts []*rollout, image string) (awaited string) {
	var first *rollout
	for _, r := range rollouts {
		if (r.liveImage != image || !r.settled) && (first == nil || r.stage() < first.stage()) {
			first = r
		}
	}
	for _, r := range rollouts {
		if first != nil && r.stage() > first.stage() && r.ready > 0 && r.liveImage != image {
			r.want.Image, awaited = r.liveImage, first.component
		}
	}
	return awaited
}
