package sessions

import (
	"bytes"
	"testing"
	"time"

	"siete.dev/siete/internal/handoff"
	"siete.dev/siete/internal/testkit"
	"siete.dev/siete/pkg/app"
	"siete.dev/siete/pkg/mtp"
	"siete.dev/siete/pkg/sccp"
)

func TestCoupledClass2(t *testing.T) {
	cr := request(2, 0)
	cr.Data = []byte("hi")
	r := newRig(t, "").coupling(caller, cr).sent("300 CR 32>0 class 2 hi")
	r.callee(sccp.Message{Type: sccp.CC, Class: 2, Data: []byte("ho")}).sent("100 CC 16>1000 class 2 ho").holds(2, 0)
	r.caller(dt1("a", true)).callee(dt1("b", false)).sent("300 DT1 >3000 a more", "100 DT1 >1000 b")
	r.callee(with(sccp.RLSD, 3, "bye")).sent("300 RLC 32>3000", "100 RLSD 16>1000 cause 3 bye").holds(1, 0)
	r.caller(dt1("late", false)).caller(of(sccp.RLC)).sent().holds(0, 0)
}

func TestCoupledClass3(t *testing.T) {
	r := newRig(t, "").coupling(caller, request(3, 7)).sent("300 CR 32>0 class 3 credit 7")
	r.callee(sccp.Message{Type: sccp.CC, Class: 3, Credit: 2, HasCredit: true}).sent("100 CC 16>1000 class 3 credit 2")
	r.caller(dt2(0, 0, "a")).caller(dt2(1, 0, "b")).sent("300 DT2 >3000 ps 0 pr 0 a", "300 DT2 >3000 ps 1 pr 0 b")
	r.callee(ak(2, 0)).callee(ak(2, 1)).sent("100 AK >1000 pr 2", "100 AK >1000 pr 2 credit 1")
	r.callee(with(sccp.ED, 0, "now")).caller(of(sccp.EA)).sent("100 ED >1000 now", "300 EA >3000")
	r.wait(time.Second).caller(dt2(2, 0, "c")).sent("300 DT2 >3000 ps 2 pr 0 c")
	r.wait(5*time.Minute).sent("100 IT 16>1000 class 3 ps 0 pr 2 credit 1", "300 IT 32>3000 class 3 ps 2 pr 0 credit 2")
}

func TestCoupledReset(t *testing.T) {
	start := func() *rig {
		return newRig(t, "").coupled(3, 2).caller(with(sccp.RSR, 2, "")).sent("300 RSR 32>3000 cause 2")
	}
	start().callee(dt2(0, 0, "old")).callee(of(sccp.RSC)).sent("100 RSC 16>1000").
		callee(of(sccp.RSC)).callee(dt2(0, 0, "new")).wait(time.Minute).sent("100 DT2 >1000 ps 0 pr 0 new")
	start().callee(of(sccp.RSR)).wait(time.Minute).sent("100 RSC 16>1000")
	start().wait(10*time.Second).sent("100 RLSD 16>1000 cause 12", "300 RLSD 32>3000 cause 12")
}

func TestClassAndCreditAreNeverRaised(t *testing.T) {
	start := func(class, credit uint8) *rig {
		r := newRig(t, "").coupling(caller, request(class, credit))
		r.out = nil
		return r
	}
	start(3, 4).callee(sccp.Message{Type: sccp.CC, Class: 2}).sent("100 CC 16>1000 class 2")
	start(3, 4).callee(sccp.Message{Type: sccp.CC, Class: 3, Credit: 9, HasCredit: true}).sent("100 CC 16>1000 class 3 credit 4")
	start(2, 0).callee(sccp.Message{Type: sccp.CC, Class: 3}).sent("100 CREF >1000 cause 15", "300 RLSD 32>3000 cause 5")
	newRig(t, "").coupling(caller, request(1, 0)).sent("100 CREF >1000 cause 6").holds(0, 0)
}

