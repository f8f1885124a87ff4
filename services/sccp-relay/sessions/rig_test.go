package sessions

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"siete.dev/siete/internal/handoff"
	"siete.dev/siete/internal/load/loadtest"
	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/app"
	"siete.dev/siete/pkg/mtp"
	"siete.dev/siete/pkg/sccp"
)

// We are 200. The caller is in our first network, and the callee in the second.
const us, caller, callee mtp.PointCode = 200, 100, 300

// The far ends' references, and the first two that a rig gives out.
const callerRef, calleeRef, first, second sccp.Reference = 1000, 3000, 16, 32

var networks = map[mtp.PointCode]wire.ID{caller: wire.NameID("near"), callee: wire.NameID("far")}

// rig is a machine with a fake clock. Its steps return it, to read as a transcript.
type rig struct {
	*machine
	t testing.TB
}

// newRig takes further fields of the SignallingPoint.
func newRig(t testing.TB, fields string) *rig {
	t.Helper()
	config := loadtest.Snapshot(t,
		loadtest.Resource("SignallingPoint", "stp", `{networks: [{name: near, localCode: 200}, {name: far, localCode: 200}], `+fields+`}`),
		loadtest.Resource("Peer", "p", `{network: near, connect: {transport: TCP, addresses: [127.0.0.1]}}`),
		loadtest.Resource("PointCode", "antique", `{network: near, code: 150, routes: [{peer: p}], sccp: {edition: RedBook}}`),
		loadtest.Resource("Subsystem", "six", `{ssn: 6}`), loadtest.Resource("Subsystem", "seven", `{ssn: 7}`))
	return (&rig{&machine{config: config}, t}).fresh()
}

// fresh returns a rig with the same configuration and no state.
func (r *rig) fresh() *rig {
	m := newMachine(0, 0, r.config, new(counters))
	m.now = time.Hour
	return &rig{m, r.t}
}

func (r *rig) record(from mtp.PointCode, msg sccp.Message) wire.Record {
	r.t.Helper()
	data, err := msg.Append(nil)
	if err != nil {
		r.t.Fatal(err)
	}
	network, known := networks[from]
	if !known {
		network = networks[caller]
	}
	return wire.Record{Network: network, Peer: wire.ID(from), Label: mtp.Label{OPC: from, DPC: us, SI: mtp.SCCP, SLS: 5}, Data: data}
}

// from delivers a message as the relay would. A CR is for a local subsystem.
func (r *rig) from(origin mtp.PointCode, msg sccp.Message) *rig {
	r.t.Helper()
	record := r.record(origin, msg)
	switch {
	case msg.Type.IsConnectionless():
		handoff.Unitdata(&record)
	case msg.Type == sccp.CR:
		handoff.Connect(&record, uint32(msg.Source))
	default:
		handoff.Section(&record, uint32(msg.Destination))
	}
	r.receive(&record)
	return r
}

// coupling delivers a CR that is to go on to the callee.
func (r *rig) coupling(origin mtp.PointCode, request sccp.Message) *rig {
	r.t.Helper()
	record := r.record(origin, request)
	coupling := handoff.Coupling{Origin: origin, Network: networks[callee], OPC: us, DPC: callee, SLS: 9}
	if request.Calling.HasPointCode {
		coupling.Origin = request.Calling.PointCode
	}
	record.Data = append(coupling.Append(nil), record.Data...)
	handoff.Couple(&record, uint32(request.Source))
	r.receive(&record)
	return r
}

func request(class, credit uint8) sccp.Message {
	return sccp.Message{Type: sccp.CR, Source: callerRef, Class: class, Credit: credit, HasCredit: credit > 0, Called: sccp.SubsystemAddress(us, 6)}
}

// caller and callee send on the sections of the first connection.
func (r *rig) caller(msg sccp.Message) *rig {
	msg.Destination, msg.Source = first, callerRef
	return r.from(caller, msg)
}

func (r *rig) callee(msg sccp.Message) *rig {
	msg.Destination, msg.Source = second, calleeRef
	return r.from(callee, msg)
}

// coupled sets up the first connection through the node.
func (r *rig) coupled(class, credit uint8) *rig {
	r.coupling(caller, request(class, credit)).callee(sccp.Message{Type: sccp.CC, Class: class, Credit: credit, HasCredit: credit > 0})
	r.out = nil
	return r
}

// served sets up the first connection with the application's replica "a".
func (r *rig) served(class, credit uint8) *rig {
	r.t.Helper()
	r.from(caller, request(class, credit)).does(app.Event{Type: app.Confirm})
	r.out = nil
	r.deliverAll()
	return r
}

func (r *rig) try(event app.Event) app.Reply {
	event.Connection = uint32(first)
	return r.request(6, &app.Request{Replica: "a", Event: &event})
}

func (r *rig) does(event app.Event) *rig {
	r.t.Helper()
	if reply := r.try(event); reply.Error != "" {
		r.t.Fatalf("%s: %s", event.Type, reply.Error)
	}
	return r
}

// wait runs the timers just when the machine asks for that.
func (r *rig) wait(d time.Duration) *rig {
	end := r.now + d
	for due := r.timers.next(); due != 0 && due <= end; due = r.timers.next() {
		r.now = max(r.now, due)
		r.expire()
	}
	r.now = end
	return r
}

