package v1alpha1

// NetworkSCCP holds the SCCP settings of a network.
type NetworkSCCP struct{}

// PointCodeSCCP says what the SCCP of a remote signalling point understands.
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
}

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
