package ingress

import (
	"bytes"
	"errors"
	"strings"
	"testing"
	"time"

	"siete.dev/siete/internal/netstate"
	"siete.dev/siete/internal/transport"
	"siete.dev/siete/pkg/m3ua"
	"siete.dev/siete/pkg/mtp"
)

func TestASPStates(t *testing.T) {
	w := newWorld(t, 1, basic(""))
	f := w.connect(0, 1)
	// Down.
	f.say("ASPAC rc=1").hears("ERR 0x06 rc=1")
	f.say("ASPIA").hears("ERR 0x06")
	f.say("DATA 201>202 rc=1").hears("ERR 0x06 rc=1")
	f.say("DAUD pc=202").hears("ERR 0x06")
	f.say("ASPDN").hears("ASPDN-ACK")
	f.say("ASPUP").hears("ASPUP-ACK", "NTFY AS inactive rc=1")
	// Inactive.
	f.say("ASPUP").hears("ASPUP-ACK")
	f.say("ASPIA rc=1").hears("ASPIA-ACK rc=1")
	f.say("DATA 201>202 rc=1").hears("ERR 0x06 rc=1")
	f.say("ASPAC rc=9").hears("ERR 0x19 rc=9")
	f.say("ASPAC rc=2").hears("ERR 0x19 rc=2") // It is another source's.
	f.say("ASPAC mode=1").hears("ERR 0x05 rc=1")
	if text := w.peerState(1).Error; !strings.Contains(text, "trafficMode is Loadshare") {
		t.Errorf("the peer's error is %q", text)
	}
	f.say("ASPAC mode=2 rc=9,1").hears("ERR 0x19 rc=9", "ASPAC-ACK mode=2 rc=1", "NTFY AS active rc=1")
	// Active.
	f.say("ASPAC").hears("ASPAC-ACK")
	f.say("DATA 201>201 n=1").hears("DATA 201>201 n=1 rc=1")
	f.say("DATA 201>201 rc=2").hears("ERR 0x19 rc=2")
	f.say("ASPUP").hears("ASPUP-ACK", "ERR 0x06", "NTFY AS pending rc=1")
	f.say("ASPAC").hears("ASPAC-ACK", "NTFY AS active rc=1")
	f.say("ASPIA").hears("ASPIA-ACK", "NTFY AS pending rc=1")
	w.pass(2 * time.Second)
	f.hears("NTFY AS inactive rc=1")
	f.say("ASPDN").hears("ASPDN-ACK")
	if state := w.peerState(1).State; state != netstate.ASDown {
		t.Errorf("the peer is %s", state)
	}
	w.expectDiscards(map[string]uint64{"asp_not_active": 3})
}

func TestPaddingBeforeTheASPIdentifier(t *testing.T) {
	w := newWorld(t, 1, basic(""))
	f := w.connect(0, 1).say("010003010000001800040005610000000011000800000007").hears("ASPUP-ACK", "NTFY AS inactive rc=1")
	if got := f.association.identifier; got != m3ua.Some(7) {
		t.Errorf("the ASP identifier is %v", got)
	}
	w.connect(0, 1).say("ASPUP id=7").hears("ERR 0x0f")
}

func TestOneASPOfSeveralServers(t *testing.T) {
	w := newWorld(t, 1, []string{peerYAML(10, shared), peerYAML(20, shared), pointYAML(210, "{peer: p10}"), pointYAML(220, "{peer: p20}")})
	f := w.connect(0, 99).say("ASPUP").hears("ASPUP-ACK", "NTFY AS inactive rc=10,20")
	f.say("ASPAC").hears("ERR 0x1a")
	f.say("01000401000000140006000c0000000a00000014").
		hears("ASPAC-ACK rc=10,20", "NTFY AS active rc=10", "NTFY AS active rc=20", "DAVA pc=220 rc=10")
	f.say("DATA 210>220 n=1 rc=10").hears("DATA 210>220 n=1 rc=20")
	f.say("DATA 210>220").hears("ERR 0x16")
	f.say("ASPIA rc=20").hears("ASPIA-ACK rc=20", "NTFY AS pending rc=20")
	f.say("DATA 210>210 n=2 rc=10").hears("DATA 210>210 n=2 rc=10")
}

