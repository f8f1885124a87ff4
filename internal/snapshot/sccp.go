package snapshot

import (
	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/internal/table"
	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/sccp"
)

// NetworkSCCP says what becomes of addresses on their way into a network.
type NetworkSCCP struct {
	// AddressFormats is empty where any is accepted.
	AddressFormats v1alpha1.AddressFormats `json:"addressFormats,omitempty"`
	GenericAnswers bool                    `json:"genericAnswers,omitempty"`
	CalledTitles   []TitleConversion       `json:"calledTitles,omitempty"`
	CallingTitles  []TitleConversion       `json:"callingTitles,omitempty"`
}

// TitleConversion changes the titles that it matches. What is nil or zero matches any.
type TitleConversion struct {
	From   wire.ID       `json:"from,omitempty"`
	Prefix table.Digits  `json:"prefix,omitzero"`
	GTI    *int32        `json:"gti,omitempty"`
	TT     *int32        `json:"tt,omitempty"`
	NP     *int32        `json:"np,omitempty"`
	NAI    *int32        `json:"nai,omitempty"`
	Modify *table.Modify `json:"modify,omitempty"`
}

// PointCodeSCCP says what the SCCP of a remote signalling point understands.
type PointCodeSCCP struct {
	Edition Edition `json:"edition,omitempty"`
	// MaxMessageSize is in octets of signalling information field, label included.
	MaxMessageSize int `json:"maxMessageSize"`
	// MessageType is XUDT or LUDT if the point takes no other unitdata, and else zero.
	MessageType sccp.Type `json:"messageType,omitempty"`
}

// Edition is an edition of the SCCP recommendations. Older ones are greater.
type Edition uint8

// The editions of Q.715 §6.2.
const (
	WhiteBook1996 Edition = iota
	WhiteBook1993
	BlueBook
	RedBook
)
