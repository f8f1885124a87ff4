package isup

import (
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"strconv"
	"strings"
)

// String gives the parameter's name and its contents for people to read:
// decoded where this package knows the format, and in hexadecimal otherwise.
func (p Parameter) String() string {
	text, ok := p.decoded()
	if !ok {
		text = hex.EncodeToString(p.Value)
	}
	return p.Name.String() + ": " + text
}

func (p Parameter) decoded() (string, bool) {
	const redirecting, redirection, connected, originalCalled, location = 0x0b, 0x0c, 0x21, 0x28, 0x3f
	switch p.Name {
	case CalledPartyNumber, CallingPartyNumber, redirecting, redirection, connected, originalCalled, location:
		n, err := ParseNumber(p.Value)
		return fmt.Sprintf("%s (nature %d, plan %d)", n.Digits, n.Nature, n.Plan), err == nil
	case SubsequentNumber:
		digits, err := ParseSubsequent(p.Value)
		return digits, err == nil
	case CauseIndicators:
		c, err := ParseCause(p.Value)
		text := fmt.Sprintf("%v, location %d", c.Value, c.Location)
		if len(c.Diagnostic) > 0 {
			text += fmt.Sprintf(", diagnostic %x", c.Diagnostic)
		}
		return text, err == nil
	case RangeAndStatus:
		r, err := ParseRange(p.Value)
		return r.text(), err == nil
	default:
		return p.decodedFixed()
	}
}

// decodedFixed reads the parameters that are one or two octets long.
func (p Parameter) decodedFixed() (string, bool) {
	name, size := p.Name, len(p.Value)
	switch {
	case size == 1 && (name == CallingPartyCategory || name == TransmissionMediumRequirement || name == HopCounter):
		return strconv.Itoa(int(p.Value[0])), true
	case size == 1 && name == NatureOfConnectionIndicators:
		return fields(fmt.Sprintf("%+v", ParseConnection(p.Value[0]))), true
	case size == 1 && name == UserToUserIndicators:
		return fields(fmt.Sprintf("%+v", ParseUserToUser(p.Value[0]))), true
	case size == 2 && name == ForwardCallIndicators:
		return fields(fmt.Sprintf("%+v", ParseForward([2]byte(p.Value)))), true
	case size == 2 && name == BackwardCallIndicators:
		return fields(fmt.Sprintf("%+v", ParseBackward([2]byte(p.Value)))), true
	case size == 2 && (name == PropagationDelayCounter || name == CallHistoryInformation):
		return fmt.Sprintf("%d ms", binary.BigEndian.Uint16(p.Value)), true
	}
	return "", false
}

// fields keeps, of a printed struct, the fields that are set.
func fields(printed string) string {
	var set []string
	for field := range strings.FieldsSeq(strings.Trim(printed, "{}")) {
		if !strings.HasSuffix(field, ":false") && !strings.HasSuffix(field, ":0") {
			set = append(set, strings.Replace(strings.TrimSuffix(field, ":true"), ":", "=", 1))
		}
	}
	if len(set) == 0 {
		return "none set"
	}
	return strings.Join(set, " ")
}

func (r Range) text() string {
	text := fmt.Sprintf("%d circuits", r.Circuits)
	separator := ", status set at "
	for offset := range r.Circuits {
		if r.Has(offset) {
			text += separator + "+" + strconv.Itoa(offset)
			separator = " "
		}
	}
	return text
}
