package sessions

import (
	"strings"
	"testing"
	"time"

	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/app"
	"siete.dev/siete/pkg/sccp"
)

func TestApplicationTakesAConnection(t *testing.T) {
	r := newRig(t, "").from(caller, request(3, 7)).told("connect class 3 credit 7")
	r.does(app.Event{Type: app.Confirm, Class: 2, Data: []byte("ho")}).sent("100 CC 16>1000 class 2 ho")
	r.caller(dt1("a", true)).caller(dt1("b", true)).told().holds(1, 1).caller(dt1("c", false)).told("data abc").holds(1, 0)
	r.does(data(strings.Repeat("x", 300))).sent("100 DT1 >1000 255 octets more", "100 DT1 >1000 45 octets")
	r.caller(with(sccp.RLSD, 0, "bye")).sent("100 RLC 16>1000").told("disconnect 0 by user: normal condition bye").holds(0, 0)
}

func TestApplicationRefusesOrIgnores(t *testing.T) {
	start := func() *rig { return newRig(t, "").from(caller, request(2, 0)).told("connect class 2 credit 0") }
	start().does(app.Event{Type: app.Disconnect, Cause: 13}).sent("100 CREF >1000 cause 13").told().holds(0, 0)
	start().wait(time.Minute).sent("100 CREF >1000 cause 12").told("disconnect 12 by provider: reason unspecified, transient").holds(0, 0)
}

func TestApplicationOpensAConnection(t *testing.T) {
	start := func() *rig {
		r := newRig(t, "")
		connect := app.Connect{Parties: app.Parties{Network: "near", Called: app.E164("999", 8)}, Class: 3}
		if reply := r.request(6, &app.Request{Replica: "a", Connect: &connect}); reply != (app.Reply{Connection: uint32(first)}) {
			t.Fatalf("connect: %+v", reply)
		}
		return r.sent("200 CR 16>0 class 3 credit 8")
	}
	// Translation may have led to another network.
	confirm := sccp.Message{Type: sccp.CC, Destination: first, Source: calleeRef, Class: 2}
	r := start().from(callee, confirm).told("confirm").does(data("a")).does(app.Event{Type: app.Disconnect})
	r.sent("300 DT1 >3000 a", "300 RLSD 16>3000 cause 0").told()
	start().caller(with(sccp.CREF, 4, "")).told("disconnect 4 by provider: destination address unknown, non-transient").holds(0, 0)
	start().does(app.Event{Type: app.Disconnect}).sent().from(callee, confirm).sent("300 RLSD 16>3000 cause 0").told()
}

func TestWindowHoldsBackWhatWeSend(t *testing.T) {
	r := newRig(t, "").served(3, 2).does(data("a")).does(data("b")).does(data("c")).does(data("d"))
	r.sent("100 DT2 >1000 ps 0 pr 0 a", "100 DT2 >1000 ps 1 pr 0 b")
	r.caller(ak(1, 0)).sent().caller(ak(1, 2)).sent("100 DT2 >1000 ps 2 pr 0 c")
	r.caller(dt2(0, 3, "x")).sent("100 DT2 >1000 ps 3 pr 0 d").does(data("e")).sent("100 DT2 >1000 ps 4 pr 0 e")
	for range maxUnsent {
		r.does(data("waits"))
	}
	if reply := r.sent().try(data("too much")); !reply.Busy {
		t.Errorf("a full queue gave %+v", reply)
	}
}

func TestWindowMovesOnlyWhenTheApplicationHasCaughtUp(t *testing.T) {
	r := newRig(t, "").served(3, 2).caller(dt2(0, 0, "a")).caller(dt2(1, 0, "b")).sent()
	r.told("data a", "data b").sent("100 AK >1000 pr 2 credit 2")
}

func TestSequenceNumbersWrap(t *testing.T) {
	r := newRig(t, "").served(3, 3)
	for i := range 300 {
		n := uint8(i % 128)
		r.caller(dt2(n, n, "in")).told("data in").does(data("out"))
		if _, sent := r.messages(); len(sent) != 2 || sent[1].SendSequence != n || sent[1].ReceiveSequence != (n+1)%128 {
			t.Fatalf("message %d: sent %+v", i, sent)
		}
	}
}

