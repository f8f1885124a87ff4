package sccp

import "strconv"

// ReturnCause says why unitdata came back (Q.713 §3.12).
type ReturnCause uint8

// The return causes.
const (
	ReturnNoTranslationForNature   ReturnCause = 0
	ReturnNoTranslationForAddress  ReturnCause = 1
	ReturnSubsystemCongestion      ReturnCause = 2
	ReturnSubsystemFailure         ReturnCause = 3
	ReturnUnequippedUser           ReturnCause = 4
	ReturnMTPFailure               ReturnCause = 5
	ReturnNetworkCongestion        ReturnCause = 6
	ReturnUnqualified              ReturnCause = 7
	ReturnErrorInTransport         ReturnCause = 8
	ReturnErrorInLocalProcessing   ReturnCause = 9
	ReturnCannotReassemble         ReturnCause = 10
	ReturnSCCPFailure              ReturnCause = 11
	ReturnHopCounterViolation      ReturnCause = 12
	ReturnSegmentationNotSupported ReturnCause = 13
	ReturnSegmentationFailure      ReturnCause = 14
)

var returnNames = []string{
	ReturnNoTranslationForNature:   "no translation for an address of such nature",
	ReturnNoTranslationForAddress:  "no translation for this specific address",
	ReturnSubsystemCongestion:      "subsystem congestion",
	ReturnSubsystemFailure:         "subsystem failure",
	ReturnUnequippedUser:           "unequipped user",
	ReturnMTPFailure:               "MTP failure",
	ReturnNetworkCongestion:        "network congestion",
	ReturnUnqualified:              "unqualified",
	ReturnErrorInTransport:         "error in message transport",
	ReturnErrorInLocalProcessing:   "error in local processing",
	ReturnCannotReassemble:         "destination cannot perform reassembly",
	ReturnSCCPFailure:              "SCCP failure",
	ReturnHopCounterViolation:      "hop counter violation",
	ReturnSegmentationNotSupported: "segmentation not supported",
	ReturnSegmentationFailure:      "segmentation failure",
}

func (c ReturnCause) String() string { return nameOf(returnNames, "return cause", uint8(c)) }

// RefusalCause says why a connection was refused (Q.713 §3.15).
type RefusalCause uint8

// The refusal causes.
const (
	RefusalEndUserOriginated       RefusalCause = 0
	RefusalEndUserCongestion       RefusalCause = 1
	RefusalEndUserFailure          RefusalCause = 2
	RefusalSCCPUserOriginated      RefusalCause = 3
	RefusalDestinationUnknown      RefusalCause = 4
	RefusalDestinationInaccessible RefusalCause = 5
	RefusalQOSUnavailable          RefusalCause = 6
	RefusalQOSUnavailableTransient RefusalCause = 7
	RefusalAccessFailure           RefusalCause = 8
	RefusalAccessCongestion        RefusalCause = 9
	RefusalSubsystemFailure        RefusalCause = 10
	RefusalSubsystemCongestion     RefusalCause = 11
	RefusalEstablishmentTimeout    RefusalCause = 12
	RefusalIncompatibleUserData    RefusalCause = 13
	RefusalUnqualified             RefusalCause = 15
	RefusalHopCounterViolation     RefusalCause = 16
	RefusalSCCPFailure             RefusalCause = 17
	RefusalNoTranslationForNature  RefusalCause = 18
	RefusalUnequippedUser          RefusalCause = 19
)

var refusalNames = []string{
	RefusalEndUserOriginated:       "end user originated",
	RefusalEndUserCongestion:       "end user congestion",
	RefusalEndUserFailure:          "end user failure",
	RefusalSCCPUserOriginated:      "SCCP user originated",
	RefusalDestinationUnknown:      "destination address unknown",
	RefusalDestinationInaccessible: "destination inaccessible",
	RefusalQOSUnavailable:          "quality of service not available, non-transient",
	RefusalQOSUnavailableTransient: "quality of service not available, transient",
	RefusalAccessFailure:           "access failure",
	RefusalAccessCongestion:        "access congestion",
	RefusalSubsystemFailure:        "subsystem failure",
	RefusalSubsystemCongestion:     "subsystem congestion",
	RefusalEstablishmentTimeout:    "expiration of the connection establishment timer",
	RefusalIncompatibleUserData:    "incompatible user data",
	RefusalUnqualified:             "unqualified",
	RefusalHopCounterViolation:     "hop counter violation",
	RefusalSCCPFailure:             "SCCP failure",
	RefusalNoTranslationForNature:  "no translation for an address of such nature",
	RefusalUnequippedUser:          "unequipped user",
}

func (c RefusalCause) String() string { return nameOf(refusalNames, "refusal cause", uint8(c)) }

// ReleaseCause says why a connection was released (Q.713 §3.11).
type ReleaseCause uint8

// The release causes.
const (
	ReleaseEndUserOriginated    ReleaseCause = 0
	ReleaseEndUserCongestion    ReleaseCause = 1
	ReleaseEndUserFailure       ReleaseCause = 2
	ReleaseSCCPUserOriginated   ReleaseCause = 3
	ReleaseRemoteProcedureError ReleaseCause = 4
	ReleaseInconsistentData     ReleaseCause = 5
	ReleaseAccessFailure        ReleaseCause = 6
	ReleaseAccessCongestion     ReleaseCause = 7
	ReleaseSubsystemFailure     ReleaseCause = 8
	ReleaseSubsystemCongestion  ReleaseCause = 9
	ReleaseMTPFailure           ReleaseCause = 10
	ReleaseNetworkCongestion    ReleaseCause = 11
	ReleaseResetTimeout         ReleaseCause = 12
	ReleaseInactivityTimeout    ReleaseCause = 13
	ReleaseUnqualified          ReleaseCause = 15
	ReleaseSCCPFailure          ReleaseCause = 16
)

