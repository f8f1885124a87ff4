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
// +kubebuilder:validation:XValidation:rule="has(self.translate) || has(self.numberTable)",message="translate is required, unless the rule has a numberTable",fieldPath=".translate"
// +kubebuilder:validation:XValidation:rule="!has(self.whenUnanswered) || has(self.numberTable)",message="has no meaning without a numberTable",fieldPath=".whenUnanswered"
// +kubebuilder:validation:XValidation:rule="!has(self.modify) || !has(self.modify.gti) || self.modify.gti != 0 || has(self.translate) && has(self.translate.routeOn) && self.translate.routeOn == 'SSN'",message="gti 0 removes the title, so translate.routeOn must be SSN",fieldPath=".modify.gti"
// +kubebuilder:validation:XValidation:rule="!has(self.modifyCalling) || !has(self.modifyCalling.gti) || self.modifyCalling.gti != 0",message="the calling title cannot be removed: answers may need it",fieldPath=".modifyCalling.gti"
type GTRuleSpec struct {
	// Match selects titles. The longest prefix wins, then the rule that names more.
	Match GTMatch `json:"match"`
	// Modify changes the called title.
	// +optional
	Modify *GTModify `json:"modify,omitempty"`
	// ModifyCalling changes the calling title, if the message has one.
	// +optional
	ModifyCalling *GTModify `json:"modifyCalling,omitempty"`
	// Translate says where the message goes. A rule with a numberTable may leave it out, and then
	// has no translation for numbers that are not ported.
	// +optional
	Translate GTTranslate `json:"translate,omitzero"`
	// NumberTable names a NumberTable to look the number up in first. On a hit its routing number goes in
	// front of the digits and the title is translated again, once. A miss takes translate.
	// +optional
	NumberTable Name `json:"numberTable,omitempty"`
	// WhenUnanswered is what becomes of a message while no gtt service has the number table:
	// Translate (the default) takes the number as not ported, Return fails the translation, and
	// Discard drops the message.
	// +optional
	WhenUnanswered UnansweredPolicy `json:"whenUnanswered,omitempty"`
}

// UnansweredPolicy is what a rule does while its number table cannot be asked.
// +kubebuilder:validation:Enum=Translate;Return;Discard
type UnansweredPolicy string

// The values of UnansweredPolicy.
const (
	UnansweredTranslate UnansweredPolicy = "Translate"
	UnansweredReturn    UnansweredPolicy = "Return"
	UnansweredDiscard   UnansweredPolicy = "Discard"
)

// GTMatch selects global titles. A selector that is left out matches any value.
// +kubebuilder:validation:XValidation:rule="!has(self.prefixes) && !has(self.ranges) || has(self.prefixes) && size(self.prefixes) > 0 || has(self.ranges) && size(self.ranges) > 0",message="can never match, having no prefix or range: the default route is the empty prefix"
// +kubebuilder:validation:XValidation:rule="!has(self.gti) || !has(self.tt) || self.gti != 1",message="can never match: a title of gti 1 has no tt",fieldPath=".tt"
// +kubebuilder:validation:XValidation:rule="!has(self.gti) || !has(self.np) || self.gti >= 3",message="can never match: only titles of gti 3 and 4 have an np",fieldPath=".np"
// +kubebuilder:validation:XValidation:rule="!has(self.gti) || !has(self.nai) || self.gti in [1, 4]",message="can never match: only titles of gti 1 and 4 have an nai",fieldPath=".nai"
type GTMatch struct {
	// Prefixes are the leading digits of the called title. The empty prefix is the default route,
	// and so is a rule with neither prefixes nor ranges.
	// +optional
	Prefixes []Digits `json:"prefixes,omitempty"`
	// Ranges are runs of prefixes. Where they overlap others, or prefixes, the narrowest wins.
	// +kubebuilder:validation:MaxItems=20000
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
// +kubebuilder:validation:XValidation:rule="size(self.from) == size(self.to)",message="from and to must have equally many digits"
// +kubebuilder:validation:XValidation:rule="size(self.from) != size(self.to) || self.from.lowerAscii() <= self.to.lowerAscii()",message="can never match: from is above to"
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
	// GTI is the global title indicator (Q.713 §3.4.1) to set. 0 removes the title.
	// +kubebuilder:validation:Minimum=0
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
	// ES is the encoding scheme to set. 1 and 2 both mean BCD, odd or even as the digits are.
	// +kubebuilder:validation:Minimum=0
	// +kubebuilder:validation:Maximum=15
	// +optional
	ES *int32 `json:"es,omitempty"`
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
// +kubebuilder:validation:XValidation:rule="has(self.shareBy) && self.shareBy == 'Transaction' || !has(self.targets) || self.targets.all(target, !has(target.transactions))",message="must be Transaction when a target has transactions",fieldPath=".shareBy"
// +kubebuilder:validation:XValidation:rule="has(self.routeOn) && self.routeOn == 'SSN' || !has(self.targets) || self.targets.all(target, has(target.pointCode))",message="each needs a pointCode, unless routeOn is SSN and it is a subsystem of this node",fieldPath=".targets"
// +kubebuilder:validation:XValidation:rule="!has(self.targets) || self.targets.all(a, !has(a.transactions) || self.targets.exists_one(b, has(b.transactions) && b.transactions.from <= a.transactions.to && a.transactions.from <= b.transactions.to))",message="the transactions of two targets overlap",fieldPath=".targets"
type GTTranslate struct {
	// RouteOn is the routing indicator of the message that leaves.
	// +kubebuilder:default=GT
	// +optional
	RouteOn RouteOn `json:"routeOn,omitempty"`
	// Targets are the destinations. The lowest priority with an available target wins, and equals share by weight.
	// +kubebuilder:validation:MinItems=1
	// +kubebuilder:validation:MaxItems=32
	Targets []GTTarget `json:"targets"`
	// ShareBy is what spreads messages over targets of equal priority: SLS (the default), or
	// Transaction, which keeps a TCAP dialogue with one target whatever its SLS.
	// +optional
	ShareBy ShareBy `json:"shareBy,omitempty"`
	// Couple makes this node couple the two sections of a connection (Q.715 §8.2.1), so that all
	// of its messages pass through here. Otherwise only the connection request does.
	// +optional
	Couple bool `json:"couple,omitempty"`
}

// ShareBy is what decides among targets of equal priority.
// +kubebuilder:validation:Enum=SLS;Transaction
type ShareBy string

// The values of ShareBy.
const (
	ShareBySLS         ShareBy = "SLS"
	ShareByTransaction ShareBy = "Transaction"
)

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
	// Transactions are the TCAP transaction IDs that this target gives out. Under shareBy Transaction,
	// a message whose destination ID is among them goes here. An End or Abort has no other ID.
	// +optional
	Transactions *TransactionRange `json:"transactions,omitempty"`
}

// TransactionRange is a run of TCAP transaction IDs, each read as a big-endian number.
// +kubebuilder:validation:XValidation:rule="self.from <= self.to",message="from is above to"
type TransactionRange struct {
	// From is the first ID.
	// +kubebuilder:validation:Minimum=0
	// +kubebuilder:validation:Maximum=4294967295
	From int64 `json:"from"`
	// To is the last ID.
	// +kubebuilder:validation:Minimum=0
	// +kubebuilder:validation:Maximum=4294967295
	To int64 `json:"to"`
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
