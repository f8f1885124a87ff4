package routing

import (
	"siete.dev/siete/internal/table"
	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/mtp"
	"siete.dev/siete/pkg/sccp"
)

// Translatable reports whether a title is in one of the four forms of Q.713 §3.4.2.3.
func Translatable(t *sccp.GlobalTitle) bool { return t.Indicator >= 1 && t.Indicator <= 4 }

// Digits returns the digits of a title; none unless it is Translatable.
func Digits(t *sccp.GlobalTitle) table.Digits {
	if !Translatable(t) {
		return table.Digits{}
	}
	return table.Digits{BCD: t.Digits.Octets, Len: t.Digits.Len()}
}

// Title returns a message's title as the table takes it.
func Title(t *sccp.GlobalTitle) table.Title {
	return table.Title{GTI: t.Indicator, TT: t.TT, NP: t.NP, NAI: t.NAI, ES: t.EncodingScheme(), Digits: Digits(t)}
}

// GlobalTitle is the reverse of Title. Whether BCD is odd or even follows from
// the digits, whichever of the two the title names.
func GlobalTitle(t table.Title) sccp.GlobalTitle {
	out := sccp.GlobalTitle{Indicator: t.GTI, TT: t.TT, NP: t.NP, NAI: t.NAI}
	out.Digits = sccp.Digits{Octets: t.Digits.BCD[:(t.Digits.Len+1)/2], Odd: t.Digits.Len%2 == 1}
	if t.GTI >= 3 && t.ES != 1 && t.ES != 2 {
		out.NotBCD, out.Scheme = true, t.ES
	}
	return out
}

// Query fills q with what the translation of a message depends on.
func Query(q *table.Query, m *sccp.Message, network wire.ID, label *mtp.Label) {
	q.Called, q.SSN, q.Calling = Title(&m.Called.Title), m.Called.SSN, Digits(&m.Calling.Title)
	q.Network, q.OPC, q.SLS = network, label.OPC, label.SLS
	q.Data, q.Port = nil, table.Porting{}
	if m.Type.IsUnitdata() && !m.IsSegment() {
		q.Data = m.Data
	}
}
