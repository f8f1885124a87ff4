package relay

import (
	"slices"
	"testing"

	"siete.dev/siete/internal/netstate"
	"siete.dev/siete/internal/testkit"
	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/sccp"
)

// Q.715 §9.3: of importance 0 to 3 in equal parts, level 1 sheds 25% and level 2 sheds 50%.
func TestSheddingHasTheFiguresOfTheUserGuide(t *testing.T) {
	r := newRig(t, usual())
	const total = 1600
	var batch [][]byte
	m := sized(t, sccp.XUDT, 3)
	for i := range total {
		m.HasImportance, m.Importance = true, uint8(i%4)
		batch = append(batch, encode(t, m))
	}
	for _, c := range []struct {
		point   netstate.SCCPPoint
		percent float64
	}{
		{netstate.SCCPPoint{}, 0},
		{netstate.SCCPPoint{Level: 1}, 25},
		{netstate.SCCPPoint{Level: 2}, 50},
		{netstate.SCCPPoint{Level: 3}, 75},
		{netstate.SCCPPoint{Level: 4}, 100},
		{netstate.SCCPPoint{Reported: 1}, 25},
		{netstate.SCCPPoint{Reported: 2, Level: 1, Sublevel: 3}, 50},
		{netstate.SCCPPoint{Sublevel: 1}, 6.25},
		{netstate.SCCPPoint{Level: 1, Sublevel: 2}, 37.5},
	} {
		c.point.Network, c.point.Code = home, 300
		r.view.SCCP.Points = []netstate.SCCPPoint{c.point}
		level, sublevel := c.point.Restriction()
		fates := slices.DeleteFunc(r.relay(batch...), func(record wire.Record) bool { return record.Flags != 0 })
		shed := 0.0
		for i, fate := range fates {
			if fate.Reason == wire.Congestion {
				shed++
			}
			if importance := uint8(i % 4); importance != level && (fate.Action == wire.Send) != (importance > level) {
				t.Fatalf("%+v: importance %d had the fate %s", c.point, importance, r.show(&fate))
			}
		}
		if off := shed - c.percent*total/100; off != 0 && (sublevel == 0 || off < -3 || off > 3) {
			t.Errorf("%+v shed %.2f%%, want %.2f%%", c.point, 100*shed/total, c.percent)
		}
	}
}

func TestDefaultImportanceDecidesWhatIsShed(t *testing.T) {
	r := newRig(t, usual())
	restrict := func(level uint8) { r.view.SCCP.Points = []netstate.SCCPPoint{{Network: home, Code: 300, Level: level}} }
	service := "0a01" + udt[4:]
	restrict(3)
	r.expect(cr, "return 7 congestion", "to 100: 03010203 07 00")
	r.expect(service, "to 300: "+service)
	restrict(4)
	r.expect(service, "discard congestion")
	r.expect(udt, "to 300: "+udt)
	restrict(5)
	r.expectReturn(6, "congestion")
}

func TestSegmentsAreShedTogether(t *testing.T) {
	r := newRig(t, usual())
	r.view.SCCP.Points = []netstate.SCCPPoint{{Network: home, Code: 300, Level: 4, Sublevel: 2}}
	m, passed := sized(t, sccp.XUDT, 3), 0
	m.ReturnOnError, m.HasSegmentation = false, true
	for reference := range sccp.Reference(100) {
		m.Segmentation = sccp.Segmentation{First: true, Remaining: 1, Reference: reference}
		first := encode(t, m)
		m.Segmentation = sccp.Segmentation{Reference: reference}
		fates := r.relay(first, encode(t, m))
		if fates[0].Action != fates[1].Action {
			t.Fatalf("train %d was torn", reference)
		}
		if fates[0].Action == wire.Send {
			passed++
		}
	}
	if passed < 45 || passed > 55 {
		t.Errorf("%d trains of 100 passed", passed)
	}
}

func TestOwnCongestionIsReportedToSenders(t *testing.T) {
	r := newRig(t, usual().point("home", "north", 301, "{edition: WhiteBook1993}"))
	const sent, ssc = "to 300: " + udt, "to 100: 0900030507024201024201 06 0601c8000003"
	r.expect(udt, sent)
	r.batch.Level = 3
	for i := range 17 {
		if i%8 == 0 {
			r.expect(udt, sent, ssc)
		} else {
			r.expect(udt, sent)
		}
	}
	if got := len(r.relay(slices.Repeat([][]byte{testkit.Hex(t, udt)}, 100)...)); got != 101 {
		t.Errorf("a batch of 100 drew %d SSC", got-100)
	}
	r.from.OPC = 301
	r.expect(udt, sent)
}

func TestCongestionReportHasATypeThatItsReceiverTakes(t *testing.T) {
	for kind, head := range map[string]string{"XUDT": "11000f 04060800 024201 024201 06", "LUDT": "13000f 0700080009000000 024201 024201 0600"} {
		r := newRig(t, usual().point("home", "west", 100, "{messageType: "+kind+"}"))
		r.batch.Level = 3
		r.expect(udt, "to 300: "+udt, "to 100: "+head+"0601c8000003")
		row := testkit.Tshark(t, "sccp", [][]byte{testkit.Hex(t, head+"0601c8000003")}, "sccpmg.congestion")
		if row[0][0] != "3" {
			t.Errorf("in an %s tshark read the level %q", kind, row[0][0])
		}
	}
}
