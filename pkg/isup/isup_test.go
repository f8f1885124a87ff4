package isup_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"siete.dev/siete/internal/testkit"
	"siete.dev/siete/pkg/isup"
	"siete.dev/siete/pkg/mtp"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func encode(m isup.Message) []byte { return must(m.Append(nil)) }

func parameter(name isup.ParameterName, value ...byte) isup.Parameter {
	return isup.Parameter{Name: name, Value: value}
}

type summary struct {
	Type            isup.Type
	CIC             isup.CIC
	Called, Calling string
	Category        isup.Category
	Cause           isup.CauseValue
}

func summarise(m isup.Message) summary {
	called, _ := m.Called()
	calling, _ := m.Calling()
	category, _ := m.Category()
	cause, _ := m.Cause()
	if cause.Standard != 0 {
		cause.Value = 0 // The vectors give only causes of ITU-T's coding.
	}
	return summary{m.Type, m.CIC, called.Digits, calling.Digits, category, cause.Value}
}

func TestVectors(t *testing.T) {
	for _, v := range testkit.Vectors(t, "isup") {
		data := testkit.Hex(t, v.Hex)
		m, err := isup.ParseVariant(data, must(mtp.ParseVariant(v.Variant)))
		var want summary
		if err = errors.Join(err, json.Unmarshal(v.Expect, &want)); err != nil {
			t.Errorf("%s: %v", v.ID, err)
			continue
		}
		if diff := cmp.Diff(want, summarise(m)); diff != "" {
			t.Errorf("%s: %s", v.ID, diff)
		}
		if again := encode(m); !bytes.Equal(again, data) {
			t.Errorf("%s: encoded as %x", v.ID, again)
		}
	}
}

// annexCall builds the data call of the Q.763 annex from its field values.
func annexCall() []isup.Message {
	request := isup.UserToUser{Services: [3]uint8{2: isup.ServiceNotEssential}}
	response := isup.UserToUser{Response: true, Services: [3]uint8{2: isup.ServiceProvided}}
	facility := parameter(isup.FacilityIndicator, isup.UserToUserFacility)
	return []isup.Message{
		must(isup.New(1, isup.IAM,
			parameter(isup.CalledPartyNumber, must(isup.Number{Nature: isup.SubscriberNumber, Flag: true, Plan: isup.PlanISDN, Digits: "8239805"}.Append(nil))...),
			parameter(isup.NatureOfConnectionIndicators, isup.Connection{}.Octet()),
			parameter(isup.ForwardCallIndicators, isup.Forward{ISUPAllTheWay: true, Preference: 2, ISDNAccess: true}.Append(nil)...),
			parameter(isup.CallingPartyCategory, byte(isup.OrdinarySubscriber)),
			parameter(isup.TransmissionMediumRequirement, byte(isup.Unrestricted64)),
			parameter(isup.PropagationDelayCounter, 0, 0),
			parameter(isup.CallingPartyNumber, must(isup.Number{Nature: isup.SubscriberNumber, Plan: isup.PlanISDN, Screening: 1, Digits: "8201234"}.Append(nil))...),
			parameter(isup.UserToUserInformation, 0), parameter(isup.UserServiceInformation, 0x88, 0x90),
			parameter(isup.ParameterCompatibility, 0x31, 0xd4))),
		must(isup.New(1, isup.ACM,
			parameter(isup.BackwardCallIndicators, isup.Backward{Charge: 2, Category: 1, ISUPAllTheWay: true, ISDNAccess: true}.Append(nil)...),
			parameter(isup.EchoControlInformation, 4), parameter(isup.AccessDeliveryInformation, 0),
			parameter(isup.OptionalBackwardCallIndicators, 0), parameter(isup.ParameterCompatibility, 0x2e, 0xc0, 0x37, 0xc0))),
		must(isup.New(1, isup.ANM, parameter(isup.EchoControlInformation, 4), parameter(isup.CallHistoryInformation, 0, 0),
			parameter(isup.ParameterCompatibility, 0x2d, 0xd8, 0x37, 0xc0))),
		must(isup.New(1, isup.FAR, facility, parameter(isup.UserToUserIndicators, request.Octet()))),
		must(isup.New(1, isup.FAA, facility, parameter(isup.UserToUserIndicators, response.Octet()))),
		must(isup.New(1, isup.USR, parameter(isup.UserToUserInformation, 4, 'A'))),
		must(isup.New(1, isup.REL, parameter(isup.CauseIndicators, isup.Cause{Value: isup.NormalClearing}.Append(nil)...))),
		must(isup.New(1, isup.RLC)),
	}
}

