package wire

import (
	"slices"
	"testing"
)

func TestRunsKeepRecordsWhole(t *testing.T) {
	var records []byte
	for _, size := range []int{50, 50, 50, 300, 40, 40} {
		records = (&Record{Data: make([]byte, size-HeaderSize)}).Append(records)
	}
	var sizes []int
	for run := range Runs(records, 100) {
		sizes = append(sizes, len(run))
	}
	if want := []int{100, 50, 300, 80}; !slices.Equal(sizes, want) {
		t.Errorf("got runs of %v octets, want %v", sizes, want)
	}
}
