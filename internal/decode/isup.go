package decode

import (
	"encoding/hex"
	"strings"

	"siete.dev/siete/pkg/isup"
	"siete.dev/siete/pkg/mtp"
)

type isupFields struct {
	CIC      *int `json:"cic,omitempty"`
	Category *int `json:"category,omitempty"`
	// Parameters holds all of an ISUP message's, and the unknown ones of an SCCP message.
	Parameters []Parameter `json:"parameters,omitempty"`
}

// Parameter is one parameter, with its contents in hexadecimal.
type Parameter struct {
	Code  int    `json:"code"`
	Name  string `json:"name,omitempty"`
	Value string `json:"value"`
}

func describeISUP(variant mtp.Variant, raw []byte) *Message {
	call, err := isup.ParseVariant(raw, variant)
	if err != nil {
		return failed(ISUP, err)
	}
	m := &Message{Layer: ISUP, Name: call.Type.String(), Type: number(call.Type)}
	m.CIC = number(call.CIC)
	m.sayNumber("CIC", m.CIC)
	if called, ok := call.Called(); ok {
		m.Called = &Party{Number: called.Digits}
		m.say("to", called.Digits)
	}
	if calling, ok := call.Calling(); ok {
		m.Calling = &Party{Number: calling.Digits}
		m.say("from", calling.Digits)
	}
	category, ok := call.Category()
	m.Category = numberIf(ok, category)
	m.sayNumber("category", m.Category)
	if cause, ok := call.Cause(); ok {
		// Its text begins with the number, and has the name in brackets if there is one.
		_, name, _ := strings.Cut(strings.TrimSuffix(cause.Value.String(), ")"), "(")
		m.setCause(uint8(cause.Value), name)
	}
	for p := range call.Parameters() {
		m.Parameters = append(m.Parameters, Parameter{Code: int(p.Name), Name: p.Name.String(), Value: hex.EncodeToString(p.Value)})
		m.details = append(m.details, p.String())
	}
	if m.setData(call.Body()); !call.Type.Known() {
		m.Error = "isup: unknown message type"
	}
	return m
}
