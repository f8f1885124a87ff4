package table

import (
	"bytes"
	"cmp"
	"fmt"
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/mtp"
)

// linearLookup is the documented order, written as plainly as possible.
func linearLookup(definitions []Definition, q *Query) (string, wire.Reason) {
	type hit struct {
		name    string
		width   *big.Rat
		named   []int
		calling int
	}
	var hits []hit
	reason := wire.NoTranslator
	title := q.Called.Digits.String()
	for _, d := range definitions {
		if !linearSelects(&d.Match, q) {
			continue
		}
		reason = wire.NoTranslation
		calling, ok := linearSource(&d.Match, q)
		if !ok {
			continue
		}
		ranges := slices.Clone(d.Ranges)
		for _, prefix := range d.Prefixes {
			ranges = append(ranges, Range{prefix, prefix})
		}
		for _, r := range ranges {
			if n := len(r.From); len(title) >= n && r.From <= title[:n] && title[:n] <= r.To {
				hits = append(hits, hit{d.Name, linearWidth(r), linearNamed(&d.Match), calling})
			}
		}
	}
	if len(hits) == 0 {
		return "", reason
	}
	return slices.MinFunc(hits, func(a, b hit) int {
		return cmp.Or(a.width.Cmp(b.width), len(b.named)-len(a.named), slices.Compare(a.named, b.named), b.calling-a.calling)
	}).name, wire.NoReason
}

func linearSelects(m *Match, q *Query) bool {
	t := q.Called
	is := func(want *uint8, got uint8, gtis ...uint8) bool {
		return want == nil || *want == got && slices.Contains(gtis, t.GTI)
	}
	return is(m.GTI, t.GTI, t.GTI) && is(m.TT, t.TT, 2, 3, 4) && is(m.NP, t.NP, 3, 4) && is(m.NAI, t.NAI, 1, 4) &&
		(m.Network == 0 || m.Network == q.Network)
}

func linearSource(m *Match, q *Query) (calling int, ok bool) {
	ok = len(m.CallingPrefixes) == 0
	for _, prefix := range m.CallingPrefixes {
		if strings.HasPrefix(q.Calling.String(), prefix) {
			calling, ok = max(calling, len(prefix)), true
		}
	}
	return calling, ok && (len(m.Origins) == 0 || slices.Contains(m.Origins, Origin{q.Network, q.OPC}))
}

func linearNamed(m *Match) (places []int) {
	for place, named := range []bool{len(m.Origins) > 0, len(m.CallingPrefixes) > 0, m.Network != 0, m.GTI != nil, m.TT != nil, m.NP != nil, m.NAI != nil} {
		if named {
			places = append(places, place)
		}
	}
	return places
}

func linearWidth(r Range) *big.Rat {
	width := big.NewRat(1, 1)
	for r.From != "" && r.From[0] == r.To[0] {
		width.Quo(width, big.NewRat(10, 1))
		r = Range{r.From[1:], r.To[1:]}
	}
	base := 10
	if strings.ContainsAny(r.From+r.To, "ABCDEF") {
		base = 16
	}
	number := func(text string) *big.Int { n, _ := new(big.Int).SetString("0"+text, base); return n }
	count := new(big.Int).Sub(number(r.To), number(r.From))
	return width.Mul(width, new(big.Rat).SetFrac(count.Add(count, big.NewInt(1)), number("1"+strings.Repeat("0", len(r.From)))))
}

// generator draws from few digits behind one stem, so that rules overlap often.
type generator struct {
	*rand.Rand
	stem, alphabet string
}

func newGenerator(seed uint64) generator {
	g := generator{Rand: rand.New(rand.NewPCG(seed, 0))}
	g.alphabet = []string{"01", "059", "0123456789", "09AF"}[g.IntN(4)]
	g.stem = g.digits([]int{0, 0, 3, 13, 25}[g.IntN(5)])
	return g
}

func (g generator) digits(n int) string {
	text := make([]byte, n)
	for i := range text {
		text[i] = g.alphabet[g.IntN(len(g.alphabet))]
	}
	return string(text)
}

func (g generator) title(longest int) string {
	if g.IntN(20) == 0 {
		return g.stem[:g.IntN(len(g.stem)+1)]
	}
	return g.stem + g.digits(g.IntN(longest+1))
}

