package table

import (
	"encoding/binary"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"siete.dev/siete/internal/testkit"
	"siete.dev/siete/internal/wire"
)

// failed is a Network in which the targets with these names are unreachable.
type failed []string

func (f failed) Check(target *Target, _ uint8) wire.Reason {
	if slices.Contains(f, target.Name) {
		return wire.Unreachable
	}
	return wire.NoReason
}

// stored builds a table, and reads it back as a relay would.
func stored(t testing.TB, definitions ...Definition) *Table {
	t.Helper()
	built, findings := Build(definitions)
	table, err := Decode(built.Bytes())
	if err != nil || len(findings) > 0 {
		t.Fatal(err, findings)
	}
	return table
}

func forAll(rule Rule) Definition { return Definition{Rule: rule, Prefixes: []string{""}} }

func e164(text string) Title { return Title{GTI: 4, NP: 1, NAI: 4, ES: 1, Digits: digits(text)} }

// bySLS gives the name of the target of each SLS.
func bySLS(table *Table, network Network) (names string) {
	for sls := range uint8(Shares) {
		var r Result
		if table.Translate(&Query{Called: e164("34"), SLS: sls}, network, &r); r.Target == nil {
			return r.Reason.String()
		}
		names += r.Target.Name
	}
	return names
}

func TestSharing(t *testing.T) {
	for _, c := range []struct {
		targets []Target
		down    failed
		want    string
	}{
		{[]Target{{Name: "a", Weight: 3}, {Name: "b"}}, nil, "aaaaaaaaaaaabbbb"},
		{[]Target{{Name: "a"}, {Name: "b"}, {Name: "c"}}, nil, "aaaaaabbbbbccccc"},
		{[]Target{{Name: "a"}, {Name: "b"}, {Name: "c"}}, failed{"b"}, "aaaaaaaacccccccc"},
		{[]Target{{Name: "a", Weight: 100}, {Name: "b"}}, nil, "aaaaaaaaaaaaaaaa"},
		{[]Target{{Name: "a", Weight: 100}, {Name: "b"}}, failed{"a"}, "bbbbbbbbbbbbbbbb"},
		{[]Target{{Name: "z", Priority: 1}, {Name: "a"}, {Name: "b"}}, failed{"a"}, "bbbbbbbbbbbbbbbb"},
		{[]Target{{Name: "a"}, {Name: "y", Priority: 7}, {Name: "z", Priority: 7, Weight: 3}}, failed{"a"}, "yyyyzzzzzzzzzzzz"},
		{[]Target{{Name: "a"}}, failed{"a"}, "unreachable"},
		{nil, nil, "no_translation"},
	} {
		if got := bySLS(stored(t, forAll(Rule{Targets: c.targets})), c.down); got != c.want {
			t.Errorf("%+v without %v: got %s, want %s", c.targets, c.down, got, c.want)
		}
	}
}

func TestSharesAreExactAndOnlyAFailedTargetsMove(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 300 {
		targets, total := make([]Target, 2+random.IntN(20)), 0
		for i := range targets {
			targets[i] = Target{Name: string(rune('a' + i)), Weight: uint16(1 + random.IntN(9))}
			total += int(targets[i].Weight)
		}
		table := stored(t, forAll(Rule{Targets: targets}))
		before := bySLS(table, failed{})
		for _, target := range targets {
			if off := strings.Count(before, target.Name)*total - Shares*int(target.Weight); off <= -total || off >= total {
				t.Fatalf("%+v: %s is a whole share off in %s", targets, target.Name, before)
			}
		}
		var down failed
		for _, i := range random.Perm(len(targets))[1:] {
			down = append(down, targets[i].Name)
			after := bySLS(table, down)
			for sls := range Shares {
				if moved, lost := after[sls] != before[sls], before[sls:sls+1] == targets[i].Name; moved != lost {
					t.Fatalf("%+v: when %s failed, %s became %s", targets, targets[i].Name, before, after)
				}
			}
			before = after
		}
	}
}