func TestAnnexOctets(t *testing.T) {
	want := []string{
		"0100 01 00 a001 0a 02 02 08 06819028930805 31020000 0a06811128103204 200100 1d028890 390231d4 00",
		"0100 06 1214 01 370104 2e0100 290100 39042ec037c0 00",
		"0100 09 01 370104 2d020000 39042dd837c0 00",
		"0100 1f 02 01 2a0140 00",
		"0100 20 02 01 2a0141 00",
		"0100 2d 02 00 020441",
		"0100 0c 02 00 028090",
		"0100 10 00",
	}
	for i, m := range annexCall() {
		if got := encode(m); !bytes.Equal(got, testkit.Hex(t, want[i])) {
			t.Errorf("%v is %x, want %s", m.Type, got, want[i])
		}
	}
}

// everyType makes each message with as few parameters as it takes, and with an
// optional one if it takes that.
func everyType(t *testing.T) (messages []isup.Message) {
	values := []isup.Parameter{
		parameter(isup.NatureOfConnectionIndicators, 0), parameter(isup.ForwardCallIndicators, 0x20, 1),
		parameter(isup.CallingPartyCategory, 10), parameter(isup.TransmissionMediumRequirement, 0),
		parameter(isup.CalledPartyNumber, 3, 0x10, 0x21), parameter(isup.SubsequentNumber, 0, 0x21),
		parameter(isup.InformationRequestIndicators, 1, 0), parameter(isup.InformationIndicators, 1, 0),
		parameter(isup.ContinuityIndicators, 1), parameter(isup.BackwardCallIndicators, 0x16, 0x14),
		parameter(isup.CauseIndicators, 0x80, 0x90), parameter(isup.SuspendResumeIndicators, 1),
		parameter(isup.RangeAndStatus, 1, 2), parameter(isup.CircuitGroupSupervisionType, 1),
		parameter(isup.FacilityIndicator, 2), parameter(isup.CircuitStateIndicator, 12, 12),
		parameter(isup.EventInformation, 1), parameter(isup.UserToUserInformation, 4, 'A'),
	}
	for code := range 256 {
		kind := isup.Type(code)
		if !kind.Known() || kind == isup.PAM || kind == isup.CRG || kind == isup.SDM {
			continue // Tshark knows no format for these.
		}
		var given []isup.Parameter
		m, err := isup.New(77, kind)
		for err != nil {
			missing := slices.IndexFunc(values, func(p isup.Parameter) bool { return strings.HasSuffix(err.Error(), p.Name.String()) })
			if missing < 0 {
				t.Fatal(err)
			}
			given = append(given, values[missing])
			m, err = isup.New(77, kind, given...)
		}
		_ = m.Add(isup.HopCounter, []byte{9}) // Refused where there is no optional part.
		messages = append(messages, m)
	}
	return messages
}

func TestTsharkFindsTheSameParameters(t *testing.T) {
	messages := append(everyType(t), annexCall()...)
	var encoded [][]byte
	for _, m := range messages {
		encoded = append(encoded, encode(m))
	}
	for i, row := range testkit.Tshark(t, "isup", encoded, "isup.cic", "isup.message_type", "isup.parameter_type") {
		m := messages[i]
		var names []string
		for p := range m.Parameters() {
			names = append(names, strconv.Itoa(int(p.Name)))
		}
		row[2] = strings.TrimSuffix(row[2], ",0")
		if diff := cmp.Diff([]string{strconv.Itoa(int(m.CIC)), strconv.Itoa(int(m.Type)), strings.Join(names, ",")}, row); diff != "" {
			t.Errorf("%v: %s", m.Type, diff)
		}
	}
}

