package natsnode

import (
	"time"

	"github.com/nats-io/nats-server/v2/server"
)

const (
	routeCheck = 50 * time.Millisecond
	// shutTime lets a client try often enough to reach another server through a
	// Service. It is short, since this server may be the only one left.
	shutTime = 1500 * time.Millisecond
)

// isolation follows whether the server has routes to others.
type isolation struct {
	routed bool
	// shutUntil is zero while clients are let in.
	shutUntil time.Time
}

func (i *isolation) shut() bool { return !i.shutUntil.IsZero() }

// update reports whether shut has changed.
func (i *isolation) update(routed bool, now time.Time) bool {
	was := i.shut()
	switch {
	case i.routed && !routed:
		i.shutUntil = now.Add(shutTime)
	case routed || !now.Before(i.shutUntil):
		i.shutUntil = time.Time{}
	}
	i.routed = routed
	return i.shut() != was
}

// checkRoutes sends the clients away when the last route is lost. They would
// otherwise stay, cut off from all the rest, since this server still answers them.
func (n *Node) checkRoutes() {
	if !n.isolation.update(n.NumRemotes() > 0, time.Now()) {
		return
	}
	if n.isolation.shut() {
		n.log.Warn("no other NATS server can be reached: sending the clients away")
		n.disconnectClients()
	}
	if err := n.apply(n.options); err != nil {
		n.log.Error("cannot change whether clients are let in", "error", err)
	}
}

// disconnectClients just closes their connections. The limit would send each an
// error, after which some client libraries never connect again.
func (n *Node) disconnectClients() {
	clients, err := n.Connz(&server.ConnzOptions{Limit: n.NumClients() + 1})
	if err != nil {
		return
	}
	for _, client := range clients.Conns {
		_ = n.DisconnectClientByID(client.Cid) // It may have left.
	}
}