func TestSharingByTransaction(t *testing.T) {
	table := stored(t, forAll(Rule{ShareBy: ByTransaction, Targets: []Target{
		{Name: "a", Transactions: &Transactions{0, 0x7fffffff}}, {Name: "b", Transactions: &Transactions{0x80000000, 0xffffffff}},
	}}))
	target := func(sls uint8, network Network, data []byte) string {
		var r Result
		table.Translate(&Query{Called: e164("34"), SLS: sls, Data: data}, network, &r)
		return r.Target.Name
	}
	taken := map[string]int{}
	for i := range uint32(1000) {
		origin := binary.BigEndian.AppendUint32([]byte{tagOriginatingID, 4}, i*256)
		first := target(0, failed{}, slices.Concat([]byte{tagBegin, 6}, origin))
		taken[first]++
		destination := map[string][]byte{"a": {tagDestinationID, 2, 0xff, 1}, "b": {tagDestinationID, 4, 0x80, 0, 0, 1}}[first]
		for name, message := range map[string][]byte{
			"Begin, long length":       slices.Concat([]byte{tagBegin, 0x81, 0x90}, origin),
			"Begin, indefinite length": slices.Concat([]byte{tagBegin, 0x80}, origin),
			"Continue":                 slices.Concat([]byte{tagContinue, 12}, origin, destination),
			"End":                      slices.Concat([]byte{tagEnd, 6}, destination),
			"Abort":                    slices.Concat([]byte{tagAbort, 6}, destination),
		} {
			if got := target(uint8(i), failed{}, message); got != first {
				t.Fatalf("transaction %d began at %s, and its %s went to %s", i, first, name, got)
			}
		}
	}
	if taken["a"] < 450 || taken["b"] < 450 {
		t.Errorf("transactions are shared %v", taken)
	}
	if got := target(0, failed{"b"}, testkit.Hex(t, "6406 490480000001")); got != "a" {
		t.Errorf("the End for a target that failed went to %s", got)
	}
	for _, data := range []string{"", "62", "6206 4805", "6284", "6206 4804aabb", "6106 6c04aabbccdd"} {
		if target(0, failed{}, testkit.Hex(t, data)) != "a" || target(15, failed{}, testkit.Hex(t, data)) != "b" {
			t.Errorf("%q holds no transaction, and was not shared by SLS", data)
		}
	}
}

func TestModify(t *testing.T) {
	for _, c := range []struct {
		in    string
		steps []Step
		want  string
	}{
		{"34600", []Step{{Delete: 2}}, "600"},
		{"600", []Step{{Insert: digits("34")}}, "34600"},
		{"214011234", []Step{{Delete: 5}, {Insert: digits("34607")}}, "346071234"},
		{"34600", []Step{{Pass: 2}, {Insert: digits("D01")}}, "34D01600"},
		{"99912345", []Step{{Pass: 7}, {Delete: 1}}, "9991234"},
		{"123", []Step{{Pass: 9}, {Insert: digits("F")}}, "123F"},
		{"123", []Step{{Delete: 9}, {Insert: digits("7")}}, "7"},
	} {
		got, _ := (&Modify{Steps: c.steps}).Apply(e164(c.in), []byte{0xff, 0xff, 0xff, 0xff, 0xff})
		if want := digits(c.want); got.Digits.Len != want.Len || !slices.Equal(got.Digits.BCD, want.BCD) {
			t.Errorf("%s by %v: got %x, want %x", c.in, c.steps, got.Digits.BCD, want.BCD)
		}
	}
	natureOnly := Title{GTI: 1, TT: 9, NP: 9, NAI: 3}
	if got, _ := (&Modify{GTI: new(uint8(4)), NP: new(uint8(1))}).Apply(natureOnly, nil); got.GTI != 4 || got.TT != 0 || got.NP != 1 || got.NAI != 3 {
		t.Errorf("gti 1 became %+v", got)
	}
}

func portingTable(t testing.TB, policy Fallback) *Table {
	return stored(t,
		Definition{Prefixes: []string{"34", "E"}, Rule: Rule{
			Name: "home", NumberTable: "ported", WhenUnanswered: policy, RoutingPrefixes: []Digits{digits("E1")}, Targets: []Target{{Name: "own"}},
		}},
		Definition{Prefixes: []string{"D01"}, Rule: Rule{
			Name: "away", NumberTable: "ported", Modify: &Modify{Steps: []Step{{Delete: 1}}}, Targets: []Target{{Name: "other"}},
		}})
}