func TestSectionsEndWhereTheAddressesSay(t *testing.T) {
	cr := request(2, 0)
	cr.HasCalling, cr.Calling = true, sccp.SubsystemAddress(111, 8)
	r := newRig(t, "").coupling(caller, cr)
	if _, sent := r.messages(); sent[0].Calling.PointCode != us {
		t.Errorf("the CR leaves with calling point code %d, so its CC would miss us", sent[0].Calling.PointCode)
	}
	// Relays without coupling lie on both sides.
	responder := sccp.SubsystemAddress(333, 6)
	responder.National = true
	confirm := r.record(callee, sccp.Message{Type: sccp.CC, Destination: second, Source: calleeRef, Class: 2, HasCalled: true, Called: responder})
	confirm.OPC = 333
	handoff.Section(&confirm, uint32(second))
	r.receive(&confirm)
	if records, sent := r.messages(); records[0].DPC != 111 || sent[0].Called.HasPointCode || sent[0].Called.National {
		t.Errorf("the CC goes to %d with %+v: want 111, and nothing of the other network", records[0].DPC, sent[0].Called)
	}
	r.from(111, sccp.Message{Type: sccp.DT1, Destination: first, Data: []byte("a")}).sent("333 DT1 >3000 a")
}

func TestRefusal(t *testing.T) {
	start := func() *rig { return newRig(t, "").coupling(caller, request(2, 0)).sent("300 CR 32>0 class 2") }
	start().callee(with(sccp.CREF, 19, "no")).sent("100 CREF >1000 cause 19 no").holds(0, 0)
	start().callee(with(sccp.RLSD, 8, "no")).sent("300 RLC 32>3000", "100 CREF >1000 cause 10 no").holds(0, 0)
	r := start().wait(time.Minute - 1).sent().wait(1).sent("100 CREF >1000 cause 12")
	r.wait(time.Minute).holds(0, 0).callee(sccp.Message{Type: sccp.CC, Class: 2}).sent("300 ERR >3000 cause 0")
}

func TestCallerGivesUpBeforeTheConfirm(t *testing.T) {
	r := newRig(t, "").coupling(caller, request(2, 0)).caller(with(sccp.RLSD, 2, "")).sent("300 CR 32>0 class 2", "100 RLC 16>1000")
	r.callee(sccp.Message{Type: sccp.CC, Class: 2}).sent("300 RLSD 32>3000 cause 2").callee(of(sccp.RLC)).holds(0, 0)
}

func TestReleaseIsRepeatedThenGivenUp(t *testing.T) {
	const release = "300 RLSD 32>3000 cause 0"
	r := newRig(t, "timers: {releaseInterval: 25s}").coupled(2, 0).caller(of(sccp.RLSD)).sent("100 RLC 16>1000", release)
	r.wait(10*time.Second).sent(release).wait(24*time.Second).sent(release, release).holds(1, 0)
	r.wait(time.Second).sent().holds(0, 0)
}

func TestReleasesCross(t *testing.T) {
	r := newRig(t, "").coupled(2, 0).caller(of(sccp.RLSD)).callee(of(sccp.RLSD))
	r.sent("100 RLC 16>1000", "300 RLSD 32>3000 cause 0", "300 RLC 32>3000").holds(0, 0)
}

func TestEachSectionHasItsOwnInactivityControl(t *testing.T) {
	const toCaller, toCallee = "100 IT 16>1000 class 2", "300 IT 32>3000 class 2"
	r := newRig(t, "timers: {inactivitySend: 10s, inactivityReceive: 25s}").coupled(2, 0)
	r.wait(time.Second).caller(dt1("a", false)).sent("300 DT1 >3000 a")
	r.wait(10*time.Second).sent(toCaller, toCallee).caller(sccp.Message{Type: sccp.IT, Class: 2}).sent()
	r.wait(13*time.Second).sent(toCaller, toCallee).wait(time.Second).sent("100 RLSD 16>1000 cause 13", "300 RLSD 32>3000 cause 13")
}

func TestRedBookSectionsHaveNoInactivityControl(t *testing.T) {
	r := newRig(t, "").from(150, request(2, 0)).does(app.Event{Type: app.Confirm}).sent("150 CC 16>1000 class 2")
	r.wait(time.Hour).sent().holds(1, 0)
}

func TestMessagesThatFitNoSection(t *testing.T) {
	stray := func(kind sccp.Type, destination, source sccp.Reference) sccp.Message {
		return sccp.Message{Type: kind, Destination: destination, Source: source, Class: 2, Data: []byte("x")}
	}
	r := newRig(t, "").coupled(2, 0)
	r.from(caller, stray(sccp.RLSD, 48, 7)).sent("100 RLC 48>7")
	for _, kind := range []sccp.Type{sccp.CC, sccp.IT, sccp.RSR, sccp.RSC} {
		r.from(caller, stray(kind, 48, 7)).sent("100 ERR >7 cause 0")
	}
	for _, kind := range []sccp.Type{sccp.CREF, sccp.RLC, sccp.DT1, sccp.DT2, sccp.AK, sccp.ED, sccp.EA, sccp.ERR} {
		r.from(caller, stray(kind, 48, 7)).from(101, stray(kind, first, callerRef)).sent()
	}
	r.from(101, stray(sccp.RLSD, first, callerRef)).sent("101 ERR >1000 cause 2")
	r.from(caller, stray(sccp.RLSD, first, 7)).sent("100 ERR >7 cause 1")
	r.caller(dt2(0, 0, "x")).sent("100 ERR >1000 cause 3")
	r.caller(dt1("still", false)).sent("300 DT1 >3000 still").holds(2, 0)
	r.from(caller, stray(sccp.IT, first, 7)).sent("300 RLSD 32>3000 cause 5", "100 RLSD 16>1000 cause 5")
}

