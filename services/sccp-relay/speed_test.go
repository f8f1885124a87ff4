package relay

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/internal/netstate"
	"siete.dev/siete/internal/numbers"
	"siete.dev/siete/internal/testkit"
	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/sccp"
)

// everyPath is a router in which each first digit of a title takes another path.
func everyPath(tb testing.TB) (*rig, [][]byte) {
	tb.Helper()
	c := gateway("", `addressFormats: International, callingTitles: [{modify: {digits: [{insert: "1"}]}}]`).
		point("home", "narrow", 302, "{maxMessageSize: 272}").point("home", "red", 303, "{edition: RedBook}").
		point("home", "long", 304, "{maxMessageSize: 62, messageType: LUDT}").
		set(v1alpha1.KindNumberTable, "ported", `{source: {file: ported.csv}}`).
		set(v1alpha1.KindScreeningPolicy, "guard", `{peers: [west], rules: [{action: Return, match: {calledPrefixes: ["0"]}}]}`)
	for i, spec := range []string{
		`translate: {targets: [{pointCode: narrow}]}`, `translate: {targets: [{pointCode: red}]}`,
		`translate: {targets: [{pointCode: long}]}`, `translate: {targets: [{pointCode: far}]}`,
		`translate: {routeOn: SSN, targets: [{ssn: 6}]}`, `translate: {routeOn: SSN, targets: [{ssn: 7}]}`,
		`numberTable: ported, translate: {targets: [{pointCode: north}]}`,
		`modify: {digits: [{delete: 1}, {insert: "123"}]}, modifyCalling: {digits: [{delete: 1}]}, translate: {couple: true, targets: [{pointCode: east}]}`,
	} {
		c.rule(fmt.Sprint("path", i), fmt.Sprintf(`{match: {prefixes: ["%d"]}, %s}`, i+1, spec))
	}
	r := withApplication(tb, c)
	r.porting.ask = func(*numbers.Batch) {}
	r.batch.Level = 1
	r.view.SCCP.Points = []netstate.SCCPPoint{{Network: home, Code: 301, Level: 4, Sublevel: 2}}
	var messages [][]byte
	for first := range 10 {
		for kind, size := range map[sccp.Type]int{sccp.UDT: 250, sccp.XUDTS: 250, sccp.LUDT: 600, sccp.CR: 10, sccp.DT1: 10} {
			m := sized(tb, kind, size)
			m.Called = title(tb, fmt.Sprint(first, "000"))
			if kind == sccp.CR {
				m.Class = 2
			}
			messages = append(messages, encode(tb, m))
		}
	}
	return r, append(messages, testkit.Hex(tb, unitdata(called[2:], "4208")))
}

func TestRelayingAllocatesNothing(t *testing.T) {
	r, messages := everyPath(t)
	r.relay(messages...)
	reply := make([]byte, 0, 1<<20)
	if count := testing.AllocsPerRun(10, func() { r.answer(reply, &r.batch) }); count > 0 {
		t.Errorf("a batch took %v allocations", count)
	}
}

// Whatever comes has one fate, and all that leaves can be read and fits.
func FuzzRelay(f *testing.F) {
	r, messages := everyPath(f)
	for _, message := range messages {
		f.Add(message, uint8(0))
	}
	f.Fuzz(func(t *testing.T, message []byte, sender uint8) {
		r.tb = t
		r.sendFrom([]string{"west", "far", "red", "narrow"}[sender%4])
		if sender >= 0x80 {
			r.from.Peer, r.from.OPC = 0, r.from.DPC
		}
		for _, record := range r.relay(message[:min(len(message), wire.MaxData)]) {
			if record.Action != wire.Send {
				continue
			}
			parse(t, record.Data)
			if next := r.view.Snapshot.PointCodeAt(record.Network, record.DPC); len(record.Data) > sizeLimit(&next.SCCP) {
				t.Errorf("%d octets for %s", len(record.Data), next.Name)
			}
		}
	})
}

// BenchmarkRelay translates messages of 150 octets, with random titles, by 10,000 prefixes.
func BenchmarkRelay(b *testing.B) {
	const rules, prefixes, batchSize = 100, 10000, 256
	for name, modify := range map[string]string{"plain": "", "modified": `modify: {digits: [{delete: 2}]}, `} {
		b.Run(name, func(b *testing.B) {
			c := usual()
			for rule := range rules {
				var list []string
				for prefix := rule; prefix < prefixes; prefix += rules {
					list = append(list, fmt.Sprintf(`"34%04d"`, prefix))
				}
				c.rule(fmt.Sprint("rule", rule), `{match: {prefixes: [`+strings.Join(list, ",")+`]}, `+modify+`translate: {routeOn: SSN, targets: [{pointCode: east}]}}`)
			}
			r, m, random := newRig(b, c), usualMessage(b), rand.New(rand.NewPCG(1, 2))
			m.Data = bytes.Repeat([]byte{0x55}, 122)
			batches := make([][]byte, 16)
			for i := range len(batches) * batchSize {
				m.Called = title(b, fmt.Sprintf("34%09d", random.IntN(1e9)))
				r.from.Data = encode(b, m)
				batches[i/batchSize] = r.from.Append(batches[i/batchSize])
			}
			var reply []byte
			b.ReportAllocs()
			for i := 0; b.Loop(); i++ {
				r.batch.Records = batches[i%len(batches)]
				reply = r.answer(reply[:0], &r.batch)
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*batchSize), "ns/message")
			if len(parseRecords(reply)) != batchSize || r.tally.failures != [returnCauses]uint64{} {
				b.Fatal("not every message was translated")
			}
		})
	}
}
