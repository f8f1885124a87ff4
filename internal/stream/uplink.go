package stream

import (
	"math/rand/v2"
	"strings"

	"siete.dev/siete/internal/board"
	"siete.dev/siete/internal/bus"
	"siete.dev/siete/internal/netstate"
)

// Uplink returns the Sender by which a service's records reach the network. It
// goes to one ingress, at Subjects.Stream(bus.Ingress, instance), and keeps to
// it for the sake of order: it moves on only when that ingress has left the
// board, or is draining and has stopped listening.
func (c *Client) Uplink(subjects bus.Subjects, members *board.Watcher[netstate.Member]) *Sender {
	prefix := subjects.Stream(bus.Ingress, "")
	return c.sender(prefix+"none", func(current string, unheard bool) string {
		all := members.Load()
		if ingress, alive := all[strings.TrimPrefix(current, prefix)]; alive && (!ingress.Draining || !unheard) {
			return current
		}
		serving := netstate.Serving(all, bus.Ingress)
		if len(serving) == 0 {
			return current
		}
		return prefix + serving[rand.IntN(len(serving))]
	})
}
