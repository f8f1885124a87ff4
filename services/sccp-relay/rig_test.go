package relay

import (
	"bytes"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/internal/load/loadtest"
	"siete.dev/siete/internal/netstate"
	"siete.dev/siete/internal/pipeline"
	"siete.dev/siete/internal/snapshot"
	"siete.dev/siete/internal/testkit"
	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/mtp"
	"siete.dev/siete/pkg/sccp"
)

// In these tests we are 200 in the network "home". The sender is "west", 100.
// Titles that begin 999 go to "east", 300; 998 goes back; 997 has no rule.
const (
	called  = "09120600120499193254" // 99912345, SSN 6
	calling = "09120800120499780010" // 99870001, SSN 8
	nowhere = "09120600120499070000" // 99700000, SSN 6
	udt     = "0980030c15" + called + calling + "03c0ffee"
	xudt    = "11800f040d1600" + called + calling + "03c0ffee"
	cr      = "01 010203 02 0200" + called
)

var home, west = wire.NameID("home"), wire.NameID("west")

// config is the documents of a configuration, by kind and name.
type config map[[2]string]string

func usual() config {
	return config{}.
		set(v1alpha1.KindSignallingPoint, "stp", `{networks: [{name: home, indicator: National, localCode: 200, aliases: [201]}]}`).
		point("home", "west", 100, "{}").point("home", "east", 300, "{}").point("home", "north", 301, "{}").
		rule("out", `{match: {prefixes: ["999"]}, translate: {targets: [{pointCode: east}]}}`).
		rule("back", `{match: {prefixes: ["998"]}, translate: {targets: [{pointCode: west}]}}`)
}

func (c config) set(kind v1alpha1.Kind, name, spec string) config {
	c[[2]string{string(kind), name}] = loadtest.Resource(kind, name, spec)
	return c
}

func (c config) rule(name, spec string) config { return c.set(v1alpha1.KindGTRule, name, spec) }

// point adds a PointCode behind a Peer of the same name.
func (c config) point(network, name string, code int, sccp string) config {
	return c.set(v1alpha1.KindPeer, name, fmt.Sprintf(`{network: %s, connect: {transport: TCP, addresses: [127.0.0.1], port: %d}}`, network, 1+wire.NameID(name)%60000)).
		set(v1alpha1.KindPointCode, name, fmt.Sprintf(`{network: %s, code: %d, routes: [{peer: %s}], sccp: %s}`, network, code, name, sccp))
}

func (c config) documents() []string {
	return slices.Sorted(maps.Values(c))
}

// rig is a router in a network where all is reachable.
type rig struct {
	router
	tb testing.TB
	// from is the record in which messages arrive, and batch their batch.
	from  wire.Record
	batch pipeline.Request
}

func newRig(tb testing.TB, c config) *rig {
	tb.Helper()
	r := &rig{tb: tb, from: wire.Record{Network: home, Peer: west, Label: mtp.Label{OPC: 100, DPC: 200, SI: mtp.SCCP, NI: mtp.National, SLS: 5}}}
	r.adopt(loadtest.Snapshot(tb, c.documents()...), nil)
	r.cutOff()
	return r
}

// cutOff makes the named points, and no others, unreachable.
func (r *rig) cutOff(names ...string) { r.batch.Routes = routesOf(r.view.Snapshot, names...) }

func routesOf(snap *snapshot.Snapshot, except ...string) *netstate.Routes {
	var routes []netstate.Route
	for _, point := range snap.PointCodes {
		if !slices.Contains(except, point.Name) {
			routes = append(routes, netstate.Route{Network: point.Network, Code: point.Code, Reach: netstate.Reachable})
		}
	}
	return netstate.NewRoutes(routes)
}

