// Package sessions tests SCCP management, connections and applications through the real binary.
package sessions

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"siete.dev/siete/internal/load/loadtest"
	"siete.dev/siete/internal/sim"
	"siete.dev/siete/internal/testkit"
	"siete.dev/siete/pkg/app"
	"siete.dev/siete/pkg/mtp"
	"siete.dev/siete/pkg/sccp"
	"siete.dev/siete/test/harness"
)

const us, msc, primary, backup mtp.PointCode = 200, 100, 301, 302

// The titles: an application of ours, SSN 6 at the primary or else the backup,
// the primary with coupling and without, and one that has no rule.
const local, pair, coupled, uncoupled, nowhere = "99912345", "5551", "7771", "6661", "1111"

// network is a node and what it takes to reach it.
type network struct {
	*harness.Node
	t    testing.TB
	port int
}

// configuration takes further timers, and further resources.
func configuration(transport string, port int, timers string, more ...string) string {
	if !strings.Contains(timers, "applicationTimeout") {
		timers = "applicationTimeout: 1m, " + timers // A busy machine must not cost a replica its place.
	}
	documents := []string{
		loadtest.Resource("SignallingPoint", "stp", fmt.Sprintf(`{networks: [{name: net, indicator: International, localCode: 200}], `+
			`listeners: [{name: l, transport: %s, address: 127.0.0.1, port: %d}], timers: {heartbeat: 1m, %s}}`, transport, port, timers)),
		loadtest.Resource("Subsystem", "primary", `{pointCode: p301, ssn: 6, concerned: [p100]}`),
		loadtest.Resource("Subsystem", "app", `{ssn: 6, concerned: [p302], mate: p301}`),
		loadtest.Resource("Subsystem", "other", `{ssn: 7}`),
		loadtest.Resource("GTRule", "local", `{match: {prefixes: ["999"]}, translate: {routeOn: SSN, targets: [{ssn: 6}]}}`),
		loadtest.Resource("GTRule", "coupled", `{match: {prefixes: ["777"]}, translate: {couple: true, routeOn: SSN, targets: [{pointCode: p301, ssn: 8}]}}`),
		loadtest.Resource("GTRule", "uncoupled", `{match: {prefixes: ["666"]}, translate: {routeOn: SSN, targets: [{pointCode: p301, ssn: 8}]}}`),
		loadtest.Resource("GTRule", "pair",
			`{match: {prefixes: ["555"]}, translate: {routeOn: SSN, targets: [{pointCode: p301, ssn: 6}, {pointCode: p302, ssn: 6, priority: 1}]}}`),
	}
	for _, code := range []mtp.PointCode{msc, primary, backup} {
		name, source := fmt.Sprint("p", code), "127.0.0.1"
		if transport == "SCTP" {
			source = ownAddress(code)
		}
		documents = append(documents,
			loadtest.Resource("Peer", name, fmt.Sprintf(`{routingContext: %d, accept: {listener: l, from: [%s]}}`, code, source)),
			loadtest.Resource("PointCode", name, fmt.Sprintf(`{code: %d, routes: [{peer: %s}]}`, code, name)))
	}
	return strings.Join(append(documents, more...), "\n---\n")
}

// ownAddress is a loopback address that no other point dials from.
func ownAddress(code mtp.PointCode) string { return fmt.Sprintf("127.0.%d.%d", code>>8, code&0xff) }

// launch starts a node, and does not wait for the services that it is without.
func launch(t testing.TB, timers string, args ...string) *network {
	t.Helper()
	port := testkit.FreePort(t)
	return &network{harness.RunShared(t, configuration("TCP", port, timers), args...), t, port}
}

func start(t testing.TB, timers string) *network {
	t.Helper()
	n := launch(t, timers)
	n.AwaitReady()
	return n
}

// retime changes the timers of a running node.
func (n *network) retime(timers string) {
	n.Rewrite(configuration("TCP", n.port, timers))
	n.AwaitLog("configuration in service", 2)
}

