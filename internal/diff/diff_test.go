package diff

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"siete.dev/siete/internal/capture"
	"siete.dev/siete/internal/load/loadtest"
	"siete.dev/siete/internal/numbers"
	"siete.dev/siete/internal/snapshot"
	"siete.dev/siete/internal/table"
	"siete.dev/siete/pkg/mtp"
	"siete.dev/siete/pkg/sccp"
)

// node compiles rules that are each written "match > rest of the spec", or "match > target".
func node(t *testing.T, rules ...string) *snapshot.Snapshot {
	t.Helper()
	documents := []string{
		loadtest.Resource("SignallingPoint", "stp", "{networks: [{name: national, localCode: 100}], listeners: [{name: m3ua}]}"),
		loadtest.Resource("Peer", "far", "{accept: {listener: m3ua, from: [127.0.0.1]}}"),
		loadtest.Resource("PointCode", "a", "{code: 301, routes: [{peer: far}]}"),
		loadtest.Resource("PointCode", "b", "{code: 302, routes: [{peer: far}]}"),
	}
	for i, rule := range rules {
		match, rest, _ := strings.Cut(rule, " > ")
		if len(rest) == 1 {
			rest = "translate: {targets: [{pointCode: " + rest + "}]}"
		}
		documents = append(documents, loadtest.Resource("GTRule", fmt.Sprint("r", i), "{match: {"+match+"}, "+rest+"}"))
	}
	return loadtest.Snapshot(t, documents...)
}

