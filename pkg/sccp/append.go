package sccp

import (
	"encoding/binary"
	"slices"
)

// Append adds the message to dst, with no gaps (Q.713 §1.4). The optional
// parameters of a parsed message keep their order, unknown ones included. On an
// error it returns dst at its former length.
func (m *Message) Append(dst []byte) ([]byte, error) {
	if !m.Type.Known() {
		return dst, ErrType
	}
	f := &formats[m.Type]
	if !m.lengthsFit(f) {
		return dst, ErrTooLong
	}
	out := dst
	out = append(out, byte(m.Type))
	for _, name := range f.fixed {
		out = m.appendValue(out, name)
	}
	out = append(out, make([]byte, f.pointersSize())...)
	body := len(out)
	out, ok := m.appendPointed(out, f, false)
	if !ok {
		// The optional part may also come first (§1.5), where its pointer reaches it.
		out, ok = m.appendPointed(out[:body], f, true)
	}
	if !ok {
		return dst, ErrTooLong
	}
	return out, nil
}

// AppendRouted is Append for a parsed message in which nothing has changed but
// the addresses and the hop counter. While the addresses keep their lengths it
// copies every other octet as it came, so the layout survives too.
func (m *Message) AppendRouted(dst []byte) ([]byte, error) {
	if len(m.raw) == 0 || m.overlaps || Type(m.raw[0]) != m.Type || m.HasHops != (m.hopsAt != 0) ||
		m.called.size() != sizeIf(m.HasCalled, &m.Called) || m.calling.size() != sizeIf(m.HasCalling, &m.Calling) {
		return m.Append(dst)
	}
	start := len(dst)
	dst = append(dst, m.raw...)
	out := dst[start:]
	if m.HasCalled {
		m.Called.Append(out[:m.called.start])
	}
	if m.HasCalling {
		m.Calling.Append(out[:m.calling.start])
	}
	if m.HasHops {
		out[m.hopsAt] = m.Hops
	}
	return dst, nil
}

func sizeIf(present bool, a *Address) int {
	if !present {
		return 0
	}
	return a.Size()
}

// Size is the number of octets that Append adds.
func (m *Message) Size() int {
	f := m.Type.format()
	size := 1 + f.pointersSize() + m.optionalSize(f)
	for _, name := range f.fixed {
		size += int(fixedSize[name])
	}
	for _, name := range f.variable {
		size += 1 + m.valueSize(name)
	}
	if f.long {
		size++ // The second octet of the length of the long data.
	}
	return size
}

func (m *Message) lengthsFit(f *format) bool {
	most := MaxData
	if f.long {
		most = MaxLongData
	}
	return len(m.Data) <= most && m.Called.Size() <= 0xff && m.Calling.Size() <= 0xff
}

// appendPointed adds the variable and optional parts after the pointers, which
// end dst, and reports whether each pointer reaches its parameter.
func (m *Message) appendPointed(dst []byte, f *format, optionalFirst bool) (_ []byte, ok bool) {
	pointer, last := len(dst)-f.pointersSize(), len(dst)-f.pointerSize()
	hasOptional := m.optionalSize(f) > 0
	ok = true
	if hasOptional && optionalFirst {
		ok = pointToEnd(dst, last, f.long)
		dst = m.appendOptional(dst, f)
	}
	for _, name := range f.variable {
		ok = pointToEnd(dst, pointer, f.long) && ok
		pointer += f.pointerSize()
		if name == longData {
			dst = binary.LittleEndian.AppendUint16(dst, uint16(len(m.Data)))
		} else {
			dst = append(dst, byte(m.valueSize(name)))
		}
		dst = m.appendValue(dst, name)
	}
	if hasOptional && !optionalFirst {
		ok = pointToEnd(dst, last, f.long) && ok
		dst = m.appendOptional(dst, f)
	}
	return dst, ok
}

