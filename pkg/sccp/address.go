package sccp

import "siete.dev/siete/pkg/mtp"

// Subsystem numbers with a meaning to SCCP itself (Q.713 §3.4.2.2).
const (
	SSNUnknown    = 0
	SSNManagement = 1
)

// Address is a called or calling party address (Q.713 §3.4, §3.5). The zero
// Address is the one-octet address that says nothing, which §3.5 allows.
type Address struct {
	// RouteOnSSN is the routing indicator; false means route on global title.
	RouteOnSSN bool
	// National is bit 8 of the address indicator, reserved for national use. In
	// the ANSI variant it selects the ANSI layout.
	National             bool
	HasPointCode, HasSSN bool
	SSN                  uint8
	// Variant says how the address is laid out and how wide its point code is.
	Variant mtp.Variant
	// spare holds the two bits above an ITU point code.
	spare     uint8
	PointCode mtp.PointCode
	Title     GlobalTitle
	// excess is what follows an address that has no title.
	excess []byte
}

// SubsystemAddress returns an address that routes on SSN and names its point code.
func SubsystemAddress(code mtp.PointCode, ssn uint8) Address {
	return Address{RouteOnSSN: true, HasPointCode: true, PointCode: code, HasSSN: true, SSN: ssn}
}

// TitleAddress returns an address that routes on an international E.164 number,
// in the form of Q.713 §B.4.4.
func TitleAddress(digits Digits, ssn uint8) Address {
	return Address{HasSSN: true, SSN: ssn, Title: GlobalTitle{Indicator: 4, NP: PlanE164, NAI: NatureInternational, Digits: digits}}
}

// Parse reads the contents of an ITU address parameter into a.
func (a *Address) Parse(value []byte) error { return a.ParseVariant(value, mtp.ITU) }

// ParseVariant is Parse for an address in a regional form.
func (a *Address) ParseVariant(value []byte, variant mtp.Variant) error {
	*a = Address{Variant: variant}
	return a.parse(value)
}

// parse expects a to be zero but for its Variant.
func (a *Address) parse(value []byte) error {
	if len(value) == 0 {
		return ErrAddress
	}
	indicator := value[0]
	a.National, a.RouteOnSSN, a.Title.Indicator = indicator&0x80 != 0, indicator&0x40 != 0, indicator>>2&0x0f
	a.HasPointCode, a.HasSSN = indicator&1 != 0, indicator&2 != 0
	ansi := a.isANSI()
	if ansi {
		a.HasPointCode, a.HasSSN = a.HasSSN, a.HasPointCode
	}
	title := a.titleOffset()
	if len(value) < title {
		return ErrAddress
	}
	codeAt, ssnAt := 1, title-1
	if ansi {
		codeAt, ssnAt = title-3, 1
	}
	if a.HasSSN {
		a.SSN = value[ssnAt]
	}
	if a.HasPointCode {
		a.PointCode, a.spare = parsePointCode(value[codeAt:], a.pointCodeBits())
	}
	if a.Title.Indicator == 0 {
		if title < len(value) {
			a.excess = value[title:]
		}
		return nil
	}
	return a.Title.parse(value[title:], a.titleFormat())
}

// Append adds the contents of the address parameter, without its length, to dst.
func (a *Address) Append(dst []byte) []byte {
	indicator := bit(a.National, 0x80) | bit(a.RouteOnSSN, 0x40) | a.Title.Indicator&0x0f<<2
	ansi := a.isANSI()
	if ansi {
		dst = append(dst, indicator|bit(a.HasPointCode, 2)|bit(a.HasSSN, 1))
	} else {
		dst = append(dst, indicator|bit(a.HasPointCode, 1)|bit(a.HasSSN, 2))
	}
	if a.HasSSN && ansi {
		dst = append(dst, a.SSN)
	}
	if a.HasPointCode {
		dst = appendPointCode(dst, a.PointCode, a.spare, a.pointCodeBits())
	}
	if a.HasSSN && !ansi {
		dst = append(dst, a.SSN)
	}
	if a.Title.Indicator == 0 {
		return append(dst, a.excess...)
	}
	return a.Title.append(dst, a.titleFormat())
}

// Size is the number of octets that Append adds.
func (a *Address) Size() int {
	if a.Title.Indicator == 0 {
		return a.titleOffset() + len(a.excess)
	}
	return a.titleOffset() + a.titleFormat().headerSize() + len(a.Title.Digits.Octets)
}

// HasTT reports whether the form of the title holds a translation type.
func (a *Address) HasTT() bool {
	return a.titleFormat() >= typeOnly && a.titleFormat() <= typePlanNature
}

// HasNP reports whether it holds a numbering plan and an encoding scheme.
func (a *Address) HasNP() bool {
	return a.titleFormat() == typePlan || a.titleFormat() == typePlanNature
}

// HasNAI reports whether it holds a nature of address indicator.
func (a *Address) HasNAI() bool {
	return a.titleFormat() == natureOnly || a.titleFormat() == typePlanNature
}

// isANSI reports the layout of T1.112.3, which puts the SSN before the point code.
func (a *Address) isANSI() bool { return a.National && a.Variant == mtp.ANSI }

func (a *Address) pointCodeBits() int {
	if a.Variant == mtp.ANSI && !a.National {
		return mtp.ITU.PointCodeBits()
	}
	return a.Variant.PointCodeBits()
}

func (a *Address) titleOffset() int {
	offset := 1 + int(bit(a.HasSSN, 1))
	if a.HasPointCode {
		offset += pointCodeSize(a.pointCodeBits())
	}
	return offset
}

func (a *Address) titleFormat() titleFormat {
	format := titleFormat(a.Title.Indicator & 0x0f)
	switch {
	case !a.isANSI() || format == typeOnly:
		return format
	case format == 1:
		return typePlan
	default:
		return noTitle
	}
}

func pointCodeSize(bits int) int { return (bits + 7) / 8 }

// parsePointCode reads the least significant octet first (Q.713 §3.4.2.1).
func parsePointCode(octets []byte, bits int) (code mtp.PointCode, spare uint8) {
	code = mtp.PointCode(octets[0]) | mtp.PointCode(octets[1])<<8
	if bits > 16 {
		code |= mtp.PointCode(octets[2]) << 16
	}
	return code & (1<<bits - 1), uint8(code >> bits)
}

func appendPointCode(dst []byte, code mtp.PointCode, spare uint8, bits int) []byte {
	code = code&(1<<bits-1) | mtp.PointCode(spare)<<bits
	dst = append(dst, byte(code), byte(code>>8))
	if bits > 16 {
		dst = append(dst, byte(code>>16))
	}
	return dst
}
