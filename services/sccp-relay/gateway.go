package relay

import (
	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/internal/routing"
	"siete.dev/siete/internal/snapshot"
	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/mtp"
	"siete.dev/siete/pkg/sccp"
)

// enter gives the message the addresses that the next node and its network need.
func (r *router) enter(network *snapshot.Network, next *snapshot.PointCode) wire.Reason {
	m := &r.message
	if network != r.from {
		r.calledAcross(network, next.Code)
		r.callingAcross(network)
		r.head.Priority = 0 // A national option, with a meaning of its own in each network.
	}
	if network.AddressFormats != "" && !internationalize(m, network.AddressFormats == v1alpha1.FormatsAnnexB) {
		return wire.NoTranslator
	}
	if next.SCCP.Edition == snapshot.RedBook {
		// The calling title of a service message serves no routing, and must not stop it.
		if called, calling := toRedBook(&m.Called.Title), toRedBook(&m.Calling.Title); !called || !calling && !m.Type.IsService() {
			return wire.NoTranslator
		}
	}
	return wire.NoReason
}

// calledAcross converts the called address at a border. A point code means
// nothing beyond its network, nor does bit 8 (Q.715 §6.2.3.17).
func (r *router) calledAcross(network *snapshot.Network, next mtp.PointCode) {
	called := &r.message.Called
	r.borderCalled = r.convertAtBorder(called, network.CalledTitles, r.borderCalled)
	called.National, called.HasPointCode, called.PointCode = false, called.HasPointCode && called.RouteOnSSN, next
}

// callingAcross makes the calling address one that an answer can come back by
// (Q.715 §8.3.1.3).
func (r *router) callingAcross(network *snapshot.Network) {
	m := &r.message
	calling := &m.Calling
	if !m.HasCalling {
		return
	}
	r.borderCalling = r.convertAtBorder(calling, network.CallingTitles, r.borderCalling)
	calling.National = false
	origin := r.origin()
	switch hasTitle := calling.Title.Indicator != 0; {
	case calling.RouteOnSSN && (r.from.IsLocal(origin) || m.Type == sccp.CR && !hasTitle):
		calling.PointCode = network.LocalCode // The answer ends here, in any network.
		return
	case calling.RouteOnSSN && !hasTitle:
		calling.Title = r.genericTitle(network, origin)
	}
	calling.RouteOnSSN, calling.HasPointCode = false, false
}

func (r *router) convertAtBorder(a *sccp.Address, conversions []snapshot.TitleConversion, buffer []byte) []byte {
	if modify := routing.Conversion(conversions, r.from.ID, &a.Title); modify != nil {
		return convert(a, modify, buffer)
	}
	return buffer
}

// The generic numbering plan (Q.713 §B.4.3). Our national part is that of the
// example in Q.715 §7.4.1: a point code and a network indicator, in binary.
const (
	genericTT      = 2
	nationalScheme = 3
	genericSize    = 6
)

// genericTitle names a point of the network that the message came from, for
// use in another: our own code there as Z-UUU-V and a filler, then the point.
func (r *router) genericTitle(network *snapshot.Network, point mtp.PointCode) sccp.GlobalTitle {
	zone, area, last := byte(network.LocalCode>>11), byte(network.LocalCode>>3), byte(network.LocalCode&7)
	r.generic = append(r.generic[:0], zone|area/100<<4, area/10%10|area%10<<4, last, byte(point), byte(point>>8), r.networkOctet(r.from))
	return sccp.GlobalTitle{
		Indicator: 4, TT: genericTT, NP: sccp.PlanGeneric, NAI: sccp.NatureInternational,
		NotBCD: true, Scheme: nationalScheme, Digits: sccp.Digits{Octets: r.generic},
	}
}

// networkOctet is a network's indicator. Where several have the same, the bits
// above it number them in the order of their names.
func (r *router) networkOctet(network *snapshot.Network) byte {
	octet := byte(network.Indicator)
	for _, other := range r.view.Snapshot.Networks {
		if other.Indicator == network.Indicator && other.Name < network.Name {
			octet += 4
		}
	}
	return octet
}

