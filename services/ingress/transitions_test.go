package ingress

import (
	"testing"
	"time"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/internal/load/loadtest"
	"siete.dev/siete/internal/wire"
)

func TestRemovingAScreeningPolicyKeepsSequence(t *testing.T) {
	w := newWorld(t, 1, basic("", loadtest.Resource(v1alpha1.KindScreeningPolicy, "border", "{peers: [p1], default: Allow}")))
	source, sink, c := w.active(0, 1), w.active(0, 2), w.cores[0]
	source.say("DATA 201>202 si=3 n=1")
	w.reconfigure(basic(""))
	w.pass(tickInterval)
	source.say("DATA 201>202 si=3 n=2")

	var reply []byte
	for r, batch := new(wire.Record), c.relay.staged.records; r.Next(&batch); {
		r.Action = wire.Send
		reply = r.Append(reply)
	}
	c.commit(c.relay.staged.records, reply)
	w.pass(tickInterval)
	source.say("DATA 201>202 si=3 n=3") // It needs no relay any more.
	sink.hears("DATA 201>202 n=1 rc=2", "DATA 201>202 n=2 rc=2", "DATA 201>202 n=3 rc=2")
}

func TestWhoeverWasAnsweredWithDUNAHearsDAVA(t *testing.T) {
	for _, question := range []string{"DATA 202>201", "DAUD pc=201"} {
		w := newWorld(t, 1, basic("role: IPSP"))
		ipsp := w.active(0, 2).say(question).hears("DUNA pc=201 rc=2")
		f := w.connect(0, 1).say("ASPUP", "ASPAC")
		ipsp.hears("DAVA pc=201 rc=2")
		f.say("DUNA pc=201", "DAVA pc=201")
		ipsp.hears()
	}
}

func TestASPsThatShareASourceHearTheStateOfTheirServer(t *testing.T) {
	w := newWorld(t, 1, []string{peerYAML(10, shared), peerYAML(20, shared)})
	first := w.connect(0, 99).say("ASPUP", "ASPAC rc=10")
	second, standby := w.connect(0, 99).say("ASPUP"), w.connect(0, 99).say("ASPUP")
	w.forget()
	second.say("ASPAC rc=10").hears("ASPAC-ACK rc=10", "NTFY AS active rc=10")
	second.say("ASPAC rc=10").hears("ASPAC-ACK rc=10")
	first.fail()
	second.fail()
	w.pass(2 * time.Second)
	standby.hears("NTFY AS pending rc=10", "NTFY AS inactive rc=10")
}

func TestTheOnlyPeerOfASourceNeedsNoRoutingContext(t *testing.T) {
	w := newWorld(t, 1, []string{peerYAML(10, shared), peerYAML(20, shared)})
	f := w.connect(0, 99).say("ASPUP")
	w.reconfigure([]string{peerYAML(10, shared)})
	w.forget()
	f.say("ASPAC").hears("ASPAC-ACK", "NTFY AS active rc=10")
}
