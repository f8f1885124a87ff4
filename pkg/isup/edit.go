package isup

import (
	"fmt"
	"slices"
)

// Set gives a parameter new contents, in its place if the message has it and
// at the end otherwise. Like Add and Delete, it never writes to the octets
// that the message was parsed from.
func (m *Message) Set(name ParameterName, value []byte) error {
	if len(value) > 0xff {
		return ErrTooLong
	}
	f := m.format()
	if i := slices.Index(f.variable, name); i >= 0 {
		m.variable[i] = value
		return nil
	}
	offset := 0
	for _, fixed := range f.fixed {
		size := int(fixedSize[fixed])
		if fixed != name {
			offset += size
			continue
		}
		if len(value) != size {
			return fmt.Errorf("%w: the %v takes %d octets, not %d", ErrValue, name, size, len(value))
		}
		changed := make([]byte, f.fixedSize())
		copy(changed, m.fixed)
		copy(changed[offset:], value)
		m.fixed = changed
		return nil
	}
	start, end := m.findOptional(name)
	return m.splice(start, end, name, value)
}

// Add puts a parameter at the end of the optional part, even if the message
// already has one of that name.
func (m *Message) Add(name ParameterName, value []byte) error {
	return m.splice(len(m.optional), len(m.optional), name, value)
}

// Delete removes every optional parameter with this name.
func (m *Message) Delete(name ParameterName) {
	for start, end := m.findOptional(name); start < end; start, end = m.findOptional(name) {
		m.optional = slices.Concat(m.optional[:start], m.optional[end:]) // Nil once the last has gone.
	}
}

func (m *Message) mandatory(name ParameterName) bool {
	f := m.format()
	return slices.Contains(f.fixed, name) || slices.Contains(f.variable, name)
}

// findOptional gives the bounds of a parameter, or the empty end of the part.
func (m *Message) findOptional(name ParameterName) (start, end int) {
	for p := range m.Optional() {
		end = start + 2 + len(p.Value)
		if p.Name == name {
			return start, end
		}
		start = end
	}
	return start, start
}

func (m *Message) splice(start, end int, name ParameterName, value []byte) error {
	switch {
	case !m.format().optional || name == 0:
		return fmt.Errorf("%w: %v cannot hold the %v", ErrValue, m.Type, name)
	case len(value) > 0xff:
		return ErrTooLong
	}
	m.optional = slices.Concat(m.optional[:start], []byte{byte(name), byte(len(value))}, value, m.optional[end:])
	return nil
}
