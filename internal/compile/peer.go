package compile

import (
	"cmp"
	"net/netip"
	"slices"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/internal/snapshot"
)

const defaultPort = 2905

func compilePeers(c *compiler) {
	c.snap.Peers = nil
	for r, resource := range each[*v1alpha1.Peer](c) {
		peer := compilePeer(r, &resource.Spec)
		if !r.ok() {
			continue
		}
		if i := slices.IndexFunc(c.snap.Peers, func(other *snapshot.Peer) bool { return ambiguous(peer, other) }); i >= 0 {
			r.conflict("spec.routingContext",
				"Peer %q accepts the same addresses on this listener; give each a routing context of its own", c.snap.Peers[i].Name)
			continue
		}
		c.snap.Peers = append(c.snap.Peers, peer)
	}
}

func compilePeer(r *report, spec *v1alpha1.PeerSpec) *snapshot.Peer {
	peer := &snapshot.Peer{
		Ref:         r.ref,
		Role:        cmp.Or(spec.Role, v1alpha1.RoleASP),
		TrafficMode: cmp.Or(spec.TrafficMode, v1alpha1.Loadshare),

		AnyOrigin:         spec.AllowedOrigins == v1alpha1.OriginsAny,
		NetworkAppearance: word(spec.NetworkAppearance),
		ASPIdentifier:     word(spec.ASPIdentifier),
		DoubleExchange:    spec.Exchange == v1alpha1.ExchangeDouble,
		MaxAssociations:   int(cmp.Or(spec.Limits.Associations, 1024)),
		MaxRate:           int(spec.Limits.MessagesPerSecond),
	}
	if network := r.network("spec.network", spec.Network); network != nil {
		peer.Network = network.ID
	}
	if spec.RoutingContext != nil {
		peer.RoutingContext, peer.HasRoutingContext = uint32(*spec.RoutingContext), true
	}
	if spec.Accept != nil {
		peer.Accept = compileAccept(r, spec.Accept)
	}
	if spec.Connect != nil {
		peer.Connect = &snapshot.Connect{
			Transport: cmp.Or(spec.Connect.Transport, v1alpha1.SCTP),
			Addresses: spec.Connect.Addresses,
			Port:      uint16(cmp.Or(spec.Connect.Port, defaultPort)),

			Associations:   int(cmp.Or(spec.Connect.Associations, 1)),
			LocalAddresses: spec.Connect.LocalAddresses,
			LocalPort:      uint16(spec.Connect.LocalPort),
		}
	}
	return peer
}

func word(value *int64) *uint32 {
	if value == nil {
		return nil
	}
	return new(uint32(*value))
}

func compileAccept(r *report, spec *v1alpha1.Accept) *snapshot.Accept {
	accept := &snapshot.Accept{}
	if listener := r.listener("spec.accept.listener", spec.Listener); listener != nil {
		accept.Listener = listener.ID
	}
	for i, text := range spec.From {
		if address, err := netip.ParseAddr(text); err == nil {
			accept.From = append(accept.From, netip.PrefixFrom(address, address.BitLen()))
		} else if prefix, err := netip.ParsePrefix(text); err == nil {
			accept.From = append(accept.From, prefix.Masked())
		} else {
			r.fault(item("spec.accept.from", i), "%q is neither an IP address nor a CIDR", text)
		}
	}
	return accept
}

// ambiguous reports whether one association could belong to either of two peers.
func ambiguous(a, b *snapshot.Peer) bool {
	if a.Accept == nil || b.Accept == nil || a.Accept.Listener != b.Accept.Listener {
		return false
	}
	if a.HasRoutingContext != b.HasRoutingContext || a.RoutingContext != b.RoutingContext {
		return false
	}
	return slices.ContainsFunc(a.Accept.From, func(from netip.Prefix) bool {
		return slices.ContainsFunc(b.Accept.From, from.Overlaps)
	})
}
