package sccp

import (
	"encoding/binary"
	"slices"

	"siete.dev/siete/pkg/mtp"
)

// Parse reads an ITU message, from its type code on, into m. The parameters may
// lie in any order, with gaps between and after them (Q.713 §1.4).
func (m *Message) Parse(message []byte) error { return m.ParseVariant(message, mtp.ITU) }

// ParseVariant is Parse for a message whose addresses are in a regional form.
func (m *Message) ParseVariant(message []byte, variant mtp.Variant) error {
	*m = Message{}
	if len(message) == 0 {
		return ErrTruncated
	}
	m.Type, m.raw = Type(message[0]), message
	if !m.Type.Known() {
		return ErrType
	}
	m.Called.Variant, m.Calling.Variant = variant, variant
	f := &formats[m.Type]
	at := 1
	for _, name := range f.fixed {
		end := at + int(fixedSize[name])
		if end > len(message) {
			return ErrTruncated
		}
		m.setFixed(name, at)
		at = end
	}
	if at == len(message) && (m.Type == RSR || m.Type == ERR) {
		return nil // Some stacks leave out the pointer, as nothing is defined for it.
	}
	return m.parsePointed(f, at)
}

// parsePointed reads all that the pointers, which begin at the offset, lead to.
func (m *Message) parsePointed(f *format, at int) error {
	body := at + f.pointersSize()
	if body > len(m.raw) {
		return ErrTruncated
	}
	var used extents
	for _, name := range f.variable {
		start := m.follow(at, f.long)
		if start < body || start >= len(m.raw) {
			return ErrPointer
		}
		value, end := start+1, start+1+int(m.raw[start])
		if name == longData && value < len(m.raw) {
			value, end = value+1, end+1+int(m.raw[value])<<8
		} else if name == longData {
			return ErrTruncated
		}
		if end > len(m.raw) {
			return ErrTruncated
		}
		m.overlaps = !used.add(start, end) || m.overlaps
		if err := m.setVariable(name, value, end); err != nil {
			return err
		}
		at += f.pointerSize()
	}
	if f.optional == nil {
		return nil
	}
	start := m.follow(at, f.long)
	if start < body {
		return nil // Only a pointer of zero, which means no optional part, stays so near (§2.3).
	}
	end, err := m.parseOptional(f, start)
	m.overlaps = !used.add(start, end) || m.overlaps
	return err
}

// follow gives the offset that a pointer leads to. It counts from the
// pointer's most significant octet, which is its last (Q.713 §2.3).
func (m *Message) follow(at int, long bool) int {
	if long {
		return at + 1 + int(binary.LittleEndian.Uint16(m.raw[at:]))
	}
	return at + int(m.raw[at])
}

// parseOptional reads the optional part and returns where it ends. Its closing
// octet may be missing at the end of the message (Q.713 §1.6).
func (m *Message) parseOptional(f *format, start int) (int, error) {
	if start > len(m.raw) {
		return 0, ErrPointer
	}
	var seen uint32
	at := start
	for at < len(m.raw) && ParameterName(m.raw[at]) != endOfOptional {
		if at+2 > len(m.raw) || at+2+int(m.raw[at+1]) > len(m.raw) {
			return 0, ErrTruncated
		}
		name, value, end := ParameterName(m.raw[at]), at+2, at+2+int(m.raw[at+1])
		at = end
		if !slices.Contains(f.optional, name) {
			continue
		}
		// Were a repetition allowed, screening could judge one address and the far end use the other.
		if seen&(1<<name) != 0 {
			return 0, ErrRepeated
		}
		seen |= 1 << name
		switch size := int(fixedSize[name]); size {
		case 0:
			if err := m.setVariable(name, value, end); err != nil {
				return 0, err
			}
		case end - value:
			m.setFixed(name, value)
		default:
			return 0, ErrLength
		}
	}
	m.optional = m.raw[start:at]
	return min(at+1, len(m.raw)), nil
}

func (m *Message) setVariable(name ParameterName, start, end int) error {
	value := m.raw[start:end:end]
	switch name {
	case calledAddress:
		m.HasCalled, m.called = true, span{int32(start), int32(end)}
		return m.Called.parse(value)
	case callingAddress:
		m.HasCalling, m.calling = true, span{int32(start), int32(end)}
		return m.Calling.parse(value)
	default:
		m.Data = value
		return nil
	}
}

func (m *Message) setFixed(name ParameterName, at int) {
	octet := m.raw[at]
	switch name {
	case destinationReference:
		m.Destination = parseReference(m.raw[at:])
	case sourceReference:
		m.Source = parseReference(m.raw[at:])
	case protocolClass:
		m.HasClass, m.Class, m.spare.class = true, octet&0x0f, octet&0xf0
		if m.Class < 2 {
			m.ReturnOnError, m.spare.class = octet&0x80 != 0, octet&0x70
		}
	case segmenting:
		m.More, m.spare.segmenting = octet&1 != 0, octet&^1
	case receiveSequence:
		m.ReceiveSequence, m.spare.receive = octet>>1, octet&1
	case sequencing:
		m.SendSequence, m.spare.send = octet>>1, octet&1
		m.ReceiveSequence, m.More = m.raw[at+1]>>1, m.raw[at+1]&1 != 0
	case credit:
		m.HasCredit, m.Credit = true, octet
	case segmentation:
		m.HasSegmentation = true
		m.Segmentation = Segmentation{
			First: octet&0x80 != 0, InSequence: octet&0x40 != 0, spare: octet & 0x30,
			Remaining: octet & 0x0f, Reference: parseReference(m.raw[at+1:]),
		}
	case hopCounter:
		m.HasHops, m.Hops, m.hopsAt = true, octet, int32(at)
	case importance:
		m.HasImportance, m.Importance, m.spare.importance = true, octet&7, octet&^7
	default: // One of the five causes.
		m.HasCause, m.Cause = true, octet
	}
}

func parseReference(octets []byte) Reference {
	return Reference(octets[0]) | Reference(octets[1])<<8 | Reference(octets[2])<<16
}

// extents are the parts of a message that its parameters take.
type extents struct {
	spans [4]span
	count int
}

// add reports whether the part was still free.
func (e *extents) add(start, end int) bool {
	free := true
	for _, s := range e.spans[:e.count] {
		free = free && (int32(start) >= s.end || s.start >= int32(end))
	}
	e.spans[e.count] = span{int32(start), int32(end)}
	e.count++
	return free
}
