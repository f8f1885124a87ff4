package isup

import (
	"fmt"

	"siete.dev/siete/pkg/mtp"
)

// Type is the message type code (Q.763 table 4).
type Type uint8

// The message types, by their abbreviations in Q.762.
const (
	IAM  Type = 0x01 // Initial address
	SAM  Type = 0x02 // Subsequent address
	INR  Type = 0x03 // Information request
	INF  Type = 0x04 // Information
	COT  Type = 0x05 // Continuity
	ACM  Type = 0x06 // Address complete
	CON  Type = 0x07 // Connect
	FOT  Type = 0x08 // Forward transfer
	ANM  Type = 0x09 // Answer
	REL  Type = 0x0c // Release
	SUS  Type = 0x0d // Suspend
	RES  Type = 0x0e // Resume
	RLC  Type = 0x10 // Release complete
	CCR  Type = 0x11 // Continuity check request
	RSC  Type = 0x12 // Reset circuit
	BLO  Type = 0x13 // Blocking
	UBL  Type = 0x14 // Unblocking
	BLA  Type = 0x15 // Blocking acknowledgement
	UBA  Type = 0x16 // Unblocking acknowledgement
	GRS  Type = 0x17 // Circuit group reset
	CGB  Type = 0x18 // Circuit group blocking
	CGU  Type = 0x19 // Circuit group unblocking
	CGBA Type = 0x1a // Circuit group blocking acknowledgement
	CGUA Type = 0x1b // Circuit group unblocking acknowledgement
	FAR  Type = 0x1f // Facility request
	FAA  Type = 0x20 // Facility accepted
	FRJ  Type = 0x21 // Facility reject
	LPA  Type = 0x24 // Loop back acknowledgement
	PAM  Type = 0x28 // Pass-along
	GRA  Type = 0x29 // Circuit group reset acknowledgement
	CQM  Type = 0x2a // Circuit group query
	CQR  Type = 0x2b // Circuit group query response
	CPG  Type = 0x2c // Call progress
	USR  Type = 0x2d // User-to-user information
	UCIC Type = 0x2e // Unequipped CIC
	CFN  Type = 0x2f // Confusion
	OLM  Type = 0x30 // Overload
	CRG  Type = 0x31 // Charge information
	NRM  Type = 0x32 // Network resource management
	FAC  Type = 0x33 // Facility
	UPT  Type = 0x34 // User part test
	UPA  Type = 0x35 // User part available
	IDR  Type = 0x36 // Identification request
	IRS  Type = 0x37 // Identification response
	SGM  Type = 0x38 // Segmentation
	LOP  Type = 0x40 // Loop prevention
	APM  Type = 0x41 // Application transport
	PRI  Type = 0x42 // Pre-release information
	SDM  Type = 0x43 // Subsequent directory number
)

// format is the shape of a message after its type code (Q.763 §4).
type format struct {
	name     string
	fixed    []ParameterName
	variable []ParameterName
	optional bool
	// opaque marks a body that Q.763 leaves open: it is kept as it came.
	opaque bool
}

