package m3ua_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"siete.dev/siete/internal/testkit"
	"siete.dev/siete/pkg/m3ua"
	"siete.dev/siete/pkg/mtp"
)

var (
	label = mtp.Label{OPC: 100, DPC: 200, SI: 9, NI: mtp.National, Priority: 1, SLS: 5}
	key   = m3ua.RoutingKey{
		LocalID: 1, RoutingContext: m3ua.Some(4), TrafficMode: m3ua.Loadshare, DPC: m3ua.Range{Code: 23},
		NetworkAppearance: m3ua.Some(8), ServiceIndicators: []byte{3, 5}, Origins: m3ua.RangesOf(7, 8),
	}
	registered   = m3ua.RegistrationResult{LocalID: 1, Status: m3ua.RegistrationDenied, RoutingContext: 9}
	deregistered = m3ua.DeregistrationResult{RoutingContext: 9, Status: m3ua.DeregistrationASPActive}
)

// samples holds every kind and every parameter, with what tshark must find.
var samples = []struct {
	message m3ua.Message
	fields  string
}{
	{
		m3ua.Message{
			Kind: m3ua.ERR, ErrorCode: m3ua.InvalidRoutingContext, RoutingContexts: m3ua.ContextsOf(1),
			Affected: m3ua.RangesOf(3), NetworkAppearance: m3ua.Some(0), Diagnostic: []byte{1, 2, 3},
		},
		"error_code=25 routing_context=1 affected_point_code_pc=3 network_appearance=0 diagnostic_information=010203",
	},
	{
		m3ua.Message{Kind: m3ua.NTFY, Status: m3ua.AlternateASPActive, ASPIdentifier: m3ua.Some(7), RoutingContexts: m3ua.ContextsOf(10, 20)},
		"status_type=2 status_info=2 asp_identifier=7 routing_context=10,20",
	},
	{
		m3ua.Message{Kind: m3ua.DATA, Label: label, Payload: []byte{1}, RoutingContexts: m3ua.ContextsOf(2), CorrelationID: m3ua.Some(6)},
		"protocol_data_opc=100 protocol_data_dpc=200 protocol_data_si=9 protocol_data_ni=2 protocol_data_mp=1 protocol_data_sls=5 correlation_identifier=6",
	},
	{
		m3ua.Message{Kind: m3ua.DUNA, Affected: m3ua.RangesOf(1).Append(m3ua.Range{Code: 8, Mask: 3})},
		"affected_point_code_pc=1,8 affected_point_code_mask=0,3",
	},
	{m3ua.Message{Kind: m3ua.DAVA, Affected: m3ua.RangesOf(1), Info: []byte("a")}, "info_string=a"},
	{m3ua.Message{Kind: m3ua.DAUD, Affected: m3ua.RangesOf(1)}, ""},
	{m3ua.Message{Kind: m3ua.DRST, Affected: m3ua.RangesOf(1)}, ""},
	{
		m3ua.Message{Kind: m3ua.SCON, Affected: m3ua.RangesOf(1), Concerned: m3ua.Some(2), Congestion: m3ua.Some(3)},
		"concerned_dpc=2 congestion_level=3",
	},
	{
		m3ua.Message{Kind: m3ua.DUPU, Affected: m3ua.RangesOf(300), User: mtp.ISUP, Cause: m3ua.UserInaccessible},
		"user_identity=5 unavailability_cause=2",
	},
	{m3ua.Message{Kind: m3ua.ASPUP, Info: []byte("a"), ASPIdentifier: m3ua.Some(7)}, "asp_identifier=7 info_string=a"},
	{m3ua.Message{Kind: m3ua.ASPUPAck}, ""},
	{m3ua.Message{Kind: m3ua.ASPDN}, ""},
	{m3ua.Message{Kind: m3ua.ASPDNAck}, ""},
	{m3ua.Message{Kind: m3ua.BEAT, Heartbeat: []byte{1, 2}}, "heartbeat_data=0102"},
	{m3ua.Message{Kind: m3ua.BEATAck, Heartbeat: []byte{1, 2}}, "heartbeat_data=0102"},
	{m3ua.Message{Kind: m3ua.ASPAC, TrafficMode: m3ua.Broadcast}, "traffic_mode_type=3"},
	{m3ua.Message{Kind: m3ua.ASPACAck, TrafficMode: m3ua.Override}, "traffic_mode_type=1"},
	{m3ua.Message{Kind: m3ua.ASPIA, RoutingContexts: m3ua.ContextsOf(0)}, "routing_context=0"},
	{m3ua.Message{Kind: m3ua.ASPIAAck}, ""},
	{
		m3ua.Message{Kind: m3ua.RegReq, Registration: key.Append(nil)},
		"local_rk_identifier=1 routing_context=4 traffic_mode_type=2 dpc_pc=23 network_appearance=8 si=3,5 opc_list_pc=7,8",
	},
	{
		m3ua.Message{Kind: m3ua.RegRsp, Registration: registered.Append(registered.Append(nil))},
		"local_rk_identifier=1,1 registration_status=5,5 routing_context=9,9",
	},
	{m3ua.Message{Kind: m3ua.DeregReq, RoutingContexts: m3ua.ContextsOf(9)}, "routing_context=9"},
	{m3ua.Message{Kind: m3ua.DeregRsp, Registration: deregistered.Append(nil)}, "routing_context=9 deregistration_status=5"},
}

