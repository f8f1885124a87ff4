package relay_test

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"path/filepath"
	"syscall"
	"testing"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/internal/load/loadtest"
	"siete.dev/siete/internal/testkit"
	"siete.dev/siete/pkg/mtp"
	"siete.dev/siete/pkg/sccp"
	"siete.dev/siete/test/harness"
)

func TestGatewayScreensConvertsAndSegments(t *testing.T) {
	t.Parallel()
	msc, old := &point{name: "msc", code: 100}, &point{name: "old", code: 101, sccp: "edition: BlueBook"}
	hub := &point{name: "hub", code: 100, world: true, sccp: "maxMessageSize: 272"}
	near := &point{name: "near", code: 101, world: true}
	node := connect(t, []*point{msc, old, hub, near}, route("999", "hub"), route("998", "msc"), route("996", "old"),
		loadtest.Resource(v1alpha1.KindScreeningPolicy, "border", `{peers: [hub], rules: [{name: vlr, action: Discard, match: {calledSSNs: [7]}}]}`))

	long := unitdata(t, "99912345")
	long.Type, long.Data = sccp.LUDT, bytes.Repeat([]byte("long"), 150)
	long.Calling = sccp.Address{RouteOnSSN: true, HasSSN: true, SSN: 8}
	msc.send(long)
	var whole []byte
	var segment *sccp.Message
	for range 3 {
		segment = hub.expect("XUDT 99912345")
		whole = append(whole, segment.Data...)
	}
	if !bytes.Equal(whole, long.Data) {
		t.Errorf("the segments hold %q", whole)
	}
	// The answer finds the switch, though the hub has the same point code.
	hub.send(&sccp.Message{Type: sccp.UDT, Called: segment.Calling, Calling: segment.Called, Data: []byte("answer")})
	if got := msc.expect("UDT"); got.Called.SSN != 8 || !got.Called.RouteOnSSN {
		t.Errorf("the answer is addressed to %+v", got.Called)
	}

	long.Called = unitdata(t, "996").Called
	msc.send(long)
	msc.expect("LUDTS segmentation not supported")

	barred, allowed := unitdata(t, "1"), unitdata(t, "2")
	barred.Called.SSN = 7
	hub.sendOctets(near.code, encode(t, barred))
	hub.sendOctets(near.code, encode(t, allowed))
	near.expect("UDT 2")
	if got := node.Metrics().Sum("siete_ingress_discarded_total", "reason=screened"); got != 1 {
		t.Errorf("%v messages were counted as screened", got)
	}
}

func TestManagementMessagesMoveAndShedTraffic(t *testing.T) {
	t.Parallel()
	msc, primary, backup := &point{name: "msc", code: 100}, &point{name: "primary", code: 301}, &point{name: "backup", code: 302}
	connect(t, []*point{msc, primary, backup}, route("998", "msc"),
		rule("hlr", `{match: {prefixes: ["999"]}, translate: {routeOn: SSN, targets: [{pointCode: primary}, {pointCode: backup, priority: 1}]}}`))
	// until repeats a report, and traffic, until a point gets a message of a type.
	until := func(from *point, report sccp.Management, to *point, want sccp.Type) (got sccp.Message) {
		report.PointCode = from.code
		to.peer.Drain()
		testkit.Eventually(t, fmt.Sprint(want, " at ", to.name, " after ", report.Type), func() bool {
			from.sendOctets(ownCode, report.AppendUnitdata(nil))
			msc.send(unitdata(t, "99912345"))
			for _, data := range to.peer.Drain() {
				if got.Parse(data.Payload) == nil && got.Type == want && got.Called.SSN != sccp.SSNManagement {
					return true
				}
			}
			return false
		})
		return got
	}
	until(primary, sccp.Management{Type: sccp.SSP, SSN: 6}, backup, sccp.UDT)
	until(primary, sccp.Management{Type: sccp.SSA, SSN: 6}, primary, sccp.UDT)
	if got := until(primary, sccp.Management{Type: sccp.SSC, SSN: 1, CongestionLevel: 6}, msc, sccp.UDTS); got.CauseName() != "network congestion" {
		t.Errorf("returned for %s", got.CauseName())
	}
}

func TestPortedNumbersAreTranslatedAgain(t *testing.T) {
	t.Parallel()
	file := filepath.Join(t.TempDir(), "ported.csv")
	harness.WriteFile(t, file, "number,routing_number\n99900001,d01\n99900003,d01\n")
	msc, donor, recipient := &point{name: "msc", code: 100}, &point{name: "donor", code: 301}, &point{name: "recipient", code: 302}
	node := connect(t, []*point{msc, donor, recipient}, route("998", "msc"), route("d01", "recipient"),
		loadtest.Resource(v1alpha1.KindNumberTable, "ported", `{source: {file: "`+file+`"}}`),
		rule("mobile", `{match: {prefixes: ["999"]}, numberTable: ported, translate: {targets: [{pointCode: donor}]}}`))
	var burst []byte
	for i := range 4 {
		burst = msc.peer.AppendData(burst, msc.label(ownCode), encode(t, unitdata(t, fmt.Sprint("9990000", i))))
	}
	if err := msc.peer.Write(burst); err != nil {
		t.Fatal(err)
	}
	donor.expect("UDT 99900000")
	recipient.expect("UDT d0199900001")
	donor.expect("UDT 99900002")
	recipient.expect("UDT d0199900003")
	if got := node.Metrics().Sum("siete_relay_ported_total", "rule=mobile"); got < 2 {
		t.Errorf("%v numbers were counted as ported", got)
	}
}

// A rule and the point that it names may come in one change.
func TestMovingToANewPointCodeLosesNothing(t *testing.T) {
	t.Parallel()
	msc, hlr := &point{name: "msc", code: 100}, &point{name: "hlr", code: 301}
	node := connect(t, []*point{msc, hlr}, route("999", "hlr"))
	m, sent := unitdata(t, "99912345"), uint32(0)
	for code := mtp.PointCode(400); code < 406; code++ {
		// Each change but the first also deletes the point code that the rule leaves.
		name := "new" + code.String()
		target := loadtest.Resource(v1alpha1.KindPointCode, name, fmt.Sprintf(`{network: home, code: %d, routes: [{peer: hlr}]}`, code))
		node.Rewrite(node.base + target + route("999", name))
		node.Signal(syscall.SIGHUP)
		for moved := false; !moved; {
			const window = 200
			for i := range uint32(window) {
				m.Data = binary.BigEndian.AppendUint32(nil, sent+i)
				msc.send(m)
			}
			for range window {
				data, got := hlr.receive()
				if number := binary.BigEndian.Uint32(got.Data); number != sent {
					t.Fatalf("got message %d, want %d", number, sent)
				}
				sent, moved = sent+1, data.DPC == code
			}
		}
	}
}
