package v1alpha1

import metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

// The types of condition.
const (
	// ConditionReady is true once a resource, as it is now written, is in service.
	ConditionReady = "Ready"
	// ConditionAccepted is true when a resource, as it is now written, has no fault.
	ConditionAccepted = "Accepted"
	// ConditionAvailable is true while the peer, point code, subsystem or trunk group that a
	// resource describes can take traffic.
	ConditionAvailable = "Available"
	// ConditionWarning is present while a resource is accepted but probably not what was meant.
	ConditionWarning = "Warning"
)

// Status is the part of the status that every kind has.
type Status struct {
	// ObservedGeneration is the generation of the resource that this status describes.
	// +optional
	ObservedGeneration int64 `json:"observedGeneration,omitempty"`
	// Conditions say whether the resource is in service, and if not, why.
	// +listType=map
	// +listMapKey=type
	// +optional
	Conditions []metav1.Condition `json:"conditions,omitempty"`
	// LastGood is what stays in service when an edit breaks the resource.
	// +optional
	LastGood *LastGood `json:"lastGood,omitempty"`
}

// LastGood is the latest spec of a resource that had no fault.
type LastGood struct {
	// Generation is the generation that had this spec.
	Generation int64 `json:"generation"`
	// Spec is that spec, packed for the operator to read.
	Spec []byte `json:"spec"`
}
