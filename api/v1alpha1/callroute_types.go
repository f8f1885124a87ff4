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
	// OmitDigits is how many leading digits are not sent of a number that leaves
	// without a country code, by agreement with the far exchange.
	// +kubebuilder:validation:Minimum=0
	// +kubebuilder:validation:Maximum=15
	// +optional
	OmitDigits int32 `json:"omitDigits,omitempty"`
	// RequestCallingNumber asks the previous exchange, by INR, for a calling party
	// number that the IAM lacks.
	// +optional
	RequestCallingNumber bool `json:"requestCallingNumber,omitempty"`
}

// CallMatch selects calls.
type CallMatch struct {
	// Prefixes are the leading digits of the called number. The empty prefix is the default route.
	// Write B and C for codes 11 and 12, and leave out the language or discriminating digit.
	// +kubebuilder:validation:MinItems=1
	Prefixes []CalledDigits `json:"prefixes"`
	// Number is International for numbers that begin with a country code, and
	// National for all others. Unset, both match.
	// +optional
	Number NumberKind `json:"number,omitempty"`
	// Caller is Operator for calls with a language digit or an operator's category,
	// and Subscriber for all others. Unset, both match.
	// +optional
	Caller CallerKind `json:"caller,omitempty"`
	// IncomingTrunkGroups names those on which the call may have come in. Unset, all match.
	// +kubebuilder:validation:MaxItems=256
	// +optional
	IncomingTrunkGroups []Name `json:"incomingTrunkGroups,omitempty"`
}

// CalledDigits are digits of a called number, in quotes. F ends a number, and is none of them.
// +kubebuilder:validation:MaxLength=32
// +kubebuilder:validation:Pattern=`^[0-9a-eA-E]*$`
type CalledDigits string

// NumberKind tells transit traffic from terminal.
// +kubebuilder:validation:Enum=International;National
type NumberKind string

// The values of NumberKind.
const (
	NumberInternational NumberKind = "International"
	NumberNational      NumberKind = "National"
)

// CallerKind tells semi-automatic calls from automatic.
// +kubebuilder:validation:Enum=Operator;Subscriber
type CallerKind string

// The values of CallerKind.
const (
	CallerOperator   CallerKind = "Operator"
	CallerSubscriber CallerKind = "Subscriber"
)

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
