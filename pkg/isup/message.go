// Package isup reads and writes the messages of the ISDN user part (Q.763).
//
// A Message is a view of the octets that it was parsed from: parsing copies
// nothing, and parameters that this package does not know are kept in place.
package isup

import (
	"encoding/binary"
	"errors"
	"fmt"
	"iter"

	"siete.dev/siete/pkg/mtp"
)

// CIC is the circuit identification code (Q.763 §1.2).
type CIC uint16

// MaxCIC is the highest code that the 12 bits of ITU allow.
const MaxCIC CIC = 1<<12 - 1

// SLS gives the signalling link selection of the circuit's messages (Q.763 §1.1).
func (c CIC) SLS() uint8 { return uint8(c & 0x0f) }

// MaxSize is the longest message, from its CIC on, that narrowband MTP carries.
const MaxSize = 268

const headerSize = 3

// The three format errors of Q.764 §2.9.5, and what cannot be encoded.
var (
	// ErrShort reports a message that ends within its fixed part or its pointers.
	ErrShort = errors.New("isup: the message ends within its fixed part or pointers")
	// ErrPointer reports a pointer that leads outside the variable part.
	ErrPointer = errors.New("isup: a pointer leads outside the variable part")
	// ErrLength reports a parameter that runs past the end of the message.
	ErrLength = errors.New("isup: a parameter runs past the end of the message")
	// ErrTooLong reports a parameter or a pointer that does not fit in one octet.
	ErrTooLong = errors.New("isup: a length or a pointer exceeds 255")
	// ErrValue reports a parameter that is missing, or whose contents break its format.
	ErrValue = errors.New("isup: invalid parameter")
)

// Parameter is a name with its contents.
type Parameter struct {
	Name  ParameterName
	Value []byte
}

// Message is one ISUP message. Make one with Parse or New.
type Message struct {
	CIC  CIC
	Type Type

	variant  mtp.Variant
	fixed    []byte
	variable [2][]byte
	// optional holds whole parameters without the end octet. It is nil for a
	// zero pointer, and empty for a pointer to the end octet alone.
	optional []byte
}

// Parse reads an ITU message that starts at its CIC. The result aliases data.
// With any error but one for less than three octets, CIC and Type are set.
func Parse(data []byte) (Message, error) { return ParseVariant(data, mtp.ITU) }

// ParseVariant is Parse for a regional variant. It knows the wider CICs of
// ANSI and Japan, and the ANSI forms of IAM and RLC; the rest is read as ITU.
func ParseVariant(data []byte, variant mtp.Variant) (Message, error) {
	if len(data) < headerSize {
		return Message{}, ErrShort
	}
	m := Message{CIC: CIC(binary.LittleEndian.Uint16(data)) & cicMask(variant), Type: Type(data[2]), variant: variant}
	if err := m.parseBody(m.Type.format(variant), data[headerSize:]); err != nil {
		return Message{CIC: m.CIC, Type: m.Type, variant: variant}, err
	}
	return m, nil
}

func cicMask(variant mtp.Variant) CIC {
	switch variant {
	case mtp.ANSI:
		return 1<<14 - 1
	case mtp.Japan:
		return 1<<13 - 1
	default:
		return MaxCIC
	}
}

func (f *format) fixedSize() int {
	size := 0
	for _, name := range f.fixed {
		size += int(fixedSize[name])
	}
	return size
}

func (f *format) pointers() int {
	if f.optional {
		return len(f.variable) + 1
	}
	return len(f.variable)
}

func (m *Message) parseBody(f *format, body []byte) error {
	if f.opaque {
		m.fixed = body
		return nil
	}
	size, pointers := f.fixedSize(), f.pointers()
	if len(body) < size+pointers {
		return ErrShort
	}
	m.fixed, body = body[:size:size], body[size:]
	for i := range pointers {
		isOptional := i == len(f.variable)
		if isOptional && body[i] == 0 {
			break
		}
		start := i + int(body[i])
		if start < pointers || start >= len(body) {
			return ErrPointer
		}
		if isOptional {
			return m.parseOptional(body[start:])
		}
		end := start + 1 + int(body[start])
		if end > len(body) {
			return ErrLength
		}
		m.variable[i] = body[start+1 : end : end]
	}
	return nil
}

