// Package isup_test drives call control through the real binary.
package isup_test

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"github.com/nats-io/nats.go"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/internal/load/loadtest"
	"siete.dev/siete/internal/sim"
	"siete.dev/siete/internal/testkit"
	"siete.dev/siete/pkg/isup"
	"siete.dev/siete/pkg/m3ua"
	"siete.dev/siete/pkg/mtp"
	"siete.dev/siete/test/harness"
)

// We are 200, between west and east. A neighbour's routing context is its point code.
const us, west, east mtp.PointCode = 200, 100, 300

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func patient(t testing.TB) context.Context {
	ctx, stop := context.WithTimeout(t.Context(), testkit.Patience)
	t.Cleanup(stop)
	return ctx
}

func signallingPoint(port int) string {
	return loadtest.Resource(v1alpha1.KindSignallingPoint, "transit", fmt.Sprintf(
		"{networks: [{name: net, indicator: National, localCode: %d}], listeners: [{name: l, transport: TCP, address: 127.0.0.1, port: %d}], timers: {heartbeat: 1m}}", us, port))
}

func peer(name string, context mtp.PointCode) string {
	return loadtest.Resource(v1alpha1.KindPeer, name, fmt.Sprintf("{routingContext: %d, accept: {listener: l, from: [127.0.0.1]}}", context))
}

// neighbour is a point code behind a peer, with a trunk group to it.
func neighbour(name, peer string, code mtp.PointCode, fields string) []string {
	return []string{
		loadtest.Resource(v1alpha1.KindPointCode, name, fmt.Sprintf("{code: %d, routes: [{peer: %s}]}", code, peer)),
		loadtest.Resource(v1alpha1.KindTrunkGroup, name, fmt.Sprintf("{pointCode: %s, %s}", name, fields)),
	}
}

func route(prefix, group string) string {
	return loadtest.Resource(v1alpha1.KindCallRoute, "to-"+prefix, fmt.Sprintf("{match: {prefixes: [%q]}, trunkGroups: [%s]}", prefix, group))
}

// transitConfig sends calls to 1 east, calls to 2 west, and calls to 9 to the application desk.
func transitConfig(port int) string {
	const circuits = `circuits: "1-100", selection: Ascending`
	documents := []string{
		signallingPoint(port), peer("west", west), peer("east", east), route("1", "east"), route("2", "west"), route("9", "desk"),
		loadtest.Resource(v1alpha1.KindTrunkGroup, "desk", `{signalling: Application, circuits: "1-10"}`),
		loadtest.Resource(v1alpha1.KindTrunkGroup, "cable", `{signalling: No5, circuits: "1-10"}`),
	}
	documents = append(append(documents, neighbour("west", "west", west, circuits)...), neighbour("east", "east", east, circuits)...)
	return strings.Join(documents, "\n---\n")
}

// rig is a node, with its NATS open.
type rig struct {
	*harness.Node
	t    *testing.T
	port int
	conn *nats.Conn
}

func newRig(t *testing.T) *rig {
	t.Helper()
	r := launch(t, transitConfig)
	r.AwaitReady()
	return r
}

func launch(t *testing.T, config func(port int) string, args ...string) *rig {
	t.Helper()
	r := &rig{t: t, port: testkit.FreePort(t)}
	r.Node = harness.RunShared(t, config(r.port), args...)
	var err error
	r.conn, err = nats.Connect(r.NATS, nats.Timeout(testkit.Patience))
	check(t, err)
	t.Cleanup(r.conn.Close)
	return r
}

// circuits runs `siete circuits`, which must succeed, and returns its words.
func (r *rig) circuits(args ...string) string {
	r.t.Helper()
	if args[0] != "show" {
		args = append(args, "--wait", testkit.Patience.String())
	}
	result := harness.Command(r.t, "", append(append([]string{"circuits"}, args...), "--admin", r.Admin)...)
	if result.Status != 0 {
		r.t.Fatalf("circuits %v: %+v", args, result)
	}
	return strings.Join(strings.Fields(result.Stdout), " ")
}

// awaitIdle waits until all the circuits of transitConfig are idle.
func (r *rig) awaitIdle() {
	r.t.Helper()
	awaitCircuits(r.t, "idle", 220, r.Process)
}

func awaitCircuits(t testing.TB, state string, want int, processes ...*harness.Process) {
	t.Helper()
	testkit.Eventually(t, fmt.Sprintf("%d circuits to be %s", want, state), func() bool {
		count := 0.0
		for _, p := range processes {
			count += p.Metrics().Sum("siete_isup_circuits", "state="+state)
		}
		return int(count) == want
	})
}

// firstOfMany is the lowest point code of manyConfig.
const firstOfMany mtp.PointCode = 1000