func TestAStandbyThatSharesItsSourceHearsOfPending(t *testing.T) {
	w := newWorld(t, 1, []string{peerYAML(10, shared), peerYAML(20, shared)})
	first, other := w.connect(0, 99).say("ASPUP", "ASPAC rc=10"), w.connect(0, 99).say("ASPUP", "ASPAC rc=20")
	standby := w.connect(0, 99).say("ASPUP")
	w.forget()
	first.fail()
	standby.hears("NTFY AS pending rc=10")
	other.hears()
	w.connect(0, 99).say("ASPUP").hears("ASPUP-ACK", "NTFY AS pending rc=10")
}

func TestOverride(t *testing.T) {
	w := newWorld(t, 1, basic("trafficMode: Override"))
	source, old := w.active(0, 1), w.active(0, 2)
	newcomer := w.connect(0, 2).say("ASPUP id=5", "ASPAC mode=1").hears("ASPUP-ACK", "NTFY AS active rc=2", "ASPAC-ACK mode=1")
	old.hears("NTFY alternate ASP active id=5 rc=2")
	source.spray(201, 202)
	if got := newcomer.count("DATA"); got != 16 {
		t.Errorf("the newcomer got %d messages of 16", got)
	}
	old.say("DATA 202>201 n=1").hears()
	source.hears("DATA 202>201 n=1 rc=1")
	w.pass(displacedGrace)
	old.say("DATA 202>201 n=2").hears("ERR 0x06 rc=2")
	newcomer.fail()
	old.hears("NTFY ASP failure id=5 rc=2", "NTFY AS pending rc=2")
}

func TestLoadshareMovesOnlyTheShareOfWhoeverLeaves(t *testing.T) {
	w := newWorld(t, 1, basic(""))
	source, fars := w.active(0, 1), []*far{w.active(0, 2), w.active(0, 2), w.active(0, 2), w.active(0, 2)}
	source.spray(201, 202)
	before := strings.Join(fars[0].heard, ";")
	for _, f := range fars {
		if got := f.count("DATA"); got != 4 {
			t.Errorf("an ASP got %d of 16", got)
		}
	}
	fars[2].fail()
	source.spray(201, 202)
	for line := range strings.SplitSeq(before, ";") {
		if !strings.Contains(strings.Join(fars[0].heard, ";"), line) {
			t.Errorf("%s has moved", line)
		}
	}
	if got := fars[0].count("DATA") + fars[1].count("DATA") + fars[3].count("DATA"); got != 16 {
		t.Errorf("%d of 16 arrived", got)
	}
}

func TestBroadcast(t *testing.T) {
	w := newWorld(t, 2, basic("trafficMode: Broadcast"))
	source, fars := w.active(0, 1), []*far{w.active(0, 2), w.active(1, 2), w.active(1, 2)}
	source.say("DATA 201>202 n=1", "DATA 201>202 n=2")
	for _, f := range fars {
		f.hears("DATA 201>202 n=1 correlated rc=2", "DATA 201>202 n=2 rc=2")
		if got, want := f.messages[len(f.messages)-2].CorrelationID, fars[0].messages[len(fars[0].messages)-2].CorrelationID; got != want {
			t.Errorf("correlation IDs %v and %v", got, want)
		}
	}
	fars[0].stalled = true
	source.say("DATA 201>202 n=3")
	fars[0].fail()
	fars[1].hears("DATA 201>202 n=3 rc=2")
	w.expectDiscards(map[string]uint64{"association_lost": 1})
}

func TestRecoveryQueue(t *testing.T) {
	w := newWorld(t, 1, basic(""))
	source, first := w.active(0, 1), w.active(0, 2)
	first.stalled = true
	source.say("DATA 201>202 n=1")
	first.fail()
	source.say("DATA 201>202 n=2")
	w.pass(2*time.Second - tickInterval)
	second := w.connect(0, 2).say("ASPUP", "ASPAC")
	source.say("DATA 201>202 n=3").hears()
	second.hears("ASPUP-ACK", "NTFY AS pending rc=2", "ASPAC-ACK", "NTFY AS active rc=2",
		"DATA 201>202 n=1 rc=2", "DATA 201>202 n=2 rc=2", "DATA 201>202 n=3 rc=2")

	second.fail()
	source.say("DATA 201>202 n=4")
	w.pass(2 * time.Second)
	source.hears("DUNA pc=202 rc=1")
	w.expectDiscards(map[string]uint64{"recovery_expired": 1})
	w.connect(0, 2).say("ASPUP", "ASPAC")
	source.hears("DAVA pc=202 rc=1")
	if sent := w.peerState(2).Sent; sent != 3 {
		t.Errorf("%d count as sent, want 3", sent)
	}
}