func TestTsharkReadsWhatWeWrite(t *testing.T) {
	fields := []string{"m3ua.message_class", "m3ua.message_type"}
	var encoded [][]byte
	for _, s := range samples {
		encoded = append(encoded, s.message.Append(nil))
		for pair := range strings.FieldsSeq(s.fields) {
			if name, _, _ := strings.Cut("m3ua."+pair, "="); !slices.Contains(fields, name) {
				fields = append(fields, name)
			}
		}
	}
	for i, row := range testkit.Tshark(t, "m3ua", encoded, fields...) {
		kind := samples[i].message.Kind
		for pair := range strings.FieldsSeq(fmt.Sprintf("message_class=%d message_type=%d %s", kind.Class(), kind.Type(), samples[i].fields)) {
			name, want, _ := strings.Cut("m3ua."+pair, "=")
			if got := row[slices.Index(fields, name)]; got != want {
				t.Errorf("%v: tshark finds %s=%q, want %q", kind, name, got, want)
			}
		}
	}
}

// content compares what messages say, however their parameters were laid out.
var content = cmp.Options{
	cmpopts.EquateEmpty(), cmpopts.IgnoreUnexported(m3ua.Message{}), cmpopts.IgnoreFields(m3ua.Message{}, "Registration", "Ignored"),
}

func survives(t *testing.T, m *m3ua.Message) {
	t.Helper()
	var again m3ua.Message
	if err := again.Parse(m.Append([]byte{0xff})[1:]); err != nil {
		t.Fatalf("%+v: %v", m, err)
	}
	if diff := cmp.Diff(m, &again, content) +
		cmp.Diff(slices.Collect(m.RoutingKeys()), slices.Collect(again.RoutingKeys())); diff != "" {
		t.Errorf("%v changed on the way:\n%s", m.Kind, diff)
	}
}

func TestRoundTrip(t *testing.T) {
	for _, s := range samples {
		survives(t, &s.message)
	}
	m := m3ua.Message{Registration: deregistered.Append(registered.Append(key.Append(nil)))}
	if diff := cmp.Diff(slices.Collect(m.RoutingKeys()), []m3ua.RoutingKey{key}) +
		cmp.Diff(slices.Collect(m.RegistrationResults()), []m3ua.RegistrationResult{registered}) +
		cmp.Diff(slices.Collect(m.DeregistrationResults()), []m3ua.DeregistrationResult{deregistered}); diff != "" {
		t.Error(diff)
	}
}

