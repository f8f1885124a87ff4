package relay

import (
	"fmt"
	"strings"
	"testing"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/internal/handoff"
	"siete.dev/siete/internal/load/loadtest"
	"siete.dev/siete/internal/netstate"
	"siete.dev/siete/internal/testkit"
	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/mtp"
)

// Each is a fault that another stack has had.
func TestKnownFaults(t *testing.T) {
	r := newRig(t, usual().rule("exact", `{match: {prefixes: ["9991230"]}, translate: {targets: [{pointCode: north}]}}`))
	for name, c := range map[string]struct{ in, want string }{
		"an odd GTI 1 title keeps its first and last digit": {"0980030a1307060684991932000912080012049978001003c0ffee", "to 301: ="},
		"digits above 9 pass, and F ends nothing":           {"0980030d160a120600110499b91cf0050912080012049978001003c0ffee", "to 300: ="},
		"parameters need not lie in pointer order":          {"098011060103c0ffee0912080012049978001009120600120499193254", "to 300: ="},
		"a zero pointer is not followed":                    {xudt, "to 300: 11800e040d1600" + called + calling + "03c0ffee"},
		"a UDTS has no return option":                       {"0a01030c15091208001204990700000912060012049919325403c0ffee", "discard no_translation"},
		"LUDT pointers are two octets wide": {
			"13800f07000f0017000000" + called + calling + "2c01" + strings.Repeat("55", 300),
			"to 300: 13800e07000f0017000000" + called + calling + "2c01" + strings.Repeat("55", 300),
		},
	} {
		t.Run(name, func(t *testing.T) {
			r.tb = t
			r.expect(c.in, strings.Replace(c.want, "=", c.in, 1))
		})
	}
	t.Run("the odd bit of GTI 1 follows the digits", func(t *testing.T) {
		r := newRig(t, usual().rule("out", `{match: {prefixes: ["999"]}, modify: {digits: [{pass: 7}, {delete: 1}]}, translate: {targets: [{pointCode: east}]}}`))
		r.expect("0980030a1307060604991932540912080012049978001003c0ffee", "to 300: 0980030a13 070606 8499193204"+calling+"03c0ffee")
	})
}

func TestOnlyWhatMustChangeChanges(t *testing.T) {
	r := newRig(t, usual().rule("out", `{match: {prefixes: ["999"]}, translate: {routeOn: SSN, targets: [{pointCode: east, ssn: 7}]}}`))
	const rest = "eeee 03c0ffee fe021122 1201fd 00 ee"
	r.expect("11f10f 040d181b 0992060011849919 32f4"+calling+rest, "to 300: 11f10e 040d181b 09d2070011849919 32f4"+calling+rest)
}

func TestTranslationReaddresses(t *testing.T) {
	const from = "120800120499780010"
	for _, c := range []struct{ rule, in, out string }{
		{`translate: {routeOn: SSN, targets: [{pointCode: east}]}`, "1206 001204 99193254", "5206 001204 99193254"},
		{`translate: {routeOn: SSN, targets: [{pointCode: east, ssn: 9}]}`, "10 001204 99193254", "5209 001204 99193254"},
		{`translate: {routeOn: SSN, targets: [{pointCode: east}]}`, "13c80006 001204 99193254", "532c0106 001204 99193254"},
		{`translate: {targets: [{pointCode: east, ssn: 9}]}`, "1200 001204 99193254", "1209 001204 99193254"},
		{`modify: {digits: [{delete: 3}, {insert: "0a"}], tt: 5, np: 7, nai: 3}, translate: {targets: [{pointCode: east}]}`, "1206 001204 99193254", "1206 057103 a0214305"},
		{`modify: {gti: 4, np: 1}, translate: {targets: [{pointCode: east}]}`, "0606 84 991902", "1206 001104 991902"},
		{`modify: {gti: 2, tt: 9}, translate: {targets: [{pointCode: east}]}`, "1206 001204 9919", "0a06 09 9919"},
		{`modify: {gti: 3}, translate: {targets: [{pointCode: east}]}`, "0a06 09 9919", "0e06 0902 9919"},
		{`modify: {es: 3}, translate: {targets: [{pointCode: east}]}`, "1206 001204 9919", "1206 001304 9919"},
	} {
		newRig(t, usual().rule("out", `{match: {prefixes: ["999"]}, `+c.rule+`}`)).expect(unitdata(c.in, from), "to 300: "+unitdata(c.out, from))
	}
	r := newRig(t, usual().rule("out", `{match: {prefixes: ["999"]}, modifyCalling: {digits: [{insert: "1"}]}, translate: {targets: [{pointCode: east}]}}`))
	r.expect(udt, "to 300: "+unitdata(called[2:], "1208 001104 9189070001"))
}

