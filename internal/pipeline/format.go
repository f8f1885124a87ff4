// Package pipeline carries batches from ingress to the relays and their replies
// back. A relay is a pure function, so a batch may be asked of any relay and
// any number of times; replies are committed once, in the order of the batches.
package pipeline

import (
	"encoding/binary"
	"time"

	"go.opentelemetry.io/otel/trace"

	"siete.dev/siete/internal/bus"
	"siete.dev/siete/internal/wire"
)

// Both formats put their own fields after the records, so that these need not
// be moved to make room, and end in the version.
const formatVersion = 1

// request is a batch as it travels: records, the encoded routes if they are
// enclosed, then the fixed fields.
type request struct {
	records []byte
	// routes is nil where the relay is expected to have them.
	routes        []byte
	routesVersion uint64
	sequence      uint64
	// roundTrip is what this relay has lately taken to answer this ingress.
	roundTrip time.Duration
	span      trace.SpanContext
	level     uint8
}

const (
	requestTrailer = 8 + 8 + 4 + 4 + 16 + 8 + 3
	routesEnclosed = 1
)

// encode appends to r.records, leaving them as they are.
func (r *request) encode() []byte {
	out := append(r.records, r.routes...) //nolint:gocritic // The spare room is there for this.
	out = binary.LittleEndian.AppendUint64(out, r.sequence)
	out = binary.LittleEndian.AppendUint64(out, r.routesVersion)
	out = binary.LittleEndian.AppendUint32(out, uint32(len(r.routes)))
	out = binary.LittleEndian.AppendUint32(out, uint32(r.roundTrip.Microseconds()))
	traceID, spanID := r.span.TraceID(), r.span.SpanID()
	out = append(append(out, traceID[:]...), spanID[:]...)
	var flags byte
	if r.routes != nil {
		flags = routesEnclosed
	}
	return append(out, r.level, flags, formatVersion)
}

func (r *request) decode(data []byte) error {
	body, t, err := splitTrailer(data, requestTrailer)
	if err != nil {
		return err
	}
	*r = request{
		sequence:      binary.LittleEndian.Uint64(t),
		routesVersion: binary.LittleEndian.Uint64(t[8:]),
		roundTrip:     time.Duration(binary.LittleEndian.Uint32(t[20:])) * time.Microsecond,
		level:         t[48],
	}
	end := len(body) - int(binary.LittleEndian.Uint32(t[16:]))
	if end < 0 {
		return wire.ErrTruncated
	}
	r.records = body[:end:end]
	if t[49]&routesEnclosed != 0 {
		r.routes = body[end:]
	}
	if traceID := trace.TraceID(t[24:40]); traceID.IsValid() {
		r.span = trace.NewSpanContext(trace.SpanContextConfig{
			TraceID: traceID, SpanID: trace.SpanID(t[40:48]), TraceFlags: trace.FlagsSampled, Remote: true,
		})
	}
	_, err = wire.Count(r.records)
	return err
}

type outcome uint8

const (
	answered outcome = iota
	// routesNeeded asks for the batch again with the routes enclosed.
	routesNeeded
)

type reply struct {
	// records are abridged.
	records  []byte
	sequence uint64
	outcome  outcome
}

const replyTrailer = 8 + 2

func (r *reply) encode() []byte {
	return append(binary.LittleEndian.AppendUint64(r.records, r.sequence), byte(r.outcome), formatVersion)
}

func (r *reply) decode(data []byte) error {
	body, t, err := splitTrailer(data, replyTrailer)
	if err != nil {
		return err
	}
	*r = reply{records: body, sequence: binary.LittleEndian.Uint64(t), outcome: outcome(t[8])}
	return nil
}

func splitTrailer(data []byte, size int) (body, trailer []byte, err error) {
	if len(data) > 0 && data[len(data)-1] != formatVersion {
		return nil, nil, bus.ErrVersion
	}
	if len(data) < size {
		return nil, nil, wire.ErrTruncated
	}
	return data[:len(data)-size], data[len(data)-size:], nil
}
