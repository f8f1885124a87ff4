package trace

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"errors"
	"iter"
	"time"

	"siete.dev/siete/internal/bus"
	"siete.dev/siete/internal/snapshot"
	"siete.dev/siete/internal/wire"
)

const version = 1

// poll is a reader's request. The first from a reader starts its trace.
type poll struct {
	Version int    `json:"version"`
	Reader  string `json:"reader"`
	Filter  Filter `json:"filter"`
	Stop    bool   `json:"stop,omitempty"`
}

// header begins an ingress's reply, as one line of JSON. The events follow.
type header struct {
	Version  int    `json:"version"`
	Instance string `json:"instance"`
	Host     string `json:"host"`
	Error    string `json:"error,omitempty"`
	// New says that the trace began with this poll.
	New bool `json:"new,omitempty"`
	// Missed counts the matches since the last reply that found no room.
	Missed uint64             `json:"missed,omitempty"`
	Names  map[wire.ID]string `json:"names,omitempty"`
}

func (h *header) frame(events []byte) []byte {
	line, _ := json.Marshal(h) // Nothing in it can fail to encode.
	return append(append(line, '\n'), events...)
}

func parseReply(reply []byte) (h header, events []byte, err error) {
	line, events, _ := bytes.Cut(reply, []byte{'\n'})
	if json.Unmarshal(line, &h) != nil || h.Version != version {
		return h, nil, bus.ErrVersion
	}
	if h.Error != "" {
		return h, nil, errors.New(h.Error)
	}
	return h, events, nil
}

// observation is one call of Observe. Encoded, it is the time, via, whether in
// is there, and the records.
type observation struct {
	time    time.Time
	via     wire.ID
	in, out *wire.Record
}

const observationHead = 8 + 4 + 1

func appendEvent(dst []byte, at time.Time, in, out *wire.Record, via wire.ID) []byte {
	dst = binary.LittleEndian.AppendUint64(dst, uint64(at.UnixNano()))
	dst = binary.LittleEndian.AppendUint32(dst, uint32(via))
	if in == nil {
		return out.Append(append(dst, 0))
	}
	return out.Append(in.Append(append(dst, 1)))
}

func observations(events []byte) iter.Seq[observation] {
	return func(yield func(observation) bool) {
		for len(events) >= observationHead {
			o := observation{
				time: time.Unix(0, int64(binary.LittleEndian.Uint64(events))),
				via:  wire.ID(binary.LittleEndian.Uint32(events[8:])), out: new(wire.Record),
			}
			if events[observationHead-1] != 0 {
				o.in = new(wire.Record)
			}
			events = events[observationHead:]
			if o.in != nil && !o.in.Next(&events) || !o.out.Next(&events) || !yield(o) {
				return
			}
		}
	}
}

// namesIn spares the reader from loading the configuration.
func namesIn(events []byte, config *snapshot.Snapshot) map[wire.ID]string {
	names := map[wire.ID]string{}
	for o := range observations(events) {
		ids := [...]wire.ID{o.via, o.out.Rule, o.out.Network, 0, 0}
		if o.in != nil {
			ids[3], ids[4] = o.in.Peer, o.in.Network
		}
		for _, id := range ids {
			if _, known := names[id]; !known && id != 0 {
				names[id] = config.NameOf(id)
			}
		}
	}
	return names
}
