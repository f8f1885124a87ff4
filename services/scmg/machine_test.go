package scmg

import (
	"bytes"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"siete.dev/siete/internal/handoff"
	"siete.dev/siete/internal/testkit"
	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/app"
	"siete.dev/siete/pkg/mtp"
	"siete.dev/siete/pkg/sccp"
)

const second = time.Second

func TestProhibitedIsTestedUntilAllowed(t *testing.T) {
	r := newRig(t, "")
	r.from(hlr, sccp.SSP, hlr, 6).sent("SSP 301/6 to 100").holds("301 prohibits [6]")
	r.from(hlr, sccp.SSP, hlr, 6).sent()
	r.wait(5*second - 1).sent().wait(1).sent("SST 301/6 to 301")
	r.wait(5 * second).sent("SST 301/6 to 301")
	r.from(hlr, sccp.SSA, hlr, 6).sent("SSA 301/6 to 100").holds("")
	r.from(hlr, sccp.SSA, hlr, 6).wait(time.Hour).sent()
}

func TestStatusTestSlowsDown(t *testing.T) {
	r := newRig(t, "timers: {statInfo: 1s, statInfoMax: 5s}").from(hlr, sccp.SSP, hlr, 7)
	for _, interval := range []time.Duration{second, 2 * second, 4 * second, 5 * second, 5 * second} {
		r.wait(interval - 1).sent().wait(1).sent("SST 301/7 to 301")
	}
}

func TestHearsayIsBelievedButNotPassedOn(t *testing.T) {
	r := newRig(t, "")
	r.from(stp, sccp.SSP, hlr, 6).sent().holds("301 prohibits [6]")
	r.from(stp, sccp.SSA, hlr, 6).sent().holds("")
}

func TestManagementFromAPeerWithNoRouteIsIgnored(t *testing.T) {
	r := newRig(t, "")
	r.from(msc, sccp.SSP, hlr, 6).from(msc, sccp.SSP, 999, 6).from(msc, sccp.SSP, us, 8).holds("")
	r.from(stp, sccp.SSP, hlr, 6).from(msc, sccp.SSA, hlr, 6).holds("301 prohibits [6]")
	r.from(msc, sccp.SST, hlr, 1).sent().ignored(wire.NoRoute, 5)
}

func TestWhatCouldNeverBeAllowedIsNotProhibited(t *testing.T) {
	newRig(t, "").from(hlr, sccp.SSP, hlr, 1).from(antique, sccp.SSP, antique, 6).holds("").ignored(wire.Incompatible, 2)
}

func TestMalformedManagementIsCounted(t *testing.T) {
	r := newRig(t, "").take(delivery(hlr, []byte{9})).from(hlr, 7, hlr, 6).from(hlr, sccp.SSP, hlr, 0)
	r.ssc(0).ssc(9).holds("").sent().ignored(wire.Malformed, 5)
}

func TestStatusTestWithOnlySSNsIsAnswered(t *testing.T) {
	r := newRig(t, "").take(delivery(msc, testkit.Hex(t, "0900030507024201024201050301c80000")))
	var answer wire.Record
	if rest, err := answer.Parse(r.out); err != nil || len(rest) > 0 {
		t.Fatalf("want one answer, got % x", r.out)
	}
	if want := testkit.Hex(t, "0900030507024201024201050101c80000"); !bytes.Equal(answer.Data, want) || answer.DPC != msc || answer.OPC != us {
		t.Errorf("got % x from %d to %d, want % x", answer.Data, answer.OPC, answer.DPC, want)
	}
	r.out = nil
	r.from(msc, sccp.SST, 210, 1).sent("SSA 210/1 to 100")
}

func TestManagementTravelsInWhatThePointTakes(t *testing.T) {
	r := newRig(t, "").from(stp, sccp.SST, us, 1)
	if got := sccp.Type(r.out[wire.HeaderSize]); got != sccp.XUDT {
		t.Errorf("a point that takes only XUDT got %s", got)
	}
	r.sent("SSA 200/1 to 400")
}