// parseOptional tolerates a missing end octet, which is none of the format
// errors of Q.764 §2.9.5.
func (m *Message) parseOptional(part []byte) error {
	end := 0
	for end < len(part) && part[end] != 0 {
		if end+2 > len(part) || end+2+int(part[end+1]) > len(part) {
			return ErrLength
		}
		end += 2 + int(part[end+1])
	}
	m.optional = part[:end:end]
	return nil
}

// New makes an ITU message. Mandatory parameters find their own places, and
// the others form the optional part in the order given.
func New(cic CIC, t Type, parameters ...Parameter) (Message, error) {
	m := Message{CIC: cic, Type: t}
	m.fixed = make([]byte, m.format().fixedSize())
	var given [256]bool
	for _, p := range parameters {
		var err error
		if m.mandatory(p.Name) && !given[p.Name] {
			err = m.Set(p.Name, p.Value)
		} else {
			err = m.Add(p.Name, p.Value)
		}
		if err != nil {
			return Message{}, err
		}
		given[p.Name] = true
	}
	for _, part := range [...][]ParameterName{m.format().fixed, m.format().variable} {
		for _, name := range part {
			if !given[name] {
				return Message{}, fmt.Errorf("%w: %v needs the %v", ErrValue, t, name)
			}
		}
	}
	return m, nil
}

func (m *Message) format() *format { return m.Type.format(m.variant) }

// Append adds the message to dst, from its CIC on.
func (m *Message) Append(dst []byte) ([]byte, error) {
	f := m.format()
	if !f.opaque && len(m.fixed) != f.fixedSize() {
		return dst, fmt.Errorf("%w: %v lacks its fixed part", ErrValue, m.Type)
	}
	out := binary.LittleEndian.AppendUint16(dst, uint16(m.CIC&cicMask(m.variant)))
	out = append(append(out, byte(m.Type)), m.fixed...)
	first := len(out)
	out = append(out, make([]byte, f.pointers())...)
	for i := range f.pointers() {
		isOptional := i == len(f.variable)
		if isOptional && m.optional == nil {
			break
		}
		distance := len(out) - first - i
		if distance > 0xff {
			return dst, ErrTooLong
		}
		out[first+i] = byte(distance)
		if isOptional {
			return append(append(out, m.optional...), 0), nil
		}
		out = append(append(out, byte(len(m.variable[i]))), m.variable[i]...)
	}
	return out, nil
}

// Body returns what follows the type code of a message whose format Q.763
// does not give: PAM, CRG and unknown types. For the others it is nil.
func (m *Message) Body() []byte {
	if !m.format().opaque {
		return nil
	}
	return m.fixed
}

// Parameters yields every parameter: the fixed, the variable, then the optional.
func (m *Message) Parameters() iter.Seq[Parameter] {
	return func(yield func(Parameter) bool) {
		f, fixed := m.format(), m.fixed
		if len(fixed) < f.fixedSize() {
			return
		}
		for _, name := range f.fixed {
			size := fixedSize[name]
			if !yield(Parameter{name, fixed[:size:size]}) {
				return
			}
			fixed = fixed[size:]
		}
		for i, name := range f.variable {
			if !yield(Parameter{name, m.variable[i]}) {
				return
			}
		}
		m.yieldOptional(yield)
	}
}

// Optional yields the parameters of the optional part.
func (m *Message) Optional() iter.Seq[Parameter] {
	return func(yield func(Parameter) bool) { m.yieldOptional(yield) }
}

func (m *Message) yieldOptional(yield func(Parameter) bool) {
	for rest := m.optional; len(rest) > 0; {
		end := 2 + int(rest[1])
		if !yield(Parameter{ParameterName(rest[0]), rest[2:end:end]}) {
			return
		}
		rest = rest[end:]
	}
}

// Get returns the contents of the first parameter with this name, wherever it lies.
func (m *Message) Get(name ParameterName) (value []byte, ok bool) {
	for p := range m.Parameters() {
		if p.Name == name {
			return p.Value, true
		}
	}
	return nil, false
}

// Octet returns the first octet of a parameter, which for many is all of it.
func (m *Message) Octet(name ParameterName) (value byte, ok bool) {
	if contents, _ := m.Get(name); len(contents) > 0 {
		return contents[0], true
	}
	return 0, false
}
