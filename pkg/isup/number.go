package isup

import (
	"fmt"
	"strings"
)

// Nature is the nature of address indicator (Q.763 §3.9 b).
type Nature uint8

// The natures of address that are not spare or national.
const (
	SubscriberNumber Nature = iota + 1
	UnknownNumber
	NationalNumber
	InternationalNumber
	NetworkSpecificNumber
)

// PlanISDN is the numbering plan of E.164 (Q.763 §3.9 d).
const PlanISDN = 1

// Address signals beyond the ten digits, as they appear in Number.Digits.
const (
	Code11 = 'b'
	Code12 = 'c'
	// ST is end of pulsing. It closes a number and is no digit of it.
	ST = 'f'
)

const signals = "0123456789abcdef"

// Number is a called or calling party number (Q.763 §3.9, §3.10), or one of
// the parameters that share their format, such as the redirecting number.
type Number struct {
	Nature Nature
	Plan   uint8
	// Flag is bit 8 of the second octet. In a called number it bars routing to
	// an internal network number; in a calling number it means incomplete.
	Flag bool
	// Presentation is 0 for allowed, 1 for restricted and 2 for not available.
	Presentation uint8
	// Screening is 1 for provided by the user and verified, 3 for provided by the network.
	Screening uint8
	// Digits holds one lower-case hexadecimal character for each signal, ST included.
	Digits string
}

// ParseNumber reads the contents of a number parameter.
func ParseNumber(value []byte) (Number, error) {
	if len(value) < 2 {
		return Number{}, fmt.Errorf("%w: a number takes at least 2 octets, not %d", ErrValue, len(value))
	}
	return Number{
		Nature:       Nature(value[0] & 0x7f),
		Flag:         value[1]&0x80 != 0,
		Plan:         value[1] >> 4 & 7,
		Presentation: value[1] >> 2 & 3,
		Screening:    value[1] & 3,
		Digits:       parseSignals(value[0], value[2:]),
	}, nil
}

// Append adds the parameter's contents to dst.
func (n Number) Append(dst []byte) ([]byte, error) {
	dst = append(dst, oddBit(n.Digits)|byte(n.Nature)&0x7f, bit(n.Flag, 7)|n.Plan&7<<4|n.Presentation&3<<2|n.Screening&3)
	return appendSignals(dst, n.Digits)
}

// ParseSubsequent reads the signals of a subsequent number (Q.763 §3.51).
func ParseSubsequent(value []byte) (string, error) {
	if len(value) == 0 {
		return "", fmt.Errorf("%w: the subsequent number is empty", ErrValue)
	}
	return parseSignals(value[0], value[1:]), nil
}

// AppendSubsequent adds the contents of a subsequent number to dst.
func AppendSubsequent(dst []byte, digits string) ([]byte, error) {
	return appendSignals(append(dst, oddBit(digits)), digits)
}

// Called returns the called party number, if the message has a valid one.
func (m *Message) Called() (Number, bool) { return m.number(CalledPartyNumber) }

// Calling returns the calling party number, if the message has a valid one.
func (m *Message) Calling() (Number, bool) { return m.number(CallingPartyNumber) }

func (m *Message) number(name ParameterName) (Number, bool) {
	value, ok := m.Get(name)
	if !ok {
		return Number{}, false
	}
	number, err := ParseNumber(value)
	return number, err == nil
}

func oddBit(digits string) byte { return bit(len(digits)%2 == 1, 7) }

func parseSignals(first byte, octets []byte) string {
	digits := make([]byte, 0, 32)
	for _, octet := range octets {
		digits = append(digits, signals[octet&0x0f], signals[octet>>4])
	}
	if first&0x80 != 0 && len(digits) > 0 {
		digits = digits[:len(digits)-1]
	}
	return string(digits)
}

func appendSignals(dst []byte, digits string) ([]byte, error) {
	for i, char := range []byte(strings.ToLower(digits)) {
		signal := strings.IndexByte(signals, char)
		switch {
		case signal < 0:
			return dst, fmt.Errorf("%w: character %d of the number is no address signal", ErrValue, i+1)
		case i%2 == 0:
			dst = append(dst, byte(signal))
		default:
			dst[len(dst)-1] |= byte(signal) << 4
		}
	}
	return dst, nil
}
