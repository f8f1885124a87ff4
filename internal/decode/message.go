// Package decode describes signalling messages, for people and as JSON.
package decode

import (
	"encoding/hex"
	"encoding/json"
	"fmt"
	"net/netip"
	"strings"
	"time"

	"siete.dev/siete/pkg/mtp"
)

// Layer is a protocol whose messages can be described.
type Layer string

// The layers.
const (
	M3UA Layer = "m3ua"
	MTP3 Layer = "mtp3"
	SCCP Layer = "sccp"
	ISUP Layer = "isup"
)

// Message describes one message. Its JSON is a promise to scripts: add fields,
// and change none. A field that the message does not hold is left out.
type Message struct {
	Place
	Layer Layer `json:"layer"`
	// Name is the abbreviation of Type, such as UDT.
	Name string `json:"name,omitempty"`
	Type *int   `json:"type,omitempty"`
	// Class is M3UA's message class, or SCCP's protocol class.
	Class *int `json:"class,omitempty"`
	*Label

	Called    *Party `json:"called,omitempty"`
	Calling   *Party `json:"calling,omitempty"`
	Cause     *int   `json:"cause,omitempty"`
	CauseName string `json:"causeName,omitempty"`
	m3uaFields
	sccpFields
	isupFields
	// Data is what the layer carries for its user, in hexadecimal.
	Data string `json:"data,omitempty"`
	// User describes that data, where a lower layer was asked for.
	User *Message `json:"user,omitempty"`

	// Error says why the message does not decode, and Warning why it may not
	// mean what it seems to.
	Error   string `json:"error,omitempty"`
	Warning string `json:"warning,omitempty"`

	// summary is what follows the name on the message's one line, and details
	// what only the long form shows.
	summary, details []string
	// better is a variant in which the message makes more sense.
	better *mtp.Variant
}

// Place says where a message was found.
type Place struct {
	Line        int            `json:"line,omitempty"`
	Frame       int            `json:"frame,omitempty"`
	Time        time.Time      `json:"time,omitzero"`
	Source      netip.AddrPort `json:"source,omitzero"`
	Destination netip.AddrPort `json:"destination,omitzero"`
	Carrier     string         `json:"carrier,omitempty"`
}

// Label is a routing label with its service information.
type Label struct {
	OPC      mtp.PointCode `json:"opc"`
	DPC      mtp.PointCode `json:"dpc"`
	SLS      uint8         `json:"sls"`
	SI       uint8         `json:"si"`
	NI       uint8         `json:"ni"`
	Priority uint8         `json:"priority,omitempty"`
}

func labelOf(l mtp.Label) *Label {
	return &Label{OPC: l.OPC, DPC: l.DPC, SLS: l.SLS, SI: uint8(l.SI), NI: uint8(l.NI), Priority: l.Priority}
}

// Party is an SCCP address, or else the digits of an ISUP number.
type Party struct {
	Address *Address
	Number  string
}

// MarshalJSON gives an object for an address and a string for a number.
func (p Party) MarshalJSON() ([]byte, error) {
	if p.Address != nil {
		return json.Marshal(p.Address)
	}
	return json.Marshal(p.Number)
}

// Hex describes a message that starts at a given layer.
func Hex(layer Layer, variant mtp.Variant, raw []byte) *Message {
	switch layer {
	case M3UA:
		return describeM3UA(variant, raw)
	case MTP3:
		return describeMTP3(variant, raw)
	case SCCP:
		return user(variant, mtp.SCCP, raw)
	default:
		return user(variant, mtp.ISUP, raw)
	}
}

// Transfer describes the user part's message that MTP carries under a label.
func Transfer(variant mtp.Variant, label mtp.Label, payload []byte) *Message {
	m := user(variant, label.SI, payload)
	m.Label = labelOf(label)
	return m
}

// user also says when the message makes more sense in another variant.
func user(variant mtp.Variant, si mtp.ServiceIndicator, payload []byte) *Message {
	m := describeUser(variant, si, payload)
	m.doubt(variant, func(v mtp.Variant) fit { return fitOfUser(v, si, payload) })
	return m
}

func describeUser(variant mtp.Variant, si mtp.ServiceIndicator, payload []byte) *Message {
	switch si {
	case mtp.SCCP:
		return describeSCCP(variant, payload)
	case mtp.ISUP:
		return describeISUP(variant, payload)
	default:
		return describeOther(si, payload)
	}
}

func failed(layer Layer, err error) *Message { return &Message{Layer: layer, Error: err.Error()} }

func number[T ~uint8 | ~uint16 | ~uint32](value T) *int { return new(int(value)) }

func numberIf[T ~uint8 | ~uint16 | ~uint32](present bool, value T) *int {
	if !present {
		return nil
	}
	return number(value)
}

func (m *Message) say(phrase ...string) { m.summary = append(m.summary, strings.Join(phrase, " ")) }

func (m *Message) sayNumber(name string, value *int) {
	if value != nil {
		m.say(name, fmt.Sprint(*value))
	}
}

func (m *Message) setCause(value uint8, name string) {
	m.Cause, m.CauseName = number(value), name
	m.say(strings.TrimSuffix(fmt.Sprintf("cause %d (%s)", value, name), " ()"))
}

func (m *Message) setData(data []byte) {
	if len(data) > 0 {
		m.Data = hex.EncodeToString(data)
		m.say(fmt.Sprintf("%d octets", len(data)))
		m.details = append(m.details, "data: "+m.Data)
	}
}

// String gives the message on one line, without its place.
func (m *Message) String() string {
	var text strings.Builder
	if m.Label != nil {
		fmt.Fprintf(&text, "%d > %d  SLS %-2d  ", m.OPC, m.DPC, m.SLS)
	}
	text.WriteString(m.Summary())
	return text.String()
}

// Summary is String without the label.
func (m *Message) Summary() string {
	text := strings.TrimSpace(strings.ToUpper(string(m.Layer)) + " " + m.Name)
	if len(m.summary) > 0 {
		text += "  " + strings.Join(m.summary, ", ")
	}
	if m.User != nil {
		text += "  |  " + m.User.Summary()
	}
	if m.Error != "" {
		text += "  ERROR: " + m.Error
	}
	if m.Warning != "" {
		text += "  WARNING: " + m.Warning
	}
	return text
}

// longForm returns the lines that the long form adds.
func (m *Message) longForm() []string {
	if m.User != nil {
		return m.User.details
	}
	return m.details
}
