package mtp

import (
	"bytes"
	"encoding/hex"
	"strings"
	"testing"
)

func TestParsePointCode(t *testing.T) {
	for text, want := range map[string]PointCode{"100": 100, "0-12-4": 100, "7-255-7": MaxITU, "0100": 100, "0": 0} {
		if got, err := ParsePointCode(text); got != want || err != nil {
			t.Errorf("%q: got %d, %v; want %d", text, got, err, want)
		}
	}
	for text, cause := range map[string]string{
		"16384": "0 to 16383", "8-0-0": "the zone", "0-256-0": "the area", "0-0-8": "the point",
		"1-2": "zone-area-point", "": "0 to 16383", "0x10": "0 to 16383", "0.12.4": "0 to 16383",
	} {
		if _, err := ParsePointCode(text); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%q: got %v, want a mention of %q", text, err, cause)
		}
	}
}

func TestLabelLayouts(t *testing.T) {
	for _, c := range []struct {
		variant Variant
		hex     string
		want    Label
	}{
		{ITU, "83c8001950", Label{DPC: 200, OPC: 100, SLS: 5, SI: SCCP, NI: National}},
		{ANSI, "95030201060504f1", Label{DPC: 0x010203, OPC: 0x040506, SLS: 0xf1, SI: ISUP, NI: National, Priority: 1}},
		{Japan, "030201040309", Label{DPC: 0x0102, OPC: 0x0304, SLS: 9, SI: SCCP}},
		{China, "c30302010605040e", Label{DPC: 0x010203, OPC: 0x040506, SLS: 14, SI: SCCP, NI: NationalSpare}},
	} {
		raw, _ := hex.DecodeString(c.hex)
		got, data, err := c.variant.Parse(append(raw, 0xaa))
		if err != nil || got != c.want || !bytes.Equal(data, []byte{0xaa}) {
			t.Errorf("%v: got %+v, %x, %v", c.variant, got, data, err)
		}
		if again := c.variant.Append(nil, c.want); !bytes.Equal(again, raw) {
			t.Errorf("%v: encoded %x, want %x", c.variant, again, raw)
		}
	}
}

func FuzzLabel(f *testing.F) {
	f.Add(uint8(0), []byte{0x83, 0xc8, 0, 0x19, 0x50})
	f.Fuzz(func(t *testing.T, v uint8, message []byte) {
		variant := Variant(v % 4)
		label, _, err := variant.Parse(message)
		if err != nil {
			return
		}
		if again, _, _ := variant.Parse(variant.Append(nil, label)); again != label {
			t.Fatalf("%+v became %+v", label, again)
		}
	})
}

func FuzzPointCode(f *testing.F) {
	f.Add("0-12-4")
	f.Fuzz(func(t *testing.T, text string) {
		code, err := ParsePointCode(text)
		if err != nil {
			return
		}
		if again, err := ParsePointCode(code.ZoneAreaPoint()); again != code || err != nil {
			t.Fatalf("%d became %d, %v", code, again, err)
		}
	})
}
