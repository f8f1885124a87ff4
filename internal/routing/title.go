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
	return table.Digits{BCD: t.Digits.Octets, Len: digitCount(t)}
}

func digitCount(t *sccp.GlobalTitle) int {
	if !Translatable(t) {
		return 0
	}
	return t.Digits.Len()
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

// Query fills q with what the translation of a message depends on. It sets the
// fields one by one: to copy a struct just made of single octets stalls the processor.
func Query(q *table.Query, m *sccp.Message, network wire.ID, label *mtp.Label) {
	called, calling := &m.Called.Title, &m.Calling.Title
	q.Called.GTI, q.Called.TT, q.Called.NP, q.Called.NAI = called.Indicator, called.TT, called.NP, called.NAI
	q.Called.ES, q.SSN = called.EncodingScheme(), m.Called.SSN
	q.Called.Digits.BCD, q.Called.Digits.Len = called.Digits.Octets, digitCount(called)
	q.Calling.BCD, q.Calling.Len = calling.Digits.Octets, digitCount(calling)
	q.Network, q.OPC, q.SLS = network, label.OPC, label.SLS
	q.Data, q.Port.State = nil, table.NotAsked
	if m.Type.IsUnitdata() && !m.IsSegment() {
		q.Data = m.Data
	}
}
