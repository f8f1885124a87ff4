package relay

import (
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/internal/load/loadtest"
	"siete.dev/siete/internal/testkit"
	"siete.dev/siete/internal/wire"
)

func screened(spec string) config {
	return usual().set(v1alpha1.KindScreeningPolicy, "guard", "{peers: [west], "+spec+"}")
}

func TestScreeningMatches(t *testing.T) {
	for match, matches := range map[string]bool{
		`callingPrefixes: ["1", "9987", "99"]`:       true,
		`callingPrefixes: ["998700011", "9986"]`:     false,
		`calledPrefixes: ["99912345"]`:               true,
		`calledPrefixes: ["998"]`:                    false,
		`calledSSNs: [6, 7]`:                         true,
		`calledSSNs: [8]`:                            false,
		`origins: [east, west]`:                      true,
		`origins: [east]`:                            false,
		`messageTypes: [UDT]`:                        true,
		`messageTypes: [XUDT, UDTS]`:                 false,
		`calledSSNs: [6], callingPrefixes: ["9986"]`: false,
	} {
		want := "to 300: " + udt
		if matches {
			want = "discard screened"
		}
		newRig(t, screened("rules: [{action: Discard, match: {"+match+"}}]")).expect(udt, want)
	}
}

func TestFirstScreeningRuleWins(t *testing.T) {
	r := newRig(t, screened(`default: Discard, rules: [
  {action: Return, match: {calledPrefixes: ["99912345"]}}, {match: {callingPrefixes: ["998", "99B"]}}, {match: {messageTypes: [UDTS]}}]`))
	const other = "1206 001204 9919"
	r.expectReturn(7, "screened")
	r.expect("0900"+udt[4:], "discard screened")
	r.expect(cr, "return 15 screened", "to 100: 03010203 0f 00")
	r.expect(unitdata(other, "1208 001204 990b"), "to 300: "+unitdata(other, "1208 001204 990b"))
	r.expect(unitdata(other, nowhere[2:]), "discard screened")
	r.expect(unitdata(other, "4208"), "discard screened")
	// What comes back has for its calling address the called one that failed (Q.715 §8.3.1.5).
	r.expect(connectionless("0a01", other, nowhere[2:]), "to 300: "+connectionless("0a01", other, nowhere[2:]))
	if fate := r.relay(testkit.Hex(t, udt))[0]; fate.Rule != wire.NameID("guard") {
		t.Errorf("the fate names %v, not the policy", fate.Rule)
	}
	r.from.Peer = wire.NameID("east")
	r.expect(udt, "to 300: "+udt)
}

func TestTransferredTrafficIsScreened(t *testing.T) {
	r := newRig(t, screened(`rules: [{action: Return, match: {calledSSNs: [6]}}, {action: Discard, match: {messageTypes: [DT1]}}]`))
	r.from.DPC = 300
	r.expectReturn(7, "screened")
	r.expect("06010203 00 01 01aa", "discard screened")
	r.expect("05010203040506", "from 100 to 300: 05010203040506")
	r.expect(unitdata("4207", "4208"), "from 100 to 300: "+unitdata("4207", "4208"))
	r.expect("0980", "discard malformed")
	r.expect("01010203 02 0204 024207 04024208 04024209 00", "discard malformed")
}

func TestCountModeOnlyCounts(t *testing.T) {
	r := newRig(t, screened(`mode: Count, default: Return, rules: [{name: hlr, action: Discard, match: {calledSSNs: [6]}}, {match: {calledSSNs: [9]}}]`))
	r.expect(udt, "to 300: "+udt)
	r.from.DPC = 300
	for _, message := range []string{udt, "05010203040506", unitdata("4209", "4208"), "0980"} {
		r.expect(message, "from 100 to 300: "+message)
	}
	l := newLedger()
	l.take(&r.tally, r.view.Snapshot)
	for series, want := range map[screeningSeries]uint64{
		{"guard", "hlr", "Discard", "Count"}: 2, {"guard", "rules[1]", "Allow", "Count"}: 1, {"guard", "default", "Return", "Count"}: 1,
	} {
		if l.screening[series] != want {
			t.Errorf("%v: got %d of %v", series, want, l.screening)
		}
	}
}

func TestPrefixSearchAgreesWithALinearOne(t *testing.T) {
	digits := rapid.StringOfN(rapid.RuneFrom([]rune("09af")), 0, 4, -1)
	rapid.Check(t, func(rt *rapid.T) {
		prefixes := rapid.SliceOfN(digits, 1, 12).Draw(rt, "prefixes")
		policy := loadtest.Snapshot(t, screened(`rules: [{match: {calledPrefixes: ["`+strings.Join(prefixes, `", "`)+`"]}}]`).documents()...).Screening(west)
		for _, number := range rapid.SliceOfN(digits, 20, 20).Draw(rt, "numbers") {
			address := title(t, number)
			want := slices.ContainsFunc(prefixes, func(prefix string) bool { return strings.HasPrefix(number, prefix) })
			if beginsWithAny(&address.Title, policy.Rules[0].CalledPrefixes) != want {
				rt.Fatalf("%q: want %v", number, want)
			}
		}
	})
}

func TestFaultsOfSCCPSettingsAreNamed(t *testing.T) {
	for want, c := range map[string]config{
		`spec.rules[1].name: "a" already names a counter`: screened(`rules: [{name: a, match: {calledSSNs: [1]}}, {name: a}]`),
		`there is no network named "moon"`:                gateway("", `callingTitles: [{match: {network: moon}, modify: {tt: 1}}]`),
		`this edition has no such messageType`:            usual().point("home", "east", 300, "{edition: WhiteBook1993, messageType: LUDT}"),
	} {
		if faults := loadtest.Compile(c.documents()...).Faults.String(); !strings.Contains(faults, want) {
			t.Errorf("want %q in:\n%s", want, faults)
		}
	}
	warnings := loadtest.Compile(screened(`rules: [{action: Discard}, {match: {calledSSNs: [6]}}]`).documents()...).Warnings.String()
	if !strings.Contains(warnings, "those after it are never tried") {
		t.Errorf("got the warnings %q", warnings)
	}
}
