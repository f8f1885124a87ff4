package isupcc

import (
	"slices"
	"testing"

	"siete.dev/siete/services/isup-cc/control"
)

func TestReadRing(t *testing.T) {
	// written gives the entries first to last of one writer, each holding its own number.
	written := func(writer uint64, first, last byte, whole bool) (values [][]byte) {
		j := &journal{writer: writer, sequence: uint64(first) - 1}
		for n := first; n <= last; n++ {
			values = append(values, append(j.nextHeader(whole && n == first), n))
		}
		slices.Reverse(values)
		return values
	}
	for name, test := range map[string]struct {
		values      [][]byte
		trust       control.Trust
		first, last byte
	}{
		"a young ring":         {written(1, 1, 3, true), control.Exact, 1, 3},
		"a full turn":          {written(1, 40, 71, false), control.Exact, 40, 71},
		"its start was lost":   {written(1, 41, 71, false), control.Behind, 41, 71},
		"a write was lost":     {append(written(1, 1, 2, true), written(1, 4, 5, false)...), control.Behind, 1, 5},
		"written anew":         {append(written(1, 1, 2, true), written(1, 4, 5, true)...), control.Exact, 4, 5},
		"a frozen owner wrote": {append(written(2, 5, 6, true), written(1, 1, 4, true)...), control.Exact, 5, 6},
	} {
		saved := readRing(test.values)
		if n := len(saved.entries); saved.trust != test.trust || saved.entries[0] != test.first || saved.entries[n-1] != test.last ||
			!slices.IsSorted(saved.entries) || saved.sequence != uint64(test.last) {
			t.Errorf("%s: %+v", name, saved)
		}
	}
	if saved := readRing([][]byte{nil, make([]byte, 40)}); saved.trust != control.NothingStored {
		t.Errorf("entries of no known version: %+v", saved)
	}
}
