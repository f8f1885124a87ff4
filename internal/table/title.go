package table

import "siete.dev/siete/pkg/sccp"

// Title is a global title (Q.713 §3.4.2.3). The fields that its GTI does not
// carry are ignored.
type Title struct {
	GTI, TT, NP, NAI uint8
	// ES is the encoding scheme, in which both odd and even stand for BCD.
	// Rules match on the octets as BCD whatever it says.
	ES     uint8
	Digits Digits
}

const schemeOdd, schemeEven = 1, 2

// TitleOf returns a parsed title, without copying its digits.
func TitleOf(title *sccp.GlobalTitle) Title {
	return Title{title.Indicator, title.TT, title.NP, title.NAI, title.EncodingScheme(), DigitsOf(title.Digits)}
}

// Global returns the title in the form in which it is encoded.
func (t *Title) Global() sccp.GlobalTitle {
	title := sccp.GlobalTitle{
		Indicator: t.GTI, TT: t.TT, NP: t.NP, NAI: t.NAI,
		Digits: sccp.Digits{Octets: t.Digits.BCD[:(t.Digits.Len+1)/2], Odd: t.Digits.Len%2 == 1},
	}
	if t.ES != schemeOdd && t.ES != schemeEven && Carried(t.GTI)&FieldNP != 0 {
		title.NotBCD, title.Scheme = true, t.ES
	}
	return title
}