// messages takes all that was sent.
func (r *rig) messages() (records []wire.Record, messages []sccp.Message) {
	r.t.Helper()
	for record := new(wire.Record); record.Next(&r.out); {
		var msg sccp.Message
		if err := msg.Parse(record.Data); err != nil {
			r.t.Fatalf("sent % x: %v", record.Data, err)
		}
		records, messages = append(records, *record), append(messages, msg)
	}
	r.out = nil
	return records, messages
}

// sent checks all that was sent since the last call. A line is the DPC, the
// type, the references as source>destination, and what else the message holds.
func (r *rig) sent(want ...string) *rig {
	r.t.Helper()
	var got []string
	records, messages := r.messages()
	for i, msg := range messages {
		line := fmt.Sprintf("%d %s", records[i].DPC, msg.Type)
		for _, part := range []struct {
			present bool
			text    string
		}{
			{!msg.Type.IsConnectionless(), strings.TrimPrefix(fmt.Sprintf("%d>%d", msg.Source, msg.Destination), "0")},
			{msg.HasClass, fmt.Sprint("class ", msg.Class)},
			{msg.Type == sccp.DT2 || msg.Type == sccp.IT && msg.Class == 3, fmt.Sprint("ps ", msg.SendSequence)},
			{msg.Type == sccp.DT2 || msg.Type == sccp.AK || msg.Type == sccp.IT && msg.Class == 3, fmt.Sprint("pr ", msg.ReceiveSequence)},
			{msg.Credit > 0, fmt.Sprint("credit ", msg.Credit)},
			{msg.HasCause, fmt.Sprint("cause ", msg.Cause)},
			{len(msg.Data) > 0, brief(msg.Data)},
			{msg.More, "more"},
		} {
			if part.present {
				line += " " + part.text
			}
		}
		got = append(got, line)
	}
	if !slices.Equal(got, want) {
		r.t.Fatalf("sent %q, want %q", got, want)
	}
	return r
}

func brief(data []byte) string {
	if len(data) > 8 {
		return fmt.Sprint(len(data), " octets")
	}
	return string(data)
}

// deliverAll has the application handle all that waits for it.
func (r *rig) deliverAll() []*parcel {
	parcels := r.parcels
	r.parcels = nil
	for _, p := range parcels {
		r.handled(p)
	}
	return parcels
}

// told checks, and has handled, all that waits for the application.
func (r *rig) told(want ...string) *rig {
	r.t.Helper()
	var got []string
	for _, p := range r.deliverAll() {
		var line string
		switch e := p.Event; {
		case p.Unitdata != nil:
			line = "unitdata " + brief(p.Unitdata.Data)
		case p.Notice != nil:
			line = fmt.Sprintf("notice %d %s", p.Notice.Cause, brief(p.Notice.Data))
		case p.Connect != nil:
			line = fmt.Sprintf("connect class %d credit %d %s", p.Connect.Class, p.Connect.Credit, brief(p.Connect.Data))
		case e.Originator != "":
			line = fmt.Sprintf("%s %d by %s: %s %s", e.Type, e.Cause, e.Originator, e.Reason, brief(e.Data))
		default:
			line = fmt.Sprintf("%s %s", e.Type, brief(e.Data))
		}
		got = append(got, strings.TrimSpace(line))
	}
	if !slices.Equal(got, want) {
		r.t.Fatalf("the application is told %q, want %q", got, want)
	}
	return r
}

// holds checks the sections and reassemblies, and that nothing else is left of those that are gone.
func (r *rig) holds(sections, reassemblies int) *rig {
	r.t.Helper()
	got := []int{len(r.sections), r.counts.sections.held(), len(r.ledger.slots) - len(r.ledger.free), len(r.timers) - len(r.trains), r.counts.reassemblies.held()}
	if want := []int{sections, sections, sections, sections, reassemblies}; !slices.Equal(got, want) {
		r.t.Fatalf("sections, their quota, slots and timers, and reassemblies are %v, want %v", got, want)
	}
	return r
}

// succeeded returns the next owner, after a hand-over or after a kill.
func (r *rig) succeeded(handedOver bool) *rig {
	r.t.Helper()
	var segments []byte
	if handedOver {
		segments = r.handOver(maxSegmentsStored)
	}
	pages := map[int][]byte{}
	for page := range r.ledger.dirty {
		pages[page] = r.ledger.encode(page, handedOver)
	}
	next := r.fresh()
	if err := next.restore(pages); err != nil {
		r.t.Fatal(err)
	}
	for record := new(wire.Record); record.Next(&segments); {
		next.receive(record)
	}
	return next
}

func of(kind sccp.Type) sccp.Message { return sccp.Message{Type: kind} }

func with(kind sccp.Type, cause uint8, data string) sccp.Message {
	return sccp.Message{Type: kind, Cause: cause, Data: []byte(data)}
}

func dt1(data string, more bool) sccp.Message {
	return sccp.Message{Type: sccp.DT1, Data: []byte(data), More: more}
}

func dt2(send, receive uint8, data string) sccp.Message {
	return sccp.Message{Type: sccp.DT2, SendSequence: send, ReceiveSequence: receive, Data: []byte(data)}
}

func ak(receive, credit uint8) sccp.Message {
	return sccp.Message{Type: sccp.AK, ReceiveSequence: receive, Credit: credit}
}

func data(text string) app.Event { return app.Event{Type: app.Data, Data: []byte(text)} }
