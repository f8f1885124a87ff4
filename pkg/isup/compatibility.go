package isup

// Instruction tells an exchange what to do with a message or a parameter that
// it does not recognise (Q.763 §3.33, §3.41).
type Instruction struct {
	// EndNode asks a transit exchange to obey the rest, and not simply pass it on.
	EndNode          bool
	ReleaseCall      bool
	Notify           bool
	DiscardMessage   bool
	DiscardParameter bool
	// Otherwise applies where passing on is asked for and is not possible.
	Otherwise Fallback
}

// Fallback is the pass on not possible indicator.
type Fallback uint8

// What may be done in place of passing on.
const (
	FallbackRelease Fallback = iota
	FallbackDiscardMessage
	FallbackDiscardParameter
)

func parseInstruction(octet byte) Instruction {
	return Instruction{EndNode: octet&1 != 0, ReleaseCall: octet&2 != 0, Notify: octet&4 != 0, DiscardMessage: octet&8 != 0}
}

// MessageInstruction returns the message compatibility information. A message
// of an unknown type is taken to consist of an optional part (Q.764 §2.9.5.3).
func (m *Message) MessageInstruction() (Instruction, bool) {
	view := *m
	if !m.Type.Known() {
		view = Message{Type: FAC}
		if view.parseBody(view.format(), m.fixed) != nil {
			return Instruction{}, false
		}
	}
	octet, ok := view.Octet(MessageCompatibility)
	instruction := parseInstruction(octet)
	if octet&0x10 != 0 {
		instruction.Otherwise = FallbackDiscardMessage
	}
	return instruction, ok
}

// ParameterInstruction returns what the parameter compatibility information
// says about one parameter.
func (m *Message) ParameterInstruction(name ParameterName) (Instruction, bool) {
	rest, _ := m.Get(ParameterCompatibility)
	for len(rest) >= 2 {
		if octet := rest[1]; ParameterName(rest[0]) == name {
			instruction := parseInstruction(octet)
			instruction.DiscardParameter = octet&0x10 != 0
			instruction.Otherwise = Fallback(octet >> 5 & 3 % 3) // The reserved value 3 means release.
			return instruction, true
		}
		last := 1 // An instruction goes on until an octet with the extension bit.
		for last < len(rest)-1 && rest[last]&0x80 == 0 {
			last++
		}
		rest = rest[last+1:]
	}
	return Instruction{}, false
}