func TestTsharkReadsTheSameIndicators(t *testing.T) {
	iam, acm := annexCall()[0], annexCall()[1]
	err := errors.Join(
		iam.Set(isup.NatureOfConnectionIndicators, []byte{isup.Connection{Satellites: 1, Continuity: isup.CheckPreviousCircuit, EchoControl: true}.Octet()}),
		iam.Set(isup.ForwardCallIndicators, isup.Forward{International: true, EndToEndMethod: 2, Interworking: true, Preference: 1, SCCPMethod: 3}.Append(nil)),
		iam.Set(isup.CallingPartyNumber, must(isup.Number{Nature: isup.InternationalNumber, Plan: 1, Presentation: 1, Screening: 3, Digits: "34600"}.Append(nil))),
		acm.Set(isup.BackwardCallIndicators, isup.Backward{Charge: 1, Status: 2, Category: 2, Holding: true, EchoControl: true}.Append(nil)),
		acm.Set(isup.CauseIndicators, isup.Cause{Value: isup.UserBusy, Location: isup.TransitNetwork}.Append(nil)))
	if err != nil {
		t.Fatal(err)
	}
	for _, test := range []struct {
		m    isup.Message
		want string
	}{
		{iam, "satellite_indicator=0x01 continuity_check_indicator=0x02 echo_control_device_indicator=1 forw_call_natnl_inatnl_call_indicator=1 " +
			"forw_call_end_to_end_method_indicator=0x0002 forw_call_interworking_indicator=1 forw_call_preferences_indicator=0x0001 " +
			"forw_call_sccp_method_indicator=0x0003 called=8239805 calling=34600 calling_party_nature_of_address_indicator=4 " +
			"address_presentation_restricted_indicator=1 screening_indicator=3"},
		{acm, "charge_indicator=0x0001 called_partys_status_indicator=0x0002 called_partys_category_indicator=0x0002 " +
			"backw_call_holding_indicator=1 backw_call_echo_control_device_indicator=1 cause_indicator=17"},
	} {
		var fields, want []string
		for pair := range strings.FieldsSeq(test.want) {
			field, value, _ := strings.Cut(pair, "=")
			fields, want = append(fields, "isup."+field), append(want, value)
		}
		got := strings.Join(testkit.Tshark(t, "isup", [][]byte{encode(test.m)}, fields...)[0], " ")
		if diff := cmp.Diff(want, strings.Fields(strings.ReplaceAll(got, "True", "1"))); diff != "" { // Versions differ.
			t.Errorf("%v: %s", test.m.Type, diff)
		}
	}
}

func TestIndicatorsKeepEveryBit(t *testing.T) {
	for value := range 1 << 16 {
		o := [2]byte{byte(value), byte(value >> 8)}
		if got := isup.ParseForward(o).Append(nil); got[0] != o[0] || got[1] != o[1]&^8 { // Bit L is spare.
			t.Fatalf("forward %x became %x", o, got)
		}
		if [2]byte(isup.ParseBackward(o).Append(nil)) != o || isup.ParseUserToUser(o[0]).Octet() != o[0] || isup.ParseConnection(o[0]).Octet() != o[0]&0x1f {
			t.Fatalf("%x does not survive", o)
		}
	}
}

func TestFormatErrors(t *testing.T) {
	for text, want := range map[string]error{
		"0100": isup.ErrShort, "0100 06 16": isup.ErrShort, "0100 10": isup.ErrShort,
		"0100 0c 00 00 028090": isup.ErrPointer, "0100 0c 01 00 028090": isup.ErrPointer, "0100 0c 02 04 028090": isup.ErrPointer,
		"0100 0c 02 00 038090": isup.ErrLength, "0100 09 01 29": isup.ErrLength, "0100 09 01 290200": isup.ErrLength,
		"0100 09 01 290100": nil, "0100 0c 05 01 00 ffff 028090": nil, "01f0 12": nil,
	} {
		if m, err := isup.Parse(testkit.Hex(t, text)); !errors.Is(err, want) || len(text) > 4 && m.CIC != 1 {
			t.Errorf("%s: CIC %d, %v; want %v", text, m.CIC, err, want)
		}
	}
}

