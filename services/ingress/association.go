package ingress

import (
	"errors"
	"fmt"
	"log/slog"
	"net/netip"
	"slices"
	"time"

	"siete.dev/siete/internal/transport"
	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/m3ua"
)

// closeTimeout is how long an orderly end may take before it becomes an abort.
const closeTimeout = 2 * time.Second

// origin is how an association came about.
type origin struct {
	protocol transport.Protocol
	remote   netip.AddrPort
	streams  int
	// listener accepted it, or else it was dialled for the peer dialled.
	listener wire.ID
	dialled  wire.ID
}

// association is the M3UA state of one SCTP association or TCP connection.
type association struct {
	origin
	// candidates are the peers that it may serve, and asps its part in those
	// that it does. Where peers share a source, a routing context decides.
	candidates []*peer
	asps       []*asp
	// served remembers every peer whose DATA the queue may hold.
	served []servedPeer

	// up says that we acknowledged the far end's ASP Up.
	up         bool
	identifier m3ua.Optional
	client     clientState
	// handshake is when to give up on an association on which no ASP has come up.
	handshake time.Time

	queue queue
	// listed says that it is among the dirty ones.
	listed bool
	// silence counts the ticks in which nothing was heard. Ticks, unlike the
	// clock, stand still when it is we who are held up.
	silence int
	// work is what its messages other than good DATA have cost in this tick.
	work int
	// toldOfStream says that ERR has gone for a message on the wrong stream.
	toldOfStream bool
	// feedsRelay says that its last read held a message for the relays.
	feedsRelay bool
	// paused says that the node is not reading from it just now.
	paused bool

	leaving leavingState
	// closing is the deadline of an orderly end, and aborted asks for a sudden one.
	closing time.Time
	aborted bool
	// why is the cause of an end that we chose.
	why error

	slot *slot // If we dialled it.
	link *link // The node's side of it.
}

type servedPeer struct {
	context m3ua.Optional
	network wire.ID
	peer    *peer
}

var (
	errDraining    = errors.New("this ingress is shutting down")
	errNoHandshake = errors.New("no ASP came up in time")
	errSilent      = errors.New("it does not answer heartbeats")
	errNotReading  = errors.New("it does not read what it asks for")
)

// begin starts M3UA on a new or restarted association.
func (c *core) begin(a *association) {
	a.up, a.identifier, a.handshake = false, m3ua.Optional{}, c.now.Add(c.config.Timers.Handshake)
	c.beginClient(a)
}

// subject names the association in the log: by its peer, once that is known.
func (a *association) subject() slog.Attr {
	switch {
	case len(a.asps) > 0:
		return a.asps[0].peer.subject()
	case len(a.candidates) == 1:
		return a.candidates[0].subject()
	default:
		return slog.String("source", a.remote.Addr().String())
	}
}

// where leaves out the port, so that the log can tell a repeat.
func (a *association) where() slog.Attr { return slog.String("remote", a.remote.Addr().String()) }

// send queues a message other than DATA.
func (c *core) send(a *association, message *m3ua.Message) {
	if !a.closing.IsZero() || a.aborted {
		return
	}
	if q := &a.queue; q.size >= hardLimit+controlReserve || q.control >= deepLimit || q.control >= softLimit && c.queued >= totalLimit/2 {
		c.abort(a, errNotReading)
		return
	}
	tail := a.queue.tail(&c.now)
	before := len(tail.octets)
	tail.octets = message.Append(tail.octets)
	added := len(tail.octets) - before
	tail.control += added
	a.queue.control += added
	c.grew(a, added)
}

func (c *core) grew(a *association, octets int) {
	a.queue.size += octets
	c.queued += octets
	c.touch(a)
}

func (c *core) touch(a *association) {
	if !a.listed {
		a.listed = true
		c.dirty = append(c.dirty, a)
	}
}

// wrote records that the kernel took octets from the queue.
func (c *core) wrote(a *association, octets int) {
	a.queue.done(octets, c.now)
	c.queued -= octets
}

