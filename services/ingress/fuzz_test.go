package ingress

import (
	"testing"
	"time"

	"siete.dev/siete/internal/transport"
	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/m3ua"
	"siete.dev/siete/pkg/mtp"
)

// Whatever one association says, the node sends only valid messages, its counts
// add up, and other peers' traffic goes on.
func FuzzAssociation(f *testing.F) {
	config := compileWorld(f, basic("", pointYAML(300, "{peer: p3}, {peer: p4}, {peer: p5}"), trunkTo300,
		peerYAML(3, shared+", trafficMode: Broadcast"), peerYAML(4, shared+", role: SG"), peerYAML(5, shared+", role: IPSP, exchange: Double")))
	for _, lines := range [][]string{
		{"ASPUP id=1", "ASPAC rc=3,5", "DATA 300>300 rc=3", "SCON pc=300 level=2", "DAUD pc=0/14", "ASPIA", "DATA 300>100 si=5 rc=3", "ASPDN"},
		{"BEAT", "BEAT", "ASPUP-ACK", "ASPAC-ACK", "DUNA pc=300", "NTFY status=0x20002", "DATA 300>201 rc=4", "ASPIA-ACK", "ASPDN-ACK"},
		{"ASPUP", "01000901 0000001c 02070014 020a0008 00000001 020b0008 0000012c", "DEREG-REQ rc=3"},
	} {
		var script []byte
		for _, line := range lines {
			script = append(append(script, byte(len(encode(line)))), encode(line)...)
		}
		f.Add(script)
	}
	f.Fuzz(func(t *testing.T, script []byte) {
		w := worldOf(t, 2, config)
		source, sink, rogue := w.active(0, 1), w.active(1, 2), w.connect(0, 99)
		for len(script) > 0 && !rogue.association.aborted {
			end := min(1+int(script[0]), len(script))
			rogue.write(script[1:end])
			script = script[end:]
			source.say("DATA 201>300")
			w.pass(600 * time.Millisecond)
		}
		w.forget()
		source.say("DATA 201>202 n=1")
		sink.hears("DATA 201>202 n=1 rc=2")
		w.checkCounts()
	})
}

// hotPath returns a function that takes 256 messages of 150 octets from a read
// to a write, through the relay's part of the way or around it.
func hotPath(tb testing.TB, relayed bool) func() {
	tb.Helper()
	w := worldOf(tb, 1, compileWorld(tb, basic("")))
	source, sink, c := w.active(0, 1).association, w.active(0, 2).association, w.cores[0]
	var messages []transport.Message
	var reply []byte
	for i := range 256 {
		label := mtp.Label{OPC: 201, DPC: 202, SI: mtp.SCCP, NI: mtp.National, SLS: uint8(i)}
		if relayed {
			r := wire.Record{Action: wire.Send, Network: wire.NameID("national"), Rule: 7, Label: label, Data: make([]byte, 118)}
			reply, label.DPC = r.Append(reply), 100
		}
		messages = append(messages, transport.Message{Data: m3ua.AppendData(nil, m3ua.Some(1), label, make([]byte, 118))})
	}
	staged := new(parcel)
	return func() {
		staged.records, c.relay.staged = staged.records[:0], staged
		if c.receive(source, messages); relayed {
			c.commit(staged.records, reply)
		}
		c.wrote(sink, len(sink.queue.take()))
	}
}

func TestTheHotPathAllocatesNothingForAMessage(t *testing.T) {
	for _, relayed := range []bool{false, true} {
		// The race detector makes pools forget, so a chunk may have to grow again.
		if got := testing.AllocsPerRun(200, hotPath(t, relayed)) / 256; got > 0.04 {
			t.Errorf("relayed %v: %v allocations a message", relayed, got)
		}
	}
}

func BenchmarkHotPath(b *testing.B) {
	for name, relayed := range map[string]bool{"transferred": false, "relayed": true} {
		b.Run(name, func(b *testing.B) {
			carry := hotPath(b, relayed)
			b.ReportAllocs()
			for b.Loop() {
				carry()
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(256*b.N), "ns/message")
		})
	}
}
