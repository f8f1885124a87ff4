package ingress

import (
	"bytes"
	"fmt"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/internal/load/loadtest"
	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/mtp"
)

var trunkTo300 = loadtest.Resource(v1alpha1.KindTrunkGroup, "trunk", `{signalling: ISUP, pointCode: c300, circuits: "1-4"}`)

func TestPrioritiesAndSharing(t *testing.T) {
	w := newWorld(t, 1, basic("", peerYAML(3, ""), peerYAML(4, ""), pointYAML(300, "{peer: p2}, {peer: p3}, {peer: p4, priority: 1}")))
	source, a1, a2, b, backup := w.active(0, 1), w.active(0, 2), w.active(0, 2), w.active(0, 3), w.active(0, 4)
	shares := func(want ...int) {
		t.Helper()
		source.spray(201, 300)
		if got := []int{a1.count("DATA"), a2.count("DATA"), b.count("DATA"), backup.count("DATA")}; !slices.Equal(got, want) {
			t.Errorf("the shares are %v, want %v", got, want)
		}
	}
	shares(4, 4, 8, 0)
	b.say("DUNA pc=300")
	shares(8, 8, 0, 0)
	a1.say("DRST pc=300")
	shares(0, 0, 0, 16)
	source.hears()
	backup.say("DUNA pc=300")
	source.hears("DRST pc=300 rc=1")
	shares(8, 8, 0, 0)
	b.say("DAVA pc=300")
	source.hears("DAVA pc=300 rc=1")
	shares(0, 0, 16, 0)
}

func TestHeldMessagesTakeTheBackupInOrder(t *testing.T) {
	w := newWorld(t, 1, basic("", peerYAML(3, ""), pointYAML(300, "{peer: p2}, {peer: p3, priority: 1}")))
	source, primary, backup := w.active(0, 1), w.active(0, 2), w.active(0, 3)
	primary.stalled = true
	source.say("DATA 201>300 n=1")
	primary.fail()
	source.say("DATA 201>300 n=2")
	backup.hears()
	w.pass(2 * time.Second)
	source.say("DATA 201>300 n=3").hears("DUNA pc=202 rc=1")
	backup.hears("DUNA pc=202 rc=3", "DATA 201>300 n=1 rc=3", "DATA 201>300 n=2 rc=3", "DATA 201>300 n=3 rc=3")
}

func TestALostGatewayGivesWayAtOnce(t *testing.T) {
	w := newWorld(t, 1, basic(gateway, peerYAML(3, ""), pointYAML(300, "{peer: p2}, {peer: p3, priority: 1}")))
	source, backup, sg := w.active(0, 1), w.active(0, 3), w.gatewayUp()
	sg.stalled = true
	source.say("DATA 201>300 n=1", "DATA 201>202 n=2")
	sg.fail()
	backup.hears("DATA 201>300 n=1 rc=3")
	w.answer()[0].say("ASPUP-ACK", "ASPAC-ACK").hears("ASPUP", "ASPAC mode=2 rc=2", "DATA 201>202 n=2 rc=2", "DAUD pc=202,300 rc=2")
}

func TestWhatAGatewaySaysIsPassedOnAndAudited(t *testing.T) {
	w := newWorld(t, 2, basic(gateway, pointYAML(300, "{peer: p2}"), pointYAML(301, "{peer: p2}")))
	asps, sg := []*far{w.active(0, 1), w.active(1, 1)}, w.gatewayUp()
	all := func(lines ...string) {
		t.Helper()
		for _, f := range asps {
			f.hears(lines...)
		}
	}
	sg.say("DUNA pc=201,999") // Not for it to say.
	all()
	sg.say("DUNA pc=300/1")
	all("DUNA pc=300,301 rc=1")
	sg.say("DRST pc=301")
	all("DRST pc=301 rc=1")
	sg.say("SCON pc=202 level=2")
	all("SCON pc=202 level=2 rc=1")
	for _, f := range asps {
		f.say("DAUD pc=100,202,300,301,999,1024/4").hears("DAVA pc=100 rc=1", "SCON pc=202 level=2 rc=1", "DAVA pc=202 rc=1",
			"DUNA pc=300 rc=1", "DRST pc=301 rc=1", "DUNA pc=999 rc=1", "DUNA pc=1024/4 rc=1")
		f.say("DAUD pc=296/3").hears("DUNA pc=300 rc=1", "DRST pc=301 rc=1")
	}
	w.pass(10 * time.Second)
	sg.hears("DAUD pc=300,301 rc=2").say("DAVA pc=300,301")
	all("DAVA pc=300,301 rc=1")
	asps[0].say("DAUD pc=202").hears("DAVA pc=202 rc=1")

	sg.say("DATA 300>301", "DATA 300>999").hears()
	w.expectDiscards(map[string]uint64{"loop": 1, "no_route": 1})
}

func TestDUPUIsPassedOnAsItCame(t *testing.T) {
	w := newWorld(t, 1, basic(gateway, pointYAML(300, "{peer: p2}"), trunkTo300))
	source, sg := w.active(0, 1), w.gatewayUp()
	sg.say("0100020500000018001200080000012c0204000800020005")
	source.hears("DUPU pc=300 ISUP inaccessible rc=1")
	if got := source.messages[len(source.messages)-1].Append(nil); got[3] != 5 || !bytes.HasSuffix(got, encode("0204000800020005")) {
		t.Errorf("it left as %x", got)
	}
	if got := w.toService(wire.ISUP); len(got) != 1 || got[0].Action != wire.UserUnavailable || got[0].DPC != 300 || got[0].Cause != 2 {
		t.Errorf("call control got %+v", got)
	}
	if got := w.toService(wire.SCMG); len(got) != 0 {
		t.Errorf("SCCP management got %+v", got)
	}
	source.say("DATA 201>300 si=3 n=1")
	sg.hears("DATA 201>300 n=1 rc=2")
}

