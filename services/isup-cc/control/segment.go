package control

import "siete.dev/siete/pkg/isup"

// moreToCome is the simple segmentation indicator, in the optional forward and
// the optional backward call indicators alike (Q.763 §3.37, §3.38).
const moreToCome = 0x04

// movableParameters may travel in an SGM (Q.763 table 49): the last three are the
// generic notification, the generic number and the generic digits.
var movableParameters = [...]isup.ParameterName{isup.AccessTransport, isup.UserToUserInformation, 0x2c, 0xc0, 0xc1}

// segmentFlag names the parameter in which a message announces a segment.
func segmentFlag(t isup.Type) (isup.ParameterName, bool) {
	switch t {
	case isup.IAM:
		return isup.OptionalForwardCallIndicators, true
	case isup.ACM, isup.CPG, isup.CON, isup.ANM:
		return isup.OptionalBackwardCallIndicators, true
	default:
		return 0, false
	}
}

func (p *Partition) expectSegment(c *circuit, m *isup.Message) {
	if name, ok := segmentFlag(m.Type); ok {
		if octet, _ := m.Octet(name); octet&moreToCome != 0 {
			p.start(c, t34)
		}
	}
}

// segment passes an SGM on behind its message, as a transit exchange may
// (Q.764 §2.1.12). One that was not announced, or is late, is discarded.
func (p *Partition) segment(c *circuit, sgm *isup.Message) {
	if !c.stop(t34) {
		p.notice(Unexpected, c.cic)
		return
	}
	if s := c.stored(); s != nil {
		s.segment = encode(sgm)
	}
	p.passOn(c, sgm)
	p.route(c)
}

// reassemble adds to a message the parameters of its segment, which may be nil.
func reassemble(m *isup.Message, segment []byte) {
	sgm, _ := isup.Parse(segment)
	for parameter := range sgm.Optional() {
		if parameter.Name != isup.MessageCompatibility {
			_ = m.Add(parameter.Name, parameter.Value) // It fitted the one, so it fits the other.
		}
	}
}

// split makes two segments of a message that is too long for narrowband MTP.
func split(m *isup.Message) (first, second isup.Message, ok bool) {
	name, segmentable := segmentFlag(m.Type)
	octet, _ := m.Octet(name)
	if !segmentable || octet&moreToCome != 0 {
		return first, second, false
	}
	first, second = *m, *build(isup.SGM)
	second.CIC = m.CIC
	for parameter := range m.Optional() {
		for _, movable := range movableParameters {
			if parameter.Name == movable {
				ok = second.Add(movable, parameter.Value) == nil
				first.Delete(movable)
			}
		}
	}
	set(&first, name, octet|moreToCome)
	return first, second, ok
}
