package control

import (
	"encoding/binary"
	"errors"

	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/isup"
)

// link names one attempt to join two halves. The incoming half holds an even
// number and the outgoing half the next one. Each attempt has a new link, so
// a late signal can never touch another call.
type link uint64

func (l link) mate() link { return l ^ 1 }

// signalKind travels between versions: add, never renumber.
type signalKind uint8

const (
	// seize asks for a circuit of a group. The message is the IAM.
	seize signalKind = iota
	// taken names the circuit that was seized. The flag says that it is fit for speech.
	taken
	// refused says that the group has no circuit for the call, and why. The flag
	// says that its point code is unreachable.
	refused
	// moved asks for a repeat attempt: the circuit that was seized is lost.
	moved
	// pass carries a message of the call. With REL, the flag says that the far
	// end sent it, and not this exchange.
	pass
	// audit asks whether the link still exists. The flag says that the call is answered.
	audit
)

// Signal is what one half of a call tells the other.
type Signal struct {
	// To is the key of the receiving partition.
	To uint32

	kind    signalKind
	flag    bool // With seize: the incoming circuit is not ISUP.
	cause   isup.CauseValue
	cic     isup.CIC
	from    uint32
	group   wire.ID
	link    link // The receiver's.
	message []byte
}

const (
	signalVersion = 1
	signalSize    = 22
)

var errSignal = errors.New("a signal between call halves is cut short or of an unknown version")

// Append adds the signal, but for To, to dst.
func (s *Signal) Append(dst []byte) []byte {
	dst = append(dst, signalVersion, byte(s.kind), bit(s.flag), byte(s.cause))
	dst = binary.LittleEndian.AppendUint16(dst, uint16(s.cic))
	dst = binary.LittleEndian.AppendUint32(dst, s.from)
	dst = binary.LittleEndian.AppendUint32(dst, uint32(s.group))
	dst = binary.LittleEndian.AppendUint64(dst, uint64(s.link))
	return append(dst, s.message...)
}

// ParseSignal reads what Append wrote. The signal aliases data.
func ParseSignal(to uint32, data []byte) (Signal, error) {
	if len(data) < signalSize || data[0] != signalVersion {
		return Signal{}, errSignal
	}
	return Signal{
		To: to, kind: signalKind(data[1]), flag: data[2] != 0, cause: isup.CauseValue(data[3]),
		cic:     isup.CIC(binary.LittleEndian.Uint16(data[4:])),
		from:    binary.LittleEndian.Uint32(data[6:]),
		group:   wire.ID(binary.LittleEndian.Uint32(data[10:])),
		link:    link(binary.LittleEndian.Uint64(data[14:])),
		message: data[signalSize:],
	}, nil
}

// Signal takes what another half has sent. It does not keep the signal.
func (p *Partition) Signal(s Signal) {
	c := p.links[s.link]
	switch {
	case c == nil && s.kind == seize:
		p.seize(&s)
	case c == nil && (s.kind == audit || s.kind == taken): // A frozen owner may have sent the seize when it woke.
		p.answerSignal(&s, Signal{kind: pass, message: encode(build(isup.REL, p.cause(isup.TemporaryFailure)))})
	case c == nil: // It crossed the end of the link.
	case s.kind == pass:
		if m, err := isup.Parse(s.message); err == nil {
			p.passed(c, &m, s.flag)
		}
	case s.kind == audit:
		if s.flag && c.state != answered {
			p.fail(c, isup.TemporaryFailure) // The answer was lost with an owner.
		}
	case !c.call.has(outgoing):
		p.attemptOutcome(c, &s)
	}
}

func (p *Partition) answerSignal(to *Signal, s Signal) {
	s.To, s.from, s.link = to.from, p.key, to.link.mate()
	p.out.Signal(s)
}

func (p *Partition) join(c *circuit, l link, mate uint32) {
	c.call.link, c.call.mate = l, mate
	p.links[l] = c
	p.start(c, auditWait)
	p.touch(c)
}

// part forgets the mate, and releases the speech path to it.
func (p *Partition) part(c *circuit) {
	p.disconnect(c)
	delete(p.links, c.call.link)
	c.call.link = 0
	c.call.flags &^= mateReady
	c.stop(auditWait)
}

func (p *Partition) tellMate(c *circuit, s Signal) {
	if c.call.link != 0 {
		s.To, s.from, s.link = c.call.mate, p.key, c.call.link.mate()
		p.out.Signal(s)
	}
}

func (p *Partition) passOn(c *circuit, m *isup.Message) {
	p.tellMate(c, Signal{kind: pass, flag: true, message: encode(m)})
}

// audit bounds how long a half can outlive its mate, whatever was lost.
func (p *Partition) audit(c *circuit) {
	if len(p.config.Partition(c.call.mate)) == 0 {
		p.fail(c, isup.TemporaryFailure)
		return
	}
	p.tellMate(c, Signal{kind: audit, flag: c.state == answered})
	p.start(c, auditWait)
}
