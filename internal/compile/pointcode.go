package compile

import (
	"cmp"
	"slices"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/internal/snapshot"
	"siete.dev/siete/pkg/mtp"
)

func compilePointCodes(c *compiler) {
	type address struct {
		network *snapshot.Network
		code    mtp.PointCode
	}
	holders := map[address]string{}
	c.snap.PointCodes = nil
	for r, resource := range each[*v1alpha1.PointCode](c) {
		spec := &resource.Spec
		network := r.network("spec.network", spec.Network)
		code, valid := r.code("spec.code", spec.Code)
		routes := compileRoutes(r, network, spec.Routes)
		sccp := compilePointCodeSCCP(spec.SCCP)
		if network == nil || !valid {
			continue
		}
		if network.IsLocal(code) {
			r.needsSignallingPoint = true
			r.conflict("spec.code", "%s is this node's own", describeCode(code))
		} else if holder, taken := holders[address{network, code}]; taken {
			r.conflict("spec.code", "%s already belongs to PointCode %q", describeCode(code), holder)
		}
		if r.ok() {
			holders[address{network, code}] = r.ref.Name
			c.snap.PointCodes = append(c.snap.PointCodes,
				&snapshot.PointCode{Ref: r.ref, Network: network.ID, Code: code, Routes: routes, SCCP: sccp})
		}
	}
}

func compileRoutes(r *report, network *snapshot.Network, specs []v1alpha1.Route) []snapshot.Route {
	var routes []snapshot.Route
	for i, spec := range specs {
		field := item("spec.routes", i, "peer")
		switch peer := r.peer(field, spec.Peer); {
		case peer == nil || network == nil:
		case peer.Network == network.ID:
			routes = append(routes, snapshot.Route{Peer: peer.ID, Priority: int(spec.Priority)})
		case !r.lastGood:
			r.fault(field, "Peer %q is in network %q, and this point code in %q",
				peer.Name, r.c.snap.Network(peer.Network).Name, network.Name)
		}
	}
	slices.SortFunc(routes, func(a, b snapshot.Route) int {
		return cmp.Or(cmp.Compare(a.Priority, b.Priority), cmp.Compare(r.c.snap.Peer(a.Peer).Name, r.c.snap.Peer(b.Peer).Name))
	})
	return routes
}
