package v1alpha1

import metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

// GTRule translates the global titles that it matches into a destination.
//
// +kubebuilder:object:root=true
// +kubebuilder:subresource:status
// +kubebuilder:resource:shortName=gtr,categories=ss7
// +kubebuilder:printcolumn:name="Route on",type=string,JSONPath=`.spec.translate.routeOn`
// +kubebuilder:printcolumn:name="Target",type=string,JSONPath=`.spec.translate.targets[0].pointCode`
// +kubebuilder:printcolumn:name="Ready",type=string,JSONPath=`.status.conditions[?(@.type=="Ready")].status`
// +kubebuilder:printcolumn:name="Status",type=string,JSONPath=`.status.conditions[?(@.type=="Ready")].message`
// +kubebuilder:printcolumn:name="Age",type=date,JSONPath=`.metadata.creationTimestamp`
type GTRule struct {
	metav1.TypeMeta   `json:",inline"`
	metav1.ObjectMeta `json:"metadata,omitempty"`

	// Spec is what is asked for.
	Spec GTRuleSpec `json:"spec"`
	// Status is what the operator last saw.
	// +optional
	Status GTRuleStatus `json:"status,omitzero"`
}

// GTRuleSpec describes a translation.
type GTRuleSpec struct {
	// Match selects titles. The longest prefix wins, then the rule that names more.
	Match GTMatch `json:"match"`
	// Modify changes the called title.
	// +optional
	Modify *GTModify `json:"modify,omitempty"`
	// Translate says where the message goes.
	Translate GTTranslate `json:"translate"`
	// NumberTable names a NumberTable to look the number up in first. On a hit its routing number goes in
	// front of the digits and the title is translated again, once. A miss takes translate.
	// +optional
	NumberTable Name `json:"numberTable,omitempty"`
}

// GTMatch selects global titles. A selector that is left out matches any value.
type GTMatch struct {
	// Prefixes are the leading digits of the called title. The empty prefix is the default route.
	// +optional
	Prefixes []Digits `json:"prefixes,omitempty"`
	// Ranges are runs of prefixes.
	// +optional
	Ranges []DigitRange `json:"ranges,omitempty"`
	// GTI is the global title indicator (Q.713 §3.4.1) to match.
	// +kubebuilder:validation:Minimum=1
	// +kubebuilder:validation:Maximum=4
	// +optional
	GTI *int32 `json:"gti,omitempty"`
	// TT is the translation type to match.
	// +kubebuilder:validation:Minimum=0
	// +kubebuilder:validation:Maximum=255
	// +optional
	TT *int32 `json:"tt,omitempty"`
	// NP is the numbering plan to match.
	// +kubebuilder:validation:Minimum=0
	// +kubebuilder:validation:Maximum=15
	// +optional
	NP *int32 `json:"np,omitempty"`
	// NAI is the nature of address indicator to match.
	// +kubebuilder:validation:Minimum=0
	// +kubebuilder:validation:Maximum=127
	// +optional
	NAI *int32 `json:"nai,omitempty"`
	// CallingPrefixes are the leading digits of the calling title.
	// +optional
	CallingPrefixes []Digits `json:"callingPrefixes,omitempty"`
	// Origins names the PointCodes that the message must come from.
	// +optional
	Origins []Name `json:"origins,omitempty"`
	// Network names the network that the message must arrive in.
	// +optional
	Network Name `json:"network,omitempty"`
}

// DigitRange is a run of prefixes of one length.
type DigitRange struct {
	// From is the first prefix.
	From Digits `json:"from"`
	// To is the last prefix.
	To Digits `json:"to"`
}

