package sccp

import (
	"fmt"
	"strconv"
	"strings"
)

// Numbering plans (Q.713 §3.4.2.3.3).
const (
	PlanUnknown = 0
	PlanE164    = 1
	PlanGeneric = 2
	PlanX121    = 3
	PlanF69     = 4
	PlanE210    = 5
	PlanE212    = 6
	PlanE214    = 7
	PlanPrivate = 14
)

// Natures of address (Q.713 §3.4.2.3.1).
const (
	NatureUnknown       = 0
	NatureSubscriber    = 1
	NatureNational      = 3
	NatureInternational = 4
)

const (
	schemeOdd  = 1
	schemeEven = 2
)

// GlobalTitle is the title of an Address (Q.713 §3.4.2.3).
type GlobalTitle struct {
	// Indicator is the GTI, which says what the title holds: 0 there is none,
	// 1 NAI, 2 TT, 3 TT and NP, 4 all three. Under any other value, all of the
	// title is in Digits.
	Indicator uint8
	// TT, NP and NAI are the translation type, the numbering plan and the nature
	// of address indicator.
	TT, NP, NAI uint8
	// NotBCD marks a title whose encoding scheme is Scheme. Otherwise the scheme
	// is BCD, odd or even as Digits says.
	NotBCD bool
	Scheme uint8
	spare  uint8
	Digits Digits
}

// EncodingScheme is the value of that field in a title that has one.
func (t *GlobalTitle) EncodingScheme() uint8 {
	switch {
	case t.NotBCD:
		return t.Scheme & 0x0f
	case t.Digits.Odd:
		return schemeOdd
	default:
		return schemeEven
	}
}

// titleFormat is the ITU indicator that stands for a layout.
type titleFormat uint8

const (
	noTitle titleFormat = iota
	natureOnly
	typeOnly
	typePlan
	typePlanNature
)

func (f titleFormat) headerSize() int {
	const sizes = "\x00\x01\x01\x02\x03\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00"
	return int(sizes[f&0x0f])
}

func (t *GlobalTitle) parse(title []byte, format titleFormat) error {
	if len(title) < format.headerSize() {
		return ErrAddress
	}
	switch format {
	case natureOnly:
		t.NAI, t.Digits.Odd = title[0]&0x7f, title[0]&0x80 != 0
	case typeOnly:
		t.TT = title[0]
	case typePlanNature:
		t.NAI, t.spare = title[2]&0x7f, title[2]&0x80
		fallthrough
	case typePlan:
		scheme := title[1] & 0x0f
		t.TT, t.NP, t.Digits.Odd = title[0], title[1]>>4, scheme == schemeOdd
		if scheme != schemeOdd && scheme != schemeEven {
			t.NotBCD, t.Scheme = true, scheme
		}
	default:
	}
	if digits := title[format.headerSize():]; len(digits) > 0 {
		t.Digits.Octets = digits
	}
	return nil
}

func (t *GlobalTitle) append(dst []byte, format titleFormat) []byte {
	switch format {
	case natureOnly:
		dst = append(dst, bit(t.Digits.Odd, 0x80)|t.NAI&0x7f)
	case typeOnly:
		dst = append(dst, t.TT)
	case typePlan:
		dst = append(dst, t.TT, t.NP<<4|t.EncodingScheme())
	case typePlanNature:
		dst = append(dst, t.TT, t.NP<<4|t.EncodingScheme(), t.spare|t.NAI&0x7f)
	default:
	}
	return append(dst, t.Digits.Octets...)
}

// Digits are address signals in BCD: two to an octet, the first in the low
// half (Q.713 figure 8). All sixteen values are signals; none ends a title.
type Digits struct {
	Octets []byte
	// Odd says that the high half of the last octet is filler.
	Odd bool
}

// ParseDigits packs hexadecimal characters of either case.
func ParseDigits(text string) (Digits, error) {
	digits := Digits{Octets: make([]byte, 0, (len(text)+1)/2)}
	for _, char := range text {
		value, err := strconv.ParseUint(string(char), 16, 4)
		if err != nil {
			return Digits{}, fmt.Errorf("sccp: %q is not a digit: use 0 to 9 and a to f", char)
		}
		digits = digits.Append(uint8(value))
	}
	return digits, nil
}

// Len is the number of signals.
func (d Digits) Len() int { return max(2*len(d.Octets)-int(bit(d.Odd, 1)), 0) }

// At returns signal i, counted from zero.
func (d Digits) At(i int) uint8 { return d.Octets[i>>1] >> (i & 1 * 4) & 0x0f }

// Append adds one signal. Like the built-in append, it may write to d's octets.
func (d Digits) Append(signal uint8) Digits {
	if last := len(d.Octets) - 1; d.Odd && last >= 0 {
		d.Octets[last] = d.Octets[last]&0x0f | signal<<4
		return Digits{Octets: d.Octets}
	}
	return Digits{Octets: append(d.Octets, signal&0x0f), Odd: true}
}

// String gives the signals as hexadecimal characters in lower case.
func (d Digits) String() string {
	var text strings.Builder
	text.Grow(d.Len())
	for i := range d.Len() {
		text.WriteByte("0123456789abcdef"[d.At(i)])
	}
	return text.String()
}
