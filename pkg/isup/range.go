package isup

import "fmt"

// Range is the range and status parameter (Q.763 §3.43). It counts from the
// CIC of its message.
type Range struct {
	// Circuits is how many circuits it covers, from 1 to 256: the range octet plus one.
	Circuits int
	// Status has a bit for each circuit, the first in the low bit of the first
	// octet. GRS and CQM have none.
	Status []byte
}

// ParseRange reads the parameter's contents. The status aliases them.
func ParseRange(value []byte) (Range, error) {
	if len(value) == 0 {
		return Range{}, fmt.Errorf("%w: the range and status is empty", ErrValue)
	}
	r := Range{Circuits: int(value[0]) + 1}
	if len(value) == 1 {
		return r, nil
	}
	if len(value)-1 < r.statusSize() {
		return Range{}, fmt.Errorf("%w: %d octets of status cannot cover %d circuits", ErrValue, len(value)-1, r.Circuits)
	}
	r.Status = value[1 : 1+r.statusSize()]
	return r, nil
}

// NewRange returns a range with a status in which no bit is set.
func NewRange(circuits int) Range {
	r := Range{Circuits: circuits}
	r.Status = make([]byte, r.statusSize())
	return r
}

func (r Range) statusSize() int { return (r.Circuits + 7) / 8 }

// Has reports whether the status bit of the circuit at this offset is set.
func (r Range) Has(offset int) bool {
	return offset >= 0 && offset < r.Circuits && offset/8 < len(r.Status) && r.Status[offset/8]>>(offset%8)&1 != 0
}

// Set sets the status bit of the circuit at this offset, which must lie in the range.
func (r Range) Set(offset int) { r.Status[offset/8] |= 1 << (offset % 8) }

// Count returns how many status bits are set.
func (r Range) Count() int {
	count := 0
	for offset := range r.Circuits {
		if r.Has(offset) {
			count++
		}
	}
	return count
}

// Append adds the parameter's contents to dst.
func (r Range) Append(dst []byte) []byte { return append(append(dst, byte(r.Circuits-1)), r.Status...) }

// Range returns the range and status, if the message has a valid one.
func (m *Message) Range() (Range, bool) {
	value, ok := m.Get(RangeAndStatus)
	if !ok {
		return Range{}, false
	}
	r, err := ParseRange(value)
	return r, err == nil
}
