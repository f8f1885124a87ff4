//go:build faults

package faults

import (
	"bytes"
	"time"

	"siete.dev/siete/internal/bus"
	"siete.dev/siete/internal/testkit"
	"siete.dev/siete/pkg/app"
	"siete.dev/siete/pkg/m3ua"
	"siete.dev/siete/pkg/mtp"
	"siete.dev/siete/pkg/sccp"
)

const caller, callee, localSSN, farSSN = 501, 502, 6, 8

const sessionsConfiguration = `---
apiVersion: ss7.siete.dev/v1alpha1
kind: Subsystem
metadata: {name: local}
spec: {ssn: 6}
---
apiVersion: ss7.siete.dev/v1alpha1
kind: GTRule
metadata: {name: coupled}
spec:
  match: {prefixes: ["777"]}
  translate: {couple: true, routeOn: SSN, targets: [{pointCode: p502, ssn: 8}]}
`

// flows is how many there are of each kind, in each direction. The caller's
// references up to it are of coupled connections, and as many more end in the application.
const flows = 16

// sessions is traffic for all that the relays and scmg remember.
type sessions struct {
	*pacer
	rig            *rig
	caller, callee *point
	// setUp passes on the messages of set-up, and accepted the application's connections.
	setUp    chan sccp.Message
	accepted chan *app.Conn
	// tests holds a stamp for each SST that awaits its SSA.
	tests chan []byte

	coupled, connected, unitdata, management *tally
}

func (r *rig) offerSessions() *sessions {
	r.Helper()
	s := &sessions{
		rig: r, setUp: make(chan sccp.Message, 1), accepted: make(chan *app.Conn, 1), tests: make(chan []byte, 1<<12),
		coupled: newTally("coupled connections"), connected: newTally("applications' connections"),
		unitdata: newTally("applications' unitdata"), management: newTally("management"),
	}
	replicas := []*app.Client{s.join(), s.join()}
	s.caller, s.callee = r.dial(caller, s.receive), r.dial(callee, s.receive)
	time.Sleep(settleTime)
	s.pacer = r.newPacer()
	for flow := range uint32(flows) {
		s.couple(flow)
		s.connect(flow)
		s.exchangeUnitdata(flow, replicas[flow%2])
	}
	test := (&sccp.Management{Type: sccp.SST, PointCode: us, SSN: localSSN}).AppendUnitdata(nil)
	s.repeat(func() {
		s.tests <- s.management.stamp(0)
		s.caller.send(caller, mtp.SCCP, 0, test)
	})
	testkit.Eventually(r, "the sections to be stored", func() bool { return r.sum(bus.Relay, "siete_sessions_unsaved_partitions") == 0 })
	return s
}

func (s *sessions) join() *app.Client {
	client, err := app.Join(s.rig.Context(), app.Config{
		URL: s.rig.urls, SSN: localSSN,
		Unitdata: func(_ *app.Client, u app.Unitdata) { s.unitdata.arrive(u.Data) },
		Connect: func(conn *app.Conn, _ app.Connect) app.Receiver {
			s.accepted <- conn
			return func(_ *app.Conn, event app.Event) { s.connected.arrive(event.Data) }
		},
	})
	if err != nil {
		s.rig.Fatal(err)
	}
	s.rig.Cleanup(func() { _ = client.Close(s.rig.Context()) }) // It has ended: NATS may be gone, so do not wait.
	return client
}

func (s *sessions) receive(data m3ua.Data) {
	var msg sccp.Message
	var management sccp.Management
	switch err := msg.Parse(bytes.Clone(data.Payload)); {
	case err == nil && (msg.Type == sccp.CR || msg.Type == sccp.CC) && len(s.setUp) == 0:
		s.setUp <- msg
	case msg.Type == sccp.DT1 && msg.Destination <= flows:
		s.coupled.arrive(msg.Data)
	case msg.Type == sccp.DT1:
		s.connected.arrive(msg.Data)
	case msg.Type == sccp.UDT && msg.Called.SSN == farSSN:
		s.unitdata.arrive(msg.Data)
	case msg.Type == sccp.UDT && management.Parse(msg.Data) == nil && management.Type == sccp.SSA && len(s.tests) > 0:
		s.management.arrive(<-s.tests)
	case management.Type == sccp.SSC: // The machine is busy.
	default:
		s.management.fault("point %d got %s %s %x", data.DPC, msg.Type, msg.CauseName(), msg.Data)
	}
}

