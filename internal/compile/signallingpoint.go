package compile

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"
	"strings"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/internal/snapshot"
	"siete.dev/siete/pkg/mtp"
)

// noCode is the local code of a network that is not known: it equals no other.
const noCode = ^mtp.PointCode(0)

var indicators = map[v1alpha1.NetworkIndicator]mtp.NetworkIndicator{
	v1alpha1.IndicatorInternational:      mtp.International,
	v1alpha1.IndicatorInternationalSpare: mtp.InternationalSpare,
	v1alpha1.IndicatorNational:           mtp.National,
	v1alpha1.IndicatorNationalSpare:      mtp.NationalSpare,
}

func compileSignallingPoints(c *compiler) {
	c.snap.SignallingPoint = snapshot.SignallingPoint{}
	for r, resource := range each[*v1alpha1.SignallingPoint](c) {
		point := compileSignallingPoint(r, &resource.Spec)
		if c.snap.Name != "" {
			r.conflict("metadata.name", "SignallingPoint %q is already here, and there can be only one", c.snap.Name)
		}
		if r.ok() {
			c.snap.SignallingPoint = point
		}
	}
}

func compileSignallingPoint(r *report, spec *v1alpha1.SignallingPointSpec) snapshot.SignallingPoint {
	point := snapshot.SignallingPoint{
		Name:      r.ref.Name,
		Listeners: compileListeners(r, spec.Listeners),
		Timers:    compileTimers(r, spec.Timers),
		Limits:    compileLimits(spec.Limits),
	}
	for i := range spec.Networks {
		field := item("spec.networks", i)
		network := compileNetwork(r, field, &spec.Networks[i])
		if other := point.Network(network.ID); other != nil && other.Name != network.Name {
			r.fault(field+".name", "the name has the same 32-bit hash as network %q; choose another", other.Name)
		}
		point.Networks = append(point.Networks, network)
	}
	slices.SortFunc(point.Networks, func(a, b *snapshot.Network) int { return strings.Compare(a.Name, b.Name) })
	slices.SortFunc(point.Listeners, func(a, b *snapshot.Listener) int { return strings.Compare(a.Name, b.Name) })
	return point
}

func compileNetwork(r *report, field string, spec *v1alpha1.Network) *snapshot.Network {
	network := &snapshot.Network{
		Ref:         snapshot.NewRef(string(spec.Name)),
		Indicator:   indicators[spec.Indicator],
		LocalCode:   noCode,
		NetworkSCCP: compileNetworkSCCP(r, field+".sccp", spec.SCCP),
	}
	if code, ok := r.code(field+".localCode", spec.LocalCode); ok {
		network.LocalCode = code
	}
	for i, alias := range spec.Aliases {
		aliasField := item(field+".aliases", i)
		switch code, ok := r.code(aliasField, alias); {
		case ok && network.IsLocal(code):
			r.fault(aliasField, "%s is already a code of this node", describeCode(code))
		case ok:
			network.Aliases = append(network.Aliases, code)
		}
	}
	return network
}

// describeCode gives a point code in both forms, since either may have been typed.
func describeCode(code mtp.PointCode) string {
	return fmt.Sprintf("point code %s (%s)", code, code.ZoneAreaPoint())
}

func compileListeners(r *report, specs []v1alpha1.Listener) []*snapshot.Listener {
	var listeners []*snapshot.Listener
	for i, spec := range specs {
		listener := &snapshot.Listener{
			Ref:       snapshot.NewRef(string(spec.Name)),
			Transport: cmp.Or(spec.Transport, v1alpha1.SCTP),
			Port:      uint16(cmp.Or(spec.Port, defaultPort)),

			ExtraAddresses: spec.ExtraAddresses,
		}
		if spec.Address != "" {
			var err error
			if listener.Address, err = netip.ParseAddr(spec.Address); err != nil {
				r.fault(item("spec.listeners", i, "address"), "%q is not an IP address", spec.Address)
			}
		}
		for _, other := range listeners {
			if sameSocket(listener, other) {
				r.fault(item("spec.listeners", i, "port"), "listener %q already has %s port %d", other.Name, other.Transport, other.Port)
			}
		}
		listeners = append(listeners, listener)
	}
	return listeners
}

func sameSocket(a, b *snapshot.Listener) bool {
	wild := func(l *snapshot.Listener) bool { return !l.Address.IsValid() || l.Address.IsUnspecified() }
	return a.Transport == b.Transport && a.Port == b.Port && (a.Address == b.Address || wild(a) || wild(b))
}
