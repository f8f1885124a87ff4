package v1alpha1

import metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

// TrunkGroup is a group of circuits to one neighbouring exchange.
//
// +kubebuilder:object:root=true
// +kubebuilder:subresource:status
// +kubebuilder:resource:shortName=tg,categories=ss7
// +kubebuilder:printcolumn:name="Signalling",type=string,JSONPath=`.spec.signalling`
// +kubebuilder:printcolumn:name="PointCode",type=string,JSONPath=`.spec.pointCode`
// +kubebuilder:printcolumn:name="Circuits",type=string,JSONPath=`.spec.circuits`
// +kubebuilder:printcolumn:name="Ready",type=string,JSONPath=`.status.conditions[?(@.type=="Ready")].status`
// +kubebuilder:printcolumn:name="Status",type=string,JSONPath=`.status.conditions[?(@.type=="Ready")].message`
// +kubebuilder:printcolumn:name="Age",type=date,JSONPath=`.metadata.creationTimestamp`
type TrunkGroup struct {
	metav1.TypeMeta   `json:",inline"`
	metav1.ObjectMeta `json:"metadata,omitempty"`

	// Spec is what is asked for.
	Spec TrunkGroupSpec `json:"spec"`
	// Status is what the operator last saw.
	// +optional
	Status TrunkGroupStatus `json:"status,omitzero"`
}

// TrunkGroupSpec describes a trunk group.
// +kubebuilder:validation:XValidation:rule="self.signalling != 'ISUP' || has(self.pointCode)",message="an ISUP trunk group needs pointCode"
type TrunkGroupSpec struct {
	// Signalling is the signalling system of the circuits.
	// +kubebuilder:default=ISUP
	// +optional
	Signalling Signalling `json:"signalling,omitempty"`
	// PointCode names the PointCode of the exchange at the far end.
	// +optional
	PointCode Name `json:"pointCode,omitempty"`
	// Circuits lists circuit identification codes and ranges of them, such as "1-15,17-31".
	// +kubebuilder:validation:MinLength=1
	// +kubebuilder:validation:MaxLength=4096
	Circuits string `json:"circuits"`
}

// Signalling is the signalling system of a trunk group.
// +kubebuilder:validation:Enum=ISUP;No5
type Signalling string

// The values of Signalling.
const (
	SignallingISUP Signalling = "ISUP"
	SignallingNo5  Signalling = "No5"
)

// ISUPTimers are the timers of call control (Q.764 annex A).
type ISUPTimers struct{}

// ISUPLimits are the limits of call control.
type ISUPLimits struct{}

// TrunkGroupStatus is the observed state of a TrunkGroup.
type TrunkGroupStatus struct {
	Status `json:",inline"`
}

// TrunkGroupList is a list of TrunkGroup resources.
// +kubebuilder:object:root=true
type TrunkGroupList struct {
	metav1.TypeMeta `json:",inline"`
	metav1.ListMeta `json:"metadata,omitempty"`
	Items           []TrunkGroup `json:"items"`
}

// ResourceKind implements Object.
func (*TrunkGroup) ResourceKind() Kind { return KindTrunkGroup }

// CommonStatus implements Object.
func (r *TrunkGroup) CommonStatus() *Status { return &r.Status.Status }
