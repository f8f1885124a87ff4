package sccp_test

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
	"testing"

	"siete.dev/siete/internal/testkit"
	"siete.dev/siete/pkg/mtp"
	"siete.dev/siete/pkg/sccp"
)

const (
	called  = "09120600120499193254"
	calling = "09120800120499780010"
	udt     = "0980030c15" + called + calling + "03c0ffee"
)

func parse(tb testing.TB, text string) *sccp.Message {
	tb.Helper()
	var m sccp.Message
	if err := m.Parse(testkit.Hex(tb, text)); err != nil {
		tb.Fatalf("%s: %v", text, err)
	}
	return &m
}

func encode(tb testing.TB, m *sccp.Message) []byte {
	tb.Helper()
	octets, err := m.Append(nil)
	if err != nil {
		tb.Fatal(err)
	}
	if len(octets) != m.Size() {
		tb.Fatalf("Size is %d, but Append wrote %d octets", m.Size(), len(octets))
	}
	return octets
}

func wantHex(tb testing.TB, got []byte, want string) {
	tb.Helper()
	if !bytes.Equal(got, testkit.Hex(tb, want)) {
		tb.Errorf("got  %x\nwant %s", got, strings.ReplaceAll(want, " ", ""))
	}
}

func digits(text string) sccp.Digits {
	packed, err := sccp.ParseDigits(text)
	if err != nil {
		panic(err)
	}
	return packed
}

// everyMessage has each type with every parameter that it may hold, and the
// octets that the tables of Q.713 §4 prescribe for it.
func everyMessage() map[string]sccp.Message {
	full := sccp.Message{
		Destination: 0x030201, Source: 0x060504, Cause: 3, Hops: 9, Importance: 5, Credit: 7,
		SendSequence: 10, ReceiveSequence: 20, More: true, ReturnOnError: true,
		HasHops: true, HasImportance: true, HasCredit: true, HasCalled: true, HasCalling: true, HasSegmentation: true,
		Segmentation: sccp.Segmentation{First: true, InSequence: true, Remaining: 2, Reference: 0x0c0b0a},
		Called:       sccp.SubsystemAddress(0x1234, 250), Calling: sccp.Address{RouteOnSSN: true, HasSSN: true, SSN: 251},
		Data: []byte{0xaa, 0xbb},
	}
	const a, b, data, tail = "04433412fa", "0242fb", "02aabb", "1004c20a0b0c 120105 00"
	all := map[string]sccp.Message{}
	for _, text := range []string{
		"01 040506 03 0206" + a + "090107 04" + b + "0f" + data + "110109 120105 00",
		"02 010203 040506 03 01 090107 03" + a + "0f" + data + "120105 00",
		"03 010203 03 01 03" + a + "0f" + data + "120105 00",
		"04 010203 040506 03 01 0f" + data + "120105 00",
		"05 010203 040506",
		"06 010203 01 01" + data,
		"07 010203 1429 01" + data,
		"08 010203 28 07",
		"09 81 030709" + a + b + data,
		"0a 03 030709" + a + b + data,
		"0b 010203 01" + data,
		"0c 010203",
		"0d 010203 040506 03 00",
		"0e 010203 040506",
		"0f 010203 03 00",
		"10 010203 040506 03 1429 07",
		"11 81 09 04080a0c" + a + b + data + tail,
		"12 03 09 04080a0c" + a + b + data + tail,
		"13 81 09 07000a000b000d00" + a + b + "0200aabb" + tail,
		"14 03 09 07000a000b000d00" + a + b + "0200aabb" + tail,
	} {
		m := full
		m.Type, m.Class = sccp.Type(len(all)+1), 3
		if m.Type.IsConnectionless() {
			m.Class = 1
		}
		all[text] = m
	}
	return all
}

func TestEveryMessageHasItsFormat(t *testing.T) {
	for text, m := range everyMessage() {
		t.Run(m.Type.String(), func(t *testing.T) {
			wantHex(t, encode(t, &m), text)
			wantHex(t, encode(t, parse(t, text)), text)
		})
	}
}

