package decode

import (
	"siete.dev/siete/pkg/isup"
	"siete.dev/siete/pkg/mtp"
	"siete.dev/siete/pkg/sccp"
)

// fit is how well octets read in a variant. No message names its variant, and a
// wrong one often parses, but it seldom accounts for every octet.
type fit int

const (
	fails fit = iota
	// loose parses, with octets left over or an address that makes no sense.
	loose
	// foreign has the mark of ANSI addresses, which others may use nationally.
	foreign
	exact
)

var variants = []mtp.Variant{mtp.ITU, mtp.ANSI, mtp.Japan, mtp.China}

// doubt notes a variant that fits better than the one in use.
func (m *Message) doubt(variant mtp.Variant, fitIn func(mtp.Variant) fit) {
	best := max(fitIn(variant), loose)
	for _, other := range variants {
		if best == exact {
			break
		}
		if f := fitIn(other); f > best {
			best, m.better = f, &other
		}
	}
	if m.better == nil {
		return
	}
	advice := "it reads as the " + m.better.String() + " variant: use --variant " + m.better.String()
	if m.Error != "" {
		m.Error += "; " + advice
	} else {
		m.Warning = advice
	}
}

func fitOfUser(variant mtp.Variant, si mtp.ServiceIndicator, payload []byte) fit {
	switch si {
	case mtp.SCCP:
		return fitOfSCCP(variant, payload)
	case mtp.ISUP:
		return fitOfISUP(variant, payload)
	case mtp.MTN, mtp.MTN + 1: // ANSI and Japan test under the next indicator too.
		return exactIf(len(payload) >= 2 && headings[mtp.MTN][payload[0]] != "" && int(payload[1]>>4) == len(payload)-2)
	default:
		return exact
	}
}

func exactIf(condition bool) fit {
	if condition {
		return exact
	}
	return loose
}

func fitOfISUP(variant mtp.Variant, payload []byte) fit {
	m, err := isup.ParseVariant(payload, variant)
	if err != nil || !m.Type.Known() {
		return fails
	}
	again, err := m.Append(nil)
	return exactIf(err == nil && len(again) == len(payload) && len(m.Body()) == 0)
}

func fitOfSCCP(variant mtp.Variant, payload []byte) fit {
	var m sccp.Message
	if m.ParseVariant(payload, variant) != nil {
		return fails
	}
	var g sccp.Management
	if isManagement(&m) && (g.ParseVariant(m.Data, variant) != nil || len(g.Append(nil)) != len(m.Data)) {
		return loose
	}
	return min(exactIf(m.Size() == len(payload)), fitOfAddress(&m.Called), fitOfAddress(&m.Calling))
}

func fitOfAddress(a *sccp.Address) fit {
	hasForm := a.HasTT() || a.HasNAI()
	switch {
	case hasForm != (a.Title.Digits.Len() > 0), a.HasNP() && a.Title.NotBCD:
		return loose
	case a.National && a.Variant != mtp.ANSI:
		return foreign
	default:
		return exact
	}
}
