package control

import "siete.dev/siete/pkg/isup"

// Bits of the first octet of INR and INF (Q.763 §3.29, §3.28).
const (
	callingRequested    = 0x01
	callingNotAvailable = 0x01
	callingIncluded     = 0x03
	categoryIncluded    = 0x20
)

// requestCalling asks for the number that a route needs (Q.764 §2.1.6).
func (p *Partition) requestCalling(c *circuit) {
	c.call.flags |= askedCalling
	p.reply(c.cic, isup.INR, parameter(isup.InformationRequestIndicators, callingRequested, 0))
	p.start(c, t33)
}

// callingSupplied lets the call go on, with the number if the INF has one.
func (p *Partition) callingSupplied(c *circuit, inf *isup.Message) {
	if value, ok := inf.Get(isup.CallingPartyNumber); ok {
		set(&c.call.setup.iam, isup.CallingPartyNumber, value...)
		c.call.noteCalling(inf)
	}
	p.route(c)
}

// supplyInformation answers an INR for a caller that has no ISUP to ask.
func (p *Partition) supplyInformation(c *circuit) {
	h := c.call
	if h.has(outgoing) {
		p.passOn(c, build(isup.INF, parameter(isup.InformationIndicators, 0, 0)))
		return
	}
	inf := build(isup.INF,
		parameter(isup.InformationIndicators, callingNotAvailable|categoryIncluded, 0),
		parameter(isup.CallingPartyCategory, byte(h.category)))
	if h.setup != nil {
		if value, ok := h.setup.iam.Get(isup.CallingPartyNumber); ok {
			set(inf, isup.InformationIndicators, callingIncluded|categoryIncluded, 0)
			set(inf, isup.CallingPartyNumber, value...)
		}
	}
	p.passOn(c, inf)
}
