package ingress

import (
	"log/slog"
	"time"

	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/m3ua"
)

// outageDelay is how long the relays or NATS may be away before the peers are told.
const outageDelay = time.Second

// relayQueue is the messages on their way through the relays.
type relayQueue struct {
	// staged is for the node to submit, once it has let go of the lock.
	staged *parcel
	// pending counts those staged or submitted, and not yet committed.
	pending int
	// stalled is how long no relay has answered, or NATS has been away.
	stalled time.Duration
	// warned is when the peers were last told of that.
	warned time.Time
}

func (c *core) toRelay(r *wire.Record) {
	if c.relay.staged == nil {
		c.relay.staged = parcels.get()
	}
	staged := c.relay.staged
	if r.Action = wire.Relay; staged.fills(r) {
		staged.cut()
	}
	staged.records = r.Append(staged.records)
	c.relay.pending++
}

// commit carries out a relay's reply to a batch. Without one, the batch is discarded.
func (c *core) commit(batch, reply []byte) {
	tracing := c.tap.On()
	r := &c.scratch
	for reply == nil && r.Next(&batch) {
		c.relay.pending--
		if c.discard(r, wire.ServiceUnavailable); tracing {
			c.tap.Observe(r, r, 0)
		}
	}
	var cause wire.ID
	for r.Next(&reply) {
		var in *wire.Record
		if r.Flags&wire.Originated != 0 {
			c.counts.originated++
			r.Peer = cause // So that it is the cause that waits, if the answers pile up.
		} else {
			c.relay.pending--
			c.counts.rules.add(r.Rule)
			if cause = r.Peer; tracing && c.traced.Next(&batch) {
				in = &c.traced
			}
		}
		if via := c.carryOut(r); tracing {
			c.tap.Observe(in, r, via)
		}
	}
}

// carryOut does what a record says, and returns the outgoing peer if there is one.
func (c *core) carryOut(r *wire.Record) (via wire.ID) {
	switch r.Action {
	case wire.Send:
		return c.transfer(r, c.network(r.Network))
	case wire.Deliver:
		c.deliver(r)
	case wire.Consume:
		c.counts.consumed++
	case wire.Return:
		c.counts.returned[known(r.Reason)]++
	case wire.Discard:
		c.discard(r, known(r.Reason))
	default: // From a newer version.
		c.discard(r, wire.Incompatible)
	}
	return 0
}

// known stands in for the reasons of a newer version.
func known(reason wire.Reason) wire.Reason {
	if reason >= wire.Reasons {
		return wire.NoReason
	}
	return reason
}

// fromService handles a frame of messages that a service of our own has made.
func (c *core) fromService(frame []byte) {
	tracing := c.tap.On()
	for r := &c.scratch; r.Next(&frame); {
		c.counts.originated++
		if r.Flags &^= wire.Originated; r.Action == wire.Relay {
			c.toRelay(r)
		} else if via := c.carryOut(r); tracing {
			c.tap.Observe(nil, r, via)
		}
	}
}

// tickRelay tells every peer that our own point code is congested, each second
// for as long as nothing can be translated.
func (c *core) tickRelay() {
	switch q := &c.relay; {
	case q.stalled < outageDelay && !q.warned.IsZero():
		q.warned = time.Time{}
		c.log(slog.LevelInfo, "relays are back", slog.Int("waiting", q.pending))
	case q.stalled >= outageDelay && c.now.Sub(q.warned) >= congestionMemory:
		if q.warned.IsZero() {
			c.log(slog.LevelWarn, "no relay answers; peers are told of congestion", slog.Int("waiting", q.pending))
		}
		q.warned = c.now
		for _, p := range c.peers {
			c.tell(p, m3ua.SCON, p.network.LocalCode, uint8(min(q.stalled/outageDelay, maxCongestion)))
		}
	}
}