func TestLayoutIsFree(t *testing.T) {
	const xudt = "11800f040d1600" + called + calling + "03c0ffee"
	const important = "11800f040d1619" + called + calling + "03c0ffee 120105 00"
	for name, c := range map[string]struct{ in, out string }{
		"parameters in reverse":      {"0980110601 03c0ffee" + calling + called, udt},
		"gaps and trailing octets":   {"0980040f19 ee" + called + "eeee" + calling + "ee 03c0ffee eeee", udt},
		"no optional part":           {xudt, xudt},
		"optional part first":        {"11800f08111a01 120105 00" + called + calling + "03c0ffee", important},
		"no end of optional part":    {strings.TrimSuffix(important, "00"), important},
		"RSR without its pointer":    {"0d01020304050603", "0d0102030405060300"},
		"ERR with a Red Book extra":  {"0f01020303 01 0b0101 00", "0f01020303 01 0b0101 00"},
		"an empty optional part":     {"02010203040506020100", "02010203040506020100"},
		"octets after an address":    {"0900030608 03420600 024208 01aa", "0900030608 03420600 024208 01aa"},
		"a calling address of 00":    {"0900030506 024206 0100 01aa", "0900030506 024206 0100 01aa"},
		"optional order is retained": {"01040506020204 024206 120105 110109 00", "01040506020204 024206 120105 110109 00"},
	} {
		t.Run(name, func(t *testing.T) {
			m := parse(t, c.in)
			wantHex(t, encode(t, m), c.out)
			same, err := m.AppendRouted(nil)
			if err != nil {
				t.Fatal(err)
			}
			wantHex(t, same, c.in)
		})
	}
}

func TestSpareBitsSurvive(t *testing.T) {
	for _, text := range []string{
		"11 f1 0f 040c0e10 08 1334d2fa00128499 0242fb 02aabb 1004f20a0b0c 1201fd 00",
		"06 010203 ff 01 01aa", "07 010203 1529 01 01aa", "08 010203 29 07", "10 010203 040506 f3 1529 07",
	} {
		wantHex(t, encode(t, parse(t, text)), text)
	}
	m := parse(t, "11 f1 0f 040c0e10 08 1334d2fa00128499 0242fb 02aabb 1004f20a0b0c 1201fd 00")
	if m.Class != 1 || m.Importance != 5 || m.Called.PointCode != 0x1234 || m.Called.Title.NAI != 4 || m.Segmentation.Remaining != 2 {
		t.Errorf("spare bits leaked into %+v", m)
	}
}

func TestUnknownOptionalParametersSurvive(t *testing.T) {
	m := parse(t, "11000f04060809 024206 024208 01aa fe021122 120105 fd00 00")
	var unknown []string
	for name, value := range m.Unknown() {
		unknown = append(unknown, fmt.Sprintf("%x=%x", name, value))
	}
	if got := strings.Join(unknown, " "); got != "fe=1122 fd=" {
		t.Errorf("unknown parameters: %s", got)
	}
	m.Importance, m.Called = 6, sccp.SubsystemAddress(1, 6)
	wantHex(t, encode(t, m), "11000f04080a0b 0443010006 024208 01aa fe021122 120106 fd00 00")
}

func TestAppendRoutedChangesOnlyWhatChanged(t *testing.T) {
	m := parse(t, "11800f 16090300 ee 03c0ffee ee"+calling+"eeee"+called)
	m.Hops, m.Called.RouteOnSSN = 14, true
	got, _ := m.AppendRouted([]byte{0xdd})
	wantHex(t, got, "dd 11800e 16090300 ee 03c0ffee ee"+calling+"eeee 09520600120499193254")
	m.Calling.HasPointCode, m.Calling.PointCode = true, 100
	got, _ = m.AppendRouted(nil)
	wantHex(t, got, "11800e 040d1800 09520600120499193254 0b1364000800120499780010 03c0ffee")
}

func TestOverlappingParametersArePartedBeforeOneChanges(t *testing.T) {
	m := parse(t, "0900030204 024206 01aa")
	m.Called.SSN = 7
	got, _ := m.AppendRouted(nil)
	wantHex(t, got, "0900030507 024207 024206 01aa")
}