// resolveGeneric is the reverse of genericTitle. It turns a called title that
// names a point behind us into its point code and SSN (Q.715 §7.4.1).
func (r *router) resolveGeneric() (*snapshot.Network, mtp.PointCode, bool) {
	called := &r.message.Called
	t := &called.Title
	if !r.from.GenericAnswers || !isGeneric(t) || called.SSN == sccp.SSNUnknown {
		return nil, 0, false
	}
	digit := func(i int) mtp.PointCode { return mtp.PointCode(t.Digits.At(i)) }
	area := digit(1)*100 + digit(2)*10 + digit(3)
	if area > 0xff || digit(4) > 7 || !r.from.IsLocal(digit(0)<<11|area<<3|digit(4)) {
		return nil, 0, false
	}
	national := t.Digits.Octets[3:]
	point := mtp.PointCode(national[0]) | mtp.PointCode(national[1])<<8
	for _, network := range r.view.Snapshot.Networks {
		if network != r.from && r.networkOctet(network) == national[2] && network.PointCode(point) != nil {
			*called = sccp.SubsystemAddress(point, called.SSN)
			return network, point, true
		}
	}
	return nil, 0, false
}

// isGeneric reports a title of the form that genericTitle builds.
func isGeneric(t *sccp.GlobalTitle) bool {
	return t.Indicator == 4 && t.TT == genericTT && t.NP == sccp.PlanGeneric && t.NAI == sccp.NatureInternational &&
		t.EncodingScheme() == nationalScheme && len(t.Digits.Octets) == genericSize
}

// internationalize completes a message's addresses as Q.713 §B.2 asks, and
// reports whether they then may cross between countries. A service message's
// calling address is replaced rather than let it stop the message (Q.715 §8.3.1.4).
func internationalize(m *sccp.Message, strict bool) bool {
	if !international(&m.Called, strict) {
		return false
	}
	calling := &m.Calling
	// A relay without coupling gives this to a CR that had no calling address (Q.714 §2.7.5).
	onlyOrigin := m.Type == sccp.CR && calling.RouteOnSSN && calling.HasPointCode && calling.Title.Indicator == 0
	if !m.HasCalling || international(calling, strict) || onlyOrigin {
		return true
	}
	m.Calling = sccp.Address{RouteOnSSN: true, HasSSN: true}
	return m.Type.IsService()
}

func international(a *sccp.Address, strict bool) bool {
	a.National, a.HasSSN = false, true
	t := &a.Title
	if t.Indicator == 0 {
		return a.RouteOnSSN && a.SSN != sccp.SSNUnknown
	}
	if t.Indicator != 4 || t.NAI != sccp.NatureInternational {
		return false
	}
	// Built anew, so that bit 8 beside the nature of address is zero (Q.715 §6.2.3.17).
	*t = routing.GlobalTitle(routing.Title(t))
	return !strict || inAnnexB(a)
}

// inAnnexB reports whether an address has one of the formats of Q.713 §B.4.
func inAnnexB(a *sccp.Address) bool {
	const supplementary, broadband, longestE164, longestE118, q708Part = 11, 13, 15, 19, 6
	t := &a.Title
	length := t.Digits.Len()
	e164 := t.NP == sccp.PlanE164 && !t.NotBCD && length <= longestE164
	switch t.TT {
	case 17:
		return e164 && a.SSN == supplementary
	case 1:
		return t.NP == sccp.PlanUnknown && !t.NotBCD && length <= longestE118 && a.SSN == supplementary
	case genericTT:
		return t.NP == sccp.PlanGeneric && (!t.NotBCD || t.Scheme == nationalScheme) && length >= q708Part-1
	case 0:
		return e164
	case 3:
		return e164 && a.SSN == broadband
	default:
		return false
	}
}
