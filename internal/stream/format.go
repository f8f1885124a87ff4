package stream

import "encoding/binary"

// All that travels is a payload, marks, and a trailer. It comes last so that the
// payload need not be moved to make room for it.
const (
	formatVersion = 1
	markSize      = 3 * 8
	trailerSize   = 5*8 + 4 + 2
)

// kind says what a packet is. The values travel: add, never renumber.
type kind uint8

const (
	// kindFrame has the frame's number in next, and in oldest that of the first not acknowledged.
	kindFrame kind = iota
	// kindAck acknowledges the frames before oldest, and says that those before next have arrived.
	kindAck
	// kindClaim makes its epoch the least that the listener accepts for its key.
	kindClaim
	// kindReceipt answers a claim with the key's marks, and the epoch of its last frame.
	kindReceipt
	// kindRefusal answers a frame or a claim whose epoch is too old.
	kindRefusal
)

// Mark names an input of a partition: the Number-th, from 1, that Source has sent it.
type Mark struct {
	Source, Number uint64
	// Result is the owner's to define, for an answer that it may have to repeat.
	Result uint64
}

type packet struct {
	kind                 kind
	stream, oldest, next uint64
	// key and epoch name the sender's tenure. Both are zero if it has none.
	key, epoch uint64
	marks      []Mark
}

func (p *packet) appendTo(payload []byte) []byte {
	le := binary.LittleEndian
	for _, m := range p.marks {
		payload = le.AppendUint64(le.AppendUint64(le.AppendUint64(payload, m.Source), m.Number), m.Result)
	}
	for _, field := range [...]uint64{p.stream, p.oldest, p.next, p.key, p.epoch} {
		payload = le.AppendUint64(payload, field)
	}
	return append(le.AppendUint32(payload, uint32(len(p.marks))), byte(p.kind), formatVersion)
}

func parse(data []byte) (p packet, payload []byte, ok bool) {
	le, end := binary.LittleEndian, len(data)-trailerSize
	if end < 0 || data[len(data)-1] != formatVersion {
		return p, nil, false
	}
	t := data[end:]
	p = packet{
		kind: kind(t[44]), stream: le.Uint64(t), oldest: le.Uint64(t[8:]), next: le.Uint64(t[16:]),
		key: le.Uint64(t[24:]), epoch: le.Uint64(t[32:]),
	}
	marks := uint64(le.Uint32(t[40:])) * markSize
	if marks > uint64(end) {
		return p, nil, false
	}
	start := end - int(marks)
	for m := data[start:end]; len(m) > 0; m = m[markSize:] {
		p.marks = append(p.marks, Mark{le.Uint64(m), le.Uint64(m[8:]), le.Uint64(m[16:])})
	}
	return p, data[:start:start], true
}
