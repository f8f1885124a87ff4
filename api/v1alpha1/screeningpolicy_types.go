package v1alpha1

import metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

// ScreeningPolicy judges all SCCP messages from some peers, including those that
// MTP would only transfer.
//
// +kubebuilder:object:root=true
// +kubebuilder:subresource:status
// +kubebuilder:resource:shortName=screen,categories=ss7
// +kubebuilder:printcolumn:name="Mode",type=string,JSONPath=`.spec.mode`
// +kubebuilder:printcolumn:name="Default",type=string,JSONPath=`.spec.default`
// +kubebuilder:printcolumn:name="Ready",type=string,JSONPath=`.status.conditions[?(@.type=="Ready")].status`
// +kubebuilder:printcolumn:name="Status",type=string,JSONPath=`.status.conditions[?(@.type=="Ready")].message`
// +kubebuilder:printcolumn:name="Age",type=date,JSONPath=`.metadata.creationTimestamp`
type ScreeningPolicy struct {
	metav1.TypeMeta   `json:",inline"`
	metav1.ObjectMeta `json:"metadata,omitempty"`

	// Spec is what is asked for.
	Spec ScreeningPolicySpec `json:"spec"`
	// Status is what the operator last saw.
	// +optional
	Status ScreeningPolicyStatus `json:"status,omitzero"`
}

// ScreeningPolicySpec describes a screening policy.
type ScreeningPolicySpec struct {
	// Peers names the Peers whose messages are judged.
	// +listType=set
	// +kubebuilder:validation:MinItems=1
	// +kubebuilder:validation:MaxItems=1024
	Peers []Name `json:"peers"`
	// Mode is Enforce, or Count to try a policy out: it counts what each rule would do, and lets all pass.
	// +kubebuilder:default=Enforce
	// +optional
	Mode ScreeningMode `json:"mode,omitempty"`
	// Default is the action for a message that no rule matches.
	// +kubebuilder:default=Allow
	// +optional
	Default ScreeningAction `json:"default,omitempty"`
	// Rules are tried in order, and the first that matches decides.
	// +kubebuilder:validation:MaxItems=1024
	// +optional
	Rules []ScreeningRule `json:"rules,omitempty"`
}

// ScreeningMode says whether a policy acts.
// +kubebuilder:validation:Enum=Enforce;Count
type ScreeningMode string

// The values of ScreeningMode.
const (
	ModeEnforce ScreeningMode = "Enforce"
	ModeCount   ScreeningMode = "Count"
)

// ScreeningAction is what becomes of a screened message.
// +kubebuilder:validation:Enum=Allow;Discard;Return
type ScreeningAction string

// The values of ScreeningAction.
const (
	ActionAllow   ScreeningAction = "Allow"
	ActionDiscard ScreeningAction = "Discard"
	ActionReturn  ScreeningAction = "Return"
)

// ScreeningRule is one rule of a screening policy.
type ScreeningRule struct {
	// Name labels the rule's counter. The default is its place in the list, such as rules[0].
	// +optional
	Name Name `json:"name,omitempty"`
	// Action is what becomes of a message that matches.
	// +kubebuilder:default=Allow
	// +optional
	Action ScreeningAction `json:"action,omitempty"`
	// Match selects messages. Every list that is given must match.
	// +optional
	Match ScreeningMatch `json:"match,omitzero"`
}

// ScreeningMatch selects SCCP messages.
type ScreeningMatch struct {
	// CallingPrefixes are the leading digits of the calling title.
	// +optional
	CallingPrefixes []Digits `json:"callingPrefixes,omitempty"`
	// CalledPrefixes are the leading digits of the called title.
	// +optional
	CalledPrefixes []Digits `json:"calledPrefixes,omitempty"`
	// CalledSSNs are subsystem numbers of the called address.
	// +kubebuilder:validation:items:Minimum=0
	// +kubebuilder:validation:items:Maximum=255
	// +optional
	CalledSSNs []int32 `json:"calledSSNs,omitempty"`
	// Origins names the PointCodes that the message comes from.
	// +optional
	Origins []Name `json:"origins,omitempty"`
	// MessageTypes are SCCP message types, by their abbreviations in Q.713.
	// +kubebuilder:validation:items:Enum=CR;CC;CREF;RLSD;RLC;DT1;DT2;AK;UDT;UDTS;ED;EA;RSR;RSC;ERR;IT;XUDT;XUDTS;LUDT;LUDTS
	// +optional
	MessageTypes []string `json:"messageTypes,omitempty"`
}

// ScreeningPolicyStatus is the observed state of a ScreeningPolicy.
type ScreeningPolicyStatus struct {
	Status `json:",inline"`
}

// ScreeningPolicyList is a list of ScreeningPolicy resources.
// +kubebuilder:object:root=true
type ScreeningPolicyList struct {
	metav1.TypeMeta `json:",inline"`
	metav1.ListMeta `json:"metadata,omitempty"`
	Items           []ScreeningPolicy `json:"items"`
}

// ResourceKind implements Object.
func (*ScreeningPolicy) ResourceKind() Kind { return KindScreeningPolicy }

// CommonStatus implements Object.
func (r *ScreeningPolicy) CommonStatus() *Status { return &r.Status.Status }