func TestErrorEndsTheConnection(t *testing.T) {
	newRig(t, "").coupled(2, 0).callee(with(sccp.ERR, 0, "")).sent("100 RLSD 16>1000 cause 5").holds(1, 0)
	newRig(t, "").coupled(2, 0).callee(with(sccp.ERR, 3, "")).sent("100 RLSD 16>1000 cause 4", "300 RLSD 32>3000 cause 4")
}

func TestDataForAPausedPointReleases(t *testing.T) {
	r := newRig(t, "").coupled(2, 0)
	r.paused[place{networks[callee], callee}] = true
	r.caller(dt1("a", false)).sent("100 RLSD 16>1000 cause 10", "300 RLSD 32>3000 cause 10")
}

func TestSectionsAreLimited(t *testing.T) {
	r := newRig(t, "limits: {sections: 7, sectionsPerPeer: 4}")
	r.coupling(caller, request(2, 0)).coupling(caller, request(2, 0)).sent("300 CR 32>0 class 2", "300 CR 64>0 class 2")
	r.coupling(caller, request(2, 0)).sent("100 CREF >1000 cause 7")
	r.coupling(101, request(2, 0)).sent("300 CR 96>0 class 2")
	for range 1000 {
		r.coupling(102, request(2, 0)).sent("102 CREF >1000 cause 7").holds(6, 0)
	}
	if len(r.ledger.slots) > 7 {
		t.Errorf("refusals have grown the ledger to %d slots", len(r.ledger.slots))
	}
}

func TestReleasedReferencesAreFrozen(t *testing.T) {
	r := newRig(t, "").coupled(2, 0).wait(59 * time.Second).caller(of(sccp.RLSD)).callee(of(sccp.RLC))
	next := func(want string) {
		t.Helper()
		r.out, r.references.cursor = nil, perPartition-1 // As after a whole round.
		r.coupling(caller, request(2, 0)).sent(want)
	}
	r.wait(time.Minute - 1)
	next("300 CR 64>0 class 2")
	r.wait(61 * time.Second)
	next("300 CR 32>0 class 2")
}

func TestCoupledSectionsOutliveTheirOwner(t *testing.T) {
	r := newRig(t, "").coupled(3, 2).caller(dt2(0, 0, "a")).succeeded(false).sent().holds(2, 0)
	r.caller(dt2(1, 0, "b")).callee(ak(2, 2)).sent("300 DT2 >3000 ps 1 pr 0 b", "100 AK >1000 pr 2 credit 2")
	r.caller(of(sccp.RLSD)).succeeded(false).wait(10 * time.Second).sent("300 RLSD 32>3000 cause 0")

	r = newRig(t, "").coupling(caller, request(2, 0)).succeeded(true)
	r.callee(sccp.Message{Type: sccp.CC, Class: 2}).sent("100 CC 16>1000 class 2")
}

// The pages are a release's: every later one must read them.
func TestStoredPagesOfVersion1(t *testing.T) {
	restored := func(page []byte) *rig {
		r := newRig(t, "")
		if err := r.restore(map[int][]byte{0: page}); err != nil {
			t.Fatal(err)
		}
		return r
	}
	restored(testkit.Hex(t, "01 10000000e8030000200000000f57f35464000000c800000064000000030000050403020000000000"+
		"20000000b80b000010000000ee19f8bc64000000c80000002c010000030000090403020000000000")).
		holds(2, 0).caller(dt2(0, 0, "a")).sent("300 DT2 >3000 ps 0 pr 0 a")
	restored(append(testkit.Hex(t, "01 10000000e8030000000000000f57f35464000000c800000064000000030000050403020000013800"),
		`{"ssn":6,"replica":"a","flow":{"window":2,"expected":1}}`...)).
		caller(dt2(1, 0, "b")).told("data b").sent("100 AK >1000 pr 2 credit 2")
}