func TestSequenceErrorsReset(t *testing.T) {
	newRig(t, "").served(3, 2).caller(dt2(1, 0, "a")).sent("100 RSR 16>1000 cause 2").told("reset 2 by provider: unspecified")
	newRig(t, "").served(3, 2).caller(ak(1, 2)).sent("100 RSR 16>1000 cause 3")
	r := newRig(t, "").served(3, 1).caller(dt2(0, 0, "a")).caller(dt2(1, 0, "b")).sent("100 RSR 16>1000 cause 4")
	r.told("data a", "reset 4 by provider: unspecified").does(data("after")).sent()
	r.caller(of(sccp.RSC)).sent("100 DT2 >1000 ps 0 pr 0 after").told()
}

func TestResetFromEitherEnd(t *testing.T) {
	r := newRig(t, "").served(3, 2).does(data("a")).sent("100 DT2 >1000 ps 0 pr 0 a")
	r.caller(with(sccp.RSR, 0, "")).sent("100 RSC 16>1000").told("reset 0 by user: user synchronization")
	r.does(data("b")).does(app.Event{Type: app.Reset}).sent("100 DT2 >1000 ps 0 pr 0 b", "100 RSR 16>1000 cause 0")
	r.caller(dt2(0, 0, "old")).caller(of(sccp.RSC)).told("resetDone")
	r.does(app.Event{Type: app.Reset}).wait(10*time.Second).sent("100 RSR 16>1000 cause 0", "100 RLSD 16>1000 cause 12")
	r.told("disconnect 12 by provider: abnormal condition, transient")
}

func TestExpeditedDataGoesOneAtATime(t *testing.T) {
	expedited := app.Event{Type: app.Expedited, Data: []byte("now")}
	r := newRig(t, "").served(3, 2).does(expedited).sent("100 ED >1000 now")
	if reply := r.try(expedited); !reply.Busy {
		t.Errorf("a second ED before EA gave %+v", reply)
	}
	r.caller(of(sccp.EA)).does(expedited).sent("100 ED >1000 now")
	r.caller(with(sccp.ED, 0, "yes")).sent("100 EA >1000").told("expedited yes")
}