func TestRulesSeeWhoSendsAndWhence(t *testing.T) {
	to := func(point string) string { return `, translate: {targets: [{pointCode: ` + point + `}]}}` }
	for match, want := range map[string]string{
		`prefixes: ["999"], origins: [west]`:              "301",
		`prefixes: ["999"], origins: [east]`:              "300",
		`prefixes: ["999"], callingPrefixes: ["9987"]`:    "301",
		`prefixes: ["999"], callingPrefixes: ["9986"]`:    "300",
		`prefixes: ["999"], network: home`:                "301",
		`ranges: [{from: "99910", to: "99912"}]`:          "301",
		`ranges: [{from: "99913", to: "99919"}]`:          "300",
		`prefixes: ["999"], gti: 4, tt: 0, np: 1, nai: 4`: "301",
		`prefixes: ["9991"], nai: 3`:                      "300",
	} {
		newRig(t, usual().rule("special", `{match: {`+match+`}`+to("north"))).expect(udt, "to "+want+": "+udt)
	}
}

func TestHopCounter(t *testing.T) {
	r := newRig(t, usual())
	const tail = "040d1600" + called + calling + "03c0ffee"
	const back = "to 100: 120c0f 040d1600" + calling + called + "03c0ffee"
	r.expect("118002"+tail, "to 300: 118001"+tail)
	r.expect("118001"+tail, "return 12 hop_counter", back)
	r.expect("118000"+tail, "return 12 hop_counter", back)
	r.expect("110001"+tail, "discard hop_counter")
	r.expect("120101"+tail, "discard hop_counter")
	r.expect("01010203 02 020b"+called+"110101 00", "return 16 hop_counter", "to 100: 03010203 10 00")
	r.from.DPC = 300
	r.expect("118001"+tail, "from 100 to 300: 118001"+tail)
}

func TestCallingAddressGetsThePointCode(t *testing.T) {
	r := newRig(t, usual())
	r.expect(unitdata(called[2:], "4208"), "to 300: "+unitdata(called[2:], "43 6400 08"))
	r.expect(unitdata(called[2:], "43 6500 08"), "to 300: "+unitdata(called[2:], "43 6500 08"))
	r.expect(unitdata(called[2:], "00"), "to 300: "+unitdata(called[2:], "00"))
}

func TestReturnCauses(t *testing.T) {
	onSSN := usual().rule("out", `{match: {prefixes: ["999"]}, translate: {routeOn: SSN, targets: [{pointCode: east}]}}`)
	newRig(t, usual().rule("out", `{match: {prefixes: ["9995"]}, translate: {targets: [{pointCode: east}]}}`)).expectReturn(1, "no_translation")

	r := newRig(t, onSSN)
	r.view.SCCP.Points = []netstate.SCCPPoint{{Network: home, Code: 300, Prohibited: []int{6}}}
	r.expectReturn(3, "subsystem_prohibited")
	r.view.SCCP.Points[0].Unavailable = true
	r.expectReturn(11, "sccp_unavailable")
	r.cutOff("east")
	r.expectReturn(5, "unreachable")

	r = newRig(t, onSSN)
	r.expect(unitdata("1200 001204 9919", "4208"), "return 1 no_translation", "to 100: "+connectionless("0a01", "4208", "1200 001204 9919"))

	r = newRig(t, usual().rule("out", `{match: {tt: 0, prefixes: ["999"]}, translate: {targets: [{pointCode: east}]}}`).
		rule("back", `{match: {tt: 0, prefixes: ["998"]}, translate: {targets: [{pointCode: west}]}}`))
	for _, address := range []string{"1206 011204 9919", "0206", "2206 9919"} {
		r.expect(unitdata(address, "4208"), "return 0 no_translator", "to 100: "+connectionless("0a00", "4208", address))
	}
}

