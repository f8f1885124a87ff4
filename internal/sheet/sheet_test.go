package sheet

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"pgregory.net/rapid"
)

var columns = []Column{
	{Name: "prefix", Required: true},
	{Name: "point_code", Aliases: []string{"dpc"}, Required: true},
	{Name: "note"},
}

func readAll(source io.Reader) ([]string, error) {
	reader, err := NewReader(source, columns...)
	if err != nil {
		return nil, err
	}
	var rows []string
	for reader.Next() {
		rows = append(rows, fmt.Sprintf("%s|%s|%s", reader.Cell(0), reader.Cell(1), reader.Cell(2)))
	}
	return rows, reader.Err()
}

func TestEncodings(t *testing.T) {
	const text = "prefix,point_code,note\r\n0034,201,Cádiz €\r\n"
	for name, codec := range map[string]encoding.Encoding{
		"UTF-8": unicode.UTF8, "UTF-8 with a mark": unicode.UTF8BOM, "Windows-1252": charmap.Windows1252,
		"UTF-16LE":      unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16BE":      unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		"bare UTF-16LE": unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
		"bare UTF-16BE": unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		"UTF-32LE":      utf32.UTF32(utf32.LittleEndian, utf32.UseBOM),
	} {
		saved, err := codec.NewEncoder().String(text)
		if err != nil {
			t.Fatal(err)
		}
		got, err := readAll(iotest.OneByteReader(strings.NewReader(saved)))
		if err != nil || !slices.Equal(got, []string{"0034|201|Cádiz €"}) {
			t.Errorf("%s: got %q, %v", name, got, err)
		}
	}
}

func TestTablesAsPeopleSaveThem(t *testing.T) {
	want := []string{"0034|201|", "35|0-12-4|"}
	for name, text := range map[string]string{
		"clean":           "prefix,point_code\n0034,201\n35,0-12-4\n",
		"no last newline": "prefix,point_code\n0034,201\n35,0-12-4",
		"CR":              "prefix,point_code\r0034,201\r35,0-12-4\r",
		"semicolons":      "sep=;\nprefix;point_code\n0034;201\n35;0-12-4\n",
		"tabs":            "prefix\tpoint_code\n0034\t201\n35\t0-12-4\n",
		"title":           "Routes, March; final\n\nprefix;point_code\n0034;201\n35;0-12-4\n",
		"empty rows":      "\n,\nprefix,point_code\n\n0034,201\n , \n35,0-12-4\n,\n\x1a",
		"headings":        " PREFIX ,Point Code\n0034,201\n35,0-12-4\n",
		"order":           ",owner,DPC,prefix\n,x,201,0034\n,y,0-12-4,35\n",
		"quotes":          "\"prefix\",\"point_code\"\n\"0034\", \"201\"\n\"35\",\"0-12-4\"\n",
		"kept as text":    "prefix,point_code\n=\"0034\",'201\n\"=\"\"35\"\"\",\u00a00-12-4\u200b\n",
		"trailing commas": "prefix,point_code\n0034,201,,\n35,0-12-4,\n",
		"two files":       "\ufeffprefix,point_code\n0034,201\n\ufeffprefix,point_code\n35,0-12-4\n",
		"comments":        "# prefix,point_code\n0034,201\n# 36,202\n35,0-12-4\n",
		"no header":       "0034;201\n35;0-12-4\n",
		"only a title":    "Routes\n0034,201\n35,0-12-4\n",
	} {
		if got, err := readAll(strings.NewReader(text)); err != nil || !slices.Equal(got, want) {
			t.Errorf("%s: got %q, %v", name, got, err)
		}
	}
}

