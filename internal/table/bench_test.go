package table

import (
	"fmt"
	"math/rand/v2"
	"strconv"
	"testing"

	"siete.dev/siete/internal/testkit"
)

// carrierRules returns distinct random prefixes of 7 to 11 digits, a thousand to a rule.
func carrierRules(count int) []Definition {
	definitions := make([]Definition, count/1000)
	prefixes := testkit.Prefixes(count)
	for i := range definitions {
		definitions[i] = Definition{Prefixes: prefixes[i*1000:][:1000], Rule: Rule{
			Name: "rule-" + strconv.Itoa(i), Match: Match{TT: new(uint8(0))}, Targets: []Target{{Code: 301}, {Code: 302, Priority: 1}},
		}}
	}
	return definitions
}

// BenchmarkLookup looks up titles that each have a rule, picked at random from
// the whole table: alone, and in prefetched batches as a relay does.
func BenchmarkLookup(b *testing.B) {
	const titles, length, batch = 1 << 20, 12, 256
	for _, count := range []int{10_000, 1_000_000} {
		definitions, random := carrierRules(count), rand.New(rand.NewPCG(3, 4))
		table := stored(b, definitions...)
		packed := make([]byte, 0, titles*length/2)
		for range titles {
			prefix := definitions[random.IntN(len(definitions))].Prefixes[random.IntN(1000)]
			packed = append(packed, digits((prefix + strconv.Itoa(1e6+random.IntN(9e6)))[:length]).BCD...)
		}
		title := func(i int) Digits { return Digits{packed[i%titles*length/2:][:length/2], length} }
		for _, mode := range []string{"alone", "batched"} {
			b.Run(fmt.Sprint("prefixes=", count, "/", mode), func(b *testing.B) {
				var prefetcher Prefetcher
				q, prefetch := &Query{Called: e164("")}, mode == "batched" && table.Large()
				b.ReportAllocs()
				for i := 0; b.Loop(); i++ {
					if prefetch && i%batch == 0 {
						for ahead := range batch {
							prefetcher.Add(title(i + ahead))
						}
						prefetcher.Fetch(table)
					}
					q.Called.Digits = title(i)
					if rule, _ := table.Lookup(q); rule == nil {
						b.Fatal("no rule for", q.Called.Digits)
					}
				}
			})
		}
	}
}

func BenchmarkBuild(b *testing.B) {
	definitions := carrierRules(1_000_000)
	for b.Loop() {
		Build(definitions)
	}
}