var formats = [256]format{
	IAM: {
		name: "IAM", optional: true, variable: []ParameterName{CalledPartyNumber},
		fixed: []ParameterName{NatureOfConnectionIndicators, ForwardCallIndicators, CallingPartyCategory, TransmissionMediumRequirement},
	},
	SAM:  {name: "SAM", variable: []ParameterName{SubsequentNumber}, optional: true},
	INR:  {name: "INR", fixed: []ParameterName{InformationRequestIndicators}, optional: true},
	INF:  {name: "INF", fixed: []ParameterName{InformationIndicators}, optional: true},
	COT:  {name: "COT", fixed: []ParameterName{ContinuityIndicators}},
	ACM:  {name: "ACM", fixed: []ParameterName{BackwardCallIndicators}, optional: true},
	CON:  {name: "CON", fixed: []ParameterName{BackwardCallIndicators}, optional: true},
	FOT:  {name: "FOT", optional: true},
	ANM:  {name: "ANM", optional: true},
	REL:  {name: "REL", variable: []ParameterName{CauseIndicators}, optional: true},
	SUS:  {name: "SUS", fixed: []ParameterName{SuspendResumeIndicators}, optional: true},
	RES:  {name: "RES", fixed: []ParameterName{SuspendResumeIndicators}, optional: true},
	RLC:  {name: "RLC", optional: true},
	CCR:  {name: "CCR"},
	RSC:  {name: "RSC"},
	BLO:  {name: "BLO"},
	UBL:  {name: "UBL"},
	BLA:  {name: "BLA"},
	UBA:  {name: "UBA"},
	GRS:  {name: "GRS", variable: []ParameterName{RangeAndStatus}},
	CGB:  {name: "CGB", fixed: []ParameterName{CircuitGroupSupervisionType}, variable: []ParameterName{RangeAndStatus}},
	CGU:  {name: "CGU", fixed: []ParameterName{CircuitGroupSupervisionType}, variable: []ParameterName{RangeAndStatus}},
	CGBA: {name: "CGBA", fixed: []ParameterName{CircuitGroupSupervisionType}, variable: []ParameterName{RangeAndStatus}},
	CGUA: {name: "CGUA", fixed: []ParameterName{CircuitGroupSupervisionType}, variable: []ParameterName{RangeAndStatus}},
	FAR:  {name: "FAR", fixed: []ParameterName{FacilityIndicator}, optional: true},
	FAA:  {name: "FAA", fixed: []ParameterName{FacilityIndicator}, optional: true},
	FRJ:  {name: "FRJ", fixed: []ParameterName{FacilityIndicator}, variable: []ParameterName{CauseIndicators}, optional: true},
	LPA:  {name: "LPA"},
	PAM:  {name: "PAM", opaque: true},
	GRA:  {name: "GRA", variable: []ParameterName{RangeAndStatus}},
	CQM:  {name: "CQM", variable: []ParameterName{RangeAndStatus}},
	CQR:  {name: "CQR", variable: []ParameterName{RangeAndStatus, CircuitStateIndicator}},
	CPG:  {name: "CPG", fixed: []ParameterName{EventInformation}, optional: true},
	USR:  {name: "USR", variable: []ParameterName{UserToUserInformation}, optional: true},
	UCIC: {name: "UCIC"},
	CFN:  {name: "CFN", variable: []ParameterName{CauseIndicators}, optional: true},
	OLM:  {name: "OLM"},
	CRG:  {name: "CRG", opaque: true},
	NRM:  {name: "NRM", optional: true},
	FAC:  {name: "FAC", optional: true},
	UPT:  {name: "UPT", optional: true},
	UPA:  {name: "UPA", optional: true},
	IDR:  {name: "IDR", optional: true},
	IRS:  {name: "IRS", optional: true},
	SGM:  {name: "SGM", optional: true},
	LOP:  {name: "LOP", optional: true},
	APM:  {name: "APM", optional: true},
	PRI:  {name: "PRI", optional: true},
	SDM:  {name: "SDM", optional: true},
}

var (
	unknownFormat = format{opaque: true}
	// T1.113 carries the bearer in a variable parameter, and its RLC has no pointer.
	ansiIAM = format{
		name: "IAM", optional: true, variable: []ParameterName{UserServiceInformation, CalledPartyNumber},
		fixed: []ParameterName{NatureOfConnectionIndicators, ForwardCallIndicators, CallingPartyCategory},
	}
	ansiRLC = format{name: "RLC"}
)

func (t Type) format(variant mtp.Variant) *format {
	switch {
	case !t.Known():
		return &unknownFormat
	case variant == mtp.ANSI && t == IAM:
		return &ansiIAM
	case variant == mtp.ANSI && t == RLC:
		return &ansiRLC
	}
	return &formats[t]
}

// Known reports whether Q.763 defines the type.
func (t Type) Known() bool { return formats[t].name != "" }

// String gives the abbreviation, such as "IAM".
func (t Type) String() string {
	if !t.Known() {
		return fmt.Sprintf("type 0x%02x", uint8(t))
	}
	return formats[t].name
}
