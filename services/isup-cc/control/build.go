package control

import (
	"fmt"

	"siete.dev/siete/pkg/isup"
)

// build makes a message whose parameters this package has chosen or checked.
func build(t isup.Type, parameters ...isup.Parameter) *isup.Message {
	m, err := isup.New(0, t, parameters...)
	if err != nil {
		panic(fmt.Sprintf("control: building %v: %v", t, err))
	}
	return &m
}

func parameter(name isup.ParameterName, value ...byte) isup.Parameter {
	return isup.Parameter{Name: name, Value: value}
}

// set edits a message with a value that is known to fit it.
func set(m *isup.Message, name isup.ParameterName, value ...byte) { _ = m.Set(name, value) }

// encode returns nil for a message that cannot be written, which no receiver parses.
func encode(m *isup.Message) []byte {
	encoded, err := m.Append(make([]byte, 0, 64))
	if err != nil {
		return nil
	}
	return encoded
}

// numberValue encodes a number whose digits have been checked.
func numberValue(n isup.Number) []byte {
	value, _ := n.Append(nil)
	return value
}

// cause makes the indicators of a cause that arises here.
func (p *Partition) cause(value isup.CauseValue, diagnostic ...byte) isup.Parameter {
	location := isup.TransitNetwork
	if p.speaksISUP() && !p.national {
		location = isup.InternationalNetwork
	}
	return causeAt(location, value, diagnostic...)
}

func causeAt(location isup.Location, value isup.CauseValue, diagnostic ...byte) isup.Parameter {
	return parameter(isup.CauseIndicators, isup.Cause{Value: value, Location: location, Diagnostic: diagnostic}.Append(nil)...)
}

// causeOf reads a REL. An unreadable cause must not keep a call up.
func causeOf(rel *isup.Message) isup.CauseValue {
	if cause, ok := rel.Cause(); ok {
		return cause.Value
	}
	return isup.NormalUnspecified
}

func connectionOf(iam *isup.Message) isup.Connection {
	octet, _ := iam.Octet(isup.NatureOfConnectionIndicators)
	return isup.ParseConnection(octet)
}

// setConnection leaves the spare bits as they came.
func setConnection(iam *isup.Message, connection isup.Connection) {
	const spare = 0xe0
	if octet, _ := iam.Octet(isup.NatureOfConnectionIndicators); octet&^spare != connection.Octet() {
		set(iam, isup.NatureOfConnectionIndicators, octet&spare|connection.Octet())
	}
}

// lowBit reads the one-bit indicators: continuity, suspend/resume, and others.
func lowBit(m *isup.Message, name isup.ParameterName) bool {
	octet, _ := m.Octet(name)
	return octet&1 != 0
}

func bit(set bool) byte {
	if set {
		return 1
	}
	return 0
}