// manyConfig has neighbours behind the one peer west. A number that begins with
// a neighbour's point code goes to it.
func manyConfig(port, neighbours int, fields string) string {
	documents := []string{signallingPoint(port), peer("west", west)}
	for i := range neighbours {
		code := firstOfMany + mtp.PointCode(i)
		name := "n" + code.String()
		documents = append(append(documents, neighbour(name, "west", code, fields)...), route(code.String(), name))
	}
	return strings.Join(documents, "\n---\n")
}

// exchange is a neighbour that the test plays by hand.
type exchange struct {
	*sim.Peer
	t    *testing.T
	code mtp.PointCode
	// held has the messages for each exchange that shares the association.
	held map[mtp.PointCode][]m3ua.Data
}

func (r *rig) exchange(code mtp.PointCode) *exchange {
	r.t.Helper()
	p, err := sim.Dial(patient(r.t), sim.TCP(r.port, uint32(code)))
	check(r.t, err)
	r.t.Cleanup(p.Close)
	return &exchange{Peer: p, t: r.t, code: code, held: map[mtp.PointCode][]m3ua.Data{}}
}

// behind is another exchange on the same association.
func (e *exchange) behind(code mtp.PointCode) *exchange {
	other := *e
	other.code = code
	return &other
}

func label(from mtp.PointCode, cic isup.CIC) mtp.Label {
	return mtp.Label{OPC: from, DPC: us, SI: mtp.ISUP, NI: mtp.National, SLS: cic.SLS()}
}

// bodies holds what follows the type code in the messages that the tests send.
var bodies = map[isup.Type][]byte{
	isup.ACM: {0x16, 0x14, 0}, isup.ANM: {0}, isup.REL: {2, 0, 2, 0x80, 0x90}, isup.RLC: {0}, isup.USR: {2, 0, 3, 4, 'h', 'i'},
}

func message(cic isup.CIC, t isup.Type) []byte {
	return append([]byte{byte(cic), byte(cic >> 8), byte(t)}, bodies[t]...)
}

func iam(cic isup.CIC, called string) []byte {
	number := func(digits string) []byte {
		return must(isup.Number{Nature: isup.NationalNumber, Plan: isup.PlanISDN, Digits: digits}.Append(nil))
	}
	m := must(isup.Parse(append(message(cic, isup.IAM), 0, 0x20, 1, 10, 0, 2, 0, 0)))
	must(0, m.Set(isup.CalledPartyNumber, number(called)))
	must(0, m.Set(isup.CallingPartyNumber, number("600123456")))
	return must(m.Append(nil))
}

func (e *exchange) write(data []byte) {
	e.t.Helper()
	check(e.t, e.Send(label(e.code, isup.CIC(data[0])), data))
}

func (e *exchange) send(cic isup.CIC, types ...isup.Type) {
	e.t.Helper()
	for _, t := range types {
		e.write(message(cic, t))
	}
}

func (e *exchange) next() isup.Message {
	e.t.Helper()
	for len(e.held[e.code]) == 0 {
		data, err := e.Receive(patient(e.t))
		if err != nil {
			e.t.Fatalf("exchange %v waits for a message: %v", e.code, err)
		}
		e.held[data.DPC] = append(e.held[data.DPC], data)
	}
	data := e.held[e.code][0]
	e.held[e.code] = e.held[e.code][1:]
	m, err := isup.Parse(data.Payload)
	check(e.t, err)
	if want := label(e.code, m.CIC).Reversed(); data.Label != want {
		e.t.Fatalf("%v came with the label %+v, want %+v", m.Type, data.Label, want)
	}
	return m
}

// expect returns the last of the messages that must come next.
func (e *exchange) expect(cic isup.CIC, types ...isup.Type) (m isup.Message) {
	e.t.Helper()
	for _, t := range types {
		if m = e.next(); m.CIC != cic || m.Type != t {
			e.t.Fatalf("exchange %v got %v on circuit %d, want %v on %d", e.code, m.Type, m.CIC, t, cic)
		}
	}
	return m
}

// leg is one side of a call.
type leg struct {
	*exchange
	cic isup.CIC
}

// ring makes a call as far as ACM.
func ring(from leg, called string, to leg) {
	from.t.Helper()
	from.write(iam(from.cic, called))
	to.expect(to.cic, isup.IAM)
	to.send(to.cic, isup.ACM)
	from.expect(from.cic, isup.ACM)
}

func answer(from, to leg) {
	from.t.Helper()
	to.send(to.cic, isup.ANM)
	from.expect(from.cic, isup.ANM)
}

func hangUp(from, to leg) {
	from.t.Helper()
	from.send(from.cic, isup.REL)
	from.expect(from.cic, isup.RLC)
	rel := to.expect(to.cic, isup.REL)
	if cause, _ := rel.Cause(); cause.Value != isup.NormalClearing {
		from.t.Fatalf("circuit %d was released with cause %v", to.cic, cause.Value)
	}
	to.send(to.cic, isup.RLC)
}
