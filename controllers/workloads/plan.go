package workloads

import (
	"strings"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/util/validation"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/internal/bus"
)

// Manager is the operator's name as a field manager and in labels.
const Manager = "siete-operator"

// The labels of all that the operator makes.
const (
	labelName      = "app.kubernetes.io/name"
	labelInstance  = "app.kubernetes.io/instance"
	labelManagedBy = "app.kubernetes.io/managed-by"
	// ComponentLabel names a pod's service.
	ComponentLabel = "app.kubernetes.io/component"
)

// Owned returns the labels by which the operator's cache knows its own objects.
func Owned() map[string]string { return map[string]string{labelManagedBy: Manager} }

// Wanted is what should run in one namespace.
type Wanted struct {
	// Point is the version of the SignallingPoint that is in service.
	Point        *v1alpha1.SignallingPoint
	Applications []Application
	Prefix       bus.Subjects
}

// plan works out the objects of one signalling point, without the API server.
type plan struct {
	*Settings
	Wanted
	// base begins the name of every object.
	base string
	nats v1alpha1.NATS
	// userURL is empty when the operator runs NATS.
	userURL string
	// secret holds the identity of the operator's NATS, or the user's credentials for theirs.
	secret map[string][]byte
	scaler Scaler
}

func newPlan(settings *Settings, wanted Wanted) *plan {
	point := wanted.Point
	return &plan{Settings: settings, Wanted: wanted, base: baseName(point.Name), nats: orZero(point.Spec.NATS), userURL: settings.UserNATS(point)}
}

// objects lists all that should exist, each after what it needs.
func (p *plan) objects() []client.Object {
	objects := p.credentials()
	if p.runsNATS() {
		objects = append(objects, p.natsObjects()...)
	}
	for _, s := range p.services() {
		objects = append(objects, p.deployment(s), p.disruptionBudget(s.name))
		if s.Autoscaling != nil {
			objects = append(objects, p.autoscaler(s))
		}
	}
	if len(p.Point.Spec.Listeners) > 0 {
		objects = append(objects, p.ingressService())
	}
	if p.NetworkPolicies {
		objects = append(objects, p.networkPolicies()...)
	}
	return objects
}

func (p *plan) runsNATS() bool { return p.userURL == "" }

// baseName makes a SignallingPoint's name fit to begin that of a Service, which
// is shorter, has no dots and starts with a letter.
func baseName(name string) string {
	const longest = 40
	if len(name) <= longest && len(validation.IsDNS1035Label(name)) == 0 {
		return name
	}
	suffix := "-" + shortHash([]byte(name))
	base := "sp-" + strings.ReplaceAll(name, ".", "-")
	return base[:min(len(base), longest-len(suffix))] + suffix
}

func (p *plan) name(suffix string) string { return p.base + "-" + suffix }

// everyPod selects the pods of the signalling point.
func (p *plan) everyPod() map[string]string {
	return map[string]string{labelName: "siete", labelInstance: p.base, labelManagedBy: Manager}
}

func (p *plan) labels(component string) map[string]string {
	return merged(p.everyPod(), map[string]string{ComponentLabel: component})
}

func (p *plan) selector(component string) *metav1.LabelSelector {
	return &metav1.LabelSelector{MatchLabels: p.labels(component)}
}

func (p *plan) meta(name, component string) metav1.ObjectMeta {
	return metav1.ObjectMeta{
		Name:      name,
		Namespace: p.Point.Namespace,
		Labels:    p.labels(component),
		OwnerReferences: []metav1.OwnerReference{{
			APIVersion: v1alpha1.GroupVersion.String(),
			Kind:       string(v1alpha1.KindSignallingPoint),
			Name:       p.Point.Name,
			UID:        p.Point.UID,
			Controller: new(true),
		}},
	}
}

func orZero[T any](pointer *T) (value T) {
	if pointer != nil {
		value = *pointer
	}
	return value
}
