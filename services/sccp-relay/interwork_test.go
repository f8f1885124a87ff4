package relay

import (
	"bytes"
	"fmt"
	"strings"
	"testing"

	"siete.dev/siete/internal/testkit"
	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/sccp"
)

func towards(tb testing.TB, settings string) *rig {
	tb.Helper()
	return newRig(tb, usual().point("home", "east", 300, "{"+settings+"}"))
}

func sized(tb testing.TB, kind sccp.Type, size int) *sccp.Message {
	tb.Helper()
	m := usualMessage(tb)
	m.Type, m.Hops, m.Cause = kind, 9, 1
	m.Data = bytes.Repeat([]byte("signalling."), size)[:size]
	return m
}

// outcome is the type and data length of each message that leaves for east, or else the fate.
func (r *rig) outcome(m *sccp.Message, sent *[][]byte) string {
	r.tb.Helper()
	records := r.relay(encode(r.tb, m))
	if records[0].Action != wire.Send {
		return r.show(&records[0])
	}
	var parts []string
	var data []byte
	for _, record := range records {
		out := parse(r.tb, record.Data)
		parts, data = append(parts, fmt.Sprint(out.Type, " ", len(out.Data))), append(data, out.Data...)
		if limit := r.view.Snapshot.PointCodeAt(home, 300).SCCP.MaxMessageSize; len(record.Data)+4 > limit {
			r.tb.Errorf("%d octets and the label exceed %d", len(record.Data), limit)
		}
		*sent = append(*sent, record.Data)
	}
	if !bytes.HasPrefix(m.Data, data) {
		r.tb.Errorf("the data changed: %q", data)
	}
	return strings.Join(parts, ", ")
}

// Every row of the table in Q.715 §6.3, the changes of §8.4.2.2, and their limits.
func TestMessageChanges(t *testing.T) {
	const narrow, white93, blue = "maxMessageSize: 272", "edition: WhiteBook1993", "edition: BlueBook"
	rigs := map[string]*rig{}
	var sent [][]byte
	for _, c := range []struct {
		next string
		kind sccp.Type
		size int
		want string
	}{
		{"", sccp.UDT, 255, "UDT 255"},
		{"", sccp.XUDT, 255, "XUDT 255"},
		{"", sccp.LUDT, 3952, "LUDT 3952"},
		{"", sccp.LUDTS, 3952, "LUDTS 3952"},

		{"maxMessageSize: 1000", sccp.LUDT, 2000, "LUDT 667, LUDT 667, LUDT 666"},
		{"maxMessageSize: 1000", sccp.LUDTS, 2000, "LUDTS 963"},
		{narrow + ", messageType: LUDT", sccp.LUDT, 300, "LUDT 150, LUDT 150"},
		{"messageType: LUDT", sccp.XUDT, 10, "LUDT 10"},
		{"messageType: LUDT", sccp.XUDTS, 10, "LUDTS 10"},
		{"messageType: LUDT", sccp.UDT, 10, "LUDT 10"},
		{"messageType: LUDT", sccp.UDTS, 10, "LUDTS 10"},
		{"messageType: XUDT", sccp.UDT, 10, "XUDT 10"},
		{"messageType: XUDT", sccp.UDTS, 10, "XUDTS 10"},
		{narrow + ", messageType: XUDT", sccp.UDTS, 242, "XUDTS 240"},

		{narrow, sccp.UDT, 242, "UDT 242"},
		{narrow, sccp.UDT, 243, "XUDT 122, XUDT 121"},
		{narrow, sccp.UDTS, 243, "UDTS 242"},
		{narrow, sccp.XUDT, 240, "XUDT 240"},
		{narrow, sccp.XUDT, 241, "XUDT 121, XUDT 120"},
		{narrow, sccp.LUDT, 235, "LUDT 235"},
		{narrow, sccp.LUDT, 240, "XUDT 240"},
		{narrow, sccp.LUDT, 600, "XUDT 200, XUDT 200, XUDT 200"},
		{narrow, sccp.LUDT, 16 * 233, strings.Repeat("XUDT 233, ", 15) + "XUDT 233"},
		{narrow, sccp.LUDT, 16*233 + 1, "return 14 segmentation_failed"},
		{narrow, sccp.LUDTS, 600, "XUDTS 240"},

		{white93, sccp.UDT, 10, "UDT 10"},
		{white93, sccp.XUDT, 10, "XUDT 10"},
		{white93, sccp.LUDT, 10, "XUDT 10"},
		{white93, sccp.LUDT, 300, "XUDT 150, XUDT 150"},
		{white93, sccp.LUDTS, 10, "XUDTS 10"},
		{white93, sccp.LUDTS, 300, "XUDTS 255"},

		{blue, sccp.XUDT, 10, "UDT 10"},
		{blue, sccp.XUDTS, 10, "UDTS 10"},
		{blue, sccp.LUDT, 255, "UDT 255"},
		{blue, sccp.LUDT, 256, "return 13 too_long"},
		{blue, sccp.LUDTS, 10, "UDTS 10"},
		{blue, sccp.LUDTS, 300, "UDTS 255"},
		{blue + ", " + narrow, sccp.UDT, 243, "return 13 too_long"},
		{"edition: RedBook", sccp.XUDT, 10, "UDT 10"},
	} {
		if rigs[c.next] == nil {
			rigs[c.next] = towards(t, c.next)
		}
		if got := rigs[c.next].outcome(sized(t, c.kind, c.size), &sent); got != c.want {
			t.Errorf("%v of %d octets towards {%s}: got %s, want %s", c.kind, c.size, c.next, got, c.want)
		}
	}
	testkit.Tshark(t, "sccp", sent)
}

