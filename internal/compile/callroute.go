package compile

import (
	"strings"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/internal/digits"
	"siete.dev/siete/internal/snapshot"
	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/mtp"
)

func compileCallRoutes(c *compiler) {
	holders := map[string][]*snapshot.CallRoute{}
	c.snap.CallRoutes = nil
	for r, resource := range each[*v1alpha1.CallRoute](c) {
		route := compileCallRoute(r, &resource.Spec)
		for i, prefix := range route.Prefixes {
			for _, holder := range holders[prefix] {
				if holder.Ties(&route.Match) {
					r.conflict(item("spec.match.prefixes", i), "prefix %q already belongs to CallRoute %q", prefix, holder.Name)
				}
			}
		}
		if !r.ok() {
			continue
		}
		warnOfLongAnalysis(r, route)
		for _, prefix := range route.Prefixes {
			holders[prefix] = append(holders[prefix], route)
		}
		c.snap.CallRoutes = append(c.snap.CallRoutes, route)
	}
}

func compileCallRoute(r *report, spec *v1alpha1.CallRouteSpec) *snapshot.CallRoute {
	route := &snapshot.CallRoute{
		Ref: r.ref,
		Match: digits.Match{
			MinDigits:     int(spec.MinDigits),
			International: conditionOf(spec.Match.Number, v1alpha1.NumberInternational),
			Operator:      conditionOf(spec.Match.Caller, v1alpha1.CallerOperator),
		},
		TrunkGroups:          r.referAll(v1alpha1.KindTrunkGroup, "spec.trunkGroups", spec.TrunkGroups),
		OmitDigits:           int(spec.OmitDigits),
		RequestCallingNumber: spec.RequestCallingNumber,
	}
	r.requireSome("spec.trunkGroups", len(spec.TrunkGroups), len(route.TrunkGroups))
	// An origin that is out of service stays listed, so that the list never empties and matches all.
	r.referAll(v1alpha1.KindTrunkGroup, "spec.match.incomingTrunkGroups", spec.Match.IncomingTrunkGroups)
	for _, origin := range spec.Match.IncomingTrunkGroups {
		route.Origins = append(route.Origins, string(origin))
	}
	for _, prefix := range spec.Match.Prefixes {
		route.Prefixes = append(route.Prefixes, strings.ToLower(string(prefix)))
	}
	for i, name := range spec.TrunkGroups {
		if group := r.trunkGroup(string(name)); group != nil && group.Signalling == v1alpha1.SignallingNo5 {
			r.fault(item("spec.trunkGroups", i), "TrunkGroup %q is No5, whose circuits only take incoming calls", name)
		}
	}
	return route
}

func (r *report) trunkGroup(name string) *snapshot.TrunkGroup {
	return r.c.snap.TrunkGroup(wire.NameID(name))
}

func conditionOf[T ~string](value, yes T) digits.Condition {
	switch value {
	case "":
		return digits.Either
	case yes:
		return digits.Yes
	default:
		return digits.No
	}
}

// warnOfLongAnalysis applies Q.107 bis §2 and §3, once for each route.
func warnOfLongAnalysis(r *report, route *snapshot.CallRoute) {
	if !international(r, route) || frontier(r, route) {
		return
	}
	for i, prefix := range route.Prefixes {
		if limit := digits.Limit(prefix); len(prefix) > limit {
			r.warn(item("spec.match.prefixes", i),
				"prefix %q needs %d digits to be analysed, and Q.107 bis allows an international route %d under country code %s",
				prefix, len(prefix), limit, prefix[:digits.CountryCodeLength(prefix)])
			return
		}
	}
	for _, prefix := range route.Prefixes {
		if limit := digits.Limit(prefix); route.MinDigits > limit {
			r.warn("spec.minDigits",
				"needs %d digits before a circuit is chosen, and Q.107 bis allows an international route %d for prefix %q; later digits can follow in SAMs",
				route.MinDigits, limit, prefix)
			return
		}
	}
}

// international reports whether a route says that it is, or leads abroad.
func international(r *report, route *snapshot.CallRoute) bool {
	if route.International != digits.Either {
		return route.International == digits.Yes
	}
	for _, id := range route.TrunkGroups {
		group := r.c.snap.TrunkGroup(id)
		if group == nil {
			continue
		}
		point := r.c.snap.PointCode(group.PointCode)
		if group.CountryCode != "" || point != nil && !r.c.standIn && r.c.snap.Network(point.Network).Indicator < mtp.National {
			return true
		}
	}
	return false
}

// frontier reports a route for frontier traffic alone, whose analysis is left to
// bilateral agreement (Q.107 bis §6): all its ways out, or all its ways in, are such.
func frontier(r *report, route *snapshot.CallRoute) bool {
	out, in := len(route.TrunkGroups) > 0, len(route.Origins) > 0
	for _, id := range route.TrunkGroups {
		group := r.c.snap.TrunkGroup(id)
		out = out && group != nil && group.Frontier
	}
	for _, name := range route.Origins {
		group := r.trunkGroup(name)
		in = in && group != nil && group.Frontier
	}
	return out || in
}