func TestStatusTestsAreLimited(t *testing.T) {
	r := newRig(t, "limits: {statusTests: 3, statusTestsPerPeer: 2}")
	for ssn := range uint8(100) {
		r.from(hlr, sccp.SSP, hlr, 10+ssn).from(msc, sccp.SSP, msc, 10+ssn)
	}
	r.holds("100 prohibits [10]; 301 prohibits [10 11]").ignored(wire.LimitReached, 197)
	r.from(hlr, sccp.SSP, hlr, 6).holds("100 prohibits [10]; 301 prohibits [6 10 11]")
	r.from(msc, sccp.SSA, msc, 10).from(hlr, sccp.SSP, hlr, 12).from(mate, sccp.SSP, mate, 12)
	r.holds("301 prohibits [6 10 11]; 500 prohibits [12]")
}

func TestPauseStopsTestsAndResumeFindsAllAllowed(t *testing.T) {
	r := newRig(t, "").unreachable().from(stp, sccp.SSP, hlr, 6).ssc(3)
	r.unreachable(hlr).holds("").wait(time.Minute).sent()
	if want := []app.State{{Point: app.Point{Network: "net", Code: hlr}, Inaccessible: true}}; !reflect.DeepEqual(r.amiss(), want) {
		t.Errorf("applications are told %+v, want %+v", r.amiss(), want)
	}
	// An SSP may be quicker than the news that its sender is back.
	r.from(stp, sccp.SSP, hlr, 7).unreachable().holds("301 prohibits [7]")
}

func TestUnavailableSCCP(t *testing.T) {
	const inaccessible = 2
	t.Run("is back on SSA", func(t *testing.T) {
		r := newRig(t, "").from(stp, sccp.SSP, hlr, 6).status(wire.UserUnavailable, mtp.SCCP, inaccessible).holds("301 unavailable")
		r.wait(5*second).sent("SST 301/1 to 301").from(hlr, sccp.SSA, hlr, 1).holds("").wait(time.Hour).sent()
	})
	t.Run("is back when MTP no longer complains", func(t *testing.T) {
		r := newRig(t, "").status(wire.UserUnavailable, mtp.SCCP, 0)
		r.wait(5*second).sent("SST 301/1 to 301").status(wire.UserUnavailable, mtp.SCCP, 0)
		r.wait(5 * second).sent("SST 301/1 to 301").holds("301 unavailable")
		r.wait(5 * second).sent().holds("")
	})
	t.Run("is not tested when unequipped", func(t *testing.T) {
		r := newRig(t, "").status(wire.UserUnavailable, mtp.SCCP, causeUnequipped)
		r.wait(time.Hour).sent().holds("301 unavailable").unreachable(hlr).holds("")
	})
	t.Run("does not follow from another user part", func(t *testing.T) {
		newRig(t, "").status(wire.UserUnavailable, mtp.ISUP, inaccessible).holds("")
	})
}

func TestRestrictionFollowsMTPCongestion(t *testing.T) {
	const attack, decay = 300 * time.Millisecond, 2 * second
	r := newRig(t, "")
	congested := func() *rig { return r.status(wire.Congested, mtp.SCCP, 0) }
	congested().holds("301 at 0.1").wait(attack - 1)
	congested().holds("301 at 0.1").wait(1)
	for _, want := range []string{"0.2", "0.3", "1.0", "1.1"} {
		congested().holds("301 at " + want).wait(attack)
	}
	r.wait(decay - attack).holds("301 at 1.0").wait(decay).holds("301 at 0.3").wait(3 * decay).holds("")
	for range 40 {
		congested().wait(attack)
	}
	r.holds("301 at 8.0").wait(32 * decay).holds("").sent()
}

func TestReportedCongestionDecays(t *testing.T) {
	r := newRig(t, "").ssc(3).holds("301 at 3.0")
	r.wait(4 * second).ssc(1).holds("301 at 3.0").wait(second).holds("301 at 2.0")
	r.wait(4 * second).ssc(2).wait(4 * second).holds("301 at 2.0")
	r.status(wire.Congested, mtp.SCCP, 0).holds("301 at 2.0").wait(6 * second).holds("")
}