// close ends an association in order, after what is queued for it.
func (c *core) close(a *association, why error) {
	if a.closing.IsZero() && !a.aborted {
		a.closing, a.why = c.now.Add(closeTimeout), why
		c.touch(a)
	}
}

// abort ends an association at once. The node answers with lost.
func (c *core) abort(a *association, why error) {
	if !a.aborted {
		a.aborted, a.why = true, why
		c.touch(a)
	}
}

// lost forgets an association that has ended. Nobody may be writing to it.
func (c *core) lost(a *association, cause error) {
	if a.why != nil {
		cause = a.why
	}
	c.log(slog.LevelInfo, "association down", a.subject(), a.where(), slog.Any("cause", cause))
	delete(c.associations, a)
	delete(c.undecided, a)
	c.vacate(a)
	a.aborted = true
	ended := fmt.Errorf("the association with %s ended: %w", a.remote.Addr(), cause)
	if len(a.asps) == 0 && len(a.candidates) == 1 {
		c.blame(a.candidates[0], ended)
	}
	for _, member := range a.asps {
		c.blame(member.peer, ended)
	}
	c.reset(a)
}

// restarted handles an SCTP restart: the far end's ASP is down (RFC 4666 §4.3.1).
// Nobody may be writing to the association.
func (c *core) restarted(a *association, streams int) {
	c.log(slog.LevelInfo, "association restarted", a.subject(), a.where())
	a.streams = streams
	c.reset(a)
	c.begin(a)
}

// reset takes the ASPs down and finds another way for the DATA still queued.
func (c *core) reset(a *association) {
	failed := slices.Clone(a.asps)
	for _, member := range failed {
		c.leave(member)
	}
	c.reclaim(a)
	for _, member := range failed {
		c.announceFailure(member, a.identifier)
	}
	for _, served := range a.served {
		c.settle(served.peer)
	}
	for _, member := range failed {
		c.settle(member.peer)
	}
	a.served = nil
}

func (c *core) reclaim(a *association) {
	for p, r := range a.queuedData {
		p.enqueued -= min(p.enqueued, 1)
		c.counts.enqueued--
		if d := c.network(r.Network).destination(r.DPC); d != nil && d.enqueued > 0 {
			d.enqueued--
		}
		c.takeBack(p, r)
	}
	c.queued -= a.queue.size
	a.queue = queue{}
}

// queuedData yields the DATA in the queue, with the peer that each is for.
func (a *association) queuedData(yield func(*peer, *wire.Record) bool) {
	var (
		data m3ua.Data
		r    wire.Record
	)
	for message := range a.queue.unsent {
		if m3ua.KindOf(message) != m3ua.DATA || data.Parse(message) != nil {
			continue
		}
		for _, served := range slices.Backward(a.served) {
			if served.context == data.RoutingContext {
				r = wire.Record{Action: wire.Send, Network: served.network, Label: data.Label, Data: data.Payload}
				if !yield(served.peer, &r) {
					return
				}
				break
			}
		}
	}
}

func (c *core) tickAssociation(a *association) {
	a.work = 0
	switch {
	case c.due(a.closing):
		c.abort(a, a.why)
	case c.due(a.handshake):
		c.abort(a, errNoHandshake)
	case a.protocol == transport.TCP && !a.paused:
		c.tickHeartbeat(a)
	}
	c.tickClient(a)
	c.tickLeaving(a)
}

// tickHeartbeat does for TCP what SCTP does for itself (RFC 4666 §4.3.4.6).
func (c *core) tickHeartbeat(a *association) {
	if !a.handshake.IsZero() {
		return // That timer watches over it.
	}
	beat := max(int(c.config.Timers.Heartbeat/tickInterval), 2)
	if a.silence++; a.silence >= 2*beat {
		c.abort(a, errSilent)
	} else if a.silence == beat {
		c.send(a, &m3ua.Message{Kind: m3ua.BEAT, Heartbeat: []byte("idle")})
	}
}
