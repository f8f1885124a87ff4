package wire

import (
	"bytes"
	"encoding/hex"
	"reflect"
	"testing"

	"siete.dev/siete/pkg/mtp"
)

var sample = Record{
	Action: Deliver, Flags: Originated, Reason: HopCounter, Cause: 12, To: ISUP, Network: 0x11, Peer: 0x22, Rule: 0x33, Key: 0x44,
	Label: mtp.Label{OPC: 100, DPC: 200, SI: mtp.ISUP, NI: mtp.National, Priority: 1, SLS: 9}, Data: []byte{0xc0, 0xff, 0xee},
}

// Pods of neighbouring versions exchange these octets and these IDs.
func TestTheFormatIsFixed(t *testing.T) {
	const want = "03000201130c0300" + "05020109" + "64000000c8000000" + "11000000220000003300000044000000" + "c0ffee"
	encoded := sample.Append(nil)
	if got := hex.EncodeToString(encoded); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
	var got Record
	if rest, err := got.Parse(encoded); err != nil || len(rest) != 0 || !reflect.DeepEqual(got, sample) {
		t.Errorf("parsed %+v, %x, %v", got, rest, err)
	}
	if id := NameID("a"); id != 0xe40c292c {
		t.Errorf("the ID of a is %#x", id)
	}
}

func TestEncodingInPlace(t *testing.T) {
	buffer := sample.Append(nil)
	start := len(buffer)
	buffer = append(sample.Begin(buffer), sample.Data...)
	End(buffer, start)
	if !bytes.Equal(buffer[:start], buffer[start:]) {
		t.Errorf("%x differs from %x", buffer[start:], buffer[:start])
	}
	var r Record
	if allocations := testing.AllocsPerRun(10, func() {
		for records := sample.Append(buffer[:0]); r.Next(&records); {
			r.SLS++
		}
	}); allocations != 0 {
		t.Errorf("%v allocations", allocations)
	}
}

func TestEveryReasonHasItsOwnName(t *testing.T) {
	seen := map[string]bool{"": true}
	for reason := range Reasons + 1 {
		if seen[reason.String()] {
			t.Errorf("reason %d is named %q", reason, reason)
		}
		seen[reason.String()] = true
	}
}

func FuzzRecords(f *testing.F) {
	f.Add(sample.Append(sample.Append(nil)))
	f.Add(sample.Append(nil)[:HeaderSize+1])
	f.Fuzz(func(t *testing.T, records []byte) {
		want, _ := Count(records)
		got := 0
		for r := new(Record); r.Next(&records); {
			got++
		}
		if got != want {
			t.Fatalf("Next gave %d records and Count %d", got, want)
		}
	})
}
