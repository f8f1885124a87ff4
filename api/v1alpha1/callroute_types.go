package v1alpha1

import metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

// CallRoute sends the calls whose numbers it matches to trunk groups.
//
// +kubebuilder:object:root=true
// +kubebuilder:subresource:status
// +kubebuilder:resource:shortName=croute,categories=ss7
// +kubebuilder:printcolumn:name="Trunk groups",type=string,JSONPath=`.spec.trunkGroups`
// +kubebuilder:printcolumn:name="Ready",type=string,JSONPath=`.status.conditions[?(@.type=="Ready")].status`
// +kubebuilder:printcolumn:name="Status",type=string,JSONPath=`.status.conditions[?(@.type=="Ready")].message`
// +kubebuilder:printcolumn:name="Age",type=date,JSONPath=`.metadata.creationTimestamp`
type CallRoute struct {
	metav1.TypeMeta   `json:",inline"`
	metav1.ObjectMeta `json:"metadata,omitempty"`

	// Spec is what is asked for.
	Spec CallRouteSpec `json:"spec"`
	// Status is what the operator last saw.
	// +optional
	Status CallRouteStatus `json:"status,omitzero"`
}

// CallRouteSpec describes a call route.
type CallRouteSpec struct {
	// Match selects calls. The longest prefix wins.
	Match CallMatch `json:"match"`
	// MinDigits is how many digits must have arrived before the call goes on.
	// +kubebuilder:validation:Minimum=0
	// +kubebuilder:validation:Maximum=32
	// +optional
	MinDigits int32 `json:"minDigits,omitempty"`
	// TrunkGroups names TrunkGroups, in order of preference.
	// +kubebuilder:validation:MinItems=1
	// +kubebuilder:validation:MaxItems=32
	TrunkGroups []Name `json:"trunkGroups"`
}

// CallMatch selects calls.
type CallMatch struct {
	// Prefixes are the leading digits of the called number. The empty prefix is the default route.
	// +kubebuilder:validation:MinItems=1
	Prefixes []Digits `json:"prefixes"`
}

// CallRouteStatus is the observed state of a CallRoute.
type CallRouteStatus struct {
	Status `json:",inline"`
}

// CallRouteList is a list of CallRoute resources.
// +kubebuilder:object:root=true
type CallRouteList struct {
	metav1.TypeMeta `json:",inline"`
	metav1.ListMeta `json:"metadata,omitempty"`
	Items           []CallRoute `json:"items"`
}

// ResourceKind implements Object.
func (*CallRoute) ResourceKind() Kind { return KindCallRoute }

// CommonStatus implements Object.
func (r *CallRoute) CommonStatus() *Status { return &r.Status.Status }