func TestSubsystemStateMattersOnlyWhenRoutingOnSSN(t *testing.T) {
	r := newRig(t, usual())
	r.view.SCCP.Points = []netstate.SCCPPoint{{Network: home, Code: 100}, {Network: home, Code: 300, Prohibited: []int{6}}}
	r.expect(udt, "to 300: "+udt)
}

func TestReturnIsRoutedAsANewMessage(t *testing.T) {
	r := newRig(t, usual())
	const lost = "120600120499070000"
	const fate = "return 1 no_translation"
	r.expect(unitdata(lost, called[2:]), fate, "to 300: "+connectionless("0a01", called[2:], lost))
	r.expect(unitdata(lost, "43 2d01 08"), fate, "to 301: "+connectionless("0a01", "43 2d01 08", lost))
	r.expect(unitdata(lost, "4208"), fate, "to 100: "+connectionless("0a01", "4208", lost))
	for _, noWayBack := range []string{lost, "43 0700 08", "00"} {
		r.expect(unitdata(lost, noWayBack), "discard no_translation")
	}
	r.expect(connectionless("0900", lost, "4208"), "discard no_translation")
	r.expect("118105 040d1619"+nowhere+calling+"03c0ffee 1004c1010203 120105 fe00 00", fate, "to 100: 12010f 040d1619"+calling+nowhere+"03c0ffee 1004c1010203 00")
	r.expect("138005 07000f0017000000"+nowhere+calling+"0300c0ffee", fate, "to 100: 14010f 07000f0017000000"+calling+nowhere+"0300c0ffee")
}

func TestReturnHasTheTitleAsItCame(t *testing.T) {
	r := newRig(t, usual().point("home", "east", 300, "{edition: RedBook}").
		rule("out", `{match: {prefixes: ["999"]}, modify: {digits: [{delete: 3}], np: 6}, translate: {targets: [{pointCode: east}]}}`))
	r.expectReturn(0, "no_translator")
}

func TestMalformedMessageHarmsNoOther(t *testing.T) {
	r := newRig(t, usual())
	var batch [][]byte
	for _, text := range []string{"", "ff", udt[:len(udt)-2], "0982" + udt[4:], "01010203 01 0200" + called, "01010203 04 0200" + called} {
		batch = append(batch, testkit.Hex(t, text), testkit.Hex(t, udt))
	}
	for i, record := range r.relay(batch...) {
		if got, want := r.show(&record), []string{"discard malformed", "to 300: " + udt}[i%2]; got != want {
			t.Errorf("message %d: got %s, want %s", i, got, want)
		}
	}
	r.from.Network = 1
	r.expect(udt, "discard wrong_network")
	r.from.Network, r.from.SI = home, mtp.ISUP
	r.expect(udt, "discard no_user_part")
}

// destinations relays a message on each SLS, and gives the last digit of each DPC.
func (r *rig) destinations(message string) string {
	var all strings.Builder
	for sls := range uint8(16) {
		r.from.SLS = sls
		fate := r.relay(testkit.Hex(r.tb, message))[0]
		if fate.Action != wire.Send || fate.SLS != sls {
			r.tb.Fatalf("SLS %d: %s", sls, r.show(&fate))
		}
		all.WriteString(fate.DPC.String()[2:])
	}
	return all.String()
}

