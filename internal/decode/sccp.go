package decode

import (
	"encoding/hex"
	"fmt"
	"strings"

	"siete.dev/siete/pkg/mtp"
	"siete.dev/siete/pkg/sccp"
)

type sccpFields struct {
	ReturnOnError        bool          `json:"returnOnError,omitempty"`
	Hops                 *int          `json:"hops,omitempty"`
	Importance           *int          `json:"importance,omitempty"`
	DestinationReference *int          `json:"destinationReference,omitempty"`
	SourceReference      *int          `json:"sourceReference,omitempty"`
	Credit               *int          `json:"credit,omitempty"`
	SendSequence         *int          `json:"sendSequence,omitempty"`
	ReceiveSequence      *int          `json:"receiveSequence,omitempty"`
	More                 bool          `json:"more,omitempty"`
	Segmentation         *Segmentation `json:"segmentation,omitempty"`
	Management           *Management   `json:"scmg,omitempty"`
}

// Address is an SCCP address (Q.713 §3.4).
type Address struct {
	// RI is the routing indicator: "gt" or "ssn".
	RI     string `json:"ri"`
	GTI    int    `json:"gti"`
	PC     *int   `json:"pc,omitempty"`
	SSN    *int   `json:"ssn,omitempty"`
	TT     *int   `json:"tt,omitempty"`
	NP     *int   `json:"np,omitempty"`
	NAI    *int   `json:"nai,omitempty"`
	Digits string `json:"digits,omitempty"`
}

// Segmentation places a message in its train (Q.713 §3.17).
type Segmentation struct {
	First     bool `json:"first"`
	Remaining int  `json:"remaining"`
	Reference int  `json:"reference"`
}

// Management is an SCMG message (Q.713 §5.3).
type Management struct {
	Name  string        `json:"name"`
	Type  int           `json:"type"`
	PC    mtp.PointCode `json:"pc"`
	SSN   int           `json:"ssn"`
	Level int           `json:"level,omitempty"`
}

func describeSCCP(variant mtp.Variant, raw []byte) *Message {
	var s sccp.Message
	if err := s.ParseVariant(raw, variant); err != nil {
		return failed(SCCP, err)
	}
	m := &Message{Layer: SCCP, Name: s.Type.String(), Type: number(s.Type), Class: numberIf(s.HasClass, s.Class)}
	if s.HasCalled {
		m.Called = &Party{Address: addressOf(&s.Called)}
		m.say("to", m.Called.Address.String())
	}
	if s.HasCalling {
		m.Calling = &Party{Address: addressOf(&s.Calling)}
		m.say("from", m.Calling.Address.String())
	}
	m.sayNumber("class", m.Class)
	if m.ReturnOnError = s.ReturnOnError; s.ReturnOnError {
		m.say("return on error")
	}
	if s.HasCause {
		m.setCause(s.Cause, s.CauseName())
	}
	if !s.Type.IsConnectionless() {
		m.connection(&s)
	}
	m.options(&s)
	if !m.management(&s, variant) {
		m.setData(s.Data)
	}
	return m
}

// connection describes the fields that Q.713 §4 gives each connection-oriented message.
func (m *Message) connection(s *sccp.Message) {
	t := s.Type
	sequenced := t == sccp.DT2 || t == sccp.IT
	hasSource := t <= sccp.RLC && t != sccp.CREF || t == sccp.RSR || t == sccp.RSC || t == sccp.IT
	m.DestinationReference, m.SourceReference = numberIf(t != sccp.CR, s.Destination), numberIf(hasSource, s.Source)
	m.SendSequence, m.ReceiveSequence = numberIf(sequenced, s.SendSequence), numberIf(sequenced || t == sccp.AK, s.ReceiveSequence)
	m.Credit, m.More = numberIf(s.HasCredit, s.Credit), s.More
	m.sayNumber("DLR", m.DestinationReference)
	m.sayNumber("SLR", m.SourceReference)
	m.sayNumber("P(S)", m.SendSequence)
	m.sayNumber("P(R)", m.ReceiveSequence)
	m.sayNumber("credit", m.Credit)
	if s.More {
		m.say("more follows")
	}
}

func (m *Message) options(s *sccp.Message) {
	m.Hops, m.Importance = numberIf(s.HasHops, s.Hops), numberIf(s.HasImportance, s.Importance)
	m.sayNumber("hops", m.Hops)
	m.sayNumber("importance", m.Importance)
	if seg := s.Segmentation; s.HasSegmentation {
		m.Segmentation = &Segmentation{First: seg.First, Remaining: int(seg.Remaining), Reference: int(seg.Reference)}
		which := "segment"
		if seg.First {
			which = "first segment"
		}
		m.say(fmt.Sprintf("%s of train %d with %d to come", which, seg.Reference, seg.Remaining))
	}
	for name, value := range s.Unknown() {
		m.Parameters = append(m.Parameters, Parameter{Code: int(name), Value: hex.EncodeToString(value)})
		m.details = append(m.details, fmt.Sprintf("unknown parameter %d: %x", name, value))
	}
}

func isManagement(s *sccp.Message) bool {
	return s.Type.IsUnitdata() && s.Called.SSN == sccp.SSNManagement
}

func (m *Message) management(s *sccp.Message, variant mtp.Variant) bool {
	var g sccp.Management
	if !isManagement(s) || g.ParseVariant(s.Data, variant) != nil {
		return false
	}
	m.Data = hex.EncodeToString(s.Data)
	m.Management = &Management{Name: g.Type.String(), Type: int(g.Type), PC: g.PointCode, SSN: int(g.SSN), Level: int(g.CongestionLevel)}
	m.say(fmt.Sprintf("%v for PC %d SSN %d", g.Type, g.PointCode, g.SSN))
	m.sayNumber("level", numberIf(g.Type == sccp.SSC, g.CongestionLevel))
	return true
}

func addressOf(a *sccp.Address) *Address {
	title := &a.Title
	address := &Address{
		RI: "gt", GTI: int(title.Indicator), PC: numberIf(a.HasPointCode, a.PointCode), SSN: numberIf(a.HasSSN, a.SSN),
		TT: numberIf(a.HasTT(), title.TT), NP: numberIf(a.HasNP(), title.NP), NAI: numberIf(a.HasNAI(), title.NAI),
	}
	if a.RouteOnSSN {
		address.RI = "ssn"
	}
	if title.Indicator != 0 {
		address.Digits = title.Digits.String()
	}
	return address
}

// String puts first what the address is routed on.
func (a *Address) String() string {
	named := func(name string, value *int) []string {
		if value == nil {
			return nil
		}
		return []string{fmt.Sprint(name, " ", *value)}
	}
	point := strings.Join(append(named("PC", a.PC), named("SSN", a.SSN)...), " ")
	title := ""
	if a.GTI != 0 {
		selector := append(append(named("TT", a.TT), named("NP", a.NP)...), named("NAI", a.NAI)...)
		title = fmt.Sprintf("GT %s (%s)", a.Digits, strings.Join(selector, " "))
	}
	switch {
	case title == "" && point == "":
		return "no address"
	case a.RI == "ssn":
		return strings.TrimSpace(point + " " + title)
	default:
		return strings.TrimSpace(title + " " + point)
	}
}
