package control

import (
	"encoding/binary"
	"errors"
	"time"

	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/isup"
)

// Stored state is a run of entries, each of which replaces all that earlier ones
// said of its circuit. An entry is its length, then unsigned varints and counted
// strings in the order of appendEntry. A reader ignores what follows the fields
// that it knows.

// Changed reports whether AppendChanges has anything new to write.
func (p *Partition) Changed() bool { return len(p.changed) > 0 }

// AppendChanges adds to dst the circuits that have changed since the last call,
// and with them one of so many slices of the rest. Any run of calls that has
// gone through every slice therefore holds the whole state.
func (p *Partition) AppendChanges(dst []byte, slice, slices int) []byte {
	for cic := slice; cic < len(p.circuits); cic += slices {
		if c := p.circuits[cic]; c != nil && !c.listed && (c.state != idle || c.blocks|c.unconfirmed != 0) {
			dst = p.appendEntry(dst, c, false)
		}
	}
	for _, cic := range p.changed {
		c := p.circuit(cic)
		if c == nil {
			c = &circuit{cic: cic}
		}
		c.listed = false
		dst = p.appendEntry(dst, c, false)
	}
	p.changed = p.changed[:0]
	return dst
}

// AppendAll adds every circuit to dst. For a handover it adds their timers and
// stored addresses too, so that calls in set-up can go on under the next owner.
func (p *Partition) AppendAll(dst []byte, handover bool) []byte {
	dst = p.AppendChanges(dst, len(p.circuits), 1) // For the circuits that were removed.
	for c := range p.all() {
		dst = p.appendEntry(dst, c, handover)
	}
	return dst
}

func (p *Partition) appendEntry(dst []byte, c *circuit, handover bool) []byte {
	start := len(dst)
	dst = appendNumbers(append(dst, 0, 0, 0, 0), uint64(c.cic), uint64(c.state), uint64(c.blocks), uint64(c.unconfirmed), uint64(bit(c.loop)))
	client := ""
	if c.client != nil {
		client = c.client.name
	}
	dst = appendTexts(dst, client, c.name)
	if h := c.call; h != nil {
		dst = appendNumbers(dst, uint64(h.flags), uint64(h.link), uint64(h.mate))
		if !h.has(outgoing) {
			dst = appendNumbers(dst, h.id, uint64(h.started), uint64(h.answered), uint64(h.category), uint64(h.no5),
				uint64(h.outgoingCIC), uint64(wire.NameID(h.outgoingGroup)), uint64(wire.NameID(h.route)))
			dst = appendTexts(dst, h.called, h.calling)
		}
	}
	if dst = append(dst, bit(handover)); handover {
		dst = p.appendHandover(dst, c)
	}
	binary.LittleEndian.PutUint32(dst[start:], uint32(len(dst)-start-4))
	return dst
}

func (p *Partition) appendHandover(dst []byte, c *circuit) []byte {
	for slot, t := range c.timers {
		left := time.Duration(0)
		if t != stopped {
			left = max(c.deadlines[slot]-p.now, 0)
		}
		dst = appendNumbers(dst, uint64(t), uint64(left.Milliseconds()))
	}
	var rel, iam, segment []byte
	if c.ending != nil {
		rel = c.ending.rel
	}
	if s := c.stored(); s != nil {
		iam, segment = encode(&s.iam), s.segment
	}
	return appendTexts(dst, string(rel), string(iam), string(segment))
}

func appendNumbers(dst []byte, numbers ...uint64) []byte {
	for _, n := range numbers {
		dst = binary.AppendUvarint(dst, n)
	}
	return dst
}

func appendTexts(dst []byte, texts ...string) []byte {
	for _, text := range texts {
		dst = append(binary.AppendUvarint(dst, uint64(len(text))), text...)
	}
	return dst
}

var errState = errors.New("the stored state of the circuits is damaged")

// latestEntries gives the last entry of each circuit, without its CIC.
func latestEntries(stored []byte) (map[isup.CIC]reader, error) {
	entries := map[isup.CIC]reader{}
	for len(stored) > 0 {
		if len(stored) < 4 || uint64(binary.LittleEndian.Uint32(stored)) > uint64(len(stored)-4) {
			return entries, errState
		}
		end := 4 + int(binary.LittleEndian.Uint32(stored))
		r := reader{rest: stored[4:end]}
		cic := isup.CIC(r.number())
		entries[cic], stored = r, stored[end:]
	}
	return entries, nil
}

type reader struct {
	rest   []byte
	failed bool
}

func (r *reader) number() uint64 {
	n, size := binary.Uvarint(r.rest)
	if size <= 0 {
		r.failed = true
		return 0
	}
	r.rest = r.rest[size:]
	return n
}

func (r *reader) text() string {
	size := r.number()
	if size > uint64(len(r.rest)) {
		r.failed = true
		return ""
	}
	text := string(r.rest[:size])
	r.rest = r.rest[size:]
	return text
}

// entry is a circuit as it was stored.
type entry struct {
	circuit
	clientName string
	// handedOver says that the timers are there, with their deadlines counted from now.
	handedOver bool
}

func (p *Partition) readEntry(r reader) (e entry, ok bool) {
	e.state, e.blocks, e.unconfirmed, e.loop = state(r.number()), blocks(r.number()), blocks(r.number()), r.number() != 0
	e.clientName, e.name = r.text(), r.text()
	if e.state >= collecting && e.state <= answered {
		e.call = p.readHalf(&r)
	}
	if e.handedOver = r.number() != 0; e.handedOver {
		readHandover(&r, &e.circuit)
	}
	return e, !r.failed && e.consistent()
}

// consistent reports whether each timer has what its expiry needs.
func (c *circuit) consistent() bool {
	for slot, t := range c.timers {
		fits := c.call != nil
		switch t {
		case stopped:
			continue
		case t1, t5:
			fits = c.state == releasing && c.ending != nil
		case t25, t26, t27, t36, no5ClearForward:
			fits = c.call == nil
		case t35, seizeWait:
			fits = fits && !c.call.has(outgoing)
		case t24:
			fits = fits || c.state == rechecking
		default:
		}
		if !fits || t >= timerCount || t.slot() != slot {
			return false
		}
	}
	return c.state < states
}

func (p *Partition) readHalf(r *reader) *half {
	h := &half{flags: flags(r.number()), link: link(r.number()), mate: uint32(r.number())}
	if h.has(outgoing) {
		h.flags &^= connected // Only damage could have set it.
		return h
	}
	h.arrival = &arrival{id: r.number(), started: int64(r.number()), answered: int64(r.number())}
	h.category, h.no5, h.outgoingCIC = isup.Category(r.number()), no5State(r.number()), isup.CIC(r.number())
	if g := p.config.TrunkGroup(wire.ID(r.number())); g != nil {
		h.outgoingGroup = g.Name
	}
	if route := p.config.CallRoute(wire.ID(r.number())); route != nil {
		h.route = route.Name
	}
	h.called, h.calling = r.text(), r.text()
	return h
}

func readHandover(r *reader, c *circuit) {
	for slot := range c.timers {
		c.timers[slot], c.deadlines[slot] = timer(r.number()), time.Duration(r.number())*time.Millisecond
	}
	rel, iam, segment := r.text(), r.text(), r.text()
	if rel != "" {
		c.ending = &ending{rel: []byte(rel)}
	}
	if m, err := isup.Parse([]byte(iam)); err == nil && c.call != nil && !c.call.has(outgoing) {
		c.call.setup = &setup{iam: m}
		if segment != "" {
			c.call.setup.segment = []byte(segment)
		}
	}
}