func (g generator) definitions() []Definition {
	sometimes := func(lowest, choices int) *uint8 {
		if g.IntN(4) > 0 {
			return nil
		}
		return new(uint8(lowest + g.IntN(choices)))
	}
	definitions := make([]Definition, g.IntN(60))
	for i := range definitions {
		d := &definitions[i]
		d.Name = fmt.Sprint("rule-", i)
		d.Match = Match{GTI: sometimes(1, 4), TT: sometimes(0, 2), NP: sometimes(0, 2), NAI: sometimes(0, 2), Network: wire.ID(max(g.IntN(8)-5, 0))}
		for g.IntN(4) == 0 {
			d.Match.Origins = append(d.Match.Origins, Origin{wire.ID(1 + g.IntN(2)), mtp.PointCode(g.IntN(2))})
		}
		for g.IntN(3) == 0 {
			d.Match.CallingPrefixes = append(d.Match.CallingPrefixes, g.title(2))
		}
		for range g.IntN(8) {
			d.Prefixes = append(d.Prefixes, g.title(6))
		}
		for g.IntN(2) == 0 {
			common, n := g.title(3), 1+g.IntN(4)
			a, b := common+g.digits(n), common+g.digits(n)
			d.Ranges = append(d.Ranges, Range{min(a, b), max(a, b)})
		}
	}
	return definitions
}

func (g generator) query() *Query {
	small := func() uint8 { return uint8(g.IntN(2)) }
	q := &Query{
		Called:  Title{GTI: uint8(min(1+g.IntN(6), 4)), TT: small(), NP: small(), NAI: small(), Digits: digits(g.title(10))},
		Calling: digits(g.title(4)), Network: wire.ID(1 + g.IntN(2)), OPC: mtp.PointCode(g.IntN(2)),
	}
	if d := q.Called.Digits; d.Len%2 == 1 {
		d.BCD[d.Len/2] |= uint8(g.IntN(16)) << 4 // Any filler must be ignored.
	}
	return q
}

func digits(text string) Digits {
	d, err := ParseDigits(text)
	if err != nil {
		panic(err)
	}
	return d
}

func TestTableAgreesWithLinearMatcher(t *testing.T) {
	for seed := range uint64(150) {
		g := newGenerator(seed)
		definitions := g.definitions()
		built, findings := Build(definitions)
		if again, _ := Build(definitions); !bytes.Equal(again.Bytes(), built.Bytes()) {
			t.Fatalf("seed %d: two builds differ", seed)
		}
		table, err := Decode(built.Bytes())
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		for range 150 {
			q := g.query()
			want, wantReason := linearLookup(definitions, q)
			got := ""
			rule, reason := table.Lookup(q)
			if rule != nil {
				got = rule.Name
			}
			if got != want || reason != wantReason {
				t.Fatalf("seed %d: %+v: got %q (%v), want %q (%v)", seed, q, got, reason, want, wantReason)
			}
			checkNotShadowed(t, findings, got, q.Called.Digits.String(), len(g.stem)+7)
		}
	}
}

func checkNotShadowed(t *testing.T, findings []Finding, winner, title string, longestEntry int) {
	t.Helper()
	if len(title) < longestEntry || strings.ContainsAny(title, "ABCDEF") {
		return
	}
	for _, f := range findings {
		if f.Kind == Shadowed && f.Rule == winner {
			t.Fatalf("%s takes %s, and was reported: %s", winner, title, f.Text)
		}
	}
}

// If the age of rules decides where a message goes, a tie must have been reported.
func TestEveryTieIsReported(t *testing.T) {
	ties := 0
	for seed := range uint64(150) {
		g := newGenerator(seed)
		definitions := g.definitions()
		forward, findings := Build(definitions)
		slices.Reverse(definitions)
		backward, _ := Build(definitions)
		for range 150 {
			q := g.query()
			older, _ := forward.Lookup(q)
			newer, _ := backward.Lookup(q)
			if older == nil || older.Name == newer.Name {
				continue
			}
			ties++
			if !slices.ContainsFunc(findings, func(f Finding) bool { return f.Kind == Tie && f.Rule == newer.Name && f.Other == older.Name }) {
				t.Fatalf("seed %d: %s and %s tie on %v unreported", seed, older.Name, newer.Name, q.Called.Digits)
			}
		}
	}
	if ties == 0 {
		t.Fatal("the generator made no ties")
	}
}

func FuzzDecode(f *testing.F) {
	for seed := range uint64(4) {
		table, _ := Build(newGenerator(seed).definitions())
		f.Add(table.Bytes(), []byte{0x10, 0x95})
	}
	f.Fuzz(func(_ *testing.T, data, title []byte) {
		table, err := Decode(data)
		if err != nil {
			return
		}
		q := &Query{Called: Title{GTI: 4, Digits: Digits{title, 2 * len(title)}}, Data: title}
		table.Translate(q, AllAvailable{}, new(Result))
		table.Candidates(q)
		var prefetcher Prefetcher
		prefetcher.Add(q.Called.Digits)
		prefetcher.Fetch(table)
		for _, digits := range table.Digits() {
			_ = digits.String()
		}
	})
}