func TestVectors(t *testing.T) {
	for _, v := range testkit.Vectors(t, "m3ua") {
		var want struct{ Class, Type uint8 }
		if err := json.Unmarshal(v.Expect, &want); err != nil {
			t.Fatal(err)
		}
		var m m3ua.Message
		raw := testkit.Hex(t, v.Hex)
		if err := m.Parse(raw); err != nil || uint8(m.Kind.Class()) != want.Class || m.Kind.Type() != want.Type || m.Ignored != 0 {
			t.Errorf("%s: got %v, ignored tag %#x, %v; want %s", v.ID, m.Kind, m.Ignored, err, v.Expect)
		}
		survives(t, &m)
		if again := m.Append(nil); len(again) != (len(raw)+3)&^3 {
			t.Errorf("%s: %x became %x", v.ID, raw, again)
		}
		agreesWithData(t, raw)
	}
}

// agreesWithData holds the short path to the general one.
func agreesWithData(t *testing.T, raw []byte) {
	t.Helper()
	var m m3ua.Message
	var d m3ua.Data
	general := m.Parse(raw) == nil && m.Validate() == nil && m.Kind == m3ua.DATA && m.RoutingContexts.Len() <= 1
	if err := d.Parse(raw); general != (err == nil) {
		t.Fatalf("%x: Data.Parse gives %v, but Message.Parse accepts it: %v", raw, err, general)
	}
	if general && !bytes.Equal(d.Append(nil), m.Append(nil)) {
		t.Fatalf("%x: got %+v and %+v", raw, d, m)
	}
}

func TestFaults(t *testing.T) {
	for name, c := range map[string]struct {
		hex  string
		want m3ua.ErrorCode
	}{
		"version 2":             {"0200030100000008", m3ua.InvalidVersion},
		"class 5":               {"0100050100000008", m3ua.UnsupportedMessageClass},
		"type 9":                {"0100030900000008", m3ua.UnsupportedMessageType},
		"half a header":         {"01000301", m3ua.ProtocolError},
		"length 4":              {"0100030100000004", m3ua.ProtocolError},
		"cut short":             {"0100030100000010 00110008", m3ua.ProtocolError},
		"octets after the end":  {"0100030100000008 00000000", m3ua.ProtocolError},
		"parameter of length 0": {"010003010000000c 00110000", m3ua.ParameterFieldError},
		"parameter overruns":    {"0100030100000010 0004000c 00000000", m3ua.ParameterFieldError},
		"short identifier":      {"0100030100000010 00110006 00070000", m3ua.ParameterFieldError},
		"empty routing context": {"010004010000000c 00060004", m3ua.ParameterFieldError},
		"short protocol data":   {"0100010100000010 02100008 00000001", m3ua.ParameterFieldError},
		"two identifiers":       {"0100030100000018 00110008 00000001 00110008 00000002", m3ua.UnexpectedParameter},
		"DATA without data":     {"0100010100000010 00060008 00000001", m3ua.MissingParameter},
		"DUNA for nowhere":      {"0100020100000008", m3ua.MissingParameter},
		"key without DPC":       {"0100090100000014 0207000c 020a0008 00000001", m3ua.MissingParameter},
		"traffic mode 0":        {"0100040100000010 000b0008 00000000", m3ua.UnsupportedTrafficMode},
		"DUPU with a mask":      {"0100020500000018 00120008 0100012c 02040008 00020005", m3ua.InvalidParameterValue},
	} {
		var m m3ua.Message
		raw := testkit.Hex(t, c.hex)
		err := m.Parse(raw)
		if err == nil {
			err = m.Validate()
		}
		if err == nil || m3ua.CodeOf(err) != c.want {
			t.Errorf("%s: got %v, want %v", name, err, c.want)
		}
		agreesWithData(t, raw)
	}
}

