package relay_test

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"
	"testing"

	"siete.dev/siete/internal/capture"
	"siete.dev/siete/internal/testkit"
	"siete.dev/siete/pkg/m3ua"
	"siete.dev/siete/pkg/mtp"
	"siete.dev/siete/pkg/sccp"
)

// The ITU captures that hold messages routed on global title.
var captures = []string{"pcapr_m3ua_gt.pcap", "pcapr_m3ua_xudt.pcapng", "pcapr_m2pa_xudt_segments.pcap"}

func TestCapturedTrafficReachesTheRightPeer(t *testing.T) {
	fields := []string{"sccp.hops", "sccp.called.digits", "sccp.calling.digits", "sccp.message_type", "sccp.called.ssn", "sccp.segmentation.remaining"}
	var messages []capture.Message
	var want [][]string
	for _, name := range captures {
		path := testkit.Shared(t, "vectors/captures/"+name)
		all, err := capture.ReadFile(path, mtp.ITU)
		if err != nil {
			t.Fatal(err)
		}
		messages = append(messages, slices.DeleteFunc(all, func(c capture.Message) bool {
			var m sccp.Message
			return !c.Transfer || m.Parse(c.Payload) != nil || m.Called.RouteOnSSN
		})...)
		want = append(want, testkit.TsharkFile(t, path, []string{"-Y", "sccp.called.ri == 0", "--disable-protocol", "tcap"}, fields...)...)
	}
	if len(messages) != len(want) || len(want) == 0 {
		t.Fatalf("we found %d messages, and tshark %d", len(messages), len(want))
	}

	sender, a, b := &point{name: "sender", code: 100}, &point{name: "a", code: 301}, &point{name: "b", code: 302}
	connect(t, []*point{sender, a, b}, route("44", "a"), route("4413", "b"), route("86", "b"), route("86151", "a"), route("972", "b"))
	right := map[string]*point{"441122": a, "441354": b, "861370800": b, "8615100406": a, "861514100000101": a, "9725443322": b}
	var received [][]byte
	for i, captured := range messages {
		sender.sendOctets(ownCode, captured.Payload)
		to := right[want[i][1]]
		data, got := to.receive()
		var sent sccp.Message
		if err := sent.Parse(captured.Payload); err != nil || !bytes.Equal(got.Data, sent.Data) {
			t.Errorf("frame %d: the data changed from %x to %x", captured.Frame, sent.Data, got.Data)
		}
		if hops, err := strconv.ParseUint(want[i][0], 0, 8); err == nil {
			want[i][0] = fmt.Sprintf("%#02x", hops-1)
		}
		want[i] = append(want[i], "200", to.code.String())
		received = append(received, m3ua.AppendData(nil, data.RoutingContext, data.Label, data.Payload))
	}
	for i, got := range testkit.Tshark(t, "m3ua", received, append(fields, "m3ua.protocol_data_opc", "m3ua.protocol_data_dpc")...) {
		if !slices.Equal(got, want[i]) {
			t.Errorf("message %d: tshark reads %q, want %q", i, got, want[i])
		}
	}
}