func TestMalformedMessagesDrawERRAndHarmNothing(t *testing.T) {
	w := newWorld(t, 1, basic(""))
	f := w.active(0, 1)
	cases := [][2]string{
		{"02000301 00000008", "ERR 0x01"},
		{"01000701 00000008", "ERR 0x03"},
		{"01000309 00000008", "ERR 0x04"},
		{"01000101 00000008", "ERR 0x16"},
		{"01000101 0000000c 02100040", "ERR 0x12"},
		{"01000401 00000010 000b0008 00000009", "ERR 0x05"},
		{"01000201 00000008", "ERR 0x16"},
		{"01000205 00000018 00120008 0100012c 02040008 00020005", "ERR 0x11"},
		{"010003", "ERR 0x07"},
	}
	for _, c := range cases {
		f.say(c[0], "DATA 201>201 n=1").hears(c[1], "DATA 201>201 n=1 rc=1")
		if got := f.messages[len(f.messages)-2].Diagnostic; !bytes.Equal(got, encode(c[0])) {
			t.Errorf("%s: the diagnostic is %x", c[0], got)
		}
	}
	f.say("01000000 00000008", "ERR code=6").hears()
	f.say("ASPUP-ACK").hears("ERR 0x06")
	f.say("DATA 201>201 na=3").hears("ERR 0x15 na=3")
	f.say("DATA 201>201 ni=0").hears()
	w.expectDiscards(map[string]uint64{"malformed": uint64(len(cases) + 1), "wrong_network": 2})
}

func TestRubbishIsReadSlowlyAndAnsweredRarely(t *testing.T) {
	w := newWorld(t, 1, basic(""))
	f, other := w.active(0, 1), w.active(0, 2)
	for range 4 * workLimit {
		f.say("01000701 00000008")
	}
	if got := f.count("ERR"); got > workLimit || f.core.mayRead(f.association) || !f.core.mayRead(other.association) {
		t.Errorf("%d ERRs, or the wrong association waits", got)
	}
	if w.pass(tickInterval); !f.core.mayRead(f.association) {
		t.Error("it is never read again")
	}
}

func TestTheWrongStreamDrawsOneERR(t *testing.T) {
	w := newWorld(t, 1, basic(""))
	f := w.active(0, 1)
	f.association.streams = 17
	f.say("DATA 201>201 n=1", "DATA 201>201 n=2").hears("ERR 0x09", "DATA 201>201 n=1 rc=1", "DATA 201>201 n=2 rc=1")
}

func TestOrigins(t *testing.T) {
	w := newWorld(t, 1, basic("allowedOrigins: Any, networkAppearance: 4"))
	strict, free := w.active(0, 1), w.active(0, 2)
	strict.say("DATA 202>202", "DATA 777>202", "DATA 201>202 n=1")
	free.hears("DATA 201>202 n=1 na=4 rc=2").say("DATA 777>201 n=2 na=4")
	strict.hears("DATA 777>201 n=2 rc=1")
	w.expectDiscards(map[string]uint64{"wrong_origin": 2})
}

func TestRateLimit(t *testing.T) {
	w := newWorld(t, 1, basic("limits: {messagesPerSecond: 20}"))
	sink, f := w.active(0, 1), w.active(0, 2)
	f.spray(202, 201)
	f.spray(202, 201)
	f.hears("SCON pc=100 level=1 rc=2")
	w.pass(time.Second / 2)
	if f.spray(202, 201); sink.count("DATA") != 30 {
		t.Error("want a second's worth and then half a second's")
	}
	w.expectDiscards(map[string]uint64{"rate_limited": 18})
}

