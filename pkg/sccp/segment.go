package sccp

import "errors"

// ErrSegments reports data that sixteen segments cannot hold.
var ErrSegments = errors.New("sccp: the data needs more than 16 segments")

// Room is how many octets of Data a connectionless message can carry beside its
// other parameters, if the whole may take limit octets (Q.715 §8.3.2). It is
// negative if they alone are too long.
func (m *Message) Room(limit int) int {
	f := m.Type.format()
	room := limit - (m.Size() - len(m.Data))
	switch {
	case f.long:
		return min(room, MaxLongData)
	case m.optionalSize(f) > 0:
		// The last pointer has to reach over itself and three parameters with their lengths.
		return min(room, 0xff-4-m.Called.Size()-m.Calling.Size())
	default:
		return min(room, MaxData)
	}
}

// Segments is a message cut into a train (Q.714 §4.1.1).
type Segments struct {
	segment Message
	rest    []byte
	size    int
	left    int
}

// Split cuts the unitdata m into as few segments as fit limit octets each: XUDT,
// or LUDT if m is one. They travel as class 1, and only the first asks
// for return (Q.715 §8.3.1.6).
func (m *Message) Split(limit int, reference Reference) (Segments, error) {
	s := Segments{segment: *m, rest: m.Data}
	first := &s.segment
	first.Class, first.raw = 1, nil
	if m.Type == UDT {
		first.Type, first.Hops, first.HasHops = XUDT, MaxHops, true
	}
	inSequence := m.Class == 1
	if m.HasSegmentation {
		inSequence = m.Segmentation.InSequence
	}
	first.HasSegmentation = true
	first.Segmentation = Segmentation{First: true, InSequence: inSequence, Reference: reference}
	room := first.Room(limit)
	if room < 1 || len(m.Data) > min(room*MaxSegments, MaxLongData) {
		return Segments{}, ErrSegments
	}
	s.left = max((len(m.Data)+room-1)/room, 1)
	// Equal parts leave each segment the most room to grow at later relays.
	s.size = (len(m.Data) + s.left - 1) / s.left
	return s, nil
}

// Len is the number of segments that Next has yet to give.
func (s *Segments) Len() int { return s.left }

// Next puts the next segment in m and reports whether there was one.
func (s *Segments) Next(m *Message) bool {
	if s.left == 0 {
		return false
	}
	s.left--
	size := min(s.size, len(s.rest))
	*m = s.segment
	m.Data, m.Segmentation.Remaining = s.rest[:size], uint8(s.left)
	s.rest = s.rest[size:]
	s.segment.Segmentation.First, s.segment.ReturnOnError = false, false
	return true
}
