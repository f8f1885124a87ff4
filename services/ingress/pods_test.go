package ingress

import (
	"encoding/binary"
	"fmt"
	"maps"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"siete.dev/siete/internal/netstate"
	"siete.dev/siete/pkg/m3ua"
	"siete.dev/siete/pkg/mtp"
)

func TestOneServerOnTwoPods(t *testing.T) {
	w := newWorld(t, 2, basic(""))
	source, here, there := w.active(0, 1), w.active(0, 2), w.active(1, 2)
	if source.spray(201, 202); here.count("DATA") != 8 || there.count("DATA") != 8 {
		t.Error("the ASPs do not share evenly")
	}
	here.say("ASPIA").hears("ASPIA-ACK")
	if source.spray(201, 202); there.count("DATA") != 16 {
		t.Error("the other pod's ASP does not take over")
	}
	there.fail()
	here.hears("NTFY AS pending rc=2")
	source.say("DATA 201>202 n=1")
	there = w.connect(1, 2).say("ASPUP", "ASPAC")
	there.hears("ASPUP-ACK", "NTFY AS pending rc=2", "ASPAC-ACK", "NTFY AS active rc=2", "DATA 201>202 n=1 rc=2")
	here.hears("NTFY AS active rc=2")
	there.fail()
	w.pass(2 * time.Second)
	here.hears("NTFY AS pending rc=2", "NTFY AS inactive rc=2")
	source.hears("DUNA pc=202 rc=1")
}

func TestOverrideAcrossPods(t *testing.T) {
	w := newWorld(t, 2, basic("trafficMode: Override"))
	source, old := w.active(0, 1), w.active(0, 2)
	w.cores[1].now = w.now.Add(-time.Hour) // Clocks differ.
	newcomer := w.connect(1, 2).say("ASPUP", "ASPAC")
	old.hears("NTFY alternate ASP active rc=2")
	if source.spray(201, 202); newcomer.count("DATA") != 16 {
		t.Error("the newcomer does not get all")
	}
	old.say("ASPAC").hears("ASPAC-ACK")
	newcomer.hears("NTFY alternate ASP active rc=2")
}

func TestAKilledPodLosesOnlyWhatItMayHaveHad(t *testing.T) {
	w := newWorld(t, 2, basic(""))
	source, _, here := w.active(0, 1), w.active(1, 2), w.connect(0, 2).say("ASPUP")
	w.cores = w.cores[:1]
	for n := range framesInDoubt + 2 {
		source.say(fmt.Sprint("DATA 201>202 n=", n))
	}
	w.forget()
	w.cores[0].observe(w.board())
	w.run()
	here.say("ASPAC").hears("NTFY AS pending rc=2", "ASPAC-ACK", "NTFY AS active rc=2",
		fmt.Sprintf("DATA 201>202 n=%d rc=2", framesInDoubt), fmt.Sprintf("DATA 201>202 n=%d rc=2", framesInDoubt+1))
	w.expectDiscards(map[string]uint64{"association_lost": framesInDoubt})
}

// While ASPs come and go on three pods, and frames and announcements are late by
// any amount, every message must leave once and in sequence.
func TestChangeoverKeepsSequence(t *testing.T) {
	for _, mode := range []string{"Loadshare", "Override"} {
		config := compileWorld(t, basic("trafficMode: "+mode))
		t.Run(mode, rapid.MakeCheck(func(rt *rapid.T) {
			w := worldOf(t, 3, config)
			source, sent, arrived := w.active(0, 1), 0, 0
			const spread = 5 // SLS values: enough to reach every ASP.
			var next [spread]uint32
			var sinks []*far
			for pod := range 4 {
				sinks = append(sinks, w.active(pod%3, 2))
				sinks[pod].onData = func(m m3ua.Message) {
					if n := binary.BigEndian.Uint32(m.Payload); n != next[m.Label.SLS] {
						rt.Fatalf("SLS %d: got message %d, want %d", m.Label.SLS, n, next[m.Label.SLS])
					}
					next[m.Label.SLS]++
					arrived++
				}
			}
			w.manual = true
			views := []map[string]netstate.Ingress{w.board(), w.board(), w.board()}
			pod := func() int { return rapid.IntRange(0, 2).Draw(rt, "pod") }
			rt.Repeat(map[string]func(*rapid.T){
				"send": func(*rapid.T) {
					for range spread {
						label := mtp.Label{OPC: 201, DPC: 202, SI: mtp.TUP, NI: mtp.National, SLS: uint8(sent % spread)}
						source.write(m3ua.AppendData(nil, m3ua.Optional{}, label, binary.BigEndian.AppendUint32(nil, uint32(sent/spread))))
						sent++
					}
				},
				"change": func(rt *rapid.T) {
					w.now = w.now.Add(time.Microsecond)
					f := rapid.SampledFrom(sinks).Draw(rt, "asp")
					f.core.now = w.now
					f.say(rapid.SampledFrom([]string{"ASPAC", "ASPIA", "ASPIA"}).Draw(rt, "request"))
				},
				"announce": func(*rapid.T) {
					from, to := w.cores[pod()], pod()
					views[to] = maps.Clone(views[to])
					views[to][from.instance] = from.report()
					w.cores[to].observe(views[to])
					w.run()
				},
				"carry": func(*rapid.T) {
					from, to := w.cores[pod()], w.cores[pod()]
					for n := rapid.IntRange(1, 12).Draw(rt, "frames"); n > 0 && w.carry(from, to); n-- {
						w.run()
					}
				},
			})
			w.manual, w.cores[0].changed = false, true
			w.run()
			sinks[1].say("ASPIA", "ASPAC")
			if w.checkCounts(); arrived != sent {
				rt.Fatalf("%d of %d arrived", arrived, sent)
			}
		}))
	}
}