func TestBadRequestsNameTheirFault(t *testing.T) {
	r := newRig(t, "").served(2, 0)
	to := app.Parties{Network: "near", Called: app.AtPoint(caller, 8)}
	unitdata := func(parties app.Parties, size int) app.Request {
		return app.Request{Unitdata: &app.Unitdata{Parties: parties, Data: make([]byte, size)}}
	}
	called := func(address app.Address) app.Request {
		return unitdata(app.Parties{Network: "near", Called: address}, 1)
	}
	event := func(kind app.EventType, size int) app.Request {
		return app.Request{Replica: "a", Event: &app.Event{Connection: uint32(first), Type: kind, Data: make([]byte, size)}}
	}
	for want, request := range map[string]app.Request{
		"holds no unitdata":             {},
		"3953 octets: the most is 3952": unitdata(to, 3953),
		"the data is empty":             unitdata(to, 0),
		"none of the node's 2 networks": unitdata(app.Parties{Called: to.Called}, 1),
		"needs a title":                 called(app.Address{SSN: 8}),
		"an SSN of 2 or more":           called(app.AtPoint(caller, 1)),
		"is above 16383":                called(app.AtPoint(20000, 8)),
		"'+' is not a digit":            called(app.E164("+34", 8)),
		"at most 64 digits":             called(app.E164(strings.Repeat("1", 65), 8)),
		"replica must be":               {Replica: "a.b", Connect: &app.Connect{Parties: to}},
		"class 2 or 3":                  {Replica: "a", Connect: &app.Connect{Parties: to, Class: 1}},
		"129 octets: the most is 128":   event(app.Disconnect, 129),
		"needs class 3":                 event(app.Reset, 0),
		"does not wait to be confirmed": event(app.Confirm, 0),
		"type must be":                  event(app.ResetDone, 0),
	} {
		if got := r.request(6, &request).Error; !strings.Contains(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
	for ssn, want := range map[uint8]string{7: "is not open", 8: "not a local subsystem"} {
		if got := r.request(ssn, new(event(app.Disconnect, 0))).Error; !strings.Contains(got, want) {
			t.Errorf("SSN %d on another's connection: got %q, want %q", ssn, got, want)
		}
	}
	r.sent().holds(1, 0)
}

func TestEndlessSegmentsRelease(t *testing.T) {
	r := newRig(t, "").served(2, 0)
	for range 16 {
		r.caller(dt1(strings.Repeat("x", 255), true))
	}
	r.sent("100 RLSD 16>1000 cause 4").holds(1, 0)
}

func TestConnectionsGoWithTheirReplica(t *testing.T) {
	r := newRig(t, "").served(2, 0)
	r.abandon(func(_ uint8, replica string) bool { return replica == "b" })
	r.sent().abandon(func(_ uint8, replica string) bool { return replica == "a" })
	r.sent("100 RLSD 16>1000 cause 8")

	r = newRig(t, "").from(caller, request(2, 0))
	r.undeliverable(r.parcels[0], false)
	r.sent("100 CREF >1000 cause 10").holds(0, 0)
}

func TestDataLostInAHandOverEndsItsConnection(t *testing.T) {
	r := newRig(t, "").served(2, 0).caller(dt1("slow", false))
	r.undeliverable(r.parcels[0], true)
	r.sent().succeeded(true).sent("100 RLSD 16>1000 cause 9").told("disconnect 9 by user: subsystem congestion")
}

func TestApplicationConnectionsMoveWithTheirPartition(t *testing.T) {
	start := func() *rig {
		part := dt2(0, 0, "half")
		part.More = true
		return newRig(t, "").served(3, 1).does(data("a")).does(data("b")).caller(part)
	}
	r := start().succeeded(true).sent().holds(1, 1).caller(dt2(1, 1, "way"))
	r.sent("100 DT2 >1000 ps 1 pr 1 b").told("data halfway").holds(1, 0)
	// What was right at the hand-over is not trusted after a later kill.
	r.succeeded(false).sent("100 RSR 16>1000 cause 8").told("reset 8 by provider: unspecified")
	newRig(t, "").served(2, 0).succeeded(false).caller(dt1("a", false)).sent().told("data a")
}

func TestAnnexACoversEveryCause(t *testing.T) {
	for cause := range uint8(32) {
		for name, originator := range map[string]app.Originator{
			sccp.RefusalCause(cause).String(): originatorOf(explainEnding(ending{cause: cause, refusal: true})),
			sccp.ReleaseCause(cause).String(): originatorOf(explainEnding(ending{cause: cause})),
			sccp.ResetCause(cause).String():   originatorOf(explainReset(sccp.ResetCause(cause))),
		} {
			if spare := strings.Contains(name, " cause ") || name == "unqualified"; spare != (originator == app.Undefined) {
				t.Errorf("%s has the originator %s", name, originator)
			}
		}
	}
}

func originatorOf(originator app.Originator, _ string) app.Originator { return originator }

// FuzzMachine gives arbitrary messages to live sections. Whatever they do, all
// that is sent must parse, and time must clear all state.
func FuzzMachine(f *testing.F) {
	base := newRig(f, "")
	for _, kind := range []sccp.Type{sccp.CC, sccp.CREF, sccp.RLSD, sccp.DT2, sccp.AK, sccp.ED, sccp.RSR, sccp.ERR, sccp.IT} {
		for _, ref := range []sccp.Reference{16, 32, 48, 80} {
			msg := sccp.Message{Type: kind, Destination: ref, Source: callerRef, Class: 3, Data: []byte("x"), More: true}
			f.Add(base.record(caller, msg).Data, base.record(caller, segmentOf(1, true, "ab")).Data, uint8(5), uint8(2))
		}
	}
	f.Fuzz(func(t *testing.T, one, two []byte, kindOne, kindTwo uint8) {
		r := (&rig{base.machine, t}).fresh().served(3, 2).coupling(caller, request(3, 2)).coupling(caller, request(3, 2))
		r.from(callee, sccp.Message{Type: sccp.CC, Destination: 48, Source: callerRef, Class: 3})
		for origin, network := range networks {
			record := r.record(origin, of(sccp.EA))
			record.Action, record.Network = wire.Deliver, network
			record.Cause, record.Data = kindOne, one
			r.receive(&record)
			record.Cause, record.Data = kindTwo, two
			r.receive(&record)
		}
		r.messages()
		r.succeeded(len(one)%2 == 0).wait(time.Hour).holds(0, 0).messages()
	})
}

func FuzzRestore(f *testing.F) {
	base := newRig(f, "").served(3, 2).coupling(caller, request(2, 0))
	f.Add(base.ledger.encode(0, true))
	f.Add(base.ledger.encode(0, false))
	f.Fuzz(func(t *testing.T, page []byte) {
		r := (&rig{base.machine, t}).fresh()
		_ = r.restore(map[int][]byte{1: page})
		r.wait(time.Hour).holds(0, 0)
	})
}
