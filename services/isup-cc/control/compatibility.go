package control

import "siete.dev/siete/pkg/isup"

// treatment is what becomes of something unrecognised. The greater outranks the lesser.
type treatment uint8

const (
	passUnchanged treatment = iota
	discardParameter
	discardMessage
	releaseCall
)

// maxDiagnostic bounds the parameter names that one cause lists.
const maxDiagnostic = 16

// treat reads an instruction (Q.764 §2.9.5.3). canPass says that ISUP goes on
// beyond us, which makes us a transit exchange for it.
func treat(i isup.Instruction, canPass bool) treatment {
	switch {
	case canPass && !i.EndNode:
		return passUnchanged
	case i.ReleaseCall:
		return releaseCall
	case i.DiscardMessage:
		return discardMessage
	case i.DiscardParameter:
		return discardParameter
	case canPass:
		return passUnchanged
	case i.Otherwise == isup.FallbackDiscardMessage:
		return discardMessage
	case i.Otherwise == isup.FallbackDiscardParameter:
		return discardParameter
	default:
		return releaseCall
	}
}

func (p *Partition) unrecognisedMessage(c *circuit, m *isup.Message) {
	instruction, given := m.MessageInstruction()
	if !given {
		instruction = isup.Instruction{EndNode: true, DiscardMessage: true, Notify: true}
	}
	verdict := treat(instruction, c.call != nil && c.call.link != 0 && !c.call.has(endNode))
	if verdict == passUnchanged {
		p.passOn(c, m)
		return
	}
	p.notice(Unrecognised, c.cic)
	switch {
	case verdict == releaseCall && c.call != nil:
		p.fail(c, isup.MessageNotImplemented, byte(m.Type))
	case instruction.Notify:
		p.reply(c.cic, isup.CFN, p.cause(isup.MessageNotImplemented, byte(m.Type)))
	}
}

// unrecognised sums up the unknown parameters of a message.
type unrecognised struct {
	treatment treatment
	// names holds those that earned the treatment, and notify those of them
	// whose sender wants to hear of it.
	names, notify []byte
}

// dropUnrecognised removes the unknown parameters that may not be passed on.
// One without instructions is passed on if it can be, and reported if not.
func dropUnrecognised(m *isup.Message, canPass bool) (u unrecognised) {
	original := *m
	var judged [256]bool // Once for each name, however often it occurs.
	for parameter := range original.Optional() {
		if parameter.Name.Known() || judged[parameter.Name] {
			continue
		}
		judged[parameter.Name] = true
		instruction, given := original.ParameterInstruction(parameter.Name)
		if !given {
			instruction = isup.Instruction{DiscardParameter: true, Notify: true}
		}
		verdict := treat(instruction, canPass)
		if verdict == passUnchanged {
			continue
		}
		m.Delete(parameter.Name)
		if verdict > u.treatment {
			u = unrecognised{treatment: verdict}
		}
		if verdict == u.treatment && len(u.names) < maxDiagnostic {
			u.names = append(u.names, byte(parameter.Name))
			if instruction.Notify {
				u.notify = append(u.notify, byte(parameter.Name))
			}
		}
	}
	return u
}

// screen applies the compatibility procedure to a message of a call, and
// reports whether the message goes on. If not, the call may have ended too.
func (p *Partition) screen(c *circuit, m *isup.Message, canPass bool) bool {
	u := dropUnrecognised(m, canPass)
	if u.treatment == passUnchanged {
		return true
	}
	p.notice(Unrecognised, c.cic)
	switch {
	case u.treatment == releaseCall:
		p.fail(c, isup.ParameterNotImplemented, u.names...)
	case len(u.notify) == 0 || m.Type == isup.FRJ:
	case u.treatment == discardMessage:
		p.reply(c.cic, isup.CFN, p.cause(isup.MessageWithParameterError, append(u.notify, byte(m.Type))...))
	default:
		p.reply(c.cic, isup.CFN, p.cause(isup.ParameterNotImplemented, u.notify...))
	}
	return u.treatment == discardParameter
}
