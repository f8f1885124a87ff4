package isupcc

import (
	"bytes"
	"context"
	"encoding/json"
	"iter"
	"sync/atomic"

	"siete.dev/siete/internal/bus"
	"siete.dev/siete/internal/service"
	"siete.dev/siete/internal/stream"
	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/call"
	"siete.dev/siete/services/isup-cc/control"
)

// outbox gathers the signals and events for the next commit. The exchange's lock guards it.
type outbox struct {
	bus     *bus.Bus
	streams *stream.Client
	// dropped counts what could not be sent. The protocol's timers make up for it.
	dropped atomic.Int64

	queued []control.Signal
	// remote holds the streams to partitions that we did not own when we last looked.
	remote   map[uint32]*remote
	waiting  []*remote
	events   []event
	payloads bytes.Buffer
	encoder  *json.Encoder
}

type remote struct {
	sender  *stream.Sender
	records []byte
}

// event is a message on a public subject. It ends at end in payloads.
type event struct {
	subject string
	end     int
}

func newOutbox(env *service.Env) (*outbox, error) {
	o := &outbox{bus: env.Bus, remote: map[uint32]*remote{}}
	o.encoder = json.NewEncoder(&o.payloads)
	var err error
	o.streams, err = stream.NewClient(env.Bus, stream.Config{Done: func(_ string, records []byte, delivered bool) {
		if !delivered {
			o.drop(records)
		}
	}})
	if err != nil {
		return nil, err
	}
	return o, nil
}

func (o *outbox) drop(records []byte) {
	count, _ := wire.Count(records)
	o.dropped.Add(int64(count))
}

func (o *outbox) queue(signal control.Signal) { o.queued = append(o.queued, signal) }

// signals empties the queue, which may grow meanwhile.
func (o *outbox) signals() iter.Seq[control.Signal] {
	return func(yield func(control.Signal) bool) {
		for next := 0; next < len(o.queued) && yield(o.queued[next]); {
			next++
		}
		clear(o.queued)
		o.queued = o.queued[:0]
	}
}

// forward sends a signal to whoever owns its partition, now or soon.
func (o *outbox) forward(signal *control.Signal) {
	to := o.remote[signal.To]
	if to == nil {
		to = &remote{sender: o.streams.To(o.bus.Subjects.Partition(wire.ISUP, signal.To))}
		o.remote[signal.To] = to
	}
	start := len(to.records)
	if start == 0 {
		o.waiting = append(o.waiting, to)
	}
	header := wire.Record{Action: wire.Deliver, To: wire.ISUP, Key: signal.To, Cause: signalRecord}
	to.records = signal.Append(header.Begin(to.records))
	wire.End(to.records, start)
}

// inTransit reports whether signals are still on their way to a partition that is now ours.
func (o *outbox) inTransit(key uint32) bool {
	to := o.remote[key]
	if to == nil {
		return false
	}
	if octets, _ := to.sender.Backlog(); octets+len(to.records) > 0 {
		return true
	}
	to.sender.Close()
	delete(o.remote, key)
	return false
}

func publish[T call.Message | call.Path | call.Record | orderReply](o *outbox, subject string, payload *T) {
	if o.encoder.Encode(payload) == nil {
		o.events = append(o.events, event{subject, o.payloads.Len()})
	}
}

func (o *outbox) flush() {
	start := 0
	for _, e := range o.events {
		if o.bus.Traffic.Publish(e.subject, o.payloads.Bytes()[start:e.end-1]) != nil { // Without the newline.
			o.dropped.Add(1)
		}
		start = e.end
	}
	for _, to := range o.waiting {
		o.send(to.sender, to.records)
	}
	o.discard()
}

// send cuts records into frames.
func (o *outbox) send(sender *stream.Sender, records []byte) {
	for frame := range wire.Runs(records, stream.FrameSize) {
		if !sender.Send(frame) {
			o.drop(frame)
		}
	}
}

func (o *outbox) discard() {
	for _, to := range o.waiting {
		to.records = to.records[:0]
	}
	o.waiting, o.events = o.waiting[:0], o.events[:0]
	o.payloads.Reset()
}

func (o *outbox) close(ctx context.Context) {
	_ = o.streams.Flush(ctx) // What is left is counted as dropped.
	o.streams.Close()
}
