package ingress

import (
	"testing"
	"time"
)

// gatewayUp answers the one association that is being dialled, and brings it into service.
func (w *world) gatewayUp() *far {
	w.Helper()
	fars := w.answer()
	if len(fars) != 1 {
		w.Fatalf("%d associations were dialled, want 1", len(fars))
	}
	fars[0].say("ASPUP-ACK", "ASPAC-ACK")
	w.forget()
	return fars[0]
}

func TestOurASPClimbsAndClimbsBack(t *testing.T) {
	w := newWorld(t, 1, basic(gateway+", aspIdentifier: 9"))
	sg := w.answer()[0].hears("ASPUP id=9")
	w.pass(2 * time.Second)
	sg.hears("ASPUP id=9").say("ASPUP").hears("ERR 0x06")
	sg.say("ASPUP-ACK").hears("ASPAC mode=2 rc=2")
	w.pass(2 * time.Second)
	sg.hears("ASPAC mode=2 rc=2").say("ASPAC-ACK rc=2").hears("DAUD pc=202 rc=2")
	w.pass(time.Minute)
	sg.hears().say("ASPIA-ACK")
	w.pass(tickInterval)
	sg.hears("ASPAC mode=2 rc=2").say("ASPAC-ACK").hears("DAUD pc=202 rc=2")
	sg.say("ASPDN-ACK").hears("ASPUP id=9")
	sg.fail()
	w.answer()[0].hears("ASPUP id=9")
}

func TestOurASPStandsByWhenOverridden(t *testing.T) {
	w := newWorld(t, 1, basic(gateway+", trafficMode: Override"))
	sg := w.gatewayUp().say("NTFY status=0x20002 rc=2")
	w.pass(time.Minute)
	sg.hears().say("NTFY status=0x10004 rc=2").hears("ASPAC mode=1 rc=2")
}

func TestAGatewayMayConnectToUs(t *testing.T) {
	w := newWorld(t, 1, basic("role: SG"))
	source := w.active(0, 1)
	sg := w.connect(0, 2).hears("ASPUP").say("ASPUP-ACK", "ASPAC-ACK").hears("ASPAC mode=2 rc=2", "DAUD pc=202 rc=2")
	source.say("DATA 201>202 n=1")
	sg.hears("DATA 201>202 n=1 rc=2")
}

func TestIPSPSingleExchange(t *testing.T) {
	w := newWorld(t, 1, basic("role: IPSP, connect: {addresses: [127.0.0.1]}", peerYAML(3, "role: IPSP"), pointYAML(203, "{peer: p3}")))
	dialled := w.answer()[0].hears("ASPUP").say("ASPUP-ACK", "ASPAC-ACK").hears("ASPAC mode=2 rc=2")
	accepted := w.connect(0, 3).hears().say("ASPUP", "ASPAC").hears("ASPUP-ACK", "NTFY AS inactive rc=3", "ASPAC-ACK", "NTFY AS active rc=3")
	dialled.say("DATA 202>203 n=1")
	accepted.hears("DATA 202>203 n=1 rc=3").say("DATA 203>202 n=2")
	dialled.hears("DATA 203>202 n=2 rc=2").say("ASPIA").hears("ASPIA-ACK")
	w.pass(time.Minute)
	dialled.hears().say("ASPAC").hears("ASPAC-ACK")
}

func TestIPSPDoubleExchange(t *testing.T) {
	w := newWorld(t, 1, basic("role: IPSP, exchange: Double"))
	source := w.active(0, 1)
	f := w.connect(0, 2).hears("ASPUP").say("ASPUP-ACK", "ASPAC-ACK").hears("ASPAC mode=2 rc=2")
	f.say("DATA 202>201 n=1")
	source.say("DATA 201>202").hears("DATA 202>201 n=1 rc=1", "DUNA pc=202 rc=1")
	f.say("ASPUP", "ASPAC").hears("ASPUP-ACK", "NTFY AS inactive rc=2", "ASPAC-ACK", "NTFY AS active rc=2")
	source.say("DATA 201>202 n=2")
	f.hears("DATA 201>202 n=2 rc=2")
}
