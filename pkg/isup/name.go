package isup

import "fmt"

// ParameterName is the code of a parameter (Q.763 table 5).
type ParameterName uint8

// The parameters that are mandatory somewhere, or that call control looks at.
const (
	TransmissionMediumRequirement  ParameterName = 0x02
	AccessTransport                ParameterName = 0x03
	CalledPartyNumber              ParameterName = 0x04
	SubsequentNumber               ParameterName = 0x05
	NatureOfConnectionIndicators   ParameterName = 0x06
	ForwardCallIndicators          ParameterName = 0x07
	OptionalForwardCallIndicators  ParameterName = 0x08
	CallingPartyCategory           ParameterName = 0x09
	CallingPartyNumber             ParameterName = 0x0a
	InformationRequestIndicators   ParameterName = 0x0e
	InformationIndicators          ParameterName = 0x0f
	ContinuityIndicators           ParameterName = 0x10
	BackwardCallIndicators         ParameterName = 0x11
	CauseIndicators                ParameterName = 0x12
	CircuitGroupSupervisionType    ParameterName = 0x15
	RangeAndStatus                 ParameterName = 0x16
	FacilityIndicator              ParameterName = 0x18
	UserServiceInformation         ParameterName = 0x1d
	UserToUserInformation          ParameterName = 0x20
	SuspendResumeIndicators        ParameterName = 0x22
	EventInformation               ParameterName = 0x24
	CircuitStateIndicator          ParameterName = 0x26
	AutomaticCongestionLevel       ParameterName = 0x27
	OptionalBackwardCallIndicators ParameterName = 0x29
	UserToUserIndicators           ParameterName = 0x2a
	CallHistoryInformation         ParameterName = 0x2d
	AccessDeliveryInformation      ParameterName = 0x2e
	PropagationDelayCounter        ParameterName = 0x31
	EchoControlInformation         ParameterName = 0x37
	MessageCompatibility           ParameterName = 0x38
	ParameterCompatibility         ParameterName = 0x39
	HopCounter                     ParameterName = 0x3d
)

// fixedSize is the length of each parameter that can lie in the fixed part.
var fixedSize = [256]uint8{
	TransmissionMediumRequirement: 1, NatureOfConnectionIndicators: 1, ForwardCallIndicators: 2,
	CallingPartyCategory: 1, InformationRequestIndicators: 2, InformationIndicators: 2,
	ContinuityIndicators: 1, BackwardCallIndicators: 2, CircuitGroupSupervisionType: 1,
	FacilityIndicator: 1, SuspendResumeIndicators: 1, EventInformation: 1,
}

var names = [256]string{
	0x01: "call reference",
	0x02: "transmission medium requirement",
	0x03: "access transport",
	0x04: "called party number",
	0x05: "subsequent number",
	0x06: "nature of connection indicators",
	0x07: "forward call indicators",
	0x08: "optional forward call indicators",
	0x09: "calling party's category",
	0x0a: "calling party number",
	0x0b: "redirecting number",
	0x0c: "redirection number",
	0x0d: "connection request",
	0x0e: "information request indicators",
	0x0f: "information indicators",
	0x10: "continuity indicators",
	0x11: "backward call indicators",
	0x12: "cause indicators",
	0x13: "redirection information",
	0x15: "circuit group supervision message type",
	0x16: "range and status",
	0x18: "facility indicator",
	0x1a: "closed user group interlock code",
	0x1d: "user service information",
	0x1e: "signalling point code",
	0x20: "user-to-user information",
	0x21: "connected number",
	0x22: "suspend/resume indicators",
	0x23: "transit network selection",
	0x24: "event information",
	0x25: "circuit assignment map",
	0x26: "circuit state indicator",
	0x27: "automatic congestion level",
	0x28: "original called number",
	0x29: "optional backward call indicators",
	0x2a: "user-to-user indicators",
	0x2b: "origination ISC point code",
	0x2c: "generic notification indicator",
	0x2d: "call history information",
	0x2e: "access delivery information",
	0x2f: "network specific facility",
	0x30: "user service information prime",
	0x31: "propagation delay counter",
	0x32: "remote operations",
	0x33: "service activation",
	0x34: "user teleservice information",
	0x35: "transmission medium used",
	0x36: "call diversion information",
	0x37: "echo control information",
	0x38: "message compatibility information",
	0x39: "parameter compatibility information",
	0x3a: "MLPP precedence",
	0x3b: "MCID request indicators",
	0x3c: "MCID response indicators",
	0x3d: "hop counter",
	0x3e: "transmission medium requirement prime",
	0x3f: "location number",
	0x40: "redirection number restriction",
	0x43: "call transfer reference",
	0x44: "loop prevention indicators",
	0x45: "call transfer number",
	0x4b: "CCSS",
	0x4c: "forward GVNS",
	0x4d: "backward GVNS",
	0x4e: "redirect capability",
	0x5b: "network management controls",
	0x65: "correlation id",
	0x66: "SCF id",
	0x6e: "call diversion treatment indicators",
	0x6f: "called IN number",
	0x70: "call offering treatment indicators",
	0x71: "charged party identification",
	0x72: "conference treatment indicators",
	0x73: "display information",
	0x74: "UID action indicators",
	0x75: "UID capability indicators",
	0x77: "redirect counter",
	0x78: "application transport",
	0x79: "collect call request",
	0xc0: "generic number",
	0xc1: "generic digits",
}

// Known reports whether Q.763 defines the parameter.
func (n ParameterName) Known() bool { return names[n] != "" }

// String gives the parameter's name in Q.763.
func (n ParameterName) String() string {
	if !n.Known() {
		return fmt.Sprintf("parameter 0x%02x", uint8(n))
	}
	return names[n]
}