func TestFaultsAreNamed(t *testing.T) {
	for text, want := range map[string]error{
		"":                                         sccp.ErrTruncated,
		"00":                                       sccp.ErrType,
		"15":                                       sccp.ErrType,
		"050102030405":                             sccp.ErrTruncated,
		"09800305":                                 sccp.ErrTruncated,
		"0900000507 024206 024208 01aa":            sccp.ErrPointer,
		"0900010507 024206 024208 01aa":            sccp.ErrPointer,
		"09000305f0 024206 024208 01aa":            sccp.ErrPointer,
		"0900030507 024206 024208 02aa":            sccp.ErrTruncated,
		"0900030507 024306 024208 01aa":            sccp.ErrAddress,
		"0900030507 021206 024208 01aa":            sccp.ErrAddress,
		"0900030305 00 024208 01aa":                sccp.ErrAddress,
		"0301020303 05":                            sccp.ErrPointer,
		"0301020303 01 1205":                       sccp.ErrTruncated,
		"0301020303 01 12020101 00":                sccp.ErrLength,
		"0301020303 01 120101 120102 00":           sccp.ErrRepeated,
		"13000f 0700080009000000 024206 024208":    sccp.ErrPointer,
		"13000f 0700080009000000 024206 024208 01": sccp.ErrTruncated,
	} {
		var m sccp.Message
		if err := m.Parse(testkit.Hex(t, text)); !errors.Is(err, want) {
			t.Errorf("%s: got %v, want %v", text, err, want)
		}
	}
}

func TestTooLongIsRefused(t *testing.T) {
	long := sccp.TitleAddress(digits(strings.Repeat("1", 300)), 6)
	for _, m := range []sccp.Message{
		{Type: sccp.UDT, Data: make([]byte, sccp.MaxData+1)},
		{Type: sccp.LUDT, Data: make([]byte, sccp.MaxLongData+1)},
		{Type: sccp.UDT, Called: long, Calling: long},
	} {
		if got, err := m.Append([]byte{1}); !errors.Is(err, sccp.ErrTooLong) || len(got) != 1 {
			t.Errorf("%v: got %d octets and %v", m.Type, len(got), err)
		}
	}
}

func TestOptionalPartGoesFirstWhereItsPointerCannotReach(t *testing.T) {
	m := sccp.Message{Type: sccp.XUDT, Data: bytes.Repeat([]byte{0x55}, 255), HasImportance: true, Importance: 2}
	wantHex(t, encode(t, &m), "110000 08090a01 120102 00 0100 0100 ff"+strings.Repeat("55", 255))
}

func TestLongPointersHaveTwoOctets(t *testing.T) {
	text := "13800f07000f0017000000" + called + calling + "2c01" + strings.Repeat("55", 300)
	m := parse(t, text)
	if len(m.Data) != 300 || m.Called.Title.Digits.String() != "99912345" {
		t.Fatalf("got %d octets for %v", len(m.Data), m.Called.Title.Digits)
	}
	wantHex(t, encode(t, m), text)
}

func TestAddresses(t *testing.T) {
	title := func(t sccp.GlobalTitle, text string) sccp.Address {
		t.Digits = digits(text)
		return sccp.Address{HasSSN: true, SSN: 6, Title: t}
	}
	in := func(v mtp.Variant, national bool, a sccp.Address) sccp.Address {
		a.Variant, a.National = v, national
		return a
	}
	for text, want := range map[string]sccp.Address{
		"00":                          {},
		"43 ff3f 08":                  sccp.SubsystemAddress(mtp.MaxITU, 8),
		"0606 84 99193200":            title(sccp.GlobalTitle{Indicator: 1, NAI: 4}, "9991230"),
		"0606 04 99193254":            title(sccp.GlobalTitle{Indicator: 1, NAI: 4}, "99912345"),
		"0a06 fe 2143":                title(sccp.GlobalTitle{Indicator: 2, TT: 254}, "1234"),
		"0e06 01 71 2103":             title(sccp.GlobalTitle{Indicator: 3, TT: 1, NP: 7}, "123"),
		"1206 00 11 04 99b91cf005":    sccp.TitleAddress(digits("999BC10F5"), 6),
		"1206 0012041032547698badcfe": sccp.TitleAddress(digits("0123456789abcdef"), 6),
		"1206 02 23 04 0710":          title(sccp.GlobalTitle{Indicator: 4, TT: 2, NP: 2, NAI: 4, NotBCD: true, Scheme: 3}, "7001"),
		"2206 2143":                   title(sccp.GlobalTitle{Indicator: 8}, "1234"),
		"c3 08 030201":                in(mtp.ANSI, true, sccp.SubsystemAddress(0x010203, 8)),
		"43 0302 08":                  in(mtp.ANSI, false, sccp.SubsystemAddress(0x0203, 8)),
		"85 06 00 61 2103":            in(mtp.ANSI, true, title(sccp.GlobalTitle{Indicator: 1, NP: 6}, "123")),
		"43 feff 08":                  in(mtp.Japan, false, sccp.SubsystemAddress(0xfffe, 8)),
		"43 030201 08":                in(mtp.China, false, sccp.SubsystemAddress(0x010203, 8)),
	} {
		var got sccp.Address
		if err := got.ParseVariant(testkit.Hex(t, text), want.Variant); err != nil || fmt.Sprintf("%#v", got) != fmt.Sprintf("%#v", want) {
			t.Errorf("%s: got %+v, %v; want %+v", text, got, err, want)
		}
		wantHex(t, want.Append(nil), text)
		if want.Size() != len(testkit.Hex(t, text)) {
			t.Errorf("%s: Size is %d", text, want.Size())
		}
	}
}

