package sessions

import (
	"encoding/json"
	"hash/fnv"

	"github.com/nats-io/nats.go"

	"siete.dev/siete/internal/handoff"
	"siete.dev/siete/internal/stream"
	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/app"
	"siete.dev/siete/pkg/sccp"
)

// input is the record that the machine is taking from ingress.
type input struct {
	frame *stream.Frame
	// index counts the records of the frame, from 1. No frame has 2¹⁶.
	index uint64
}

// receive takes a frame from ingress.
func (p *partition) receive(records []byte, frame *stream.Frame) {
	p.step(func(m *machine) {
		_, answered := p.streams.Answered(frame.Mark)
		before := len(m.out)
		m.input = input{frame: frame}
		for r := new(wire.Record); r.Next(&records); {
			if m.input.index++; !answered || canReplay(r) {
				m.receive(r)
			}
		}
		m.input, p.cause.Then = input{}, frame.Finish
		if answered {
			m.out = m.out[:before]
		} else if len(m.out) > before {
			p.cause.Marks = []stream.Mark{frame.Mark}
		}
	})
}

// canReplay reports whether a message is worth taking again when an earlier owner
// has sent what it causes: that one may not have lived to store it, or to tell the
// application. A request would begin anew what the far ends have finished.
func canReplay(r *wire.Record) bool {
	switch handoff.Kind(r.Cause) {
	case handoff.KindUnitdata:
		return true
	case handoff.KindSection:
		return len(r.Data) > 0 && sccp.Type(r.Data[0]) != sccp.RSR
	default:
		return false
	}
}

// request takes what an application asks for. It is answered once ingress has what
// it causes, so an application that repeats it until then loses nothing.
func (p *partition) request(msg *nats.Msg) {
	ssn, valid := p.subjects(0).Sender(msg.Subject, msg.Reply)
	if !valid {
		return
	}
	var request app.Request
	if err := json.Unmarshal(msg.Data, &request); err != nil {
		respond(msg, app.Reply{Error: "the request is not valid: " + err.Error()})
		return
	}
	reply := app.Reply{Error: "the lane is moving to another relay", Busy: true}
	p.step(func(m *machine) {
		mark := markOf(ssn, request.Serial)
		if connection, done := p.streams.Answered(mark); done && mark.Number != 0 {
			reply = app.Reply{Connection: uint32(connection)}
		} else if reply = m.request(ssn, &request); reply.Error == "" && mark.Number != 0 {
			mark.Result = uint64(reply.Connection)
			p.cause.Marks = []stream.Mark{mark}
		}
		if reply.Error == "" && msg.Reply != "" {
			p.cause.Then = func() { respond(msg, reply) }
		}
	})
	// Once the lease is lost, the new owner may have had the same request.
	if reply.Error != "" && p.tenure.Kept.Err() == nil {
		respond(msg, reply)
	}
}

// markOf keeps the sources of one subsystem apart from those of the others.
func markOf(ssn uint8, serial app.Serial) stream.Mark {
	hash := fnv.New64a()
	_, _ = hash.Write(append([]byte{ssn}, serial.Source...)) // A hash never fails to write.
	return stream.Mark{Source: hash.Sum64(), Number: serial.Number}
}

func respond(msg *nats.Msg, reply app.Reply) {
	if answer, err := json.Marshal(reply); err == nil && msg.Reply != "" {
		_ = msg.Respond(answer) // The application asks again.
	}
}
