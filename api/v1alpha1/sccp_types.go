package v1alpha1

// NetworkSCCP says what becomes of the addresses of messages that enter or leave a network.
type NetworkSCCP struct {
	// AddressFormats is what this network accepts. A message with another address is returned.
	// +optional
	AddressFormats AddressFormats `json:"addressFormats,omitempty"`
	// GenericAnswers lets a message from this network that is addressed to one of the node's own generic
	// titles (Q.715 §7.4) go to the point that the title names, with no GTRule. Its peers can then reach
	// every PointCode of the other networks, unless a ScreeningPolicy stops them.
	// +optional
	GenericAnswers bool `json:"genericAnswers,omitempty"`
	// CalledTitles convert the called title of a message from another network, after its GTRule.
	// The first that matches applies.
	// +kubebuilder:validation:MaxItems=16
	// +optional
	CalledTitles []TitleConversion `json:"calledTitles,omitempty"`
	// CallingTitles convert the calling title likewise, so that answers find their way back.
	// +kubebuilder:validation:MaxItems=16
	// +optional
	CallingTitles []TitleConversion `json:"callingTitles,omitempty"`
}

// AddressFormats is a set of address formats: Any, the default; International, those that Q.713 §B.2
// allows between countries; or AnnexB, only the five of Q.713 §B.4.
// +kubebuilder:validation:Enum=Any;International;AnnexB
type AddressFormats string

// The values of AddressFormats.
const (
	FormatsAny           AddressFormats = "Any"
	FormatsInternational AddressFormats = "International"
	FormatsAnnexB        AddressFormats = "AnnexB"
)

// TitleConversion changes the titles that it matches (Q.715 §7.3).
type TitleConversion struct {
	// Match selects titles. A selector that is left out matches any value.
	// +optional
	Match TitleMatch `json:"match,omitzero"`
	// Modify is the change.
	Modify GTModify `json:"modify"`
}

// TitleMatch selects the titles to convert.
type TitleMatch struct {
	// Network names the network that the message comes from.
	// +optional
	Network Name `json:"network,omitempty"`
	// Prefix is the leading digits of the title.
	// +optional
	Prefix Digits `json:"prefix,omitempty"`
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
}

// PointCodeSCCP says what the SCCP of a remote signalling point understands.
// +kubebuilder:validation:XValidation:rule="!has(self.messageType) || self.messageType == 'Any' || !has(self.edition) || self.edition == 'WhiteBook1996' || (self.edition == 'WhiteBook1993' && self.messageType == 'XUDT')",message="this edition has no such messageType: XUDT needs WhiteBook1993 or later, and LUDT needs WhiteBook1996"
type PointCodeSCCP struct {
	// Edition is the edition of SCCP that it speaks (Q.715 §6.2).
	// +kubebuilder:default=WhiteBook1996
	// +optional
	Edition Edition `json:"edition,omitempty"`
	// MaxMessageSize is the longest signalling information field that reaches it, in octets and with the
	// routing label: 4091, or 272 for narrowband.
	// +kubebuilder:default=4091
	// +kubebuilder:validation:Minimum=62
	// +kubebuilder:validation:Maximum=4091
	// +optional
	MaxMessageSize int32 `json:"maxMessageSize,omitempty"`
	// MessageType is the one type of unitdata, with its service message, that it takes (Q.715 §6.3).
	// The default, Any, is every type of its edition.
	// +optional
	MessageType UnitdataType `json:"messageType,omitempty"`
}

// UnitdataType is a type of connectionless message.
// +kubebuilder:validation:Enum=Any;XUDT;LUDT
type UnitdataType string

// The values of UnitdataType.
const (
	UnitdataAny  UnitdataType = "Any"
	UnitdataXUDT UnitdataType = "XUDT"
	UnitdataLUDT UnitdataType = "LUDT"
)

// Edition is an edition of the SCCP recommendations.
// +kubebuilder:validation:Enum=WhiteBook1996;WhiteBook1993;BlueBook;RedBook
type Edition string

// The values of Edition.
const (
	WhiteBook1996 Edition = "WhiteBook1996"
	WhiteBook1993 Edition = "WhiteBook1993"
	BlueBook      Edition = "BlueBook"
	RedBook       Edition = "RedBook"
)