func TestAdmission(t *testing.T) {
	w := newWorld(t, 2, basic("limits: {associations: 2}"))
	refused := func(from origin, want error) {
		t.Helper()
		if _, err := w.cores[0].open(from); !errors.Is(err, want) {
			t.Errorf("got %v, want %v", err, want)
		}
	}
	refused(from(3), errUnlisted)
	elsewhere := from(1)
	elsewhere.listener++
	refused(elsewhere, errUnlisted)

	first, _ := w.active(0, 2), w.active(0, 2)
	refused(from(2), errPeerLimit)
	w.connect(1, 2).say("ASPUP").hears("ERR 0x0d")
	first.fail()
	w.active(0, 2)

	var idle *far
	for len(w.cores[0].associations) < 40 {
		idle = w.connect(0, 1)
	}
	refused(from(1), errNodeLimit)
	w.pass(10 * time.Second)
	if idle.hears("closed"); len(w.cores[0].associations) != 2 {
		t.Errorf("%d associations are left, want the 2 that came up", len(w.cores[0].associations))
	}
}

func TestHeartbeats(t *testing.T) {
	w := newWorld(t, 1, basic(""))
	f := w.active(0, 1)
	f.association.protocol = transport.TCP
	if f.say("01000303 00000010 00090007 61626300").hears("BEAT-ACK"); string(f.messages[len(f.messages)-1].Heartbeat) != "abc" {
		t.Error("the heartbeat data came back changed")
	}
	w.pass(2 * time.Second)
	f.hears("BEAT").say("BEAT-ACK")
	f.association.paused = true
	w.pass(time.Minute) // It is we who are not listening.
	f.hears().association.paused = false
	w.pass(4 * time.Second)
	f.hears("BEAT", "closed")
}

func TestRestartTakesTheASPDown(t *testing.T) {
	w := newWorld(t, 1, basic(""))
	source, f := w.active(0, 1), w.active(0, 2)
	f.stalled = true
	source.say("DATA 201>202 n=1")
	f.core.restarted(f.association, 1)
	f.resume()
	f.say("ASPAC").hears("ERR 0x06")
	f.say("ASPUP", "ASPAC").hears("ASPUP-ACK", "NTFY AS pending rc=2", "ASPAC-ACK", "NTFY AS active rc=2", "DATA 201>202 n=1 rc=2")
}

func TestRegistration(t *testing.T) {
	w := newWorld(t, 1, basic(shared, peerYAML(3, shared), pointYAML(203, "{peer: p3}")))
	f := w.connect(0, 99)
	request := func(code mtp.PointCode, key m3ua.RoutingKey) *far {
		key.LocalID, key.DPC.Code = 7, code
		f.write((&m3ua.Message{Kind: m3ua.RegReq, Registration: key.Append(nil)}).Append(nil))
		return f
	}
	request(203, m3ua.RoutingKey{}).hears("ERR 0x06").say("ASPUP").count("")
	request(999, m3ua.RoutingKey{}).hears("REG-RSP 7:status=7,rc=0")
	request(201, m3ua.RoutingKey{}).hears("REG-RSP 7:status=7,rc=0") // It is another source's.
	request(203, m3ua.RoutingKey{RoutingContext: m3ua.Some(2)}).hears("REG-RSP 7:status=7,rc=0")
	request(203, m3ua.RoutingKey{TrafficMode: m3ua.Override}).hears("REG-RSP 7:status=10,rc=0")
	request(203, m3ua.RoutingKey{ServiceIndicators: []byte{3}}).hears("REG-RSP 7:status=9,rc=0")
	request(203, m3ua.RoutingKey{}).hears("REG-RSP 7:status=0,rc=3", "NTFY AS inactive rc=3")
	request(203, m3ua.RoutingKey{}).hears("REG-RSP 7:status=12,rc=3")
	f.say("ASPAC").hears("ASPAC-ACK", "NTFY AS active rc=3")
	f.say("DEREG-REQ rc=3,2,9").hears("DEREG-RSP 3:status=5 2:status=4 9:status=2")
	f.say("ASPIA", "DEREG-REQ rc=3").hears("ASPIA-ACK", "NTFY AS pending rc=3", "DEREG-RSP 3:status=0")
}