func (s *sessions) send(from mtp.PointCode, flow uint32, msg sccp.Message) {
	payload, err := msg.Append(nil)
	if err != nil {
		s.rig.Error(err)
	}
	if from == caller {
		s.caller.send(from, mtp.SCCP, uint8(flow), payload)
	} else {
		s.callee.send(from, mtp.SCCP, uint8(flow), payload)
	}
}

func (s *sessions) couple(flow uint32) {
	own := sccp.Reference(1 + flow)
	digits, _ := sccp.ParseDigits("7771")
	s.send(caller, flow, sccp.Message{Type: sccp.CR, Source: own, Class: 2, Called: sccp.TitleAddress(digits, 0)})
	atCallee := testkit.Receive(s.rig, "a CR", s.setUp).Source
	s.send(callee, flow, sccp.Message{Type: sccp.CC, Destination: atCallee, Source: own, Class: 2})
	atCaller := testkit.Receive(s.rig, "a CC", s.setUp).Source
	s.repeat(func() {
		s.send(caller, flow, sccp.Message{Type: sccp.DT1, Destination: atCaller, Data: s.coupled.stamp(flow)})
		s.send(callee, flow, sccp.Message{Type: sccp.DT1, Destination: atCallee, Data: s.coupled.stamp(flows + flow)})
	})
}

// connect sends its data in two segments, with a pause between them.
func (s *sessions) connect(flow uint32) {
	s.send(caller, flow, sccp.Message{Type: sccp.CR, Source: sccp.Reference(1 + flows + flow), Class: 2, Called: sccp.SubsystemAddress(us, localSSN)})
	conn := testkit.Receive(s.rig, "a connection", s.accepted)
	if err := conn.Confirm(s.rig.Context(), nil); err != nil {
		s.rig.Fatal(err)
	}
	ours := testkit.Receive(s.rig, "a CC", s.setUp).Source
	s.repeat(func() {
		data := s.connected.stamp(flow)
		s.send(caller, flow, sccp.Message{Type: sccp.DT1, Destination: ours, Data: data[:5], More: true})
		time.Sleep(pace / 5)
		s.send(caller, flow, sccp.Message{Type: sccp.DT1, Destination: ours, Data: data[5:]})
	})
	s.repeat(func() {
		if err := conn.Send(s.rig.Context(), s.connected.stamp(flows+flow)); err != nil {
			s.connected.fault("%v", err)
		}
	})
}

// exchangeUnitdata has the odd flows come in two segments, with a pause between them.
func (s *sessions) exchangeUnitdata(flow uint32, replica *app.Client) {
	msg := sccp.Message{
		Type: sccp.XUDT, Class: 1, ReturnOnError: true, Hops: sccp.MaxHops, HasHops: true,
		Called: sccp.SubsystemAddress(us, localSSN), Calling: sccp.SubsystemAddress(caller, farSSN),
	}
	reference := sccp.Reference(flow << 16)
	s.repeat(func() {
		data := s.unitdata.stamp(flow)
		if msg.HasSegmentation = flow%2 == 1; msg.HasSegmentation {
			reference++
			msg.Segmentation = sccp.Segmentation{First: true, InSequence: true, Remaining: 1, Reference: reference}
			msg.Data, data = data[:stampSize/2], data[stampSize/2:]
			s.send(caller, flow, msg)
			time.Sleep(pace / 5)
			msg.Segmentation.First, msg.Segmentation.Remaining = false, 0
		}
		msg.Data = data
		s.send(caller, flow, msg)
	})
	s.repeat(func() {
		err := replica.Send(s.rig.Context(), app.Unitdata{
			Parties: app.Parties{Called: app.AtPoint(caller, farSSN)}, InSequence: true, Sequence: uint8(flow), Data: s.unitdata.stamp(flows + flow),
		})
		if err != nil {
			s.unitdata.fault("%v", err)
		}
	})
}

func (s *sessions) tallies() []*tally {
	return []*tally{s.coupled, s.connected, s.unitdata, s.management}
}

func (s *sessions) String() string {
	var worst time.Duration
	for _, t := range s.tallies() {
		worst = max(worst, t.delay())
	}
	return "sessions: worst delay " + worst.Round(time.Millisecond).String()
}

// expectWhole stops the traffic, all of which must have arrived in time.
func (s *sessions) expectWhole(within time.Duration) {
	s.rig.Helper()
	s.stop()
	s.rig.expectWhole(within, s.tallies()...)
}