func TestClassOneKeepsToOneTargetAndSLS(t *testing.T) {
	r := newRig(t, usual().point("home", "spare", 302, "{}").rule("out",
		`{match: {prefixes: ["999"]}, translate: {targets: [{pointCode: east, weight: 3}, {pointCode: north}, {pointCode: spare, priority: 1}]}}`))
	sequenced := "0981" + udt[4:]
	first := r.destinations(sequenced)
	if strings.Count(first, "0") != 12 || strings.Count(first, "1") != 4 {
		t.Errorf("weights of 3 and 1 gave %s", first)
	}
	for _, c := range []struct{ down, want string }{
		{"", first}, {"east", strings.Repeat("1", 16)}, {"east north", strings.Repeat("2", 16)}, {"", first},
	} {
		r.cutOff(strings.Fields(c.down)...)
		if got := r.destinations(sequenced); got != c.want {
			t.Errorf("without %q: got %s, want %s", c.down, got, c.want)
		}
	}
}

func TestDialogueKeepsToOneTargetWhateverItsSLS(t *testing.T) {
	r := newRig(t, usual().rule("out", `{match: {prefixes: ["999"]}, translate: {shareBy: Transaction, targets: [{pointCode: east}, {pointCode: north}]}}`))
	used := map[string]bool{}
	for id := range 16 {
		head := "0980030c15" + called + calling
		begin := r.destinations(head + fmt.Sprintf("08 6206 4804 000000%02x", id))
		next := r.destinations(head + fmt.Sprintf("0e 650c 4804 000000%02x 4904 aabbccdd", id))
		if begin != next || begin != strings.Repeat(begin[:1], 16) {
			t.Errorf("transaction %d went to %s, then to %s", id, begin, next)
		}
		used[begin] = true
	}
	if len(used) != 2 {
		t.Errorf("the dialogues were not shared: %v", used)
	}
}

func TestFormerRulesServeUntilIngressRoutesToANewPoint(t *testing.T) {
	r := newRig(t, usual())
	former := r.view.Snapshot
	moved := usual().point("home", "new", 302, "{}").rule("out", `{match: {prefixes: ["999"]}, translate: {targets: [{pointCode: new}]}}`)
	r.adopt(loadtest.Snapshot(t, moved.documents()...), former)
	r.expect(udt, "to 300: "+udt)
	r.cutOff()
	r.expect(udt, "to 302: "+udt)
	r.cutOff("new", "east")
	r.expectReturn(5, "unreachable")
	r.adopt(r.view.Snapshot, nil)
	r.cutOff("new")
	r.expectReturn(5, "unreachable")
}

func TestFormerRulesMayLeadToAPointThatWasJustDeleted(t *testing.T) {
	r := newRig(t, usual())
	r.adopt(loadtest.Snapshot(t, usual().point("home", "east", 302, "{}").documents()...), r.view.Snapshot)
	r.expect(udt, "to 300: "+udt)
	r.cutOff()
	r.expect(udt, "to 302: "+udt)
}

func withApplication(tb testing.TB, c config) *rig {
	tb.Helper()
	r := newRig(tb, c.set(v1alpha1.KindSubsystem, "served", "{ssn: 6}").set(v1alpha1.KindSubsystem, "idle", "{ssn: 7}"))
	r.view.SCCP.Local = []netstate.LocalSubsystem{{SSN: 6, Replicas: []string{"a"}}}
	return r
}

