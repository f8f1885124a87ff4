package table

import (
	"encoding/binary"
	"math/bits"

	"siete.dev/siete/pkg/sccp"
)

const hexDigits = "0123456789ABCDEF"

// Digits are address signals as they lie in a message: two to an octet, the
// first in the low half (Q.713 §3.4.2.3.1). BCD must hold at least Len of them.
type Digits struct {
	BCD []byte
	Len int
}

// ParseDigits reads hexadecimal characters in either case.
func ParseDigits(text string) (Digits, error) {
	digits, err := sccp.ParseDigits(text)
	return Digits{digits.Octets, digits.Len()}, err
}

// At returns digit i.
func (d Digits) At(i int) uint8 { return d.BCD[i>>1] >> (i & 1 << 2) & 0xf }

// String gives the digits as upper-case hexadecimal characters.
func (d Digits) String() string {
	text := make([]byte, d.Len)
	for i := range text {
		text[i] = hexDigits[d.At(i)]
	}
	return string(text)
}

// MarshalText implements encoding.TextMarshaler.
func (d Digits) MarshalText() ([]byte, error) { return []byte(d.String()), nil }

// UnmarshalText implements encoding.TextUnmarshaler.
func (d *Digits) UnmarshalText(text []byte) (err error) {
	*d, err = ParseDigits(string(text))
	return err
}

// HasPrefix reports whether the digits begin with prefix.
func (d Digits) HasPrefix(prefix Digits) bool {
	if prefix.Len > d.Len {
		return false
	}
	for i := range prefix.Len {
		if d.At(i) != prefix.At(i) {
			return false
		}
	}
	return true
}

// push adds a digit to digits whose filler, if they have one, is zero.
func (d *Digits) push(digit uint8) {
	if d.Len&1 == 0 {
		d.BCD = append(d.BCD, digit)
	} else {
		d.BCD[d.Len>>1] |= digit << 4
	}
	d.Len++
}

// extend adds the digits from to to of source.
func (d *Digits) extend(source Digits, from, to int) {
	for i := from; i < to; i++ {
		d.push(source.At(i))
	}
}

// word returns the first sixteen digits, the first in the highest bits and
// zeros after the last, so that words compare as the digits do.
func (d Digits) word() uint64 {
	var octets uint64
	switch n := len(d.BCD); {
	case n >= 8:
		octets = binary.LittleEndian.Uint64(d.BCD)
	case n >= 4: // Two loads that overlap.
		octets = uint64(binary.LittleEndian.Uint32(d.BCD)) |
			uint64(binary.LittleEndian.Uint32(d.BCD[n-4:]))<<(8*(n-4))
	default:
		for i, octet := range d.BCD {
			octets |= uint64(octet) << (8 * i)
		}
	}
	const low = 0x0f0f0f0f0f0f0f0f
	return bits.ReverseBytes64(octets&low<<4|octets>>4&low) &^ tail(d.Len)
}

// key returns the first MaxDigits digits.
func (d Digits) key() key {
	if d.Len <= wordDigits {
		return key{head: d.word()}
	}
	return key{d.word(), Digits{d.BCD[wordDigits/2:], d.Len - wordDigits}.word()}
}

const notDigit = 0xff

var digitValue = func() (values [256]uint8) {
	for i := range values {
		values[i] = notDigit
	}
	for value := range uint8(16) {
		values[hexDigits[value]] = value
		values["0123456789abcdef"[value]] = value
	}
	return values
}()