func TestPadding(t *testing.T) {
	for name, text := range map[string]string{
		"between parameters":   "0100030100000018 00040005 61000000 00110008 00000007",
		"missing at the end":   "0100030100000015 00110008 00000007 00040005 61",
		"uncounted at the end": "0100030100000015 00110008 00000007 00040005 61000000",
	} {
		var m m3ua.Message
		if err := m.Parse(testkit.Hex(t, text)); err != nil || m.ASPIdentifier != m3ua.Some(7) || string(m.Info) != "a" {
			t.Errorf("%s: got %+v, %v", name, m, err)
		}
	}
	for size := range 9 {
		data := m3ua.Data{Label: label, Payload: bytes.Repeat([]byte{0x55}, size), RoutingContext: m3ua.Some(1)}
		dirty := bytes.Repeat([]byte{0xff}, 64)[:0]
		got := m3ua.AppendData(dirty, data.RoutingContext, label, data.Payload)
		if want := data.Append(nil); !bytes.Equal(got, want) || bytes.Contains(got, []byte{0xff}) || len(got)%4 != 0 {
			t.Errorf("got %x, want %x", got, want)
		}
	}
}

func TestSplit(t *testing.T) {
	messages := [][]byte{m3ua.AppendData(nil, m3ua.Optional{}, label, make([]byte, m3ua.MaxPayload))}
	for _, s := range samples {
		messages = append(messages, s.message.Append(nil))
	}
	for tail, want := range map[string]error{"": nil, "0100": nil, "0100030100000010": nil, "01000301ffffffff": m3ua.ErrFraming} {
		stream := append(bytes.Join(messages, nil), testkit.Hex(t, tail)...)
		for _, message := range messages {
			var got []byte
			if got, stream, _ = m3ua.Split(stream); !bytes.Equal(got, message) {
				t.Fatalf("got %x, want %x", got, message)
			}
		}
		if got, rest, err := m3ua.Split(stream); got != nil || !bytes.Equal(rest, stream) || !errors.Is(err, want) {
			t.Errorf("%q gives %x, %x, %v", tail, got, rest, err)
		}
	}
}

func TestNoAllocation(t *testing.T) {
	buffer := make([]byte, 0, 1024)
	for _, s := range samples {
		var m m3ua.Message
		var d m3ua.Data
		if n := testing.AllocsPerRun(10, func() {
			raw := s.message.Append(buffer)
			if m.Parse(raw) != nil || m.Validate() != nil || (d.Parse(raw) == nil) != (m.Kind == m3ua.DATA) {
				t.Fatalf("%v does not parse", m.Kind)
			}
			m3ua.AppendData(buffer[512:512], d.RoutingContext, d.Label, d.Payload)
		}); n != 0 {
			t.Errorf("%v: %v allocations", m.Kind, n)
		}
	}
}

func FuzzMessage(f *testing.F) {
	for _, s := range samples {
		f.Add(s.message.Append(nil))
	}
	f.Fuzz(func(t *testing.T, raw []byte) {
		agreesWithData(t, raw)
		if message, rest, err := m3ua.Split(raw); err == nil && len(message)+len(rest) != len(raw) {
			t.Fatalf("Split made %d and %d octets of %d", len(message), len(rest), len(raw))
		}
		var m m3ua.Message
		if m.Parse(raw) == nil && m.Validate() == nil {
			survives(t, &m)
		}
	})
}

func BenchmarkData(b *testing.B) {
	raw, out := m3ua.AppendData(nil, m3ua.Some(1), label, make([]byte, 118)), make([]byte, 0, 256)
	var d m3ua.Data
	for b.Loop() {
		if err := d.Parse(raw); err != nil {
			b.Fatal(err)
		}
		out = m3ua.AppendData(out[:0], d.RoutingContext, d.Label, d.Payload)
	}
}
