package v1alpha1

import metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

// Subsystem is an SCCP subsystem: a remote one whose state is followed, or a
// local one that an application serves over NATS.
//
// +kubebuilder:object:root=true
// +kubebuilder:subresource:status
// +kubebuilder:resource:shortName=ssn,categories=ss7
// +kubebuilder:printcolumn:name="PointCode",type=string,JSONPath=`.spec.pointCode`
// +kubebuilder:printcolumn:name="SSN",type=integer,JSONPath=`.spec.ssn`
// +kubebuilder:printcolumn:name="State",type=string,JSONPath=`.status.state`
// +kubebuilder:printcolumn:name="Ready",type=string,JSONPath=`.status.conditions[?(@.type=="Ready")].status`
// +kubebuilder:printcolumn:name="Status",type=string,JSONPath=`.status.conditions[?(@.type=="Ready")].message`
// +kubebuilder:printcolumn:name="Age",type=date,JSONPath=`.metadata.creationTimestamp`
type Subsystem struct {
	metav1.TypeMeta   `json:",inline"`
	metav1.ObjectMeta `json:"metadata,omitempty"`

	// Spec is what is asked for.
	Spec SubsystemSpec `json:"spec"`
	// Status is what the operator last saw.
	// +optional
	Status SubsystemStatus `json:"status,omitzero"`
}

// SubsystemSpec describes a subsystem.
type SubsystemSpec struct {
	// PointCode names the PointCode that holds the subsystem. Without it the subsystem is local.
	// +optional
	PointCode Name `json:"pointCode,omitempty"`
	// SSN is the subsystem number (Q.713 §3.4.2.2). 0 means unknown and 1 is SCCP management, so neither can be declared.
	// +kubebuilder:validation:Minimum=2
	// +kubebuilder:validation:Maximum=255
	SSN int32 `json:"ssn"`
	// Concerned names the PointCodes to tell when the subsystem's state changes.
	// +listType=set
	// +kubebuilder:validation:MaxItems=256
	// +optional
	Concerned []Name `json:"concerned,omitempty"`
}

// SCCPTimers are the timers of SCCP (Q.714 annex C).
type SCCPTimers struct {
	// StatInfo is T(stat.info): the time between two status tests of a prohibited subsystem. The default is 5s.
	// +optional
	StatInfo Duration `json:"statInfo,omitempty"`
}

// SCCPLimits are the limits on the state that SCCP holds.
type SCCPLimits struct{}

// SubsystemStatus is the observed state of a Subsystem.
type SubsystemStatus struct {
	Status `json:",inline"`
	// State says whether the subsystem is allowed or prohibited.
	// +optional
	State string `json:"state,omitempty"`
}

// SubsystemList is a list of Subsystem resources.
// +kubebuilder:object:root=true
type SubsystemList struct {
	metav1.TypeMeta `json:",inline"`
	metav1.ListMeta `json:"metadata,omitempty"`
	Items           []Subsystem `json:"items"`
}

// ResourceKind implements Object.
func (*Subsystem) ResourceKind() Kind { return KindSubsystem }

// CommonStatus implements Object.
func (r *Subsystem) CommonStatus() *Status { return &r.Status.Status }
