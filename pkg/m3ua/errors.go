package m3ua

import (
	"errors"
	"fmt"
)

// ErrorCode is the reason that an ERR message gives (§3.8.1). Zero is absent.
type ErrorCode uint32

// The error codes of §3.8.1.
const (
	InvalidVersion            ErrorCode = 0x01
	UnsupportedMessageClass   ErrorCode = 0x03
	UnsupportedMessageType    ErrorCode = 0x04
	UnsupportedTrafficMode    ErrorCode = 0x05
	UnexpectedMessage         ErrorCode = 0x06
	ProtocolError             ErrorCode = 0x07
	InvalidStream             ErrorCode = 0x09
	RefusedManagementBlocking ErrorCode = 0x0d
	ASPIdentifierRequired     ErrorCode = 0x0e
	InvalidASPIdentifier      ErrorCode = 0x0f
	InvalidParameterValue     ErrorCode = 0x11
	ParameterFieldError       ErrorCode = 0x12
	UnexpectedParameter       ErrorCode = 0x13
	DestinationStatusUnknown  ErrorCode = 0x14
	InvalidNetworkAppearance  ErrorCode = 0x15
	MissingParameter          ErrorCode = 0x16
	InvalidRoutingContext     ErrorCode = 0x19
	NoConfiguredAS            ErrorCode = 0x1a
)

var errorNames = map[ErrorCode]string{
	InvalidVersion:            "invalid version",
	UnsupportedMessageClass:   "unsupported message class",
	UnsupportedMessageType:    "unsupported message type",
	UnsupportedTrafficMode:    "unsupported traffic mode type",
	UnexpectedMessage:         "unexpected message",
	ProtocolError:             "protocol error",
	InvalidStream:             "invalid stream identifier",
	RefusedManagementBlocking: "refused, management blocking",
	ASPIdentifierRequired:     "ASP identifier required",
	InvalidASPIdentifier:      "invalid ASP identifier",
	InvalidParameterValue:     "invalid parameter value",
	ParameterFieldError:       "parameter field error",
	UnexpectedParameter:       "unexpected parameter",
	DestinationStatusUnknown:  "destination status unknown",
	InvalidNetworkAppearance:  "invalid network appearance",
	MissingParameter:          "missing parameter",
	InvalidRoutingContext:     "invalid routing context",
	NoConfiguredAS:            "no configured AS for ASP",
}

func (c ErrorCode) String() string {
	if name, known := errorNames[c]; known {
		return name
	}
	return fmt.Sprintf("error %#02x", uint32(c))
}

// Error is a fault in a received message.
type Error struct {
	// Code is what the ERR that answers it should say.
	Code   ErrorCode
	Reason string
}

func (e *Error) Error() string { return "m3ua: " + e.Reason }

// CodeOf returns the code with which to answer an error of this package, and
// ProtocolError for any other.
func CodeOf(err error) ErrorCode {
	if fault, ok := errors.AsType[*Error](err); ok {
		return fault.Code
	}
	return ProtocolError
}

// ErrFraming reports a length that no message can have. A byte stream cannot be
// read past it.
var ErrFraming error = &Error{ProtocolError, "the message length is below 8 or above 65536"}

// Faults are built once, so that a flood of bad messages allocates nothing.
var (
	errShort       error = &Error{ProtocolError, "the message ends within its header"}
	errCut         error = &Error{ProtocolError, "the message is shorter than its header says"}
	errTrailing    error = &Error{ProtocolError, "the message is longer than its header says"}
	errNotData     error = &Error{UnexpectedMessage, "the message is not DATA"}
	errVersion     error = &Error{InvalidVersion, "the version is not 1"}
	errClass       error = &Error{UnsupportedMessageClass, "unknown message class"}
	errType        error = &Error{UnsupportedMessageType, "unknown message type"}
	errOverrun     error = &Error{ParameterFieldError, "a parameter's length does not fit the message"}
	errSize        error = &Error{ParameterFieldError, "a parameter has the wrong length for its tag"}
	errRepeated    error = &Error{UnexpectedParameter, "a parameter appears twice"}
	errMissing     error = &Error{MissingParameter, "a mandatory parameter is missing"}
	errTrafficMode error = &Error{UnsupportedTrafficMode, "unknown traffic mode"}
	errUserPart    error = &Error{InvalidParameterValue, "DUPU must name one point code, with mask 0"}
)