func TestSegmentsMakeOneTrain(t *testing.T) {
	r := towards(t, "maxMessageSize: 272")
	m := sized(t, sccp.LUDT, 600)
	m.HasImportance, m.Importance = true, 6
	for _, given := range []bool{false, true} {
		m.HasSegmentation, m.Segmentation = given, sccp.Segmentation{First: true, Reference: 0xabcdef}
		records := r.relay(encode(t, m))
		reference := parse(t, records[0].Data).Segmentation.Reference
		if given && reference != 0xabcdef {
			t.Errorf("the sender's reference became %x", reference)
		}
		for i, record := range records {
			got, want := parse(t, record.Data), sccp.Segmentation{First: i == 0, Remaining: uint8(2 - i), Reference: reference}
			if got.Segmentation != want || got.Class != 1 || got.ReturnOnError != (i == 0) || got.Hops != 8 || got.Importance != 6 || record.SLS != 5 {
				t.Errorf("segment %d: %+v", i, got)
			}
		}
	}
}

func TestTsharkReassemblesOurSegments(t *testing.T) {
	var sent [][]byte
	towards(t, "maxMessageSize: 272").outcome(sized(t, sccp.LUDT, 1000), &sent)
	rows := testkit.Tshark(t, "sccp", sent, "sccp.msg.reassembled.length")
	if got := rows[len(rows)-1][0]; got != "1000" {
		t.Errorf("tshark reassembled %q octets", got)
	}
}

func TestSegmentsPassButAreNeverCutAgain(t *testing.T) {
	m := sized(t, sccp.XUDT, 200)
	m.Class, m.HasSegmentation, m.Segmentation = 1, true, sccp.Segmentation{First: true, Remaining: 1}
	var sent [][]byte
	for next, want := range map[string]string{
		"edition: WhiteBook1993": "XUDT 200", "messageType: LUDT": "LUDT 200",
		"edition: BlueBook": "return 13 too_long", "maxMessageSize: 200": "return 14 segmentation_failed",
	} {
		if got := towards(t, next).outcome(m, &sent); got != want {
			t.Errorf("towards {%s}: got %s, want %s", next, got, want)
		}
	}
}

func TestChangeToUDTKeepsWhatItCan(t *testing.T) {
	r := towards(t, "edition: BlueBook")
	const body = called + calling + "03c0ffee"
	r.expect("118109 040d1619"+body+"120105 fe00 00", "to 300: 0981030c15"+body)
	r.expect("118109 040d1619"+body+"100480010203 00", "to 300: 0980030c15"+body)
	r.expect("118109 040d1619"+body+"1004c0010203 00", "to 300: 0981030c15"+body)
	r.expect("120309 040d1619"+body+"100481010203 00", "to 300: 0a03030c15"+body)
	r.expect("120a09 040d1600"+body, "to 300: 0a07030c15"+body)
	r.expect("01010203 02 020b"+called+"110105 120103 04 0443640008 00", "to 300: 01010203 02 020b"+called+"110104 120103 04 0443640008 00")
}