func (w *world) dialling() (counts []int) {
	for _, c := range w.cores {
		counts = append(counts, len(c.peers[w.config.Peers[1].ID].slots))
	}
	slices.Sort(counts)
	return counts
}

func TestDiallingIsSharedOut(t *testing.T) {
	expect := func(w *world, want ...int) {
		t.Helper()
		if w.pass(2 * time.Second); !slices.Equal(w.dialling(), want) {
			t.Errorf("the pods dial %v, want %v", w.dialling(), want)
		}
	}
	w := newWorld(t, 3, basic(gateway))
	expect(w, 0, 0, 1)

	w = newWorld(t, 1, basic("role: SG, connect: {addresses: [127.0.0.1], associations: 3}"))
	expect(w, 3)
	w.addPod()
	expect(w, 1, 2)
	w.addPod()
	expect(w, 1, 1, 1)
	w.addPod()
	expect(w, 0, 1, 1, 1)
	w.reconfigure(basic(gateway))
	expect(w, 0, 0, 0, 1)

	// While NATS is away, nobody concludes that the others are gone.
	w.manual = true
	for _, c := range w.cores {
		c.busHealthy = time.Time{}
		c.observe(nil)
	}
	expect(w, 0, 0, 0, 1)
	// Pods that were apart and have each dialled come back to one.
	for _, c := range w.cores {
		c.busHealthy = w.now.Add(-busSettling)
	}
	expect(w, 1, 1, 1, 1)
	w.manual = false
	expect(w, 0, 0, 0, 1)
}

func TestDrainMovesAnASPOff(t *testing.T) {
	w := newWorld(t, 2, basic(""))
	source, f := w.active(1, 1), w.active(0, 2)
	w.cores[0].beginDrain()
	w.run()
	f.hears("ASPIA-ACK rc=2", "BEAT", "NTFY AS pending rc=2")
	beat := f.messages[len(f.messages)-2]
	f.say("DATA 202>201 n=1", "ASPAC rc=2").hears("ERR 0x0d rc=2")
	source.hears("DATA 202>201 n=1 rc=1").say("DATA 201>202 n=2")
	beat.Kind = m3ua.BEATAck
	f.write(beat.Append(nil))
	w.pass(tickInterval)
	if f.hears("ASPDN-ACK", "closed"); !w.cores[0].drained() {
		t.Error("the pod has not drained")
	}
	w.connect(1, 2).say("ASPUP", "ASPAC").hears("ASPUP-ACK", "NTFY AS pending rc=2", "ASPAC-ACK", "NTFY AS active rc=2", "DATA 201>202 n=2 rc=2")
}

func TestDrainWaitsForAnotherPodToDial(t *testing.T) {
	w := newWorld(t, 1, basic(gateway))
	old := w.gatewayUp()
	w.addPod()
	w.cores[0].beginDrain()
	successor := w.answer()[0]
	old.hears()
	successor.say("ASPUP-ACK", "ASPAC-ACK")
	w.pass(tickInterval)
	old.hears("ASPIA rc=2").say("ASPIA-ACK rc=2")
	w.pass(tickInterval)
	old.hears("ASPDN", "closed")
}

func TestTheLastPodDeliversWhatIsOnItsWay(t *testing.T) {
	w := newWorld(t, 1, basic(""))
	source, sink := w.active(0, 1), w.active(0, 2)
	w.cores[0].beginDrain()
	source.say("DATA 201>202 n=1")
	w.pass(quietTimeout + tickInterval)
	sink.hears("ASPIA-ACK rc=2", "BEAT", "NTFY AS pending rc=2", "DATA 201>202 n=1 rc=2", "ASPDN-ACK", "closed")
}