func TestRanges(t *testing.T) {
	for name, c := range map[string]struct{ old, updated, want []string }{
		"split and renamed": {
			[]string{`prefixes: ["34", "44"] > a`},
			[]string{`prefixes: ["44"] > a`, `ranges: [{from: "340", to: "344"}, {from: "345", to: "349"}] > a`}, nil,
		},
		"moved around a longer prefix": {
			[]string{`prefixes: ["34"] > a`, `prefixes: ["346"] > a`}, []string{`prefixes: ["34"] > b`, `prefixes: ["346"] > a`},
			[]string{"340 to 345: a (301) > b (302)", "347 to 349: a (301) > b (302)"},
		},
		"neighbours join": {
			nil, []string{`prefixes: ["3459", "3460", "3461", "0034", "3400"] > a`},
			[]string{"0034: no translation > a (301)", "3400: no translation > a (301)", "3459 to 3461: no translation > a (301)"},
		},
		"falls to the default": {
			[]string{`prefixes: [""] > a`, `ranges: [{from: "34600000000", to: "34600004999"}] > b`}, []string{`prefixes: [""] > a`},
			[]string{"34600000 to 34600004: b (302) > a (301)"},
		},
		"default route": {[]string{`prefixes: [""] > a`}, nil, []string{"all titles: a (301) > no translation"}},
		"hexadecimal": {
			[]string{`prefixes: ["9", "A", "D0F"] > a`}, []string{`prefixes: ["9"] > a`, `prefixes: ["A", "D0F"] > b`},
			[]string{"A: a (301) > b (302)", "D0F: a (301) > b (302)"},
		},
		"one origin": {
			[]string{`prefixes: ["34"] > a`}, []string{`prefixes: ["34"] > a`, `prefixes: ["34"], tt: 5, origins: [b], callingPrefixes: ["44"] > b`},
			[]string{"34 (tt 5, from b, calling 44): a (301) > b (302)"},
		},
		"hidden by a longer prefix": {
			[]string{`prefixes: ["34"] > a`}, []string{`prefixes: ["34"] > a`, `prefixes: ["3"], tt: 5 > a`},
			[]string{"30 to 33 (tt 5): no translation > a (301)", "35 to 39 (tt 5): no translation > a (301)"},
		},
		"backup and digits": {
			[]string{`prefixes: ["34"] > a`},
			[]string{`prefixes: ["34"] > modify: {digits: [{delete: 2}]}, translate: {routeOn: SSN, targets: [{pointCode: a}, {pointCode: b, ssn: 6, priority: 1}]}`},
			[]string{"34: a (301) > a (301), then b (302) SSN 6; on SSN; delete 2"},
		},
	} {
		var got []string
		for _, change := range Ranges(node(t, c.old...), node(t, c.updated...)) {
			got = append(got, change.heading()+": "+change.Old.Destination+" > "+change.New.Destination)
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

// Every title of three digits is tried with every condition: just those whose
// destination differs for some message must lie in a reported range.
func TestRangesAgreeWithTryingEveryTitle(t *testing.T) {
	base := node(t)
	for seed := range uint64(40) {
		random := rand.New(rand.NewPCG(seed, 0))
		var definitions []table.Definition
		for i := range 12 {
			definitions = append(definitions, randomRule(random, i, base))
		}
		old, updated := &snapshot.Snapshot{SignallingPoint: base.SignallingPoint}, &snapshot.Snapshot{SignallingPoint: base.SignallingPoint}
		old.Rules, _ = table.Build(definitions[:10])
		updated.Rules, _ = table.Build(definitions[2:])
		changes := Ranges(old, updated)
		for number := range 1000 {
			title := fmt.Sprintf("%03d", number)
			want := movesOf(title, old, updated)
			got := map[[2]string]bool{}
			for _, c := range changes {
				if n := len(c.From); c.From <= title[:n] && title[:n] <= c.To {
					got[[2]string{c.Old.Rule, c.New.Rule}] = true
				}
			}
			if fmt.Sprint(got) != fmt.Sprint(want) {
				t.Fatalf("seed %d, title %s: reported %v, want %v", seed, title, got, want)
			}
		}
	}
}

func randomRule(random *rand.Rand, index int, base *snapshot.Snapshot) table.Definition {
	d := table.Definition{Rule: table.Rule{Name: fmt.Sprint("r", index), Targets: []table.Target{{Code: mtp.PointCode(random.IntN(3))}}}}
	from, to := random.IntN(1000), random.IntN(1000)
	d.Prefixes = []string{fmt.Sprintf("%03d", random.IntN(1000))[:random.IntN(4)]}
	d.Ranges = []table.Range{{From: fmt.Sprintf("%03d", min(from, to)), To: fmt.Sprintf("%03d", max(from, to))}}
	if random.IntN(2) == 0 {
		d.Match.TT = new(uint8(random.IntN(2)))
	}
	if random.IntN(3) == 0 {
		d.Match.Origins = []table.Origin{{Network: base.Networks[0].ID, Code: mtp.PointCode(random.IntN(2))}}
	}
	if random.IntN(3) == 0 {
		d.Match.CallingPrefixes = []string{"44"[:1+random.IntN(2)]}
	}
	return d
}

func movesOf(title string, old, updated *snapshot.Snapshot) map[[2]string]bool {
	moves := map[[2]string]bool{}
	digits, _ := table.ParseDigits(title)
	for i := range 27 {
		q := &table.Query{
			Called:  table.Title{GTI: 4, TT: uint8(i % 3), Digits: digits},
			Calling: table.Digits{BCD: []byte{0x44}, Len: i / 9}, Network: old.Networks[0].ID, OPC: mtp.PointCode(i / 3 % 3),
		}
		names, codes := [2]string{}, [2]int{-1, -1}
		for side, snap := range []*snapshot.Snapshot{old, updated} {
			if rule, _ := snap.Rules.Lookup(q); rule != nil {
				names[side], codes[side] = rule.Name, int(rule.Targets[0].Code)
			}
		}
		if codes[0] != codes[1] {
			moves[names] = true
		}
	}
	return moves
}

func TestReplay(t *testing.T) {
	old := node(t, `prefixes: ["1", "2", "3", "4"] > a`)
	updated := node(t, `prefixes: ["1"] > a`, `prefixes: ["2"] > translate: {targets: [{pointCode: a}, {pointCode: b}]}`,
		`prefixes: ["3"] > modify: {nai: 3}, translate: {targets: [{pointCode: a}]}`)
	messages := func(yield func(capture.Message, error) bool) {
		for i := range 5 * 16 {
			m := sccp.Message{Type: sccp.UDT, Called: sccp.TitleAddress(sccp.Digits{Octets: []byte{byte(1 + i/16)}}, 6), Data: []byte{1}}
			m.Called.RouteOnSSN = i/16 == 4
			payload, err := m.Append(nil)
			yield(capture.Message{Transfer: true, Label: mtp.Label{SI: mtp.SCCP, SLS: uint8(i % 16)}, Payload: payload}, err)
		}
		yield(capture.Message{Transfer: true, Label: mtp.Label{SI: mtp.SCCP}, Payload: []byte{9}}, nil)
	}
	side := func(snap *snapshot.Snapshot) Configuration {
		return Configuration{Snapshot: snap, Numbers: numbers.Offline(snap, nil)}
	}
	got, err := Replay(t.Context(), side(old), side(updated), messages)
	if err != nil || got.Messages != 64 || got.Moved != 8+16 || got.Altered != 16 || got.Unreadable != 1 || len(got.Moves) != 3 {
		t.Errorf("got %+v, %v", got, err)
	}
}