func TestRoutingOnSSN(t *testing.T) {
	r := withApplication(t, usual())
	r.expect(unitdata("4206", "4208"), "unitdata: "+unitdata("4206", "4208"))
	r.expect(unitdata("52"+called[4:], "4208"), "unitdata: "+unitdata("52"+called[4:], "4208"))
	r.expect("0900030507024201024201050301c80000", "management: 0900030507024201024201050301c80000")
	r.expect(unitdata("4207", "4208"), "return 3 subsystem_prohibited", "to 100: "+connectionless("0a03", "4208", "4207"), "prohibited: 07")
	r.expect(connectionless("0900", "4207", "4208"), "discard subsystem_prohibited", "prohibited: 07")
	for _, address := range []string{"4209", "4200", "40"} {
		r.expect(unitdata(address, "4208"), "return 4 unequipped_user", "to 100: "+connectionless("0a04", "4208", address))
	}
	r.expect("01010203 02 0200 024206", "connect: 01010203 02 0200 024206")
	r.expect("01010203 02 0200 024207", "return 10 subsystem_prohibited", "to 100: 03010203 0a 00", "prohibited: 07")
	r.expect("01010203 02 0200 024201", "return 19 unequipped_user", "to 100: 03010203 13 00")
	r.expect("06010203 00 01 01aa", "section: 06010203 00 01 01aa")
	r.from.DPC = 201
	r.expect(unitdata("4206", "4208"), "unitdata: "+unitdata("4206", "4208"))
}

func TestTranslationToALocalSubsystem(t *testing.T) {
	rule := `{match: {prefixes: ["999"]}, translate: {routeOn: SSN, targets: [{ssn: %d}]}}`
	r := withApplication(t, usual().rule("out", fmt.Sprintf(rule, 6)))
	r.expect(unitdata("1200 001204 9919", "4208"), "unitdata: "+unitdata("5206 001204 9919", "4208"))
	r = withApplication(t, usual().rule("out", fmt.Sprintf(rule, 7)))
	r.expect("0900"+udt[4:], "discard subsystem_prohibited", "prohibited: 07")
}

func TestApplicationsSend(t *testing.T) {
	r := withApplication(t, usual())
	r.from.Peer, r.from.OPC = 0, 200
	r.expect(xudt, "to 300: "+xudt)
	r.expect(unitdata("43 2c01 09", "4206"), "to 300: "+unitdata("43 2c01 09", "4206"))
	r.expect(unitdata("4206", "4206"), "unitdata: "+unitdata("4206", "4206"))
	r.expect(cr, "to 300: "+cr)
	r.expect("0980030c15"+nowhere+calling+"03c0ffee", "return 1 no_translation", "unitdata: 0a01030c15"+calling+nowhere+"03c0ffee")
	r.expect("01010203 02 0200"+nowhere, "return 4 no_translation", "section: 03010203 04 00")
	r.view.SCCP.Points = []netstate.SCCPPoint{{Network: home, Code: 300, Prohibited: []int{7}}}
	r.expect(unitdata("43 2c01 07", "4206"), "return 3 subsystem_prohibited", "unitdata: "+connectionless("0a03", "4206", "43 2c01 07"))
}

func TestConnectionRequestIsRelayedWithoutCoupling(t *testing.T) {
	r := newRig(t, usual())
	const head = "01010203 02 020b" + called
	r.expect(cr, "to 300: "+head+"04 0443640000 00")
	r.expect(head+"110105 04"+calling+"0f01aa 00", "to 300: "+head+"110104 04 0b1364000800120499780010 0f01aa 00")
	r.expect(head+"04 04432d0108 00", "to 300: "+head+"04 04432d0108 00")

	r.cutOff("east")
	r.expect(cr, "return 5 unreachable", "to 100: 03010203 05 00")
	r.expect(head+"04 04432d0108 00", "return 5 unreachable", "to 301: 03010203 05 00")
	r.expect(head+"04 0443070008 00", "discard unreachable")
}

func TestRuleAsksForCoupling(t *testing.T) {
	r := newRig(t, usual().rule("out", `{match: {prefixes: ["999"]}, translate: {couple: true, targets: [{pointCode: east}]}}`))
	coupled := func(origin mtp.PointCode) string {
		c := handoff.Coupling{Origin: origin, Network: home, OPC: 200, DPC: 300, NI: mtp.National, SLS: 5}
		return fmt.Sprintf("couple: %x", c.Append(nil))
	}
	r.expect(cr, coupled(100)+cr)
	r.expect("01010203 02 020b"+called+"04 04432d0108 00", coupled(301)+"01010203 02 020b"+called+"04 0443c80008 00")
	r.expect(udt, "to 300: "+udt)
}
