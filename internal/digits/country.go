package digits

import (
	"strings"

	"siete.dev/siete/pkg/isup"
)

// The country codes of one and of two digits (E.164). All others have three.
const (
	sharedCodes   = "17"
	twoDigitCodes = " 20 27 30 31 32 33 34 36 39 40 41 43 44 45 46 47 48 49 51 52 53 54 55 56 57 58" +
		" 60 61 62 63 64 65 66 81 82 84 86 90 91 92 93 94 95 98 "
)

// CountryCodeLength tells from the first one or two digits of an international
// number how long its country code is (Q.107 bis §2, §3). It returns 0 while
// there are too few digits to tell.
func CountryCodeLength(number string) int {
	switch {
	case number != "" && strings.Contains(sharedCodes, number[:1]):
		return 1
	case len(number) < 2:
		return 0
	case strings.Contains(twoDigitCodes, " "+number[:2]+" "):
		return 2
	default:
		return 3
	}
}

// Limit is how many digits of an international number an exchange may need to
// route it, the language or discriminating digit aside: six, and seven under a
// country code that several countries share (Q.107 bis §2, §3).
func Limit(number string) int {
	if CountryCodeLength(number) == 1 {
		return 7
	}
	return 6
}

// Z is the characteristic digit of channel-associated signalling: 0, the
// discriminating digit, for an automatic call, or the operator's language.
type Z byte

// Discriminating is the Z of a call that a subscriber dialled.
const Discriminating Z = '0'

// Category gives the calling party's category that carries the same
// information in ISUP (Q.107 bis note 1; Q.646 table 1).
func (z Z) Category() (isup.Category, bool) {
	if z == Discriminating {
		return isup.OrdinarySubscriber, true
	}
	category := isup.Category(z - '0')
	return category, category.Operator()
}

// ZPosition is how many digits come before Z: the country code of an
// international number, and none of a national one (Q.107 bis §2, §5). It is
// false while there are too few digits to tell.
func ZPosition(number string, international bool) (int, bool) {
	if !international {
		return 0, true
	}
	length := CountryCodeLength(number)
	return length, length > 0 && len(number) >= length
}
