// Package control is the call control of a transit exchange (Q.764), with
// interworking from system No. 5 (Q.646), as a state machine: it has no socket,
// goroutine or clock.
//
// A Partition holds the circuits that have one owner. A call is two halves,
// each on its own circuit, that know each other only through Signals, so they
// may live in different processes. The incoming half routes the call and keeps
// its record; the outgoing half seizes a circuit and times the set-up. Both
// think in ISUP messages, which are translated at the edge for applications
// and No. 5 gateways.
package control

import (
	"time"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/internal/snapshot"
	"siete.dev/siete/pkg/call"
	"siete.dev/siete/pkg/isup"
	"siete.dev/siete/pkg/mtp"
)

// Output receives all that a partition does. Its methods must not call back
// into the partition.
type Output interface {
	// Send transfers an ISUP message to the far exchange. The octets are borrowed.
	Send(cic isup.CIC, message []byte)
	// Signal goes to the partition signal.To, in order.
	Signal(signal Signal)
	// Tell goes to an application or a No. 5 gateway.
	Tell(client string, message *call.Message)
	// Path goes to whatever switches speech paths.
	Path(path call.Path)
	// Record reports a call that has ended.
	Record(record *call.Record)
	// Freed reports that the incoming circuit of a recorded call is idle again.
	Freed(record *call.Record)
	// Notice reports something irregular. The group is empty if the circuit has none.
	Notice(notice Notice, group string, cic isup.CIC)
}

// Partition is the trunk groups that face one exchange, or one trunk group
// that is served over NATS.
type Partition struct {
	key uint32
	out Output

	config     *snapshot.Snapshot
	signalling v1alpha1.Signalling
	national   bool
	// controlled is the parity of the circuits that we keep in a dual seizure.
	controlled isup.CIC
	groups     []*group
	circuits   []*circuit // By CIC; nil where unequipped.

	links    map[link]*circuit
	lastID   uint64
	requests []*request
	clients  []*client
	far      farEnd

	clock
	changed []isup.CIC // Since the last AppendState.
	scratch []byte
}

// New returns a partition whose circuits are all idle. The snapshot must have
// trunk groups with the key. Calls are numbered from seed, which must be random.
func New(key uint32, config *snapshot.Snapshot, out Output, now time.Time, seed uint64) *Partition {
	p := &Partition{key: key, out: out, links: map[link]*circuit{}, lastID: seed &^ 1, clock: clock{epoch: now, wall: now}}
	p.Configure(config)
	return p
}

// Configure follows a new snapshot. Circuits that remain keep their calls, even
// if they change group; the calls of the others are released.
func (p *Partition) Configure(config *snapshot.Snapshot) {
	specs := config.Partition(p.key)
	groupOf := map[isup.CIC]*group{}
	var groups []*group
	for _, spec := range specs {
		g := &group{TrunkGroup: spec}
		if old := p.group(spec.Name); old != nil {
			g.cursor = old.cursor
		}
		groups = append(groups, g)
		for _, cic := range spec.Circuits {
			groupOf[isup.CIC(cic)] = g
		}
	}
	for c := range p.all() {
		if groupOf[c.cic] == nil {
			p.unequip(c)
		}
	}
	running := p.config != nil
	p.config, p.groups = config, groups
	if len(specs) > 0 {
		p.face(specs[0])
	} else {
		p.clients = nil
	}
	if added := p.equip(); running {
		p.resetUnknown(added)
	}
}

// face notes what all the groups of a partition have in common.
func (p *Partition) face(spec *snapshot.TrunkGroup) {
	p.signalling = spec.Signalling
	point := p.config.PointCode(spec.PointCode)
	if point == nil || !p.speaksISUP() {
		return
	}
	network := p.config.Network(point.Network)
	p.national = network.Indicator >= mtp.National
	p.controlled = 1 // The higher point code controls the even circuits (Q.764 §2.9.1.4).
	if network.LocalCode > point.Code {
		p.controlled = 0
	}
}

// equip puts each circuit in its group, and returns those that are new.
func (p *Partition) equip() (added []*circuit) {
	for _, g := range p.groups {
		for _, cic := range g.Circuits {
			if missing := int(cic) + 1 - len(p.circuits); missing > 0 {
				p.circuits = append(p.circuits, make([]*circuit, missing)...)
				p.due = append(p.due, make([]time.Duration, missing)...)
			}
			c := p.circuits[cic]
			if c == nil {
				c = &circuit{cic: isup.CIC(cic)}
				p.circuits[cic] = c
				added = append(added, c)
			}
			c.group = g
			g.offer(c)
		}
	}
	return added
}

func (p *Partition) unequip(c *circuit) {
	if c.call != nil {
		p.fail(c, isup.TemporaryFailure)
	}
	p.free(c)
	p.circuits[c.cic] = nil
}

func (p *Partition) speaksISUP() bool { return p.signalling == v1alpha1.SignallingISUP }

func (p *Partition) group(name string) *group {
	for _, g := range p.groups {
		if g.Name == name {
			return g
		}
	}
	return nil
}

// newID numbers calls and links. It is even, and never zero.
func (p *Partition) newID() uint64 {
	p.lastID = max(p.lastID+2, 2)
	return p.lastID
}

// send gives a message to the far end of a circuit, in that end's own terms.
func (p *Partition) send(c *circuit, m *isup.Message) {
	m.CIC = c.cic
	switch p.signalling {
	case v1alpha1.SignallingApplication:
		p.tellApplication(c, m)
	case v1alpha1.SignallingNo5:
		p.tellGateway(c, m)
	default:
		p.transfer(m)
	}
}

// transfer hands a message to MTP, in two segments if need be.
func (p *Partition) transfer(m *isup.Message) {
	encoded, err := m.Append(p.scratch[:0])
	if err != nil {
		p.notice(Malformed, m.CIC) // Received with its parts in an order that we cannot reproduce.
		return
	}
	p.scratch = encoded
	if len(encoded) > isup.MaxSize {
		if first, second, ok := split(m); ok {
			p.out.Send(m.CIC, encode(&first))
			encoded = encode(&second)
		}
	}
	p.out.Send(m.CIC, encoded)
}

// reply transfers a message of our own making.
func (p *Partition) reply(cic isup.CIC, t isup.Type, parameters ...isup.Parameter) {
	m := build(t, parameters...)
	m.CIC = cic
	p.transfer(m)
}
