package sessions

import (
	"time"

	"siete.dev/siete/internal/handoff"
	"siete.dev/siete/internal/snapshot"
	"siete.dev/siete/internal/stream"
	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/mtp"
	"siete.dev/siete/pkg/sccp"
)

// machine is the protocol of one partition. It has no socket, goroutine or
// clock: the caller sets now, calls one of its events, and then takes out,
// parcels, the ledger's dirty pages and the next timer.
type machine struct {
	config *snapshot.Snapshot
	counts *counters
	// now counts from any fixed moment, and is never zero.
	now time.Duration
	// input is set while the event is a record from ingress.
	input input
	// begun is the held frame in which the message that ends with this record began.
	begun *stream.Frame

	sections   map[sccp.Reference]*section
	references references
	ledger     ledger
	trains     map[trainKey]*train
	// recalled holds the applications' inherited sections, until recallUntil.
	recalled    map[farEnd]*section
	recallUntil time.Duration
	// lastTrain is the segmentation reference last used.
	lastTrain sccp.Reference
	timers    timers
	// paused holds the points that MTP has stopped reaching.
	paused map[place]bool
	// waiting is the cost of the parcels on their way to each local subsystem.
	waiting map[uint8]int

	// out holds the records for ingress, and parcels what applications are to get.
	out     []byte
	parcels []*parcel
}

// place is a signalling point.
type place struct {
	network wire.ID
	code    mtp.PointCode
}

// newMachine makes the machine of a partition. References start from the seed,
// so that a new owner is unlikely to meet those that the last one had just used.
func newMachine(key, seed uint32, config *snapshot.Snapshot, counts *counters) *machine {
	return &machine{
		config: config, counts: counts,
		sections: map[sccp.Reference]*section{}, references: references{key: key, cursor: seed},
		trains: map[trainKey]*train{}, lastTrain: sccp.Reference(seed*handoff.Partitions + key),
		paused: map[place]bool{}, waiting: map[uint8]int{},
	}
}

// receive takes one record from ingress.
func (m *machine) receive(r *wire.Record) {
	if r.Action != wire.Deliver {
		return
	}
	if reason := m.deliver(r); reason != wire.NoReason {
		m.counts.discarded[reason].Add(1)
	}
	m.begun.Release() // Unless a parcel has taken it.
	m.begun = nil
}

func (m *machine) deliver(r *wire.Record) wire.Reason {
	kind, data := handoff.Kind(r.Cause), r.Data
	var coupling handoff.Coupling
	if kind == handoff.KindCouple {
		data, _ = coupling.Parse(data) // What is too short leaves nothing to parse.
	}
	var msg sccp.Message
	if msg.Parse(data) != nil {
		return wire.Malformed
	}
	if len(m.paused) > 0 {
		delete(m.paused, place{r.Network, r.OPC}) // Its traffic may overtake the news of its return.
	}
	switch request := msg.Type == sccp.CR; {
	case kind == handoff.KindUnitdata && msg.Type.IsConnectionless():
		return m.connectionless(r, &msg)
	case kind == handoff.KindCouple && request:
		m.couple(r, &coupling, &msg)
	case kind == handoff.KindConnect && request:
		m.offer(r, &msg)
	case kind == handoff.KindSection && !request && !msg.Type.IsConnectionless():
		return m.onSection(r, &msg)
	default:
		return wire.Malformed
	}
	return wire.NoReason
}

// expire runs the timers that are due.
func (m *machine) expire() {
	for t := m.timers.popDue(m.now); t != nil; t = m.timers.popDue(m.now) {
		t.expire(m)
	}
}

// configure follows a new snapshot. Shortened inactivity timers apply at once.
func (m *machine) configure(config *snapshot.Snapshot) {
	before := m.config.Timers.SCCPTimers
	if m.config = config; before != config.Timers.SCCPTimers {
		for _, s := range m.sections {
			m.schedule(s)
		}
	}
}

// emit sends a message by its label. One whose label leads back to us is for
// the relay to route.
func (m *machine) emit(network wire.ID, label mtp.Label, msg *sccp.Message) error {
	record, start := wire.Record{Action: wire.Send, Network: network, Label: label}, len(m.out)
	if label.OPC == label.DPC {
		record.Action = wire.Relay
	}
	out, err := msg.Append(record.Begin(m.out))
	if err != nil {
		m.counts.discarded[wire.TooLong].Add(1)
		return err
	}
	wire.End(out, start)
	m.out = out
	m.counts.sent[msg.Type].Add(1)
	return nil
}

// answer sends a message back the way that a record came.
func (m *machine) answer(r *wire.Record, msg *sccp.Message) {
	_ = m.emit(r.Network, r.Reversed(), msg) // It is counted.
}

// close gives back what the machine holds of the process's limits.
func (m *machine) close() {
	for _, s := range m.sections {
		m.counts.sections.give(s.peer)
		m.dropPartial(s)
	}
	for _, t := range m.trains {
		m.counts.reassemblies.give(t.peer)
	}
	*m = machine{} // A shelf may go on pointing to it.
}