func TestEditsKeepTheRestAndTheSource(t *testing.T) {
	const text = "0100 06 1614 01 f00101 3d0105 f00102 00"
	source := testkit.Hex(t, text)
	m := must(isup.Parse(source))
	if err := errors.Join(m.Set(isup.HopCounter, []byte{4, 4}), m.Set(isup.BackwardCallIndicators, []byte{0, 1}), m.Add(0xf1, nil)); err != nil {
		t.Fatal(err)
	}
	if got := encode(m); !bytes.Equal(got, testkit.Hex(t, "0100 06 0001 01 f00101 3d020404 f00102 f100 00")) {
		t.Errorf("edited: %x", got)
	}
	for _, name := range []isup.ParameterName{0xf0, 0xf1, isup.HopCounter} {
		m.Delete(name)
	}
	if got := encode(m); !bytes.Equal(got, testkit.Hex(t, "0100 06 0001 00")) || !bytes.Equal(source, testkit.Hex(t, text)) {
		t.Errorf("emptied: %x, from %x", got, source)
	}
	if m.Set(isup.BackwardCallIndicators, []byte{1}) == nil || m.Add(0xf0, make([]byte, 256)) == nil || m.Add(0, nil) == nil {
		t.Error("an impossible edit was taken")
	}
}

func TestANSI(t *testing.T) {
	m := must(isup.ParseVariant(testkit.Hex(t, "0130 01 00 6001 0a 03 06 00 038090a2 0403105505"), mtp.ANSI))
	if got, want := summarise(m), (summary{Type: isup.IAM, CIC: 0x3001, Called: "5550", Category: 10}); got != want {
		t.Errorf("got %+v", got)
	}
	must(isup.ParseVariant(testkit.Hex(t, "0100 10"), mtp.ANSI))
}

func TestParameterText(t *testing.T) {
	for want, p := range map[string]isup.Parameter{
		"called party number: 123 (nature 3, plan 1)":         parameter(isup.CalledPartyNumber, 0x83, 0x10, 0x21, 0x03),
		"cause indicators: 17 (user busy), location 2":        parameter(isup.CauseIndicators, 0x02, 0x80, 0x91),
		"range and status: 10 circuits, status set at +0 +9":  parameter(isup.RangeAndStatus, 9, 1, 2),
		"forward call indicators: ISUPAllTheWay Preference=2": parameter(isup.ForwardCallIndicators, 0xa0, 0),
		"propagation delay counter: 100 ms":                   parameter(isup.PropagationDelayCounter, 0, 100),
		"calling party number: 03":                            parameter(isup.CallingPartyNumber, 3),
		"parameter 0xf0: 0102":                                parameter(0xf0, 1, 2),
	} {
		if p.String() != want {
			t.Errorf("got %q, want %q", p, want)
		}
	}
}

func TestParsingAndEncodingAllocateNothing(t *testing.T) {
	data, buffer := encode(annexCall()[0]), make([]byte, 0, isup.MaxSize)
	if allocations := testing.AllocsPerRun(100, func() {
		m, _ := isup.Parse(data)
		if _, ok := m.Get(isup.UserServiceInformation); ok {
			buffer, _ = m.Append(buffer[:0])
		}
	}); allocations > 0 || !bytes.Equal(buffer, data) {
		t.Errorf("%v allocations, and %x", allocations, buffer)
	}
}

func FuzzParse(f *testing.F) {
	for _, m := range annexCall() {
		f.Add(encode(m))
	}
	f.Add([]byte{1, 0, 0xc8, 1, 0x38, 1, 0x8d, 0})
	describe := func(m isup.Message) (texts []string) {
		for p := range m.Parameters() {
			texts = append(texts, p.String())
			m.ParameterInstruction(p.Name)
		}
		m.MessageInstruction()
		return texts
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		m, err := isup.Parse(data)
		before := describe(m)
		encoded, tooLong := m.Append(nil)
		if err != nil || errors.Is(tooLong, isup.ErrTooLong) {
			return
		}
		again, err := isup.Parse(encoded)
		if err != nil || !slices.Equal(before, describe(again)) || !bytes.Equal(m.Body(), again.Body()) {
			t.Fatalf("%x became %x: %v", data, encoded, err)
		}
	})
}