func patience(t testing.TB) context.Context {
	ctx, cancel := context.WithTimeout(context.Background(), 3*testkit.Patience)
	t.Cleanup(cancel)
	return ctx
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// awaitMetric waits until the series of a name add up to a value.
func awaitMetric(t testing.TB, p *harness.Process, want float64, name string, labels ...string) {
	t.Helper()
	testkit.Eventually(t, fmt.Sprintf("%s%v to be %v", name, labels, want), func() bool { return p.Metrics().Sum(name, labels...) == want })
}

// point is a signalling point behind a simulated peer.
type point struct {
	*sim.Peer
	t    testing.TB
	code mtp.PointCode
}

func (n *network) dial(code mtp.PointCode) *point {
	n.t.Helper()
	peer, err := sim.Dial(patience(n.t), sim.TCP(n.port, uint32(code)))
	must(n.t, err)
	n.t.Cleanup(peer.Close)
	return &point{peer, n.t, code}
}

func (p *point) send(sls uint8, msg sccp.Message) {
	p.t.Helper()
	payload, err := msg.Append(nil)
	must(p.t, err)
	p.sendRaw(sls, payload)
}

func (p *point) sendRaw(sls uint8, payload []byte) {
	p.t.Helper()
	must(p.t, p.Send(mtp.Label{OPC: p.code, DPC: us, SI: mtp.SCCP, SLS: sls}, payload))
}

func (p *point) manage(kind sccp.ManagementType, code mtp.PointCode, ssn, level uint8) {
	p.t.Helper()
	p.sendRaw(0, (&sccp.Management{Type: kind, PointCode: code, SSN: ssn, CongestionLevel: level}).AppendUnitdata(nil))
}

// next returns the next message.
func (p *point) next() sccp.Message {
	p.t.Helper()
	ctx, cancel := context.WithTimeout(context.Background(), testkit.Patience)
	defer cancel()
	data, err := p.Receive(ctx)
	if err != nil {
		p.t.Fatalf("point %d waits for a message: %v", p.code, err)
	}
	var msg sccp.Message
	must(p.t, msg.Parse(data.Payload))
	return msg
}

// expect returns the next message that is not of SCCP management.
func (p *point) expect(kind sccp.Type) sccp.Message {
	p.t.Helper()
	msg := p.next()
	for msg.Called.SSN == sccp.SSNManagement {
		msg = p.next()
	}
	if msg.Type != kind {
		p.t.Fatalf("point %d got %s %s, want %s", p.code, msg.Type, msg.CauseName(), kind)
	}
	return msg
}

// awaitManagement passes over all other messages.
func (p *point) awaitManagement(kind sccp.ManagementType, code mtp.PointCode, ssn uint8) {
	p.t.Helper()
	for want := (sccp.Management{Type: kind, PointCode: code, SSN: ssn}); ; {
		var got sccp.Management
		if msg := p.next(); msg.Called.SSN == sccp.SSNManagement && got.Parse(msg.Data) == nil && got == want {
			return
		}
	}
}

func title(digits string) sccp.Address {
	parsed, _ := sccp.ParseDigits(digits) // They are the constants above.
	return sccp.TitleAddress(parsed, 0)
}

// unitdata is of class 1, and asks to be returned.
func (p *point) unitdata(to string, data []byte) sccp.Message {
	return sccp.Message{Type: sccp.UDT, Class: 1, ReturnOnError: true, Called: title(to), Calling: sccp.SubsystemAddress(p.code, 8), Data: data}
}

// connection is the two ends of one that is coupled. Each holds the reference
// that the node gave it, and both use own for themselves.
type connection struct {
	caller, callee          *point
	own, atCaller, atCallee sccp.Reference
}

func couple(caller, callee *point, own sccp.Reference) *connection {
	caller.t.Helper()
	c := &connection{caller: caller, callee: callee, own: own}
	caller.send(0, sccp.Message{Type: sccp.CR, Source: own, Class: 2, Called: title(coupled)})
	c.atCallee = callee.expect(sccp.CR).Source
	callee.send(0, sccp.Message{Type: sccp.CC, Destination: c.atCallee, Source: own, Class: 2})
	c.atCaller = caller.expect(sccp.CC).Source
	return c
}

// use passes data both ways.
func (c *connection) use(text string) {
	c.caller.t.Helper()
	c.caller.send(0, sccp.Message{Type: sccp.DT1, Destination: c.atCaller, Data: []byte(text)})
	c.callee.send(0, sccp.Message{Type: sccp.DT1, Destination: c.atCallee, Data: []byte(text)})
	for _, end := range []*point{c.callee, c.caller} {
		if got := end.expect(sccp.DT1); got.Destination != c.own || string(got.Data) != text {
			end.t.Fatalf("point %d got %q on %d, want %q on %d", end.code, got.Data, got.Destination, text, c.own)
		}
	}
}

// join starts a replica of an application, until the test ends.
func (n *network) join(config app.Config) *app.Client {
	n.t.Helper()
	config.URL = n.NATS
	client, err := app.Join(patience(n.t), config)
	must(n.t, err)
	n.t.Cleanup(func() { _ = client.Close(context.Background()) }) // The test may have closed it.
	return client
}

// echo is an application that sends back all that it gets.
func echo(t testing.TB, ssn uint8) app.Config {
	ctx := patience(t)
	check := func(err error) {
		if err != nil {
			t.Error(err)
		}
	}
	return app.Config{
		SSN:      ssn,
		Unitdata: func(c *app.Client, u app.Unitdata) { check(c.Send(ctx, u.Reply(u.Data))) },
		Connect: func(conn *app.Conn, request app.Connect) app.Receiver {
			check(conn.Confirm(ctx, request.Data))
			return func(conn *app.Conn, event app.Event) {
				if event.Type == app.Data || event.Type == app.Expedited {
					check(conn.Do(ctx, event))
				}
			}
		},
	}
}