func TestLocalSubsystemLivesWithItsReplicas(t *testing.T) {
	r := newRig(t, "").from(msc, sccp.SST, us, 8).sent()
	r.says(8, "a", app.Serving, app.Serving).sent("SSA 200/8 to 100")
	r.says(8, "b", app.Serving, app.Serving).sent().holds("8 served by [a b]")
	r.from(hlr, sccp.SST, us, 8).sent("SSA 200/8 to 301")
	r.unreachable(msc).unreachable().sent("SSA 200/8 to 100")
	r.says(8, "a", app.Gone, app.Gone).sent().holds("8 served by [b]")
	r.wait(3*second).says(8, "b", app.Serving, app.Serving).wait(4*second - 1).sent()
	r.wait(1).sent("SSP 200/8 to 100").holds("").from(msc, sccp.SST, us, 8).sent()
}

func TestOurOwnDeafnessIsNotHeldAgainstAReplica(t *testing.T) {
	r := newRig(t, "").says(8, "a", app.Serving, app.Serving).sent("SSA 200/8 to 100")
	o := owner{heard: r.now}
	r.now = r.now.Add(time.Minute)
	o.expire(r.machine)
	r.sent().holds("8 served by [a]").wait(4 * second).sent("SSP 200/8 to 100")
}

func TestTrafficForAProhibitedSubsystemDrawsOneSSPASecond(t *testing.T) {
	traffic := delivery(hlr, []byte{8})
	handoff.Prohibited(&traffic)
	r := newRig(t, "").take(traffic).take(traffic).sent("SSP 200/8 to 301")
	r.wait(second).take(traffic).sent("SSP 200/8 to 301")
	r.wait(second).says(8, "a", app.Serving, app.Serving).take(traffic).sent("SSA 200/8 to 100")
}

