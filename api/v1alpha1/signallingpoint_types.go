package v1alpha1

import metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

// SignallingPoint is the node itself: its identity in each MTP network, where it
// listens, and how it runs. A namespace holds one.
//
// +kubebuilder:object:root=true
// +kubebuilder:subresource:status
// +kubebuilder:resource:shortName=sp,categories=ss7
// +kubebuilder:printcolumn:name="Code",type=string,JSONPath=`.spec.networks[0].localCode`
// +kubebuilder:printcolumn:name="Ready",type=string,JSONPath=`.status.conditions[?(@.type=="Ready")].status`
// +kubebuilder:printcolumn:name="Status",type=string,JSONPath=`.status.conditions[?(@.type=="Ready")].message`
// +kubebuilder:printcolumn:name="Age",type=date,JSONPath=`.metadata.creationTimestamp`
type SignallingPoint struct {
	metav1.TypeMeta   `json:",inline"`
	metav1.ObjectMeta `json:"metadata,omitempty"`

	// Spec is what is asked for.
	Spec SignallingPointSpec `json:"spec"`
	// Status is what the operator last saw.
	// +optional
	Status SignallingPointStatus `json:"status,omitzero"`
}

// SignallingPointSpec describes the node.
type SignallingPointSpec struct {
	// Networks gives the node's identity in each MTP network that it belongs to.
	// +listType=map
	// +listMapKey=name
	// +kubebuilder:validation:MinItems=1
	// +kubebuilder:validation:MaxItems=32
	Networks []Network `json:"networks"`
	// Listeners are the addresses on which peers may connect.
	// +listType=map
	// +listMapKey=name
	// +kubebuilder:validation:MaxItems=32
	// +kubebuilder:validation:XValidation:rule="self.all(a, self.exists_one(b, a.port == b.port && a.transport == b.transport && (!has(a.address) || !has(b.address) || a.address == b.address)))",message="two listeners have the same transport, address and port"
	// +optional
	Listeners []Listener `json:"listeners,omitempty"`
	// Timers sets protocol timers, each as a duration such as 500ms or 5s.
	// +optional
	Timers Timers `json:"timers,omitzero"`
	// Limits bounds what peers can make the node hold.
	// +optional
	Limits Limits `json:"limits,omitzero"`

	Workloads `json:",inline"`
}

// Network is the node's identity in one MTP network.
// +kubebuilder:validation:XValidation:rule="!has(self.aliases) || self.aliases.all(a, a != self.localCode && self.aliases.exists_one(b, a == b))",message="must differ from localCode and from one another",fieldPath=".aliases"
type Network struct {
	// Name is what other resources call this network.
	Name Name `json:"name"`
	// Indicator is the network indicator that this network's messages carry (Q.704 §14.2.2).
	// +kubebuilder:default=International
	// +optional
	Indicator NetworkIndicator `json:"indicator,omitempty"`
	// LocalCode is the node's own point code: a number, or zone-area-point such as 0-12-4.
	LocalCode Code `json:"localCode"`
	// Aliases are further point codes that the node answers to, such as one shared by a mated pair.
	// +kubebuilder:validation:MaxItems=16
	// +optional
	Aliases []Code `json:"aliases,omitempty"`
	// SCCP says what becomes of addresses at the border of this network.
	// +optional
	SCCP NetworkSCCP `json:"sccp,omitzero"`
}

// NetworkIndicator tells international traffic from national.
// +kubebuilder:validation:Enum=International;InternationalSpare;National;NationalSpare
type NetworkIndicator string

// The values of NetworkIndicator.
const (
	IndicatorInternational      NetworkIndicator = "International"
	IndicatorInternationalSpare NetworkIndicator = "InternationalSpare"
	IndicatorNational           NetworkIndicator = "National"
	IndicatorNationalSpare      NetworkIndicator = "NationalSpare"
)

// Timers holds the protocol timers of every service.
type Timers struct {
	IngressTimers `json:",inline"`
	SCCPTimers    `json:",inline"`
	ISUPTimers    `json:",inline"`
}

// Limits holds the limits of every service.
type Limits struct {
	IngressLimits `json:",inline"`
	SCCPLimits    `json:",inline"`
	ISUPLimits    `json:",inline"`
}

// SignallingPointStatus is the observed state of a SignallingPoint.
type SignallingPointStatus struct {
	Status `json:",inline"`
	// Snapshot is the ID of the compiled configuration that was last published.
	// +optional
	Snapshot string `json:"snapshot,omitempty"`

	WorkloadsStatus `json:",inline"`
}

// SignallingPointList is a list of SignallingPoint resources.
// +kubebuilder:object:root=true
type SignallingPointList struct {
	metav1.TypeMeta `json:",inline"`
	metav1.ListMeta `json:"metadata,omitempty"`
	Items           []SignallingPoint `json:"items"`
}

// ResourceKind implements Object.
func (*SignallingPoint) ResourceKind() Kind { return KindSignallingPoint }

// CommonStatus implements Object.
func (r *SignallingPoint) CommonStatus() *Status { return &r.Status.Status }