func TestUserParts(t *testing.T) {
	w := newWorld(t, 1, basic("", pointYAML(300, "{peer: p2}"), trunkTo300,
		loadtest.Resource(v1alpha1.KindScreeningPolicy, "border", "{peers: [p2], default: Allow}")))
	plain, screened, c := w.active(0, 1), w.active(0, 2), w.cores[0]
	plain.say("DATA 201>100 si=5", "DATA 201>100 si=5", "DATA 201>100 si=1").hears("DUPU pc=100 ISUP unequipped rc=1")
	screened.say("DATA 300>100 si=5").hears()
	if got := w.toService(wire.ISUP); len(got) != 1 || got[0].Action != wire.Deliver || got[0].OPC != 300 || c.counts.consumed != 1 {
		t.Errorf("call control got %+v", got)
	}

	screened.say("DATA 202>201 si=3 n=1", "DATA 202>201 si=4 n=2")
	plain.hears("DATA 202>201 n=2 rc=1").say("DATA 201>100 si=3")
	if w.checkCounts(); c.relay.pending != 2 {
		t.Fatalf("%d messages went to the relays, want 2", c.relay.pending)
	}
	c.commit(c.relay.staged.records, nil)
	w.expectDiscards(map[string]uint64{"no_user_part": 3, "service_unavailable": 2})
}

func TestMessagesFromServices(t *testing.T) {
	w := newWorld(t, 1, basic(""))
	f, c := w.active(0, 1), w.cores[0]
	r := wire.Record{Action: wire.Send, Network: wire.NameID("national"), Label: mtp.Label{OPC: 100, DPC: 201}, Data: []byte{0, 0, 0, 1}}
	frame := r.Append(nil)
	r.Action = wire.Relay
	c.fromService(r.Append(frame))
	w.run()
	if f.hears("DATA 100>201 n=1 rc=1"); c.relay.pending != 1 {
		t.Errorf("%d messages went to the relays, want 1", c.relay.pending)
	}
}

func TestDUNAAnswersDATAWithRepeatsHeldBack(t *testing.T) {
	w := newWorld(t, 1, basic(""))
	f := w.active(0, 1)
	f.say("DATA 201>202", "DATA 201>202", "DATA 201>999").hears("DUNA pc=202 rc=1", "DUNA pc=999 rc=1")
	w.pass(noticeTicks * tickInterval)
	f.say("DATA 201>202").hears("DUNA pc=202 rc=1")
}

func TestAReloadTouchesOnlyWhatChanged(t *testing.T) {
	both := basic(shared, peerYAML(3, shared), pointYAML(203, "{peer: p3}"))
	w := newWorld(t, 1, append(both, peerYAML(4, gateway)))
	source, f, sg := w.active(0, 1), w.connect(0, 99).say("ASPUP", "ASPAC rc=2,3"), w.gatewayUp()
	w.forget()

	w.reconfigure(append(both, peerYAML(4, gateway+", allowedOrigins: Any"), pointYAML(300, "{peer: p3}")))
	source.hears("DAVA pc=300 rc=1").say("DATA 201>300 n=1")
	f.hears("DAVA pc=300 rc=2", "DATA 201>300 n=1 rc=3")
	sg.hears()

	w.reconfigure(basic(shared, peerYAML(4, gateway+", trafficMode: Override")))
	source.hears("DUNA pc=203,300 rc=1")
	f.hears("ASPIA-ACK rc=3", "DUNA pc=203,300 rc=2")
	sg.hears("ASPDN", "closed")
	w.answer()[0].say("ASPUP-ACK").hears("ASPUP", "ASPAC mode=1 rc=4")

	w.reconfigure(basic("")) // p2 has moved to another address.
	f.hears("ASPIA-ACK rc=2", "closed")
	source.say("DATA 201>202 n=2").hears()
	w.connect(0, 2).say("ASPUP", "ASPAC").hears("ASPUP-ACK", "NTFY AS pending rc=2", "ASPAC-ACK", "NTFY AS active rc=2", "DATA 201>202 n=2 rc=2")
}

func TestShareIsEvenAndMovesLittle(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var table [slsValues]*int
		var members []*int
		for range 30 {
			before, changed := table, new(int)
			if i := rapid.IntRange(0, 3*len(members)).Draw(t, "leaver"); i < len(members) {
				changed = members[i]
				members = slices.Delete(members, i, i+1)
			} else {
				members = append(members, changed)
			}
			share(&table, members, &aspOrder)
			held := map[*int]int{}
			for sls, member := range table {
				if held[member]++; member != before[sls] && member != changed && before[sls] != changed {
					t.Fatalf("SLS %d moved between two that stayed", sls)
				}
			}
			for _, member := range members {
				if extra := held[member] - slsValues/len(members); extra < 0 || extra > 1 {
					t.Fatalf("one of %d has %d values", len(members), held[member])
				}
			}
		}
	})
}

func TestRulesBeyondTheLimitAreCountedTogether(t *testing.T) {
	var counts ruleCounts
	for i := range 2 * (maxRules + 5) {
		counts.add(wire.NameID(fmt.Sprint(i / 2)))
	}
	if got := *counts.counter(wire.NameID("0")); got != 2 || counts.other != 10 {
		t.Errorf("the first rule has %d and the others %d", got, counts.other)
	}
	if counts.keep(func(wire.ID) string { return "" }); counts.used != 0 {
		t.Error("removed rules keep their place")
	}
}
