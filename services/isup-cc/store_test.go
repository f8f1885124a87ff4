package isupcc

import (
	"maps"
	"slices"
	"strings"
	"testing"

	"siete.dev/siete/services/isup-cc/control"
)

func TestReadRings(t *testing.T) {
	// written gives the entries first to last of one owner, each holding its own number.
	written := func(epoch uint64, first, last byte, whole bool) map[string][]byte {
		values, j := map[string][]byte{}, &journal{epoch: epoch, ring: int(epoch % 2), sequence: uint64(first) - 1}
		for n := first; n <= last; n++ {
			entry := append(j.nextHeader(whole && n == first), n)
			values[strings.TrimPrefix(j.entryName(7), ringsName(7))] = entry
		}
		return values
	}
	then := func(values, later map[string][]byte) map[string][]byte {
		maps.Copy(values, later)
		return values
	}
	for name, test := range map[string]struct {
		values      map[string][]byte
		trust       control.Trust
		ring        int
		first, last byte
	}{
		"a young ring":            {written(1, 1, 3, true), control.Exact, 1, 1, 3},
		"a full turn":             {written(1, 40, 71, false), control.Exact, 1, 40, 71},
		"its start was lost":      {written(1, 41, 71, false), control.Behind, 1, 41, 71},
		"a write was lost":        {then(written(1, 1, 2, true), written(1, 4, 5, false)), control.Behind, 1, 1, 5},
		"written anew":            {then(written(1, 1, 2, true), written(1, 4, 5, true)), control.Exact, 1, 4, 5},
		"a frozen owner wrote":    {then(written(2, 1, 2, true), written(1, 30, 70, true)), control.Exact, 0, 1, 2},
		"over the last but one's": {then(written(1, 1, 40, true), written(3, 1, 2, true)), control.Exact, 1, 1, 2},
	} {
		saved := readRings(test.values)
		if n := len(saved.entries); saved.trust != test.trust || saved.entries[0] != test.first || saved.entries[n-1] != test.last ||
			!slices.IsSorted(saved.entries) || saved.ring != test.ring {
			t.Errorf("%s: %+v", name, saved)
		}
	}
	if saved := readRings(map[string][]byte{"0.0": nil, "0.1": make([]byte, 40)}); saved.trust != control.NothingStored {
		t.Errorf("entries of no known version: %+v", saved)
	}
}
