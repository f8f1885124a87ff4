package handoff

import (
	"bytes"
	"testing"

	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/mtp"
)

func TestKeysSpreadOverAllPartitions(t *testing.T) {
	const each = 16
	for name, set := range map[string]func(*wire.Record, uint32){
		"references counted in the low octet":  Couple,
		"references counted in the high octet": func(r *wire.Record, n uint32) { Connect(r, n<<16) },
		"unitdata by SLS":                      func(r *wire.Record, n uint32) { r.SLS = uint8(n); Unitdata(r) },
		"our own references":                   Section,
	} {
		var counts [Partitions]int
		for n := range uint32(each * Partitions) {
			record := wire.Record{Label: mtp.Label{OPC: 201}}
			set(&record, n)
			counts[record.Key]++
		}
		for key, count := range counts {
			if count < each/2 || count > each*2 {
				t.Errorf("%s: partition %d got %d, want about %d", name, key, count, each)
			}
		}
	}
}

func TestCouplingRoundTrip(t *testing.T) {
	want := Coupling{Origin: 201, Network: wire.NameID("international"), OPC: 100, DPC: 16383, NI: mtp.National, SLS: 9}
	data := append(want.Append(nil), 1, 2)
	var got Coupling
	request, err := got.Parse(data)
	if err != nil || got != want || !bytes.Equal(request, []byte{1, 2}) {
		t.Errorf("got %+v, % x, %v; want %+v, 01 02", got, request, err, want)
	}
	if _, err := got.Parse(data[:couplingSize-1]); err == nil {
		t.Error("a short coupling was accepted")
	}
}
