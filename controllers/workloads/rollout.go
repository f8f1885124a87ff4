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
	want      *corev1.PodTemplateSpec
	// live is empty when nothing runs yet.
	live          corev1.PodTemplateSpec
	wanted, ready int32
	settled       bool
	// refusal says why Kubernetes makes no more pods, such as a quota.
	refusal string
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
		r := &rollout{component: object.GetLabels()[ComponentLabel]}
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
	r.want, r.wanted = &want.Spec.Template, *want.Spec.Replicas
	var live appsv1.Deployment
	if found, err := c.get(ctx, client.ObjectKeyFromObject(want), &live); !found {
		return err
	}
	replicas, status := orZero(live.Spec.Replicas), live.Status
	if autoscaled && replicas > 0 {
		// Leaving the field out would set it back to one when autoscaling is turned on.
		r.wanted, want.Spec.Replicas, want.ResourceVersion = replicas, &replicas, live.ResourceVersion
	}
	r.live, r.ready = live.Spec.Template, status.ReadyReplicas
	r.settled = status.ObservedGeneration >= live.Generation && status.Replicas == status.UpdatedReplicas &&
		orZero(status.TerminatingReplicas) == 0 && status.AvailableReplicas >= min(replicas, 1)
	for _, condition := range status.Conditions {
		if condition.Type == appsv1.DeploymentReplicaFailure && condition.Status == corev1.ConditionTrue {
			r.refusal = condition.Message
		}
	}
	return nil
}

func (c *Controller) observeStatefulSet(ctx context.Context, r *rollout, want *appsv1.StatefulSet) error {
	r.want, r.wanted = &want.Spec.Template, *want.Spec.Replicas
	var live appsv1.StatefulSet
	if found, err := c.get(ctx, client.ObjectKeyFromObject(want), &live); !found {
		return err
	}
	if shape := live.Annotations[shapeAnnotation]; shape != "" && shape != want.Annotations[shapeAnnotation] {
		// A lone server cannot join a cluster while it runs, nor one with a new certificate the old ones.
		return client.IgnoreNotFound(c.client.Delete(ctx, &live, client.Preconditions{UID: &live.UID}))
	}
	status := live.Status
	r.live, r.ready = live.Spec.Template, status.ReadyReplicas
	r.settled = status.ObservedGeneration >= live.Generation && status.UpdatedReplicas == r.wanted && status.ReadyReplicas == r.wanted
	return nil
}

// outdated reports whether the pods were made under other settings of the operator's.
func (r *rollout) outdated() bool {
	return r.live.Annotations[editionAnnotation] != r.want.Annotations[editionAnnotation]
}

// stagger leaves pods that carry traffic as they are until the stages before theirs
// run the new edition. Any change to their template would replace them early, and might
// give the old image a flag that it lacks. It returns the component that they wait for.
func stagger(rollouts []*rollout) (awaited string) {
	var first *rollout
	for _, r := range rollouts {
		if (r.outdated() || !r.settled) && (first == nil || r.stage() < first.stage()) {
			first = r
		}
	}
	for _, r := range rollouts {
		if first != nil && r.stage() > first.stage() && r.ready > 0 && r.outdated() {
			*r.want, awaited = r.live, first.component
		}
	}
	return awaited
}
