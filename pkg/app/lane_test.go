package app

import (
	"slices"
	"testing"
)

func TestALaneHandlesEachIndicationOnce(t *testing.T) {
	var l lane
	for _, test := range []struct {
		name, id       string
		epoch          uint64
		numbers, fresh []uint64
		answered       bool
	}{
		{"the first batch", "a", 1, []uint64{1, 4}, []uint64{1, 4}, true},
		{"its repeat", "a", 1, []uint64{1, 4}, nil, true},
		{"what another replica did not take", "b", 1, []uint64{2}, []uint64{2}, true},
		{"a new relay's", "c", 2, []uint64{2, 0, 4, 5, 5}, []uint64{0, 5, 5}, true},
		{"the old relay's, when it wakes", "d", 1, []uint64{6}, nil, false},
	} {
		batch := Batch{ID: test.id, Epoch: test.epoch}
		for _, number := range test.numbers {
			batch.Indications = append(batch.Indications, Indication{Serial: Serial{Source: "ingress", Number: number}})
		}
		var handled []uint64
		answered := l.take(&batch, func(in Indication) { handled = append(handled, in.Serial.Number) })
		if answered != test.answered || !slices.Equal(handled, test.fresh) {
			t.Errorf("%s: answered is %t, and %v were handled", test.name, answered, handled)
		}
	}
}
