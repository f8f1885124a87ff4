package ingress

import (
	"log/slog"
	"time"

	"siete.dev/siete/internal/snapshot"
	"siete.dev/siete/internal/wire"
)

// tickInterval is how often the core is told that time has passed, and so the
// precision of its timers.
const tickInterval = 50 * time.Millisecond

// core is the signalling of one ingress instance. It has no socket, goroutine or
// clock: the node sets now, calls a method under its lock, and carries out the
// effects that the call left behind.
type core struct {
	instance string
	now      time.Time
	ticks    int

	config       *snapshot.Snapshot
	networks     []*network
	peers        map[wire.ID]*peer
	destinations []*destination // In the order of config.PointCodes.
	associations map[*association]struct{}
	sources      map[sourceKey]*source
	// undecided are those that came up without being any one peer's.
	undecided map[*association]struct{}
	serial    uint32 // The last number given to an ASP or a marker.

	pods       map[string]*pod
	partitions map[partition]*outbox
	relay      relayQueue
	// busHealthy is since when other pods could have been heard; zero while they cannot.
	busHealthy time.Time
	drain      drainState

	// told holds the notices of the last moment, whose repeats are held back.
	told   map[notice]struct{}
	queued int // Octets in the queues of all associations and peers.
	// delivering counts the messages that services have still to acknowledge.
	delivering int
	// feeder is where the stream being handled notes the backlogs that it must wait
	// for. For the rest that is the source peer, of which lastSource is a cache.
	feeder     *[]*backlog
	lastSource *peer

	// scratch and traced keep the records of the hot path off the heap.
	scratch, traced wire.Record
	// unknown takes the counts of a destination that only another pod knows.
	unknown destination
	counts  counts
	tap     observer

	effects
}

// effects is what the core wants done.
type effects struct {
	// dirty are the associations with something to write, or to be closed.
	dirty []*association
	// posted are the outboxes with records to send.
	posted []*outbox
	events []event
	// changed says that the other pods and the operator should hear of us.
	changed bool
	// rerouted says that the relays need the routes again.
	rerouted bool
	// dials are the associations to dial now.
	dials []*slot
}

// observer is told the fate of every message while someone traces.
type observer interface {
	On() bool
	Observe(in, out *wire.Record, via wire.ID)
}

// maxEvents bounds the lines that wait for a slow log.
const maxEvents = 1 << 14

// event is a line for the log.
type event struct {
	level   slog.Level
	message string
	// subject says whom it is about.
	subject slog.Attr
	details []slog.Attr
}

func newCore(instance string, tap observer) *core {
	return &core{
		instance:     instance,
		config:       new(snapshot.Snapshot),
		peers:        map[wire.ID]*peer{},
		associations: map[*association]struct{}{},
		undecided:    map[*association]struct{}{},
		sources:      map[sourceKey]*source{},
		unknown:      destination{PointCode: new(snapshot.PointCode)},
		pods:         map[string]*pod{},
		partitions:   map[partition]*outbox{},
		told:         map[notice]struct{}{},
		tap:          tap,
	}
}

func (c *core) log(level slog.Level, message string, subject slog.Attr, details ...slog.Attr) {
	if len(c.events) < maxEvents {
		c.events = append(c.events, event{level, message, subject, details})
	}
}

func (c *core) nextSerial() uint32 {
	c.serial++
	return c.serial
}

// due reports whether a timer is running and has expired.
func (c *core) due(timer time.Time) bool { return !timer.IsZero() && !c.now.Before(timer) }

// tick runs the timers.
func (c *core) tick() {
	if c.ticks++; c.ticks%noticeTicks == 0 {
		clear(c.told)
	}
	for a := range c.associations {
		c.tickAssociation(a)
	}
	for _, p := range c.peers {
		c.tickPeer(p)
	}
	for _, d := range c.destinations {
		c.tickCongestion(d)
	}
	c.tickRelay()
	c.tickDrain()
}
