package mtp

import (
	"encoding/binary"
	"errors"
	"fmt"
	"strings"
)

// Variant is a regional form of the routing label. Siete routes ITU traffic;
// the others serve to read captures.
type Variant uint8

// The variants, by the width of their point codes: 14, 24, 16 and 24 bits.
const (
	ITU Variant = iota
	ANSI
	Japan
	China
)

var variantNames = [...]string{"itu", "ansi", "japan", "china"}

// ErrShort reports a message that ends within its routing label.
var ErrShort = errors.New("mtp: the message ends within its routing label")

// ParseVariant reads a variant's name in any letter case.
func ParseVariant(name string) (Variant, error) {
	for v, known := range variantNames {
		if strings.EqualFold(name, known) {
			return Variant(v), nil
		}
	}
	return 0, fmt.Errorf("unknown variant %q: use one of %s", name, strings.Join(variantNames[:], ", "))
}

func (v Variant) String() string {
	if int(v) >= len(variantNames) {
		return fmt.Sprintf("variant %d", uint8(v))
	}
	return variantNames[v]
}

// PointCodeBits is the width of a point code in this variant.
func (v Variant) PointCodeBits() int {
	switch v {
	case ANSI, China:
		return 24
	case Japan:
		return 16
	default:
		return 14
	}
}

// LabelSize is the length of the routing label in octets.
func (v Variant) LabelSize() int { return (2*v.PointCodeBits() + 4 + 7) / 8 }

func (v Variant) slsMask() uint64 {
	if v == ANSI {
		return 0xff
	}
	return 0x0f
}

// Parse splits an MTP3 message, from its service information octet on, into
// the label and the user's data (Q.704 §2.2, §14.2).
func (v Variant) Parse(message []byte) (Label, []byte, error) {
	end := 1 + v.LabelSize()
	if len(message) < end {
		return Label{}, nil, ErrShort
	}
	var octets [8]byte
	copy(octets[:], message[1:end])
	packed, bits := binary.LittleEndian.Uint64(octets[:]), v.PointCodeBits()
	mask := uint64(1)<<bits - 1
	return Label{
		DPC:      PointCode(packed & mask),
		OPC:      PointCode(packed >> bits & mask),
		SLS:      uint8(packed >> (2 * bits) & v.slsMask()),
		SI:       ServiceIndicator(message[0] & 0x0f),
		Priority: message[0] >> 4 & 3,
		NI:       NetworkIndicator(message[0] >> 6),
	}, message[end:], nil
}

// Append adds the service information octet and the routing label to dst.
// Bits that the variant has no room for are dropped.
func (v Variant) Append(dst []byte, l Label) []byte {
	bits := v.PointCodeBits()
	mask := uint64(1)<<bits - 1
	packed := uint64(l.DPC)&mask | uint64(l.OPC)&mask<<bits | uint64(l.SLS)&v.slsMask()<<(2*bits)
	var octets [8]byte
	binary.LittleEndian.PutUint64(octets[:], packed)
	dst = append(dst, uint8(l.NI)<<6|l.Priority&3<<4|uint8(l.SI)&0x0f)
	return append(dst, octets[:v.LabelSize()]...)
}
