package routing

import (
	"bytes"
	"testing"

	"siete.dev/siete/pkg/sccp"
)

func TestPrefetchFindsTheCalledAddress(t *testing.T) {
	called := sccp.TitleAddress(sccp.Digits{Octets: []byte{0x43, 0x06}}, 6)
	for _, kind := range []sccp.Type{sccp.UDT, sccp.XUDT} {
		message, err := (&sccp.Message{Type: kind, Hops: 15, Called: called, Data: []byte{1}}).Append(nil)
		if got := calledAddress(message); err != nil || !bytes.Equal(got, called.Append(nil)) {
			t.Errorf("%v: got %x, %v", kind, got, err)
		}
		for length := range message {
			if got := calledAddress(message[:length]); !bytes.HasPrefix(called.Append(nil), got) {
				t.Errorf("%v cut to %d octets: got %x", kind, length, got)
			}
		}
	}
}