var releaseNames = []string{
	ReleaseEndUserOriginated:    "end user originated",
	ReleaseEndUserCongestion:    "end user congestion",
	ReleaseEndUserFailure:       "end user failure",
	ReleaseSCCPUserOriginated:   "SCCP user originated",
	ReleaseRemoteProcedureError: "remote procedure error",
	ReleaseInconsistentData:     "inconsistent connection data",
	ReleaseAccessFailure:        "access failure",
	ReleaseAccessCongestion:     "access congestion",
	ReleaseSubsystemFailure:     "subsystem failure",
	ReleaseSubsystemCongestion:  "subsystem congestion",
	ReleaseMTPFailure:           "MTP failure",
	ReleaseNetworkCongestion:    "network congestion",
	ReleaseResetTimeout:         "expiration of the reset timer",
	ReleaseInactivityTimeout:    "expiration of the receive inactivity timer",
	ReleaseUnqualified:          "unqualified",
	ReleaseSCCPFailure:          "SCCP failure",
}

func (c ReleaseCause) String() string { return nameOf(releaseNames, "release cause", uint8(c)) }

// ResetCause says why a connection was reset (Q.713 §3.13).
type ResetCause uint8

// The reset causes.
const (
	ResetEndUserOriginated        ResetCause = 0
	ResetSCCPUserOriginated       ResetCause = 1
	ResetIncorrectSendSequence    ResetCause = 2
	ResetIncorrectReceiveSequence ResetCause = 3
	ResetOutOfWindow              ResetCause = 4
	ResetIncorrectFirstSequence   ResetCause = 5
	ResetRemoteProcedureError     ResetCause = 6
	ResetRemoteUserOperational    ResetCause = 7
	ResetNetworkOperational       ResetCause = 8
	ResetAccessOperational        ResetCause = 9
	ResetNetworkCongestion        ResetCause = 10
	ResetUnqualified              ResetCause = 12
)

var resetNames = []string{
	ResetEndUserOriginated:        "end user originated",
	ResetSCCPUserOriginated:       "SCCP user originated",
	ResetIncorrectSendSequence:    "message out of order, incorrect P(S)",
	ResetIncorrectReceiveSequence: "message out of order, incorrect P(R)",
	ResetOutOfWindow:              "remote procedure error, message out of window",
	ResetIncorrectFirstSequence:   "remote procedure error, incorrect P(S) after initialization",
	ResetRemoteProcedureError:     "remote procedure error, general",
	ResetRemoteUserOperational:    "remote end user operational",
	ResetNetworkOperational:       "network operational",
	ResetAccessOperational:        "access operational",
	ResetNetworkCongestion:        "network congestion",
	ResetUnqualified:              "unqualified",
}

func (c ResetCause) String() string { return nameOf(resetNames, "reset cause", uint8(c)) }

// ErrorCause names the protocol error that an ERR reports (Q.713 §3.14).
type ErrorCause uint8

// The error causes.
const (
	ErrorUnassignedReference   ErrorCause = 0
	ErrorInconsistentReference ErrorCause = 1
	ErrorPointCodeMismatch     ErrorCause = 2
	ErrorServiceClassMismatch  ErrorCause = 3
	ErrorUnqualified           ErrorCause = 4
)

var errorNames = []string{
	ErrorUnassignedReference:   "unassigned destination local reference",
	ErrorInconsistentReference: "inconsistent source local reference",
	ErrorPointCodeMismatch:     "point code mismatch",
	ErrorServiceClassMismatch:  "service class mismatch",
	ErrorUnqualified:           "unqualified",
}

func (c ErrorCause) String() string { return nameOf(errorNames, "error cause", uint8(c)) }

// Refusal is the cause with which a CR is refused for the routing failure that
// returns unitdata with c.
func (c ReturnCause) Refusal() RefusalCause {
	switch c {
	case ReturnNoTranslationForNature:
		return RefusalNoTranslationForNature
	case ReturnNoTranslationForAddress:
		return RefusalDestinationUnknown
	case ReturnSubsystemCongestion:
		return RefusalSubsystemCongestion
	case ReturnSubsystemFailure:
		return RefusalSubsystemFailure
	case ReturnUnequippedUser:
		return RefusalUnequippedUser
	case ReturnMTPFailure:
		return RefusalDestinationInaccessible
	case ReturnNetworkCongestion:
		return RefusalQOSUnavailableTransient
	case ReturnSCCPFailure:
		return RefusalSCCPFailure
	case ReturnHopCounterViolation:
		return RefusalHopCounterViolation
	default:
		return RefusalUnqualified
	}
}

// CauseName is the name of Cause in a message of this Type, or empty if it has none.
func (m *Message) CauseName() string {
	switch m.Type {
	case UDTS, XUDTS, LUDTS:
		return ReturnCause(m.Cause).String()
	case CREF:
		return RefusalCause(m.Cause).String()
	case RLSD:
		return ReleaseCause(m.Cause).String()
	case RSR:
		return ResetCause(m.Cause).String()
	case ERR:
		return ErrorCause(m.Cause).String()
	default:
		return ""
	}
}

func nameOf(names []string, kind string, value uint8) string {
	if int(value) < len(names) && names[value] != "" {
		return names[value]
	}
	return kind + " " + strconv.Itoa(int(value))
}