func TestTablesThatAreRefused(t *testing.T) {
	for text, want := range map[string]string{
		"":                                          "the file is empty",
		"PK\x03\x04rest":                            "save or unpack it as CSV",
		"a\x00\x00\x01\x02\x03\x04\x05\x06":         "binary",
		"prefix,code\n34,201\n":                     "row 1: the header has no column point_code",
		"to,from\n201,34\n":                         "names the columns prefix, point_code",
		"34,201,6\n":                                "found no header",
		"prefix,dpc,point_code\n":                   "row 1, column 3 (point_code): column 2 has a heading of the same meaning",
		"prefix,dpc\n\n3,46E+11,201\n":              `row 3, column 3: "201" stands beyond`,
		"prefix,dpc\n34,\"201\n35,202\n":            "row 2: a quote is opened and never closed",
		"prefix,dpc\n\"a\nb\",1\n1,2,3\n":           "row 3, column 3",
		"prefix,dpc\n" + strings.Repeat("1", 1<<17): "row 2: the row is longer than the limit",
	} {
		if _, err := readAll(strings.NewReader(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q: got %v, want %q", text, err, want)
		}
	}
}

func TestSpreadsheetErrorsAreNoComments(t *testing.T) {
	got, err := readAll(strings.NewReader("prefix,dpc\n#N/A,1\n#REF!,2\n#####,3\n#34,4\n"))
	if want := []string{"#N/A|1|", "#REF!|2|", "#####|3|"}; err != nil || !slices.Equal(got, want) {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestAppendDigits(t *testing.T) {
	for cell, want := range map[string]string{
		"0034": "0034", "+34 600-111": "34600111", "(+34) 600.111.222": "34600111222", "34\u00a0600–1": "346001",
		"34AB": "34ab", "3460.0": "3460", "3460,00": "3460", "600-111": "600111", "\u202a+34 6\u202c": "346", "3e11": "3e11",
	} {
		if got, err := AppendDigits([]byte("x"), []byte(cell)); err != nil || string(got) != "x"+want {
			t.Errorf("%q: got %q, %v", cell, got, err)
		}
	}
	for cell, want := range map[string]string{
		"3.46001E+11": "rounded", "3,46001e+11": "rounded", "3E+11": "rounded", "3.46E11": "rounded",
		"34O": "'O', which is not a digit", "-34": "'-'", "3+4": "'+'", "": "empty", "+": "no digit", "３４": "not a digit",
		"34.600": "fraction", "346,347": "comma", "3460-3469": "range", "3460 - 3469": "range", "+44 (0)20": "(0)",
		"1-Dec": "date", "01.02.2024": "date", "3460\n3461": "several", "3460\t3461": "several",
		"3460 – 3469": "range", "3460\u00a0—\u00a03469": "range", "+3460-3469": "range", "3460--3469": "range", "3460..3469": "range",
	} {
		if got, err := AppendDigits(nil, []byte(cell)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %q, %v; want %q", cell, got, err, want)
		}
	}
}

func TestAsText(t *testing.T) {
	for text, want := range map[string]string{
		"": "", "hlr-a": "hlr-a", "0034": `="0034"`, "2-12-4": `="2-12-4"`, "mar-1": `="mar-1"`, "true": `="true"`,
		`=1+"2"`: `="=1+""2"""`, "@x": `="@x"`,
	} {
		if got := AsText(text); got != want {
			t.Errorf("%q: got %s, want %s", text, got, want)
		}
	}
}

func TestReadsWhatEncodingCSVWrites(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var saved bytes.Buffer
		writer := csv.NewWriter(&saved)
		writer.Comma = rapid.RuneFrom([]rune(separators)).Draw(t, "separator")
		writer.UseCRLF = rapid.Bool().Draw(t, "crlf")
		records := [][]string{{"prefix", "point_code", "note"}}
		var want []string
		for _, note := range rapid.SliceOf(rapid.StringOf(rapid.RuneFrom([]rune("a1é =',;|\t\n\"")))).Draw(t, "notes") {
			note = strings.TrimRight(note, " ")
			records, want = append(records, []string{AsText("01"), "2", AsText(note)}), append(want, "01|2|"+note)
		}
		if err := writer.WriteAll(records); err != nil {
			t.Fatal(err)
		}
		if got, err := readAll(&saved); err != nil || !slices.Equal(got, want) {
			t.Fatalf("got %q, %v; want %q", got, err, want)
		}
	})
}

func FuzzReader(f *testing.F) {
	f.Add([]byte("title\nprefix;dpc\n\"+34 6\";=\"1\"\r\n"))
	f.Add([]byte("\xff\xfe3\x004\x00,\x001\x00"))
	f.Fuzz(func(t *testing.T, data []byte) {
		if text, err := Text(data); err == nil && (!utf8.Valid(text) || bytes.Contains(text, []byte("\r"))) {
			t.Fatalf("the text is not clean: %q", text)
		}
		reader, err := NewReader(bytes.NewReader(data), columns...)
		for err == nil && reader.Next() {
			if digits, _ := AppendDigits(nil, reader.Cell(0)); len(bytes.Trim(digits, "0123456789abcdef")) > 0 {
				t.Fatalf("%q gave the digits %q", reader.Cell(0), digits)
			}
		}
	})
}

func BenchmarkReader(b *testing.B) {
	const rows = 1_000_000
	table := []byte("prefix,point_code\r\n" + strings.Repeat("34600111222,d123\r\n", rows))
	b.SetBytes(int64(len(table)))
	b.ReportAllocs()
	for b.Loop() {
		reader, err := NewReader(bytes.NewReader(table), columns...)
		var digits []byte
		for err == nil && reader.Next() {
			if digits, err = AppendDigits(digits[:0], reader.Cell(0)); err == nil {
				digits, err = AppendDigits(digits, reader.Cell(1))
			}
		}
		if err != nil {
			b.Fatal(err)
		}
	}
	b.ReportMetric(float64(b.Elapsed())/float64(b.N)/rows, "ns/row")
}
