package ingress

import (
	"errors"
	"reflect"
	"slices"

	"siete.dev/siete/internal/netstate"
	"siete.dev/siete/internal/snapshot"
	"siete.dev/siete/pkg/m3ua"
)

var errReconfigured = errors.New("its Peer was changed or removed")

// configure puts a snapshot into service. It touches only the associations that
// could not have come about under the new one.
func (c *core) configure(config *snapshot.Snapshot) {
	peersChanged := !reflect.DeepEqual(config.Peers, c.config.Peers)
	var removed []*peer
	if peersChanged {
		c.oust(config)
	}
	c.config, c.changed, c.rerouted, c.lastSource = config, true, true, nil
	for id, p := range c.peers {
		if config.Peer(id) == nil {
			removed = append(removed, p)
			delete(c.peers, id)
		}
	}
	previous := c.networks
	c.buildNetworks()
	c.buildPeers()
	gone := c.buildDestinations(previous)
	if peersChanged {
		c.matchCandidates()
	}

	c.advertise(append(gone, slices.DeleteFunc(slices.Clone(c.destinations), func(d *destination) bool { return !c.choose(d) })...))
	for _, p := range removed {
		p.changeover, p.routes, p.asps, p.removed = changeover{}, nil, nil, true
		c.settle(p)
	}
	for _, p := range c.peers {
		c.settle(p)
		c.release(p) // The routes may lead elsewhere now.
	}
	for _, other := range c.pods {
		c.adopt(other)
	}
	c.counts.rules.keep(c.ruleName)
}

// sameServer reports whether an ASP of one is an ASP of the other, as far as M3UA can tell.
func sameServer(a, b *snapshot.Peer) bool {
	return b != nil && a.Network == b.Network && a.Role == b.Role && a.TrafficMode == b.TrafficMode &&
		a.HasRoutingContext == b.HasRoutingContext && a.RoutingContext == b.RoutingContext &&
		a.DoubleExchange == b.DoubleExchange && optional(a.NetworkAppearance) == optional(b.NetworkAppearance) &&
		optional(a.ASPIdentifier) == optional(b.ASPIdentifier)
}

// oust takes down the ASPs for which the next configuration has no place. An
// association that serves other peers too stays, and is told.
func (c *core) oust(next *snapshot.Snapshot) {
	for _, p := range c.peers {
		if then := next.Peer(p.ID); !sameServer(p.Peer, then) || !sameDestination(p.Connect, then.Connect) {
			for _, s := range p.slots {
				c.abandon(s)
			}
			p.slots = nil
		}
	}
	for a := range c.associations {
		ousted := slices.DeleteFunc(slices.Clone(a.asps), func(member *asp) bool {
			then := next.Peer(member.peer.ID)
			return a.dialled != 0 || sameServer(member.peer.Peer, then) && then.Accept.Allows(a.listener, a.remote.Addr())
		})
		for _, member := range ousted {
			kind := m3ua.ASPIAAck
			if member.peer.isGateway() {
				kind = m3ua.ASPIA
			}
			c.send(a, &m3ua.Message{Kind: kind, RoutingContexts: member.peer.contexts()})
			c.deactivate(member)
			c.leave(member)
		}
		if len(ousted) > 0 && len(a.asps) == 0 {
			c.close(a, errReconfigured)
		}
	}
}

// matchCandidates finds again which peers each accepted association may serve.
func (c *core) matchCandidates() {
	for key, s := range c.sources {
		s.candidates = c.listing(key)
	}
	for a := range c.associations {
		if a.dialled != 0 {
			continue
		}
		if a.candidates = c.sources[a.source()].candidates; len(a.candidates) == 0 {
			c.close(a, errReconfigured)
		}
	}
}

func (c *core) buildNetworks() {
	c.networks = nil
	for _, config := range c.config.Networks {
		c.networks = append(c.networks, &network{Network: config})
	}
}

func (c *core) buildPeers() {
	for _, config := range c.config.Peers {
		p := c.peers[config.ID]
		if p == nil {
			p = &peer{state: netstate.ASDown}
			c.peers[config.ID] = p
		}
		if p.Peer == nil || p.MaxRate != config.MaxRate {
			p.allowance = float64(config.MaxRate)
		}
		p.Peer, p.network, p.routes = config, c.network(config.Network), nil
		p.context = m3ua.Optional{Value: config.RoutingContext, Present: config.HasRoutingContext}
		p.appearance, p.screened = optional(config.NetworkAppearance), c.screens(p)
	}
}

// screens reports whether all SCCP from a peer goes through the relays. That outlasts
// its policy until the relays hold nothing, which a message sent directly would overtake.
func (c *core) screens(p *peer) bool {
	return p.screened && c.relay.pending > 0 || c.config.Screening(p.ID) != nil
}

// buildDestinations keeps the state of those that were there before, and
// returns the ones that were reachable and are gone.
func (c *core) buildDestinations(previous []*network) (gone []*destination) {
	before := c.destinations
	c.destinations = make([]*destination, 0, len(c.config.PointCodes))
	for _, config := range c.config.PointCodes {
		d := findNetwork(previous, config.Network).destination(config.Code)
		if d == nil {
			d = new(destination)
		}
		routes := make([]*route, 0, len(config.Routes))
		for _, way := range config.Routes {
			p := c.peers[way.Peer]
			r := d.through(p)
			if r == nil {
				r = &route{destination: d, peer: p, report: report{reach: netstate.Reachable}}
			}
			r.priority = way.Priority
			routes, p.routes = append(routes, r), append(p.routes, r)
		}
		d.PointCode, d.routes = config, routes
		n := c.network(config.Network)
		n.byCode = append(n.byCode, make([]*destination, max(int(d.Code)+1-len(n.byCode), 0))...)
		n.byCode[d.Code] = d
		c.destinations = append(c.destinations, d)
	}
	for _, d := range before {
		if c.network(d.Network).destination(d.Code) == nil && d.reach != netstate.Unreachable {
			d.reach, d.routes = netstate.Unreachable, nil
			gone = append(gone, d)
		}
	}
	return gone
}
