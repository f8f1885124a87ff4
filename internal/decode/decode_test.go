package decode_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"siete.dev/siete/internal/decode"
	"siete.dev/siete/internal/output"
	"siete.dev/siete/internal/testkit"
	"siete.dev/siete/pkg/mtp"
)

type object = map[string]any

func objects(t *testing.T, out *bytes.Buffer) (all []object) {
	t.Helper()
	for line := range bytes.Lines(out.Bytes()) {
		var o object
		if err := json.Unmarshal(line, &o); err != nil {
			t.Fatalf("%s: %v", line, err)
		}
		all = append(all, o)
	}
	return all
}

func fromHex(t *testing.T, layer decode.Layer, variant mtp.Variant, text string) ([]object, error) {
	t.Helper()
	var out bytes.Buffer
	err := decode.Printer{Out: &out, Notes: io.Discard, Format: output.JSON, Variant: variant}.Hex(strings.NewReader(text), layer)
	return objects(t, &out), err
}

func fromCapture(t *testing.T, path string, variant mtp.Variant) ([]object, error) {
	t.Helper()
	file, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	var out bytes.Buffer
	err = decode.Printer{Out: &out, Notes: io.Discard, Format: output.JSON, Variant: variant}.Capture(bytes.NewReader(file))
	return objects(t, &out), err
}

func TestVectors(t *testing.T) {
	for _, layer := range []decode.Layer{decode.M3UA, decode.SCCP, decode.ISUP} {
		for _, v := range testkit.Vectors(t, string(layer)) {
			variant, err := mtp.ParseVariant(v.Variant)
			want := object{"layer": v.Layer, "error": nil}
			if err != nil || json.Unmarshal(v.Expect, &want) != nil {
				t.Fatalf("%s cannot be read", v.ID)
			}
			got, err := fromHex(t, layer, variant, v.Hex)
			if err != nil || len(got) != 1 {
				t.Errorf("%s: got %v, %v", v.ID, got, err)
				continue
			}
			// That capture has ANSI addresses, which the vectors read as tshark does by default.
			if warning, _ := got[0]["warning"].(string); strings.Contains(warning, "variant") && !strings.HasPrefix(v.ID, "ws-mo-call") {
				t.Errorf("%s: %s", v.ID, warning)
			}
			for key, value := range want {
				if !cmp.Equal(got[0][key], value) {
					t.Errorf("%s: %s is %v, want %v", v.ID, key, got[0][key], value)
				}
			}
		}
	}
}

// variantOf gives a public capture's variant, and tshark's name for it.
func variantOf(path string) (mtp.Variant, string) {
	switch filepath.Base(path) {
	case "ansi_map_win.pcap", "pcapr_ansi_xudt_sll.pcap":
		return mtp.ANSI, "ANSI"
	case "japan_tcap_over_m2pa.pcap":
		return mtp.Japan, "Japan"
	default:
		return mtp.ITU, "ITU"
	}
}

func captures(t *testing.T) []string {
	t.Helper()
	paths, err := filepath.Glob(filepath.Join(testkit.Shared(t, "vectors/captures"), "*"))
	if err != nil || len(paths) == 0 {
		t.Fatalf("no captures: %v", err)
	}
	return paths
}

func TestCapturesGiveWhatTsharkFinds(t *testing.T) {
	fields := []string{"sccp.message_type", "isup.message_type", "isup.cic", "m3ua.message_class", "mtp3.dpc"}
	for _, path := range captures(t) {
		t.Run(filepath.Base(path), func(t *testing.T) {
			t.Parallel()
			variant, standard := variantOf(path)
			messages, err := fromCapture(t, path, variant)
			if err != nil {
				t.Error(err)
			}
			got, want := map[string][]string{}, map[string][]string{}
			for _, m := range messages {
				add := func(field, format string, value any) {
					if number, ok := value.(float64); ok {
						got[field] = append(got[field], fmt.Sprintf("%v:"+format, m["frame"], int(number)))
					}
				}
				switch add("mtp3.dpc", "%d", m["dpc"]); m["layer"] {
				case "sccp":
					add("sccp.message_type", "0x%02x", m["type"])
				case "isup":
					add("isup.message_type", "%d", m["type"])
					add("isup.cic", "%d", m["cic"])
				default:
					if m["name"] != "DATA" {
						add("m3ua.message_class", "%d", m["class"])
					}
				}
			}
			for frame, row := range testkit.TsharkFile(t, path, []string{"-o", "mtp3.standard:" + standard}, fields...) {
				for i, values := range row {
					for value := range strings.SplitSeq(values, ",") {
						if isData := fields[i] == "m3ua.message_class" && value == "1"; value != "" && !isData {
							want[fields[i]] = append(want[fields[i]], fmt.Sprintf("%d:%s", frame+1, value))
						}
					}
				}
			}
			if diff := cmp.Diff(want, got); diff != "" || len(got) == 0 {
				t.Errorf("tshark (-) and we (+) differ:\n%s", diff)
			}
		})
	}
}