func TestTheRestOfAMessageIsNeverTakenForAWholeOne(t *testing.T) {
	begun := func() *rig { return newRig(t, "").served(2, 0).caller(dt1("a", true)) }
	const release = "100 RLSD 16>1000 cause 16"
	begun().wait(partwayAfter - 1).succeeded(false).sent()
	begun().wait(partwayAfter).succeeded(false).sent(release)
	begun().caller(dt1("b", false)).wait(partwayAfter).succeeded(false).sent(release)
	begun().wait(partwayAfter).caller(dt1("b", false)).told("data ab").succeeded(false).sent()
	begun().succeeded(true).succeeded(false).sent(release)
	begun().wait(partwayAfter).succeeded(true).caller(dt1("b", false)).told("data ab").succeeded(false).sent()
}

func TestARequestThatComesAgainOpensNoSecondSection(t *testing.T) {
	newRig(t, "").served(2, 0).succeeded(false).from(caller, request(2, 0)).told().holds(1, 0).
		wait(recallTime).from(caller, request(2, 0)).holds(2, 0)
	newRig(t, "").from(caller, request(2, 0)).succeeded(false).from(caller, request(2, 0)).told("connect class 2 credit 0").holds(1, 0)
}

func TestSegmentsOfAShelvedMachineAreNotTakenTwice(t *testing.T) {
	r := newRig(t, "").served(2, 0).caller(dt1("a", true))
	r.dropSegments()
	r.caller(dt1("a", true)).caller(dt1("b", false)).sent("100 RLSD 16>1000 cause 16").holds(1, 0)
}

func TestDataBeforeTheStoredConfirmationReleases(t *testing.T) {
	unconfirmed := func() *rig { return newRig(t, "").coupling(caller, request(2, 0)).succeeded(false) }
	unconfirmed().caller(dt1("a", false)).sent("100 RLSD 16>1000 cause 16").
		callee(sccp.Message{Type: sccp.CC, Class: 2}).sent("300 RLSD 32>3000 cause 16")
	unconfirmed().callee(dt1("a", false)).sent("100 RLSD 16>1000 cause 16")
	newRig(t, "").coupling(caller, request(2, 0)).sent("300 CR 32>0 class 2").caller(dt1("a", false)).sent()
}

func TestHalfAStoredConnectionIsReleased(t *testing.T) {
	r := newRig(t, "").coupled(2, 0)
	r.ledger.slots[1] = nil
	r.succeeded(false).sent("100 RLSD 16>1000 cause 16")
}

func TestUnknownParametersCrossACoupling(t *testing.T) {
	r := newRig(t, "").coupled(2, 0)
	release := r.record(caller, of(sccp.RLSD))
	release.Data = testkit.Hex(t, "04 100000 e80300 03 01 f902abcd 00")
	handoff.Section(&release, uint32(first))
	r.receive(&release)
	if records, _ := r.messages(); !bytes.Equal(records[1].Data, testkit.Hex(t, "04 b80b00 200000 03 01 f902abcd 00")) {
		t.Errorf("the RLSD left as % x", records[1].Data)
	}
}

func TestTsharkReadsWhatSectionsSend(t *testing.T) {
	r := newRig(t, "").coupling(caller, request(3, 2)).callee(sccp.Message{Type: sccp.CC, Class: 3})
	r.caller(dt2(0, 0, "a")).callee(ak(1, 2)).caller(with(sccp.ED, 0, "e")).callee(of(sccp.EA)).caller(of(sccp.RSR)).callee(of(sccp.RSC))
	r.caller(dt1("a", false)).wait(5*time.Minute).caller(of(sccp.RLSD)).coupling(caller, request(0, 0))
	records, sent := r.messages()
	var messages [][]byte
	for _, record := range records {
		messages = append(messages, append(mtp.ITU.Append(nil, record.Label), record.Data...))
	}
	for i, row := range testkit.Tshark(t, "mtp3", messages, "sccp.message_type") {
		if got := testkit.Hex(t, row[0][2:]); sccp.Type(got[0]) != sent[i].Type {
			t.Errorf("tshark reads %s as type %s", sent[i].Type, row[0])
		}
	}
}

func BenchmarkCoupledData(b *testing.B) {
	r := newRig(b, "").coupled(2, 0)
	record := r.record(caller, sccp.Message{Type: sccp.DT1, Destination: first, Data: make([]byte, 100)})
	handoff.Section(&record, uint32(first))
	b.ReportAllocs()
	for b.Loop() {
		r.receive(&record)
		r.out = r.out[:0]
	}
}