func TestDigits(t *testing.T) {
	if got := digits("999BC10F5"); got.String() != "999bc10f5" || got.Len() != 9 || got.At(7) != 15 {
		t.Errorf("got %v", got)
	}
	if _, err := sccp.ParseDigits("12+"); err == nil || !strings.Contains(err.Error(), "'+'") {
		t.Errorf("got %v", err)
	}
}

func TestManagementMessages(t *testing.T) {
	for kind := sccp.SSA; kind <= sccp.SSC; kind++ {
		want, text := sccp.Management{Type: kind, SSN: 6, PointCode: 200}, fmt.Sprintf("05 %02x 06 c800 00", uint8(kind))
		if kind == sccp.SSC {
			want.CongestionLevel, text = 8, "06 06 06 c800 00 08"
		}
		wantHex(t, want.AppendUnitdata(nil), "0900030507024201024201"+text)
		data := want.Append(nil)
		var got sccp.Management
		if err := got.Parse(data); err != nil || got != want {
			t.Errorf("%v: got %+v, %v", kind, got, err)
		}
		if err := got.Parse(data[:len(data)-1]); !errors.Is(err, sccp.ErrTruncated) {
			t.Errorf("%v cut short: got %v", kind, err)
		}
	}
	var got sccp.Management
	if err := got.ParseVariant(testkit.Hex(t, "030603020100"), mtp.ANSI); err != nil || got.PointCode != 0x010203 {
		t.Errorf("ANSI: got %+v, %v", got, err)
	}
	if err := got.Parse(testkit.Hex(t, "0706c80000")); !errors.Is(err, sccp.ErrManagementType) {
		t.Errorf("got %v", err)
	}
}

func TestCauses(t *testing.T) {
	for text, want := range map[string]string{
		"0a0c030507 024206 024208 01aa": "hop counter violation",
		"0a0f030507 024206 024208 01aa": "return cause 15",
		"03010203 13 00":                "unequipped user",
		"03010203 0e 00":                "refusal cause 14",
		"04010203040506 10 00":          "SCCP failure",
		"0d010203040506 0c 00":          "unqualified",
		"0f010203 02 00":                "point code mismatch",
		udt:                             "",
	} {
		if got := parse(t, text).CauseName(); got != want {
			t.Errorf("%s: got %q, want %q", text, got, want)
		}
	}
	for cause, want := range []sccp.RefusalCause{18, 4, 11, 10, 19, 5, 7, 15, 15, 15, 15, 17, 16, 15, 15} {
		if got := sccp.ReturnCause(cause).Refusal(); got != want {
			t.Errorf("%v is refused with %v, want %v", sccp.ReturnCause(cause), got, want)
		}
	}
}

func TestDefaultImportance(t *testing.T) {
	var defaults, most []byte
	for kind := sccp.CR; kind <= sccp.LUDTS; kind++ {
		defaults, most = append(defaults, '0'+kind.DefaultImportance()), append(most, '0'+kind.MaxImportance())
	}
	if string(defaults) != "23264446437766764343" || string(most) != "44464666637766766363" {
		t.Errorf("defaults %s, most %s", defaults, most)
	}
	if got := parse(t, "0301020303 01 120100 00").EffectiveImportance(); got != 0 {
		t.Errorf("a stated importance of 0 counts as %d", got)
	}
}

