package loadgen

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"slices"
	"strconv"
	"strings"

	"siete.dev/siete/internal/snapshot"
	"siete.dev/siete/internal/suggest"
	"siete.dev/siete/internal/transport"
	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/m3ua"
	"siete.dev/siete/pkg/mtp"
)

// Target is a node as a user describes it: by its address, by its
// configuration, or by both.
type Target struct {
	// Addresses are HOST or HOST:PORT. They take the place of the listeners'.
	Addresses []string
	// Protocol defaults to the listener's, or to TCP.
	Protocol transport.Protocol
	// Snapshot may be nil.
	Snapshot *snapshot.Snapshot
}

// Peers reads the peers that only receive, and then those that send. Each is a
// Peer's name in the configuration, or a routing context; a sender may go on
// with a colon and its point code.
func (t Target) Peers(senders, receivers []string) (peers []Peer, err error) {
	for i, text := range slices.Concat(receivers, senders) {
		peer, err := t.peer(text, i >= len(receivers))
		if err != nil {
			return nil, fmt.Errorf("peer %q: %w", text, err)
		}
		peers = append(peers, peer)
	}
	return peers, nil
}

// Network returns the network of a peer, if the configuration has that.
func (t Target) Network(peer *Peer) *snapshot.Network {
	if configured := t.configured(peer.Name); configured != nil {
		return t.Snapshot.Network(configured.Network)
	}
	return nil
}

// Prefixes returns the beginning of every prefix and range of the rules.
func (t Target) Prefixes() (prefixes []string) {
	if t.Snapshot == nil {
		return nil
	}
	for _, digits := range t.Snapshot.Rules.Digits() {
		prefixes = append(prefixes, digits.From)
	}
	slices.Sort(prefixes)
	return slices.Compact(prefixes)
}

func (t Target) configured(name string) *snapshot.Peer {
	if t.Snapshot == nil {
		return nil
	}
	return t.Snapshot.Peer(wire.NameID(name))
}

func (t Target) peer(text string, sends bool) (peer Peer, err error) {
	name, code, hasCode := strings.Cut(text, ":")
	peer.Name, peer.Sends = cmp.Or(name, "-"), sends
	configured, listener := t.configured(name), &snapshot.Listener{}
	context, notNumber := strconv.ParseUint(name, 10, 32)
	switch {
	case configured != nil && configured.Accept == nil:
		return peer, errors.New("the node dials this Peer, so it cannot be connected as")
	case configured != nil:
		if listener = t.Snapshot.Listener(configured.Accept.Listener); configured.HasRoutingContext {
			peer.RoutingContexts = []uint32{configured.RoutingContext}
		}
	case notNumber == nil:
		peer.RoutingContexts = []uint32{uint32(context)}
	case peer.Name != "-":
		return peer, t.unknown(name)
	}
	if peer.Endpoints, err = t.endpoints(listener); err != nil {
		return peer, err
	}
	peer.Endpoint = peer.Endpoints[0]
	if hasCode {
		peer.OPC, err = mtp.ParsePointCode(code)
	} else if sends {
		peer.OPC, err = t.codeBehind(configured)
	}
	return peer, err
}

func (t Target) unknown(name string) error {
	if t.Snapshot == nil {
		return errors.New("give a routing context, or the configuration with -f")
	}
	var names []string
	for _, peer := range t.Snapshot.Peers {
		names = append(names, peer.Name)
	}
	return errors.New("the configuration has no such Peer" + suggest.Hint(name, slices.Values(names)))
}

// codeBehind finds a point code that is routed to the peer, by first choice if there is one.
func (t Target) codeBehind(peer *snapshot.Peer) (code mtp.PointCode, err error) {
	err = errors.New("add the point code that it sends from, as in 1:201")
	if peer == nil {
		return 0, err
	}
	for _, point := range t.Snapshot.PointCodes {
		at := slices.IndexFunc(point.Routes, func(route snapshot.Route) bool { return route.Peer == peer.ID })
		if at == 0 {
			return point.Code, nil
		} else if at > 0 {
			code, err = point.Code, nil
		}
	}
	return code, err
}

func (t Target) endpoints(listener *snapshot.Listener) (endpoints []transport.Endpoint, err error) {
	addresses := t.Addresses
	switch {
	case len(addresses) > 0:
	case listener.Port == 0:
		return nil, errors.New("give the node's address with --connect")
	case listener.Address.IsValid() && !listener.Address.IsUnspecified():
		addresses = []string{listener.Address.String()}
	default:
		addresses = []string{"127.0.0.1"}
	}
	for _, address := range addresses {
		host, port := strings.Trim(address, "[]"), uint64(cmp.Or(listener.Port, m3ua.Port))
		if before, after, err := net.SplitHostPort(address); err == nil {
			if port, err = strconv.ParseUint(after, 10, 16); err != nil {
				return nil, fmt.Errorf("the port of %s must be a number up to 65535", address)
			}
			host = cmp.Or(before, "127.0.0.1")
		}
		protocol := cmp.Or(t.Protocol, transport.Protocol(listener.Transport), transport.TCP)
		endpoints = append(endpoints, transport.Endpoint{Protocol: protocol, Hosts: []string{host}, Port: int(port)})
	}
	return endpoints, nil
}
