package v1alpha1

import metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

// PointCode is a remote signalling point, and the routes that lead to it.
//
// +kubebuilder:object:root=true
// +kubebuilder:subresource:status
// +kubebuilder:resource:shortName=spc,categories=ss7
// +kubebuilder:printcolumn:name="Code",type=string,JSONPath=`.spec.code`
// +kubebuilder:printcolumn:name="State",type=string,JSONPath=`.status.state`
// +kubebuilder:printcolumn:name="Ready",type=string,JSONPath=`.status.conditions[?(@.type=="Ready")].status`
// +kubebuilder:printcolumn:name="Status",type=string,JSONPath=`.status.conditions[?(@.type=="Ready")].message`
// +kubebuilder:printcolumn:name="Age",type=date,JSONPath=`.metadata.creationTimestamp`
type PointCode struct {
	metav1.TypeMeta   `json:",inline"`
	metav1.ObjectMeta `json:"metadata,omitempty"`

	// Spec is what is asked for.
	Spec PointCodeSpec `json:"spec"`
	// Status is what the operator last saw.
	// +optional
	Status PointCodeStatus `json:"status,omitzero"`
}

// PointCodeSpec describes a remote signalling point.
type PointCodeSpec struct {
	// Network names a network of the SignallingPoint. It may be left out when there is only one.
	// +optional
	Network Name `json:"network,omitempty"`
	// Code is the point code: a number, or zone-area-point such as 0-12-4.
	Code Code `json:"code"`
	// Routes are the peers that lead to it. The lowest available priority wins, and equals share by SLS.
	// +listType=map
	// +listMapKey=peer
	// +kubebuilder:validation:MinItems=1
	// +kubebuilder:validation:MaxItems=32
	Routes []Route `json:"routes"`
	// SCCP says what the SCCP of that signalling point understands. The defaults change no message.
	// +optional
	SCCP PointCodeSCCP `json:"sccp,omitzero"`
}

// Route is one way to a signalling point.
type Route struct {
	// Peer names the Peer that takes the traffic.
	Peer Name `json:"peer"`
	// Priority orders the routes: 0, the default, is tried first.
	// +kubebuilder:validation:Minimum=0
	// +kubebuilder:validation:Maximum=65535
	// +optional
	Priority int32 `json:"priority,omitempty"`
}

// PointCodeStatus is the observed state of a PointCode.
type PointCodeStatus struct {
	Status `json:",inline"`
	// State says whether the signalling point is reachable.
	// +optional
	State string `json:"state,omitempty"`
}

// PointCodeList is a list of PointCode resources.
// +kubebuilder:object:root=true
type PointCodeList struct {
	metav1.TypeMeta `json:",inline"`
	metav1.ListMeta `json:"metadata,omitempty"`
	Items           []PointCode `json:"items"`
}

// ResourceKind implements Object.
func (*PointCode) ResourceKind() Kind { return KindPointCode }

// CommonStatus implements Object.
func (r *PointCode) CommonStatus() *Status { return &r.Status.Status }