// The last row of the table in Q.715 §8.3.2, with the shortest addresses. An
// LUDT stops at the 3952 octets of Q.713 §3.20.
func TestRoomIsThatOfTheUserGuide(t *testing.T) {
	for _, c := range []struct {
		m           sccp.Message
		limit, want int
	}{
		{sccp.Message{Type: sccp.UDT}, 272, 255},
		{sccp.Message{Type: sccp.XUDT}, 272, 255},
		{sccp.Message{Type: sccp.XUDT, HasSegmentation: true}, 272, 248},
		{sccp.Message{Type: sccp.XUDT, HasSegmentation: true, HasImportance: true}, 272, 245},
		// The table says 251, but the pointer to the optional part reaches over only 248.
		{sccp.Message{Type: sccp.XUDT, HasImportance: true}, 272, 248},
		{sccp.Message{Type: sccp.LUDT, HasImportance: true}, 4091, 3952},
	} {
		c.m.Called.HasSSN = true
		if got := c.m.Room(c.limit - mtp.ITU.LabelSize()); got != c.want {
			t.Errorf("%+v: room for %d, want %d", c.m, got, c.want)
		}
	}
}

func TestSplit(t *testing.T) {
	m := parse(t, udt)
	const limit, room = 268, 233
	for _, size := range []int{0, 1, room, room + 1, 1000, 16*room - 1, 16 * room} {
		m.Data = bytes.Repeat([]byte("abcdefg"), size)[:size]
		train, err := m.Split(limit, 7)
		if want := max((size+room-1)/room, 1); err != nil || train.Len() != want {
			t.Fatalf("%d octets: %d segments, %v; want %d", size, train.Len(), err, want)
		}
		var whole []byte
		var segment sccp.Message
		for first := true; train.Next(&segment); first = false {
			want := sccp.Segmentation{First: first, Remaining: uint8(train.Len()), Reference: 7}
			if segment.Segmentation != want || segment.Class != 1 || segment.ReturnOnError != first || len(encode(t, &segment)) > limit {
				t.Errorf("%d octets: wrong segment %+v", size, segment)
			}
			whole = append(whole, segment.Data...)
		}
		if !bytes.Equal(whole, m.Data) {
			t.Errorf("%d octets: the segments hold other data", size)
		}
	}
	m.Data = make([]byte, 16*room+1)
	if _, err := m.Split(limit, 7); !errors.Is(err, sccp.ErrSegments) {
		t.Errorf("got %v", err)
	}
}

func TestNothingAllocates(t *testing.T) {
	buffer := make([]byte, 0, 1024)
	for text := range everyMessage() {
		message := testkit.Hex(t, text)
		if count := testing.AllocsPerRun(10, func() {
			var m sccp.Message
			_ = m.Parse(message)
			_, _ = m.Append(buffer)
			_, _ = m.AppendRouted(buffer)
		}); count > 0 {
			t.Errorf("%s: %v allocations", text, count)
		}
	}
}

func FuzzMessage(f *testing.F) {
	for text := range everyMessage() {
		f.Add(testkit.Hex(f, text), uint8(mtp.ITU))
	}
	f.Add(testkit.Hex(f, udt), uint8(mtp.ANSI))
	f.Fuzz(func(t *testing.T, message []byte, form uint8) {
		variant := mtp.Variant(form % 4)
		var m, again sccp.Message
		if m.ParseVariant(message, variant) != nil {
			return
		}
		if _, err := m.Append(nil); errors.Is(err, sccp.ErrTooLong) {
			return
		}
		once := encode(t, &m)
		if same, err := m.AppendRouted(nil); err != nil || !bytes.Equal(same, message) && !bytes.Equal(same, once) {
			t.Fatalf("routed as %x, %v", same, err)
		}
		if err := again.ParseVariant(once, variant); err != nil || !bytes.Equal(encode(t, &again), once) || !bytes.Equal(again.Data, m.Data) {
			t.Fatalf("%x does not survive: %v", once, err)
		}
	})
}

func FuzzManagement(f *testing.F) {
	f.Add(testkit.Hex(f, "0601c8000008"), uint8(mtp.ITU))
	f.Fuzz(func(t *testing.T, data []byte, form uint8) {
		var g, again sccp.Management
		if g.ParseVariant(data, mtp.Variant(form%4)) != nil {
			return
		}
		if err := again.ParseVariant(g.Append(nil), g.Variant); err != nil || again != g {
			t.Fatalf("%+v became %+v, %v", g, again, err)
		}
	})
}

func BenchmarkParseAndRoute(b *testing.B) {
	message, buffer := testkit.Hex(b, "0980030c15"+called+calling+"7c"+strings.Repeat("55", 124)), make([]byte, 0, 256)
	var m sccp.Message
	b.ReportAllocs()
	for b.Loop() {
		_ = m.Parse(message)
		_, _ = m.AppendRouted(buffer)
	}
}
