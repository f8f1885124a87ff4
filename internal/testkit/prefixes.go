package testkit

import (
	"math/rand/v2"
	"strconv"
)

// Prefixes returns distinct prefixes of 7 to 11 decimal digits in random order,
// the same on every call. Some begin with others.
func Prefixes(count int) []string {
	random := rand.New(rand.NewPCG(1, 1))
	seen := make(map[uint64]bool, count)
	prefixes := make([]string, 0, count)
	for len(prefixes) < count {
		lowest := []uint64{1e6, 1e7, 1e8, 1e9, 1e10}[random.IntN(5)]
		if number := lowest + random.Uint64N(9*lowest); !seen[number] {
			seen[number], prefixes = true, append(prefixes, strconv.FormatUint(number, 10))
		}
	}
	return prefixes
}
