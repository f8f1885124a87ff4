package sessions

import (
	"time"

	"siete.dev/siete/internal/stream"
	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/app"
	"siete.dev/siete/pkg/sccp"
)

// returnedWait is how long the first segment of a returned message waits for
// others. Mostly it comes back alone (Q.715 §8.3.1.6), and is then all there is.
const returnedWait = 250 * time.Millisecond

// trainKey tells the segments of one message from all others (Q.714 §4.1.1.2).
type trainKey struct {
	place
	calling   string
	reference sccp.Reference
	ssn       uint8
	returned  bool
}

// train is a message in reassembly.
type train struct {
	timer
	key  trainKey
	peer wire.ID
	// records holds the segments as they came, which is also how they are handed over.
	records []byte
	// first is the size of the first segment's data, and size that of all.
	first, size int
	remaining   uint8
	// returnOnError says that some segment asked for it.
	returnOnError bool
	// begun is the held frame of the first segment.
	begun *stream.Frame
}

// segment takes one of several segments.
func (m *machine) segment(r *wire.Record, msg *sccp.Message) wire.Reason {
	key := trainKey{
		place: place{r.Network, r.OPC}, calling: string(msg.Calling.Append(nil)),
		reference: msg.Segmentation.Reference, ssn: msg.Called.SSN, returned: msg.Type.IsService(),
	}
	t := m.trains[key]
	switch {
	case msg.Segmentation.First:
		if t != nil {
			m.derail(t, sccp.ReturnErrorInTransport, outOfSequence)
		}
		m.startTrain(key, r, msg)
	case t == nil:
		m.counts.reassemblyErrors[outOfSequence].Add(1)
		return wire.SegmentationFailed
	default:
		m.extend(t, r, msg)
	}
	return wire.NoReason
}

func (m *machine) startTrain(key trainKey, r *wire.Record, msg *sccp.Message) {
	limits := &m.config.Limits
	if !m.counts.reassemblies.take(r.Peer, limits.Reassemblies, limits.ReassembliesPerPeer) {
		m.counts.reassemblyErrors[noRoom].Add(1)
		m.bounce(r, msg, sccp.ReturnErrorInLocalProcessing, wire.LimitReached)
		return
	}
	t := &train{key: key, peer: r.Peer, first: len(msg.Data), remaining: msg.Segmentation.Remaining + 1, begun: m.input.frame.Hold()}
	m.trains[key] = t
	wait := m.config.Timers.Reassembly
	if key.returned {
		wait = min(wait, returnedWait)
	}
	m.timers.set(t, m.now+wait)
	m.extend(t, r, msg)
}

func (m *machine) extend(t *train, r *wire.Record, msg *sccp.Message) {
	// Padding around the parameters must not let a train outgrow its stated size.
	const maxRecords = 8 << 10
	t.returnOnError = t.returnOnError || msg.ReturnOnError
	if msg.Segmentation.Remaining != t.remaining-1 || len(msg.Data) > t.first {
		m.derail(t, sccp.ReturnErrorInTransport, outOfSequence)
		return
	}
	t.records, t.size, t.remaining = r.Append(t.records), t.size+len(msg.Data), t.remaining-1
	switch {
	case t.size > app.MaxData || len(t.records) > maxRecords:
		m.derail(t, sccp.ReturnErrorInLocalProcessing, noRoom)
	case t.remaining == 0:
		m.counts.reassembled.Add(1)
		m.begun, t.begun = t.begun, nil
		m.whole(m.endTrain(t))
	}
}

func (t *train) expire(m *machine) { m.derail(t, sccp.ReturnErrorInTransport, timedOut) }

// derail ends a train that cannot be completed. Only its first segment goes back.
func (m *machine) derail(t *train, cause sccp.ReturnCause, fault reassemblyError) {
	r, first, data := m.endTrain(t)
	if t.key.returned {
		m.whole(r, first, data)
		return
	}
	m.counts.reassemblyErrors[fault].Add(1)
	m.bounce(r, first, cause, wire.SegmentationFailed)
}

// endTrain forgets a train, and returns its first segment and all its data.
func (m *machine) endTrain(t *train) (*wire.Record, *sccp.Message, []byte) {
	delete(m.trains, t.key)
	t.begun.Release()
	m.timers.stop(t)
	m.counts.reassemblies.give(t.peer)
	var r wire.Record
	var msg sccp.Message
	data := make([]byte, 0, t.size)
	for rest := t.records; r.Next(&rest) && msg.Parse(r.Data) == nil; {
		data = append(data, msg.Data...)
	}
	_, _ = r.Parse(t.records) // Both have been parsed before.
	_ = msg.Parse(r.Data)
	msg.ReturnOnError = t.returnOnError
	return &r, &msg, data
}