func pointToEnd(dst []byte, pointer int, long bool) bool {
	if long {
		binary.LittleEndian.PutUint16(dst[pointer:], uint16(len(dst)-pointer-1))
		return len(dst)-pointer-1 <= 0xffff
	}
	dst[pointer] = byte(len(dst) - pointer)
	return len(dst)-pointer <= 0xff
}

// optionalSize counts the closing octet too. It is zero if there is no optional part.
func (m *Message) optionalSize(f *format) int {
	if f.optional == nil {
		return 0
	}
	size := 0
	for _, name := range f.optional {
		if m.has(name) {
			size += 2 + m.valueSize(name)
		}
	}
	for _, value := range m.Unknown() {
		size += 2 + len(value)
	}
	if cameEmpty := m.optional != nil && len(m.optional) == 0; size == 0 && !cameEmpty {
		return 0
	}
	return size + 1
}

func (m *Message) appendOptional(dst []byte, f *format) []byte {
	var written uint32
	for rest := m.optional; len(rest) > 0; {
		name, value, after := nextOptional(rest)
		if slices.Contains(f.optional, name) {
			dst = m.appendNamed(dst, name)
			written |= 1 << name
		} else {
			dst = append(append(dst, byte(name), byte(len(value))), value...)
		}
		rest = after
	}
	for _, name := range f.optional {
		if written&(1<<name) == 0 {
			dst = m.appendNamed(dst, name)
		}
	}
	return append(dst, byte(endOfOptional))
}

func (m *Message) appendNamed(dst []byte, name ParameterName) []byte {
	if !m.has(name) {
		return dst
	}
	return m.appendValue(append(dst, byte(name), byte(m.valueSize(name))), name)
}

// has reports whether an optional parameter is present.
func (m *Message) has(name ParameterName) bool {
	switch name {
	case calledAddress:
		return m.HasCalled
	case callingAddress:
		return m.HasCalling
	case credit:
		return m.HasCredit
	case segmentation:
		return m.HasSegmentation
	case hopCounter:
		return m.HasHops
	case importance:
		return m.HasImportance
	default:
		return len(m.Data) > 0
	}
}

func (m *Message) valueSize(name ParameterName) int {
	switch name {
	case calledAddress:
		return m.Called.Size()
	case callingAddress:
		return m.Calling.Size()
	case data, longData:
		return len(m.Data)
	default:
		return int(fixedSize[name])
	}
}

func (m *Message) appendValue(dst []byte, name ParameterName) []byte {
	switch name {
	case destinationReference:
		return m.Destination.append(dst)
	case sourceReference:
		return m.Source.append(dst)
	case calledAddress:
		return m.Called.Append(dst)
	case callingAddress:
		return m.Calling.Append(dst)
	case protocolClass:
		return append(dst, m.Class&0x0f|m.spare.class|bit(m.ReturnOnError && m.Class < 2, 0x80))
	case segmenting:
		return append(dst, m.spare.segmenting|bit(m.More, 1))
	case receiveSequence:
		return append(dst, m.ReceiveSequence<<1|m.spare.receive)
	case sequencing:
		return append(dst, m.SendSequence<<1|m.spare.send, m.ReceiveSequence<<1|bit(m.More, 1))
	case credit:
		return append(dst, m.Credit)
	case data, longData:
		return append(dst, m.Data...)
	case segmentation:
		s := m.Segmentation
		return s.Reference.append(append(dst, bit(s.First, 0x80)|bit(s.InSequence, 0x40)|s.spare|s.Remaining&0x0f))
	case hopCounter:
		return append(dst, m.Hops)
	case importance:
		return append(dst, m.Importance&7|m.spare.importance)
	default: // One of the five causes.
		return append(dst, m.Cause)
	}
}

func (r Reference) append(dst []byte) []byte { return append(dst, byte(r), byte(r>>8), byte(r>>16)) }

func bit(set bool, mask uint8) uint8 {
	if set {
		return mask
	}
	return 0
}
