package control

import (
	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/pkg/isup"
)

// Between two ISUP circuits the user-to-user services need nothing but passing
// on (Q.737). What is here is the part of the exchange at which ISUP ends.

// servicesOf lists the services that a message asks for or grants.
func servicesOf(m *isup.Message) (services []int) {
	octet, _ := m.Octet(isup.UserToUserIndicators)
	indicators := isup.ParseUserToUser(octet)
	for i, value := range indicators.Services {
		if value == isup.ServiceProvided || value == isup.ServiceEssential && !indicators.Response {
			services = append(services, i+1)
		}
	}
	return services
}

func (h *half) noteServices(services []int) {
	for _, service := range services {
		h.flags |= wantsService1 << (service - 1)
	}
}

// grantServices answers, for an application, the requests of the IAM: services 1
// and 2 in the first backward message, and service 3 in the answer.
func grantServices(h *half, m *isup.Message) *isup.Message {
	granted := isup.UserToUser{Response: true}
	for i := range granted.Services {
		if flag := wantsService1 << i; h.has(flag) && (i < 2 || m.Type == isup.ANM || m.Type == isup.CON) {
			h.flags &^= flag
			granted.Services[i] = isup.ServiceProvided
		}
	}
	if granted.Services != [3]uint8{} {
		set(m, isup.UserToUserIndicators, granted.Octet())
	}
	return m
}

func facility(t isup.Type, indicators isup.UserToUser, more ...isup.Parameter) *isup.Message {
	return build(t, append(more,
		parameter(isup.FacilityIndicator, isup.UserToUserFacility),
		parameter(isup.UserToUserIndicators, indicators.Octet()))...)
}

// answerFacility answers a FAR, and reports whether service 3 is now open.
// System No. 5 has no way to carry it.
func (p *Partition) answerFacility(c *circuit, far *isup.Message) bool {
	asked, _ := far.Octet(isup.FacilityIndicator)
	if asked == isup.UserToUserFacility && c.state == answered && p.signalling == v1alpha1.SignallingApplication {
		p.passOn(c, facility(isup.FAA, isup.UserToUser{Response: true, Services: [3]uint8{2: isup.ServiceProvided}}))
		return true
	}
	frj := facility(isup.FRJ, isup.UserToUser{Response: true, Services: [3]uint8{2: isup.ServiceNotProvided}}, p.cause(isup.FacilityNotImplemented))
	set(frj, isup.FacilityIndicator, asked)
	p.passOn(c, frj)
	return false
}