func TestPortability(t *testing.T) {
	for _, c := range []struct {
		title  string
		port   Porting
		policy Fallback
		want   string
	}{
		{"346", Porting{}, 0, "ask"},
		{"346", Porting{State: NotPorted}, 0, "own 346"},
		{"346", Porting{Ported, digits("D01")}, 0, "ported other 01346"},
		{"346", Porting{Ported, digits("34")}, 0, "ported own 34346"},
		{"346", Porting{Ported, digits("77")}, 0, "ported no_translation"},
		{"E1346", Porting{}, 0, "own E1346"},
		{"346", Porting{State: Unanswered}, AssumeNotPorted, "unanswered own 346"},
		{"346", Porting{State: Unanswered}, ReturnMessage, "unanswered number_table_unavailable"},
		{"346", Porting{State: Unanswered}, DiscardMessage, "unanswered discard number_table_unavailable"},
	} {
		var r Result
		portingTable(t, c.policy).Translate(&Query{Called: e164(c.title), Port: c.port}, AllAvailable{}, &r)
		var words []string
		for i, set := range []bool{r.Ask, r.Ported, r.Unanswered, r.Discard, r.Reason != wire.NoReason} {
			if set {
				words = append(words, []string{"ask", "ported", "unanswered", "discard", r.Reason.String()}[i])
			}
		}
		if r.Target != nil {
			words = append(words, r.Target.Name, r.Called.Digits.String())
		}
		if got := strings.Join(words, " "); got != c.want {
			t.Errorf("%s with %v: got %q, want %q", c.title, c.port, got, c.want)
		}
	}
}

func TestRoutingOnSSNNeedsOne(t *testing.T) {
	for _, c := range []struct{ addressed, target, want uint8 }{{8, 6, 6}, {8, 0, 8}, {0, 6, 6}, {0, 0, 0}} {
		var r Result
		table := stored(t, forAll(Rule{RouteOnSSN: true, Targets: []Target{{SSN: c.target}}}))
		if table.Translate(&Query{Called: e164("34"), SSN: c.addressed}, AllAvailable{}, &r); r.SSN != c.want || (r.Reason == wire.NoTranslation) != (c.want == 0) {
			t.Errorf("%+v: got SSN %d, %v", c, r.SSN, r.Reason)
		}
	}
}

func TestTranslateDoesNotAllocate(t *testing.T) {
	table, r := portingTable(t, 0), new(Result)
	q := &Query{Called: e164("34600111222"), Port: Porting{Ported, digits("D01")}}
	if allocations := testing.AllocsPerRun(100, func() { table.Translate(q, AllAvailable{}, r) }); allocations > 0 || r.Target == nil {
		t.Errorf("%v allocations, target %v", allocations, r.Target)
	}
}

func TestAnInvalidDefinitionIsLeftOutWhole(t *testing.T) {
	table, findings := Build([]Definition{{Rule: Rule{Name: "bad"}, Prefixes: []string{"34", "3x"}}, {Rule: Rule{Name: "good"}, Prefixes: []string{"3"}}})
	if rule, _ := table.Lookup(&Query{Called: e164("34")}); rule.Name != "good" || len(findings) != 1 || findings[0].Kind != Invalid {
		t.Errorf("%s takes it; findings %v", rule.Name, findings)
	}
}

func TestRunsStayShortBehindALongStem(t *testing.T) {
	d := Definition{Rule: Rule{Name: "long"}}
	for i := range 5000 {
		d.Prefixes = append(d.Prefixes, "3460000000000000000000"+strconv.Itoa(1e7+i*37))
	}
	table := stored(t, d)
	for _, prefix := range d.Prefixes {
		start := table.run(digits(prefix).key())
		if _, at := table.next(start, digits(prefix).key(), len(prefix)); at == 0 || at-start >= leafSize {
			t.Fatalf("%s is at %d, in the run from %d", prefix, at, start)
		}
	}
}

func TestDamageNeverPanics(t *testing.T) {
	g := newGenerator(7)
	definitions := make([]Definition, 3)
	for i := range definitions {
		definitions[i].Name = strconv.Itoa(i)
		definitions[i].Ranges = []Range{{g.stem + "10", g.stem + "9" + definitions[i].Name}}
		for range 20 {
			definitions[i].Prefixes = append(definitions[i].Prefixes, g.title(5))
		}
	}
	built, _ := Build(definitions)
	refused := 0
	for at := range built.Bytes() {
		for _, flip := range []byte{0x01, 0x40, 0x80} {
			data := slices.Clone(built.Bytes())
			data[at] ^= flip
			table, err := Decode(data)
			if err != nil {
				refused++
				continue
			}
			for range 10 {
				table.Translate(g.query(), AllAvailable{}, new(Result))
			}
		}
	}
	if refused == 0 {
		t.Error("no damage was noticed")
	}
}