// In the wrong variant, a message either reads as it does in the right one or says that it may not.
func TestWrongVariantIsNeverSilent(t *testing.T) {
	for _, path := range captures(t) {
		right, _ := variantOf(path)
		want, _ := fromCapture(t, path, right)
		for _, wrong := range []mtp.Variant{mtp.ITU, mtp.ANSI, mtp.Japan, mtp.China} {
			got, err := fromCapture(t, path, wrong)
			misread := 0
			for i, m := range got {
				if m["error"] == nil && m["warning"] == nil && want[i]["warning"] == nil && !cmp.Equal(m, want[i]) {
					misread++
				}
			}
			if misread > 0 {
				t.Errorf("%s as %v: %d of %d messages are misread (%v)", filepath.Base(path), wrong, misread, len(got), err)
			}
			if wrong == mtp.ITU && right != mtp.ITU && (err == nil || !strings.Contains(err.Error(), "--variant "+right.String())) {
				t.Errorf("%s as ITU: got %v", filepath.Base(path), err)
			}
		}
	}
}

const unitdata = "0980030a1307060684991932000912080012049978001003c0ffee"

func TestHexAsPeoplePasteIt(t *testing.T) {
	octets := testkit.Hex(t, unitdata)
	each := func(format, between string) string {
		var words []string
		for _, octet := range octets {
			words = append(words, fmt.Sprintf(format, octet))
		}
		return strings.Join(words, between)
	}
	want, _ := fromHex(t, decode.SCCP, mtp.ITU, unitdata)
	delete(want[0], "line")
	for _, text := range []string{
		"0x" + strings.ToUpper(unitdata), each("%02x", " "), each("%02X", ":"), each("%02x", "-"), each("%02x", "\u00a0"),
		"{ " + each("%#x", ", ") + " };", `"` + each(`\x%02x`, "") + `"`, each("(byte) 0x%02x", ", "), each("%02x", "\t"),
		"\ufeff# a comment\r\n\r\n  " + unitdata + "  // another\r\n",
		"\xff\xfe" + strings.Join(strings.Split(unitdata+"\n", ""), "\x00") + "\x00",
		"0000   09 80 03 0a 13 07 06 06 84 99 19 32 00 09 12 08   ...........2....\n0010   00 12 04 99 78 00 10 03 c0 ff ee                  ab cd......\n",
		"00000000: 0980 030a 1307 0606 8499 1932 0009 1208  ...........2....\n00000010: 0012 0499 7800 1003 c0ff ee              ....x......\n",
		"00000000  09 80 03 0a 13 07 06 06  84 99 19 32 00 09 12 08  |...........2....|\n00000010  00 12 04 99 78 00 10 03  c0 ff ee                 |....x......|\n0000001b\n",
	} {
		got, err := fromHex(t, decode.SCCP, mtp.ITU, text)
		for _, m := range got {
			delete(m, "line")
		}
		if err != nil || !cmp.Equal(got, want) {
			t.Errorf("%q: got %v, %v", text, got, err)
		}
	}
}

func TestEachLineGetsItsAnswer(t *testing.T) {
	got, err := fromHex(t, decode.ISUP, mtp.ITU, "000012\n0g\n010\n0100\n0000\n010012\n")
	var faults []string
	for _, m := range got {
		fault, _ := m["error"].(string)
		faults = append(faults, fault)
	}
	const short = "isup: the message ends within its fixed part or pointers"
	if want := []string{"", `"0g" is not hexadecimal`, `"010" has an odd number of hex digits`, short, short, ""}; !slices.Equal(faults, want) {
		t.Errorf("got %q, want %q", faults, want)
	}
	if err == nil || !strings.Contains(err.Error(), "4 of 6 messages do not decode; the first is at line 2") {
		t.Errorf("got %v", err)
	}
}

func TestText(t *testing.T) {
	for _, c := range []struct {
		layer     decode.Layer
		hex, want string
	}{
		{decode.SCCP, unitdata, "SCCP UDT  to GT 9991230 (NAI 4) SSN 6, from GT 99870001 (TT 0 NP 1 NAI 4) SSN 8, class 0, return on error, 3 octets"},
		{decode.SCCP, "0900030507024201024201050301c80000", "SCCP UDT  to SSN 1, from SSN 1, class 0, SST for PC 200 SSN 1"},
		{decode.M3UA, "0100020500000018001200080000012c0204000800020005", "M3UA DUPU  PC 300, ISUP inaccessible"},
		{decode.M3UA, "0100030100000010000400061b630000", `M3UA ASPUP  "\x1bc"`},
		{decode.ISUP, "06000c0200028093", "ISUP REL  CIC 6, cause 19 (no answer from user)"},
		{decode.MTP3, "85c8001950010012", "100 > 200  SLS 5   MTP3  |  ISUP RSC  CIC 1"},
	} {
		if got := decode.Hex(c.layer, mtp.ITU, testkit.Hex(t, c.hex)).String(); got != c.want {
			t.Errorf("got  %s\nwant %s", got, c.want)
		}
	}
}

func FuzzHex(f *testing.F) {
	f.Add(uint8(2), unitdata)
	f.Add(uint8(0), "0000  01 00 03 01 00 00 00 08")
	f.Add(uint8(3), "010018000103090502")
	f.Fuzz(func(t *testing.T, choice uint8, text string) {
		layer := []decode.Layer{decode.M3UA, decode.MTP3, decode.SCCP, decode.ISUP}[choice%4]
		got, _ := fromHex(t, layer, mtp.Variant(choice/4%4), text)
		for _, m := range got {
			if m["layer"] != string(layer) {
				t.Fatalf("asked for %s, got %v", layer, m)
			}
		}
	})
}
