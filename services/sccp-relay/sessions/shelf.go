package sessions

import (
	"time"

	"siete.dev/siete/pkg/sccp"
)

// shelfLife is how long a machine is kept for a lost lease to come back.
const shelfLife = time.Minute

// shelf keeps a machine whose lease was lost. If NATS was only away, or lost its
// memory, nobody has owned the partition since and the machine is still the truth.
// Only the partition's tenures use it, and they follow one another.
type shelf struct {
	machine *machine
	// token is that of the machine's last tenure.
	token  string
	expiry *time.Timer
}

func (s *shelf) put(m *machine, token string) {
	s.machine, s.token = m, token
	s.expiry = time.AfterFunc(shelfLife, m.close)
}

// take returns the machine, unless the stored owner shows that it is out of date.
func (s *shelf) take(owner string) (m *machine, token string) {
	m, token, s.machine = s.machine, s.token, nil
	switch {
	case m == nil || !s.expiry.Stop():
		return nil, ""
	case owner != "" && owner != token:
		m.close()
		return nil, ""
	}
	return m, token
}

// dropSegments readies a machine for the frames that ingress will give it again.
func (m *machine) dropSegments() {
	for _, t := range m.trains {
		if t.begun.Kept() {
			t.begun = nil
			m.endTrain(t)
		}
	}
	for _, s := range m.sections {
		if s.user != nil && s.user.Flow.Partial != nil {
			m.fail(s, sccp.ReleaseSCCPFailure) // Nothing in a segment tells a repeat.
		}
	}
}
