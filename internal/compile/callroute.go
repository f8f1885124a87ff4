package compile

import (
	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/internal/snapshot"
)

func compileCallRoutes(c *compiler) {
	holders := map[string]string{}
	c.snap.CallRoutes = nil
	for r, resource := range each[*v1alpha1.CallRoute](c) {
		route := &snapshot.CallRoute{
			Ref:         r.ref,
			Prefixes:    lowerDigits(resource.Spec.Match.Prefixes),
			MinDigits:   int(resource.Spec.MinDigits),
			TrunkGroups: r.referAll(v1alpha1.KindTrunkGroup, "spec.trunkGroups", resource.Spec.TrunkGroups),
		}
		for i, prefix := range route.Prefixes {
			if holder, taken := holders[prefix]; taken {
				r.conflict(item("spec.match.prefixes", i), "prefix %q already belongs to CallRoute %q", prefix, holder)
			}
		}
		if !r.ok() {
			continue
		}
		for _, prefix := range route.Prefixes {
			holders[prefix] = r.ref.Name
		}
		c.snap.CallRoutes = append(c.snap.CallRoutes, route)
	}
}
