package decode

import (
	"encoding/hex"
	"fmt"
	"slices"
	"strconv"

	"siete.dev/siete/pkg/m3ua"
	"siete.dev/siete/pkg/mtp"
)

type m3uaFields struct {
	RoutingContexts   []uint32   `json:"routingContexts,omitempty"`
	NetworkAppearance *int       `json:"networkAppearance,omitempty"`
	CorrelationID     *int       `json:"correlationId,omitempty"`
	Affected          []Affected `json:"affected,omitempty"`
	Concerned         *int       `json:"concerned,omitempty"`
	Congestion        *int       `json:"congestion,omitempty"`
	UserPart          *int       `json:"userPart,omitempty"`
	ASPIdentifier     *int       `json:"aspIdentifier,omitempty"`
	TrafficMode       string     `json:"trafficMode,omitempty"`
	Status            string     `json:"status,omitempty"`
	Info              string     `json:"info,omitempty"`
	Registration      []string   `json:"registration,omitempty"`
}

// Affected is a point code whose lowest Mask bits are wild.
type Affected struct {
	PC   mtp.PointCode `json:"pc"`
	Mask uint8         `json:"mask"`
}

func describeM3UA(variant mtp.Variant, raw []byte) *Message {
	var u m3ua.Message
	if err := u.Parse(raw); err != nil {
		return failed(M3UA, err)
	}
	m := &Message{Layer: M3UA, Name: u.Kind.String(), Class: number(u.Kind.Class()), Type: number(u.Kind.Type())}
	if u.ErrorCode != 0 {
		m.Cause, m.CauseName = number(u.ErrorCode), u.ErrorCode.String()
		m.say(m.CauseName)
	}
	m.state(&u)
	m.destinations(&u)
	m.registration(&u)
	if err := u.Validate(); err != nil {
		m.Warning = err.Error()
	} else if u.Kind == m3ua.DATA {
		m.Label, m.Data, m.User = labelOf(u.Label), hex.EncodeToString(u.Payload), user(variant, u.Label.SI, u.Payload)
	}
	m.setData(slices.Concat(u.Heartbeat, u.Diagnostic))
	return m
}

func optional(o m3ua.Optional) *int { return numberIf(o.Present, o.Value) }

func (m *Message) state(u *m3ua.Message) {
	if u.Status != 0 {
		m.Status = u.Status.String()
		m.say(m.Status)
	}
	if u.TrafficMode != 0 {
		m.TrafficMode = u.TrafficMode.String()
		m.say(m.TrafficMode)
	}
	if m.RoutingContexts = slices.Collect(u.RoutingContexts.All()); len(m.RoutingContexts) > 0 {
		list := fmt.Sprint(m.RoutingContexts)
		m.say("routing context", list[1:len(list)-1])
	}
	m.NetworkAppearance, m.CorrelationID, m.ASPIdentifier = optional(u.NetworkAppearance), optional(u.CorrelationID), optional(u.ASPIdentifier)
	m.sayNumber("network appearance", m.NetworkAppearance)
	m.sayNumber("correlation", m.CorrelationID)
	m.sayNumber("ASP", m.ASPIdentifier)
	if m.Info = string(u.Info); m.Info != "" {
		m.say(strconv.QuoteToGraphic(m.Info))
	}
}

func (m *Message) destinations(u *m3ua.Message) {
	for affected := range u.Affected.All() {
		m.Affected = append(m.Affected, Affected{affected.Code, affected.Mask})
		m.say("PC", affected.String())
	}
	m.Concerned, m.Congestion = optional(u.Concerned), optional(u.Congestion)
	m.sayNumber("concerned PC", m.Concerned)
	m.sayNumber("level", m.Congestion)
	if u.Kind == m3ua.DUPU {
		m.UserPart, m.Cause, m.CauseName = number(u.User), number(u.Cause), u.Cause.String()
		m.say(u.User.String(), m.CauseName)
	}
}

func (m *Message) registration(u *m3ua.Message) {
	for key := range u.RoutingKeys() {
		m.Registration = append(m.Registration, fmt.Sprintf("key %d for PC %v", key.LocalID, key.DPC))
	}
	for r := range u.RegistrationResults() {
		m.Registration = append(m.Registration, fmt.Sprintf("key %d has status %d and routing context %d", r.LocalID, r.Status, r.RoutingContext))
	}
	for r := range u.DeregistrationResults() {
		m.Registration = append(m.Registration, fmt.Sprintf("routing context %d has status %d", r.RoutingContext, r.Status))
	}
	m.summary = append(m.summary, m.Registration...)
}
