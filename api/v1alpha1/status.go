package v1alpha1

import metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

// ConditionReady is true once a resource, as it is now written, is in service.
const ConditionReady = "Ready"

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
}
