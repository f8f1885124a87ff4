package isup

import (
	"fmt"
	"strconv"
)

// CauseValue says why a call was released (Q.850 table 1).
type CauseValue uint8

// The causes that call control gives or acts on.
const (
	UnallocatedNumber         CauseValue = 1
	NoRouteToDestination      CauseValue = 3
	NormalClearing            CauseValue = 16
	UserBusy                  CauseValue = 17
	NoUserResponding          CauseValue = 18
	NoAnswer                  CauseValue = 19
	CallRejected              CauseValue = 21
	ExchangeRoutingError      CauseValue = 25
	DestinationOutOfOrder     CauseValue = 27
	InvalidNumberFormat       CauseValue = 28
	FacilityRejected          CauseValue = 29
	NormalUnspecified         CauseValue = 31
	NoCircuitAvailable        CauseValue = 34
	NetworkOutOfOrder         CauseValue = 38
	TemporaryFailure          CauseValue = 41
	SwitchingCongestion       CauseValue = 42
	CircuitNotAvailable       CauseValue = 44
	BearerNotImplemented      CauseValue = 65
	FacilityNotImplemented    CauseValue = 69
	MessageNotImplemented     CauseValue = 97
	ParameterNotImplemented   CauseValue = 99
	RecoveryOnTimerExpiry     CauseValue = 102
	ParameterPassedOn         CauseValue = 103
	MessageWithParameterError CauseValue = 110
	ProtocolError             CauseValue = 111
	Interworking              CauseValue = 127
)

var causeNames = [128]string{
	1: "unallocated number", 2: "no route to the transit network", 3: "no route to destination",
	4: "send special information tone", 5: "misdialled trunk prefix", 6: "channel unacceptable",
	7: "call awarded in an established channel", 8: "preemption", 9: "preemption, circuit reserved",
	16: "normal call clearing", 17: "user busy", 18: "no user responding", 19: "no answer from user",
	20: "subscriber absent", 21: "call rejected", 22: "number changed", 25: "exchange routing error",
	27: "destination out of order", 28: "invalid number format", 29: "facility rejected",
	31: "normal, unspecified", 34: "no circuit available", 38: "network out of order",
	41: "temporary failure", 42: "switching equipment congestion", 44: "requested circuit not available",
	47: "resource unavailable", 65: "bearer capability not implemented", 69: "facility not implemented",
	88: "incompatible destination", 95: "invalid message", 97: "message type not implemented",
	99: "parameter not implemented", 102: "recovery on timer expiry", 103: "unknown parameter passed on",
	110: "message with unknown parameter discarded", 111: "protocol error", 127: "interworking",
}

// String gives the number and, for a common cause, its meaning: "17 (user busy)".
func (v CauseValue) String() string {
	number := strconv.Itoa(int(v))
	if int(v) >= len(causeNames) || causeNames[v] == "" {
		return number
	}
	return number + " (" + causeNames[v] + ")"
}

// Location says where a cause arose (Q.850 §2.2.3).
type Location uint8

// The locations that are not reserved.
const (
	UserLocation         Location = 0
	LocalPrivateNetwork  Location = 1
	LocalPublicNetwork   Location = 2
	TransitNetwork       Location = 3
	RemotePublicNetwork  Location = 4
	RemotePrivateNetwork Location = 5
	InternationalNetwork Location = 7
	BeyondInterworking   Location = 10
)

// Cause is the cause indicators parameter (Q.763 §3.12).
type Cause struct {
	Value    CauseValue
	Location Location
	// Standard is the coding standard: 0 for ITU-T.
	Standard   uint8
	Diagnostic []byte
}

// ParseCause reads the parameter's contents. The diagnostic aliases them.
func ParseCause(value []byte) (Cause, error) {
	at := 1
	if len(value) > 2 && value[0]&0x80 == 0 {
		at = 2 // A recommendation octet comes first (Q.850 §2.1).
	}
	if len(value) <= at {
		return Cause{}, fmt.Errorf("%w: a cause takes at least 2 octets, not %d", ErrValue, len(value))
	}
	cause := Cause{Value: CauseValue(value[at] & 0x7f), Location: Location(value[0] & 0x0f), Standard: value[0] >> 5 & 3}
	if len(value) > at+1 {
		cause.Diagnostic = value[at+1:]
	}
	return cause, nil
}

// Append adds the parameter's contents to dst.
func (c Cause) Append(dst []byte) []byte {
	return append(append(dst, 0x80|c.Standard&3<<5|byte(c.Location)&0x0f, 0x80|byte(c.Value)), c.Diagnostic...)
}

// Cause returns the cause indicators, if the message has valid ones.
func (m *Message) Cause() (Cause, bool) {
	value, ok := m.Get(CauseIndicators)
	if !ok {
		return Cause{}, false
	}
	cause, err := ParseCause(value)
	return cause, err == nil
}
