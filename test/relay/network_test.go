// Package relay_test drives the SCCP relay through the real binary.
package relay_test

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/internal/load/loadtest"
	"siete.dev/siete/internal/sim"
	"siete.dev/siete/internal/testkit"
	"siete.dev/siete/pkg/m3ua"
	"siete.dev/siete/pkg/mtp"
	"siete.dev/siete/pkg/sccp"
	"siete.dev/siete/test/harness"
)

// ownCode is the node's in both its networks, "home" and "world".
const ownCode = 200

// point is a Peer and the PointCode behind it.
type point struct {
	name  string
	code  mtp.PointCode
	world bool
	sccp  string

	t    *testing.T
	peer *sim.Peer
}

type network struct {
	*harness.Node
	base string
}

// connect starts a node with the points and more resources, and brings each point into service.
func connect(t *testing.T, points []*point, resources ...string) *network {
	t.Helper()
	port := testkit.FreePort(t)
	n := &network{base: loadtest.Resource(v1alpha1.KindSignallingPoint, "stp", fmt.Sprintf(`{
  networks: [{name: home, indicator: National, localCode: 200}, {name: world, localCode: 200, sccp: {genericAnswers: true}}],
  listeners: [{name: m3ua, transport: TCP, address: 127.0.0.1, port: %d}], timers: {heartbeat: 1m}}`, port))}
	for i, p := range points {
		in := map[bool]string{false: "home", true: "world"}[p.world]
		n.base += loadtest.Resource(v1alpha1.KindPeer, p.name, fmt.Sprintf(`{network: %s, routingContext: %d, accept: {listener: m3ua, from: [127.0.0.1]}}`, in, i+1)) +
			loadtest.Resource(v1alpha1.KindPointCode, p.name, fmt.Sprintf(`{network: %s, code: %d, routes: [{peer: %s}], sccp: {%s}}`, in, p.code, p.name, p.sccp))
	}
	n.Node = harness.Run(t, n.base+strings.Join(resources, ""))
	for i, p := range points {
		peer, err := sim.Dial(patiently(t), sim.TCP(port, uint32(i+1)))
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(peer.Close)
		p.t, p.peer = t, peer
	}
	return n
}

func patiently(t *testing.T) context.Context {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), testkit.Patience)
	t.Cleanup(cancel)
	return ctx
}

func rule(name, spec string) string { return loadtest.Resource(v1alpha1.KindGTRule, name, spec) }

// route is a rule that sends one prefix to one point.
func route(prefix, to string) string {
	return rule("r"+prefix, `{match: {prefixes: ["`+prefix+`"]}, translate: {targets: [{pointCode: `+to+`}]}}`)
}

func (p *point) label(dpc mtp.PointCode) mtp.Label {
	label := mtp.Label{OPC: p.code, DPC: dpc, SI: mtp.SCCP, NI: mtp.National, SLS: 3}
	if p.world {
		label.NI = mtp.International
	}
	return label
}

func (p *point) sendOctets(dpc mtp.PointCode, message []byte) {
	p.t.Helper()
	if err := p.peer.Send(p.label(dpc), message); err != nil {
		p.t.Fatal(err)
	}
}

func (p *point) send(m *sccp.Message) {
	p.t.Helper()
	p.sendOctets(ownCode, encode(p.t, m))
}

func encode(t *testing.T, m *sccp.Message) []byte {
	t.Helper()
	message, err := m.Append(nil)
	if err != nil {
		t.Fatal(err)
	}
	return message
}

// receive returns the next message that is not for SCCP management.
func (p *point) receive() (m3ua.Data, *sccp.Message) {
	p.t.Helper()
	for {
		data, err := p.peer.Receive(patiently(p.t))
		if err != nil {
			p.t.Fatalf("%s: %v", p.name, err)
		}
		var m sccp.Message
		if err := m.Parse(data.Payload); err != nil {
			p.t.Fatalf("%s got %x: %v", p.name, data.Payload, err)
		}
		if m.Called.SSN != sccp.SSNManagement {
			return data, &m
		}
	}
}

// expect checks the type, the cause if any, and the called digits of the next message.
func (p *point) expect(want string) *sccp.Message {
	p.t.Helper()
	_, m := p.receive()
	if got := strings.Join(strings.Fields(fmt.Sprint(m.Type, " ", m.CauseName(), " ", m.Called.Title.Digits)), " "); got != want {
		p.t.Fatalf("%s got %q, want %q", p.name, got, want)
	}
	return m
}

// unitdata asks for return, and comes from the title 99870001.
func unitdata(t *testing.T, to string) *sccp.Message {
	t.Helper()
	address := func(text string, ssn uint8) sccp.Address {
		digits, err := sccp.ParseDigits(text)
		if err != nil {
			t.Fatal(err)
		}
		return sccp.TitleAddress(digits, ssn)
	}
	return &sccp.Message{Type: sccp.UDT, Class: 1, ReturnOnError: true, Hops: sccp.MaxHops, Called: address(to, 6), Calling: address("99870001", 8), Data: []byte("data")}
}
