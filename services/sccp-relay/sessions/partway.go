package sessions

import (
	"time"

	"siete.dev/siete/internal/stream"
)

// Nothing in a DT1 says that it continues a message. So a new owner that got only the
// last segments again would deliver them as a whole one. Before ingress lets go of the
// first, the section is stored as partway, and a new owner releases it.
const partwayAfter = stream.HoldLimit / 2

// beginMessage notes when the first segment of a class 2 message came.
func (m *machine) beginMessage(s *section, at time.Duration) {
	if s.class == basic {
		s.user.Flow.begins = append(s.user.Flow.begins, at)
		m.judgePartway(s)
	}
}

// endMessage follows the handling of the oldest message that came in segments.
func (m *machine) endMessage(s *section) {
	if f := s.user.Flow; len(f.begins) > 0 {
		f.begins = f.begins[1:]
		m.judgePartway(s)
	}
}

// partwayAt returns when the section is to be stored as partway, if ever.
func (s *section) partwayAt() (time.Duration, bool) {
	if s.user == nil || s.user.Flow == nil || len(s.user.Flow.begins) == 0 {
		return 0, false
	}
	return s.user.Flow.begins[0] + partwayAfter, true
}

func (m *machine) judgePartway(s *section) {
	at, begun := s.partwayAt()
	if partway := begun && m.now >= at; s.user != nil && s.user.Partway != partway {
		s.user.Partway = partway
		m.ledger.touch(s)
	}
	m.schedule(s)
}