func TestBadHelloNamesItsFault(t *testing.T) {
	r := newRig(t, "")
	for want, try := range map[string]struct {
		ssn   uint8
		hello app.Hello
	}{
		"SSN 6 is not local": {6, app.Hello{Replica: "a", Phase: app.Serving}},
		"replica must be":    {8, app.Hello{Replica: "a.>b", Phase: app.Serving}},
		"phase must be":      {8, app.Hello{Replica: "a"}},
	} {
		if got := r.hello(try.ssn, &try.hello).Error; !strings.Contains(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
	r.holds("")
	for i := range maxReplicas + 1 {
		status := r.hello(8, &app.Hello{Replica: mtp.PointCode(i).String(), Phase: app.Serving})
		if refused := status.Error != ""; refused != (i == maxReplicas) {
			t.Fatalf("replica %d: %+v", i, status)
		}
	}
}

func TestCoordinatedWithdrawal(t *testing.T) {
	start := func(t *testing.T) *rig {
		r := newRig(t, "timers: {coordChange: 3s}").says(9, "a", app.Serving, app.Serving).sent("SSA 200/9 to 100")
		r.says(9, "b", app.Serving, app.Serving).says(9, "b", app.Withdrawing, app.Withdrawn).sent()
		return r.says(9, "a", app.Withdrawing, app.Withdrawing).sent("SOR 200/9 to 500").says(9, "a", app.Withdrawing, app.Withdrawing).sent()
	}
	t.Run("granted", func(t *testing.T) {
		r := start(t).from(hlr, sccp.SOG, us, 9).sent().holds("9 served by [a]")
		r.from(mate, sccp.SOG, us, 9).sent("SSP 200/9 to 100").says(9, "a", app.Withdrawing, app.Withdrawn)
		r.from(msc, sccp.SST, us, 9).sent().says(9, "a", app.Serving, app.Serving).sent("SSA 200/9 to 100")
	})
	t.Run("denied by silence", func(t *testing.T) {
		r := start(t).wait(3*second).says(9, "a", app.Withdrawing, app.Serving)
		r.from(mate, sccp.SOG, us, 9).sent().holds("9 served by [a]")
	})
	t.Run("needless without a mate", func(t *testing.T) {
		r := newRig(t, "").says(8, "a", app.Serving, app.Serving).says(8, "a", app.Withdrawing, app.Withdrawn)
		r.sent("SSA 200/8 to 100", "SSP 200/8 to 100")
	})
}

func TestApplicationAnswersItsMate(t *testing.T) {
	r := newRig(t, "").from(mate, sccp.SOR, mate, 9).ignored(wire.SubsystemProhibited, 1)
	r.says(9, "a", app.Serving, app.Serving).sent("SSA 200/9 to 100").from(hlr, sccp.SOR, hlr, 9).ignored(wire.WrongOrigin, 1)
	asker := []app.Point{{Network: "net", Code: mate}}
	hello := func(grant, deny []app.Point) []app.Point {
		return r.hello(9, &app.Hello{Replica: "a", Phase: app.Serving, Grant: grant, Deny: deny}).Asking
	}
	r.from(mate, sccp.SOR, mate, 9)
	if !slices.Equal(hello(nil, nil), asker) || hello(nil, asker) != nil || hello(asker, nil) != nil {
		t.Fatal("the application was not asked exactly until it denied")
	}
	r.sent().from(mate, sccp.SOR, mate, 9)
	hello(asker, nil)
	r.sent("SOG 500/9 to 500")
}

func TestAnotherOwnerGoesOn(t *testing.T) {
	first := newRig(t, "").from(stp, sccp.SSP, stp, 6).ssc(1).says(8, "a", app.Serving, app.Serving)
	first.take(wire.Record{Action: wire.UserUnavailable, Network: network, Label: mtp.Label{DPC: mate, SI: mtp.SCCP}})
	state := first.status(wire.Congested, mtp.SCCP, 0).state()

	r := newRig(t, "timers: {statInfo: 6s}")
	if r.restore(&state); !reflect.DeepEqual(r.state(), state) {
		t.Fatalf("restored %+v, want %+v", r.state(), state)
	}
	r.says(8, "a", app.Serving, app.Serving).sent().from(mate, sccp.SSA, mate, 1)
	r.wait(6*second).sent("SSP 200/8 to 100", "SST 400/6 to 400").holds("400 prohibits [6]")
}

func TestStateGoesWithItsResource(t *testing.T) {
	r := newRig(t, "").from(stp, sccp.SSP, hlr, 6).says(8, "a", app.Serving, app.Serving).sent("SSA 200/8 to 100")
	config := configuration(t, "")
	config.Subsystems, config.PointCodes = nil, slices.Delete(config.PointCodes, 1, 2)
	config.Index()
	r.configure(config)
	r.sent("SSP 200/8 to 100").holds("").wait(time.Hour).sent()
}

func TestTsharkReadsWhatWeSend(t *testing.T) {
	r := newRig(t, "").from(hlr, sccp.SSP, hlr, 6).wait(5*second).from(msc, sccp.SST, us, 1).says(9, "a", app.Withdrawing, app.Withdrawing)
	var messages [][]byte
	for record := new(wire.Record); record.Next(&r.out); {
		messages = append(messages, mtp.ITU.Append(nil, record.Label))
		messages[len(messages)-1] = append(messages[len(messages)-1], record.Data...)
	}
	got := testkit.Tshark(t, "mtp3", messages, "mtp3.dpc", "sccp.called.ssn", "sccpmg.message_type", "sccpmg.pc", "sccpmg.ssn")
	want := [][]string{
		{"100", "1", "0x02", "301", "6"}, {"301", "1", "0x03", "301", "6"}, {"100", "1", "0x01", "200", "1"},
		{"500", "1", "0x04", "200", "9"}, {"100", "1", "0x01", "200", "9"},
	}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("tshark reads %v, want %v", got, want)
	}
}