// relay answers one batch, and checks that each message has exactly one fate.
func (r *rig) relay(messages ...[]byte) []wire.Record {
	r.tb.Helper()
	r.batch.Records = nil
	for _, r.from.Data = range messages {
		r.batch.Records = r.from.Append(r.batch.Records)
	}
	sent := bytes.Clone(r.batch.Records)
	records, fates := parseRecords(r.answer(nil, &r.batch)), 0
	for _, record := range records {
		if record.Flags&wire.Originated == 0 {
			fates++
		}
	}
	if fates != len(messages) || records[0].Flags != 0 || !bytes.Equal(sent, r.batch.Records) {
		r.tb.Fatalf("%d fates for %d messages, or the batch was written to: %v", fates, len(messages), records)
	}
	return records
}

func parseRecords(reply []byte) []wire.Record {
	var records []wire.Record
	for record := (wire.Record{}); record.Next(&reply); {
		records = append(records, record)
	}
	return records
}

// expect relays one message and compares the reply, in which spaces do not count.
func (r *rig) expect(message string, want ...string) {
	r.tb.Helper()
	var got []string
	for _, record := range r.relay(testkit.Hex(r.tb, message)) {
		got = append(got, r.show(&record))
	}
	if squeeze(got) != squeeze(want) {
		r.tb.Errorf("for %s\ngot  %s\nwant %s", message, strings.Join(got, "\n     "), strings.Join(want, "\n     "))
	}
}

func squeeze(lines []string) string { return strings.ReplaceAll(strings.Join(lines, "\n"), " ", "") }

// show writes a record as "to 300: 0980…", "return 1 no_translation" and the like.
func (r *rig) show(record *wire.Record) string {
	switch record.Action {
	case wire.Send:
		network := r.view.Snapshot.Network(record.Network)
		text := fmt.Sprintf("to %d: %x", record.DPC, record.Data)
		if record.OPC != network.LocalCode {
			text = fmt.Sprintf("from %d %s", record.OPC, text)
		}
		if record.Network != home {
			text = "in " + network.Name + " " + text
		}
		if record.NI != network.Indicator || record.SLS != r.from.SLS || record.SI != mtp.SCCP {
			text += fmt.Sprintf(" with the label %+v", record.Label)
		}
		return text
	case wire.Deliver:
		return fmt.Sprintf("%s: %x", []string{"management", "prohibited", "unitdata", "connect", "couple", "section"}[record.Cause], record.Data)
	case wire.Return:
		return fmt.Sprintf("return %d %v", record.Cause, record.Reason)
	case wire.Discard:
		return fmt.Sprintf("discard %v", record.Reason)
	default:
		return fmt.Sprintf("%+v", record)
	}
}

// expectReturn checks that the usual UDT comes back with a cause.
func (r *rig) expectReturn(cause int, reason string) {
	r.tb.Helper()
	r.expect(udt, fmt.Sprintf("return %d %s", cause, reason), fmt.Sprintf("to 100: 0a%02x030c15 %s %s 03c0ffee", cause, calling, called))
}

// usualMessage is the usual UDT, to be changed and encoded.
func usualMessage(tb testing.TB) *sccp.Message {
	tb.Helper()
	return parse(tb, testkit.Hex(tb, udt))
}

func parse(tb testing.TB, message []byte) *sccp.Message {
	tb.Helper()
	var m sccp.Message
	if err := m.Parse(message); err != nil {
		tb.Fatalf("%x: %v", message, err)
	}
	return &m
}

func encode(tb testing.TB, m *sccp.Message) []byte {
	tb.Helper()
	message, err := m.Append(nil)
	if err != nil {
		tb.Fatal(err)
	}
	return message
}

// unitdata is the hex of a UDT that asks for return, between addresses given without their lengths.
func unitdata(to, from string) string { return connectionless("0980", to, from) }

func connectionless(head, to, from string) string {
	to, from = strings.ReplaceAll(to, " ", ""), strings.ReplaceAll(from, " ", "")
	a, b := len(to)/2, len(from)/2
	return fmt.Sprintf("%s03%02x%02x %02x%s %02x%s 03c0ffee", head, 3+a, 3+a+b, a, to, b, from)
}

func title(tb testing.TB, text string) sccp.Address {
	tb.Helper()
	digits, err := sccp.ParseDigits(text)
	if err != nil {
		tb.Fatal(err)
	}
	return sccp.TitleAddress(digits, 6)
}
