package sccp_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"reflect"
	"strings"
	"testing"

	"siete.dev/siete/internal/testkit"
	"siete.dev/siete/pkg/mtp"
	"siete.dev/siete/pkg/sccp"
)

// expected has the shape of a vector's "expect".
type expected struct {
	Type               uint8
	Class, Hops, Cause *uint8
	Called, Calling    *expectedAddress
}

type expectedAddress struct {
	RI               string
	GTI              uint8
	PC               *mtp.PointCode
	SSN, TT, NP, NAI *uint8
	Digits           string
}

func when[T any](present bool, value T) *T {
	if !present {
		return nil
	}
	return &value
}

func describe(m *sccp.Message) expected {
	address := func(a *sccp.Address) expectedAddress {
		return expectedAddress{
			RI: map[bool]string{true: "ssn", false: "gt"}[a.RouteOnSSN], GTI: a.Title.Indicator,
			PC: when(a.HasPointCode, a.PointCode), SSN: when(a.HasSSN, a.SSN), TT: when(a.HasTT(), a.Title.TT),
			NP: when(a.HasNP(), a.Title.NP), NAI: when(a.HasNAI(), a.Title.NAI), Digits: a.Title.Digits.String(),
		}
	}
	return expected{
		Type: uint8(m.Type), Class: when(m.HasClass, m.Class), Hops: when(m.HasHops, m.Hops), Cause: when(m.HasCause, m.Cause),
		Called: when(m.HasCalled, address(&m.Called)), Calling: when(m.HasCalling, address(&m.Calling)),
	}
}

func TestVectors(t *testing.T) {
	var ours [][]byte
	for _, vector := range testkit.Vectors(t, "sccp") {
		variant, err := mtp.ParseVariant(vector.Variant)
		if err != nil {
			t.Fatal(err)
		}
		var want expected
		decoder := json.NewDecoder(bytes.NewReader(vector.Expect))
		decoder.DisallowUnknownFields()
		if err := decoder.Decode(&want); err != nil {
			t.Fatal(err)
		}
		message := testkit.Hex(t, vector.Hex)
		var m sccp.Message
		for _, pass := range []string{"as it came", "encoded again"} {
			data := m.Data
			if err := m.ParseVariant(message, variant); err != nil {
				t.Fatalf("%s %s: %v", vector.ID, pass, err)
			}
			if got := describe(&m); !reflect.DeepEqual(got, want) || data != nil && !bytes.Equal(data, m.Data) {
				text, _ := json.Marshal(got)
				t.Errorf("%s %s:\ngot  %s\nwant %s", vector.ID, pass, text, vector.Expect)
			}
			message = encode(t, &m)
		}
		if variant == mtp.ITU {
			ours = append(ours, message)
		}
	}
	testkit.Tshark(t, "sccp", ours)
}

func TestTsharkReadsWhatWeEncode(t *testing.T) {
	fields := []string{
		"message_type", "dlr", "slr", "hops", "importance", "credit", "called.pc", "calling.ssn",
		"segmentation.remaining", "segmentation.slr", "sequencing_segmenting.ssn", "rsn",
	}
	// What each field is in everyMessage, and the types that hold it.
	values := []struct{ value, types string }{
		{}, {"0x030201", "CC CREF RLSD RLC DT1 DT2 AK ED EA RSR RSC ERR IT"}, {"0x060504", "CR CC RLSD RLC RSR RSC IT"},
		{"0x09", "CR XUDT XUDTS LUDT LUDTS"}, {"0x05", "CR CC CREF RLSD XUDT XUDTS LUDT LUDTS"}, {"0x07", "CR CC AK IT"},
		{"4660", "CR CC CREF UDT UDTS XUDT XUDTS LUDT LUDTS"}, {"251", "CR UDT UDTS XUDT XUDTS LUDT LUDTS"},
		{"0x02", "XUDT XUDTS LUDT LUDTS"}, {"0x0c0b0a", "XUDT XUDTS LUDT LUDTS"}, {"0x0a", "DT2 IT"}, {"0x14", "AK"},
	}
	for i := range fields {
		fields[i] = "sccp." + fields[i]
	}
	var messages [][]byte
	for _, m := range everyMessage() {
		messages = append(messages, encode(t, &m))
	}
	for i, row := range testkit.Tshark(t, "sccp", messages, fields...) {
		want := []string{fmt.Sprintf("%#02x", messages[i][0])}
		for _, v := range values[1:] {
			if !strings.Contains(" "+v.types+" ", " "+sccp.Type(messages[i][0]).String()+" ") {
				v.value = ""
			}
			want = append(want, v.value)
		}
		if !reflect.DeepEqual(row, want) {
			t.Errorf("%x:\ngot  %q\nwant %q", messages[i], row, want)
		}
	}
}

func TestTsharkReadsOurManagement(t *testing.T) {
	var messages [][]byte
	for kind := sccp.SSA; kind <= sccp.SSC; kind++ {
		g := sccp.Management{Type: kind, SSN: 6, PointCode: 200, CongestionLevel: 3}
		messages = append(messages, g.AppendUnitdata(nil))
	}
	for i, row := range testkit.Tshark(t, "sccp", messages, "sccpmg.message_type", "sccpmg.ssn", "sccpmg.pc", "sccpmg.congestion") {
		want := fmt.Sprintf("%#02x 6 200 ", i+1)
		if sccp.ManagementType(i+1) == sccp.SSC {
			want += "3"
		}
		if got := strings.Join(row, " "); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