// GTModify changes a global title.
type GTModify struct {
	// Digits are steps applied from left to right. The digits that remain pass.
	// +kubebuilder:validation:MaxItems=16
	// +optional
	Digits []DigitStep `json:"digits,omitempty"`
	// GTI is the global title indicator (Q.713 §3.4.1) to set.
	// +kubebuilder:validation:Minimum=1
	// +kubebuilder:validation:Maximum=4
	// +optional
	GTI *int32 `json:"gti,omitempty"`
	// TT is the translation type to set.
	// +kubebuilder:validation:Minimum=0
	// +kubebuilder:validation:Maximum=255
	// +optional
	TT *int32 `json:"tt,omitempty"`
	// NP is the numbering plan to set.
	// +kubebuilder:validation:Minimum=0
	// +kubebuilder:validation:Maximum=15
	// +optional
	NP *int32 `json:"np,omitempty"`
	// NAI is the nature of address indicator to set.
	// +kubebuilder:validation:Minimum=0
	// +kubebuilder:validation:Maximum=127
	// +optional
	NAI *int32 `json:"nai,omitempty"`
}

// DigitStep is one step in changing digits.
// +kubebuilder:validation:XValidation:rule="[has(self.delete), has(self.insert), has(self.pass)].exists_one(given, given)",message="give exactly one of delete, insert and pass"
type DigitStep struct {
	// Delete drops this many digits.
	// +kubebuilder:validation:Minimum=1
	// +kubebuilder:validation:Maximum=32
	// +optional
	Delete int32 `json:"delete,omitempty"`
	// Insert adds these digits.
	// +optional
	Insert Digits `json:"insert,omitempty"`
	// Pass keeps this many digits.
	// +kubebuilder:validation:Minimum=1
	// +kubebuilder:validation:Maximum=32
	// +optional
	Pass int32 `json:"pass,omitempty"`
}

// GTTranslate is the result of a translation.
type GTTranslate struct {
	// RouteOn is the routing indicator of the message that leaves.
	// +kubebuilder:default=GT
	// +optional
	RouteOn RouteOn `json:"routeOn,omitempty"`
	// Targets are the destinations. The lowest priority with an available target wins, and equals share by weight.
	// +kubebuilder:validation:MinItems=1
	// +kubebuilder:validation:MaxItems=64
	Targets []GTTarget `json:"targets"`
}

// RouteOn is the routing indicator of a called address.
// +kubebuilder:validation:Enum=GT;SSN
type RouteOn string

// The values of RouteOn.
const (
	RouteOnGT  RouteOn = "GT"
	RouteOnSSN RouteOn = "SSN"
)

// GTTarget is one destination of a translation.
type GTTarget struct {
	// PointCode names a PointCode. Without it the target is a local subsystem.
	// +optional
	PointCode Name `json:"pointCode,omitempty"`
	// SSN replaces the subsystem number of the called address.
	// +kubebuilder:validation:Minimum=1
	// +kubebuilder:validation:Maximum=255
	// +optional
	SSN int32 `json:"ssn,omitempty"`
	// Priority orders the targets: 0, the default, is tried first.
	// +kubebuilder:validation:Minimum=0
	// +kubebuilder:validation:Maximum=65535
	// +optional
	Priority int32 `json:"priority,omitempty"`
	// Weight is this target's share among those of equal priority.
	// +kubebuilder:default=1
	// +kubebuilder:validation:Minimum=1
	// +kubebuilder:validation:Maximum=65535
	// +optional
	Weight int32 `json:"weight,omitempty"`
}

// GTRuleStatus is the observed state of a GTRule.
type GTRuleStatus struct {
	Status `json:",inline"`
}

// GTRuleList is a list of GTRule resources.
// +kubebuilder:object:root=true
type GTRuleList struct {
	metav1.TypeMeta `json:",inline"`
	metav1.ListMeta `json:"metadata,omitempty"`
	Items           []GTRule `json:"items"`
}

// ResourceKind implements Object.
func (*GTRule) ResourceKind() Kind { return KindGTRule }

// CommonStatus implements Object.
func (r *GTRule) CommonStatus() *Status { return &r.Status.Status }