func TestChangeFromUDTStartsTheHopCounter(t *testing.T) {
	towards(t, "messageType: XUDT").expect(udt, "to 300: "+xudt)
}

func TestOlderEditionsGetTheOptionalPartLast(t *testing.T) {
	const body = called + calling + "03c0ffee"
	r := towards(t, "edition: WhiteBook1993")
	r.expect("11800f 0a131c01 120105 fe00 00"+body, "to 300: 11800e 040d1619"+body+"120105 fe00 00")
	r.expect("01010203 02 0901 04 0443640008 00"+called, "to 300: 01010203 02 020b"+called+"04 0443640008 00")
}

func TestSingleXUDTHasNoSegmentationParameter(t *testing.T) {
	for _, next := range []string{"maxMessageSize: 272", "maxMessageSize: 272, edition: WhiteBook1993"} {
		r := towards(t, next)
		for _, class := range []uint8{0, 1} {
			m := sized(t, sccp.LUDT, 240)
			m.Class, m.HasSegmentation, m.Segmentation = 1, true, sccp.Segmentation{First: true, InSequence: class == 1, Reference: 7}
			var sent [][]byte
			if got := r.outcome(m, &sent); got != "XUDT 240" {
				t.Fatalf("towards {%s}: got %s", next, got)
			}
			if got := parse(t, sent[0]); got.HasSegmentation || got.Class != class {
				t.Errorf("towards {%s}: class %d left as %x", next, class, sent[0])
			}
		}
	}
}

func TestAddressThatGrowsMayNoLongerFit(t *testing.T) {
	m := sized(t, sccp.UDT, 249)
	m.Calling = sccp.Address{RouteOnSSN: true, HasSSN: true, SSN: 8}
	var sent [][]byte
	for next, want := range map[string]string{"WhiteBook1996": "XUDT 125, XUDT 124", "BlueBook": "return 13 too_long"} {
		if got := towards(t, "maxMessageSize: 272, edition: "+next).outcome(m, &sent); got != want {
			t.Errorf("towards {%s}: got %s, want %s", next, got, want)
		}
	}
	m.Type, m.Class, m.Data = sccp.CR, 2, m.Data[:100]
	if got := towards(t, "maxMessageSize: 100").outcome(m, &sent); got != "return 15 too_long" {
		t.Errorf("CR: got %s", got)
	}
}

func TestReturnIsCutToFitItsWayBack(t *testing.T) {
	m := sized(t, sccp.LUDT, 1000)
	m.Called = title(t, "99700000")
	for settings, want := range map[string]string{"{}": "LUDTS 1000", "{maxMessageSize: 272}": "XUDTS 240", "{edition: BlueBook}": "UDTS 255"} {
		back := parse(t, newRig(t, usual().point("home", "west", 100, settings)).relay(encode(t, m))[1].Data)
		if got := fmt.Sprint(back.Type, " ", len(back.Data)); got != want || !bytes.HasPrefix(m.Data, back.Data) {
			t.Errorf("towards %s: got %s, want %s", settings, got, want)
		}
	}
}

func TestRedBookAddresses(t *testing.T) {
	r := withApplication(t, usual().point("home", "east", 300, "{edition: RedBook}"))
	r.expect(udt, "to 300: "+unitdata("0606 04 99193254", "0608 04 99780010"))
	r.expect(unitdata("1206 006204 9919", "4208"), "return 0 no_translator", "to 100: "+connectionless("0a00", "4208", "1206 006204 9919"))
	r.from.OPC = 300
	r.expect(unitdata("0206", "0208"), "unitdata: "+unitdata("4206", "4208"))
	r.expect(unitdata("0209", "0208"), "return 4 unequipped_user", "to 300: "+connectionless("0a04", "4208", "4209"))
	r.expect(unitdata("0209", "03 2d01 08"), "return 4 unequipped_user", "to 301: "+connectionless("0a04", "43 2d01 08", "4209"))
	r.expect(unitdata("0606 04 9978", "0208"), "to 100: "+unitdata("0606 04 9978", "43 2c01 08"))
}
