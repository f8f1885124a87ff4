package numbers

import (
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"encoding/pem"
	"fmt"
	"io"
	"log"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"siete.dev/siete/internal/snapshot"
	"siete.dev/siete/internal/table"
	"siete.dev/siete/internal/wire"
)

func digits(t testing.TB, text string) table.Digits {
	t.Helper()
	d, err := table.ParseDigits(text)
	if err != nil {
		t.Fatal(err)
	}
	return d
}

// define writes a source and its changes to files.
func define(t testing.TB, contents ...string) *snapshot.NumberTable {
	t.Helper()
	var sources []snapshot.NumberSource
	for _, content := range contents {
		path := filepath.Join(t.TempDir(), "ported.csv")
		if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
		sources = append(sources, snapshot.NumberSource{File: path})
	}
	return &snapshot.NumberTable{Source: sources[0], Changes: sources[1:]}
}

// expect checks the routing number of each number; "" is not ported.
func expect(t *testing.T, loader *Loader, definition *snapshot.NumberTable, want map[string]string) {
	t.Helper()
	loaded, err := loader.Load(t.Context(), definition)
	if err != nil {
		t.Fatal(err)
	}
	for number, routing := range want {
		if got := loaded.Lookup(digits(t, number)); got.RoutingNumber.String() != routing || (got.State == table.Ported) != (routing != "") {
			t.Errorf("%s: got %v, want %q", number, got, routing)
		}
	}
}

func gzipped(text string) string {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, _ = io.WriteString(w, text)
	_ = w.Close()
	return packed.String()
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	const clean = "number,routing_number\n34600111222,D01\n0034600,007\n"
	utf16, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(strings.ReplaceAll(clean, ",", "\t"))
	for name, content := range map[string]string{
		"clean":       clean,
		"no header":   "34600111222,D01\n0034600,007",
		"utf-16":      utf16,
		"gzip":        gzipped(clean),
		"repeated":    clean + "34600111222,d01\n",
		"spreadsheet": "Portados del d\xeda;;\r\n\r\nRouting Number;Operator;MSISDN\r\nd01;Movil;+34 600-111 222\r\n;;\r\n=\"007\";Otro;=\"0034600\"\r\n",
	} {
		t.Run(name, func(t *testing.T) {
			expect(t, new(Loader), define(t, content), map[string]string{
				"34600111222": "D01", "0034600": "007", "34600": "", "3460011122": "", "346001112220": "", "": "", "3460011122234600111222": "",
			})
		})
	}
}

// The files carry no version, so every later release must read these forms.
func TestHeadingsKeepTheirMeaning(t *testing.T) {
	for _, header := range []string{
		"number,to,routing_number", "MSISDN,MSISDN to,RN", "DN,DN end,LRN", "from,until,NRN", "Number from,Number to,RN",
		"range_start,range_end,rn", "start,end,rn", "first,last,rn",
	} {
		expect(t, new(Loader), define(t, header+"\n1000,1999,A\n"), map[string]string{"1999": "A", "2000": ""})
	}
}

func TestChangesWithoutAHeaderMayBeginWithARemoval(t *testing.T) {
	expect(t, new(Loader), define(t, "1000,A\n2000,A\n", "1000;\n3000;B\n"), map[string]string{"1000": "", "2000": "A", "3000": "B"})
}

func TestRangesAndChanges(t *testing.T) {
	definition := define(t,
		"number,to,routing_number\n1000,1999,A\n1500,2499,A\n1200,1300,A\n1234,,B\n3000,,C\n4000,,C\n",
		"number,to,routing_number\n3000,,\n1990,2009,D\n2100,2199,\n5000,,E\n", "", "number,routing_number\n5000,F\n")
	expect(t, new(Loader), definition, map[string]string{
		"0999": "", "1000": "A", "1234": "B", "1301": "A", "1989": "A", "1990": "D", "2009": "D", "2150": "", "2499": "A", "2500": "",
		"100": "", "10000": "", "3000": "", "4000": "C", "5000": "F",
	})
}

func TestATitleBehindItsRoutingNumberIsNotPortedAgain(t *testing.T) {
	definition := define(t, "number,to,routing_number\n600111,,70\n70000000,70999999,71\n")
	expect(t, new(Loader), definition, map[string]string{"600111": "70", "70600111": "", "70600112": "71"})
}

func TestFaultsNameRowAndColumn(t *testing.T) {
	const header = "number,routing_number,to\n"
	for content, want := range map[string]string{
		header + "3.46001E+11,D01\n":                      `row 2, column 1 (number): "3.46001E+11" is a number that a spreadsheet has rounded`,
		header + "346,D01\n34x,D01\n":                     "row 3, column 1 (number)",
		header + "346,\n":                                 "row 2, column 2 (routing_number): the cell is empty",
		header + "346,D01\n347,D01\n346,D01\n\n346,D02\n": "row 6, column 2 (routing_number): a duplicate that disagrees: row 2",
		header + "100,A,199\n300,B,399\n050,B,100\n":      "row 4, column 2 (routing_number): the range overlaps that of row 2",
		header + "100,A,99\n":                             "row 2, column 3 (to)",
		header + "200,A,100\n":                            "row 2, column 3 (to)",
		header + "1234567890123456,A\n":                   "16 digits, and a number has at most 15",
		"":                                                "the file is empty",
		"number,operator\n346,x\n":                        "no column routing_number",
		gzipped(header + "346,D01\n")[:30]:                "cut short",
	} {
		if _, err := new(Loader).Load(t.Context(), define(t, content)); err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), "ported.csv") {
			t.Errorf("%q: got %v, want %q", content, err, want)
		}
	}
	for path, want := range map[string]string{t.TempDir(): "not a plain file", filepath.Join(t.TempDir(), "none"): "no such file"} {
		if _, err := new(Loader).Load(t.Context(), &snapshot.NumberTable{Source: snapshot.NumberSource{File: path}}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v", path, err)
		}
	}
}

func TestTableAgreesWithAMap(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for _, count := range []int{1, 300, 100_000} {
		want := map[string]string{}
		var file strings.Builder
		for i := range 2 * count {
			number := fmt.Sprintf("%0*d", 6+random.IntN(10), random.IntN(1e6))
			if _, known := want[number]; !known && i%2 == 0 {
				want[number] = "D" + strconv.Itoa(random.IntN(500))
				file.WriteString(number + "," + want[number] + "\n")
			} else if !known {
				want[number] = ""
			}
		}
		expect(t, new(Loader), define(t, file.String()), want)
	}
}

// fileServer serves files over HTTPS on loopback, and counts the requests.
type fileServer struct {
	*httptest.Server
	requests atomic.Int32
	files    map[string]string
}

func serveFiles(t *testing.T, files map[string]string) *fileServer {
	s := &fileServer{files: files}
	s.Server = httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		s.requests.Add(1)
		switch content, found := files[r.URL.Path]; {
		case r.URL.Path == "/plain":
			http.Redirect(w, r, "http://"+r.Host+"/base", http.StatusFound)
		case r.URL.Path == "/short":
			w.Header().Set("Content-Length", "1000")
			_, _ = io.WriteString(w, "346,D01\n")
		case found:
			_, _ = io.WriteString(w, content)
		default:
			http.NotFound(w, r)
		}
	}))
	s.Config.ErrorLog = log.New(io.Discard, "", 0)
	s.StartTLS()
	t.Cleanup(s.Close)
	return s
}

func (s *fileServer) source(path string) snapshot.NumberSource {
	return snapshot.NumberSource{URL: s.URL + path + "?token=secret", SHA256: fmt.Sprintf("%x", sha256.Sum256([]byte(s.files[path])))}
}

func (s *fileServer) define(source snapshot.NumberSource, changes ...snapshot.NumberSource) *snapshot.NumberTable {
	bundle := pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: s.Certificate().Raw})
	return &snapshot.NumberTable{Source: source, Changes: changes, CABundle: string(bundle)}
}

func TestChangesDoNotLoadTheSourceAgain(t *testing.T) {
	s := serveFiles(t, map[string]string{"/base": gzipped("346,D01\n347,D01\n"), "/monday": "346,D02\n", "/bad": "34x,D02\n"})
	var loader Loader
	expect(t, &loader, s.define(s.source("/base")), map[string]string{"346": "D01"})
	if _, err := loader.Load(t.Context(), s.define(s.source("/base"), s.source("/bad"))); err == nil {
		t.Error("a bad change was taken")
	}
	expect(t, &loader, s.define(s.source("/base"), s.source("/monday")), map[string]string{"346": "D02", "347": "D01"})
	expect(t, &loader, s.define(s.source("/base")), map[string]string{"346": "D01"})
	if got := s.requests.Load(); got != 3 {
		t.Errorf("%d requests for three files", got)
	}
}

func TestAFailedDownloadSaysWhyAndKeepsSecrets(t *testing.T) {
	s := serveFiles(t, map[string]string{"/base": "346,D01\n", "/other": "private,text\n"})
	swapped, untrusted := s.source("/other"), s.define(s.source("/base"))
	swapped.SHA256, untrusted.CABundle = s.source("/base").SHA256, ""
	for want, definition := range map[string]*snapshot.NumberTable{
		"the checksum is": s.define(swapped),
		"404 Not Found":   s.define(s.source("/none")),
		"not HTTPS":       s.define(s.source("/plain")),
		"cut short":       s.define(s.source("/short")),
		"certificate":     untrusted,
	} {
		_, err := new(Loader).Load(t.Context(), definition)
		if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "secret") || strings.Contains(err.Error(), "private") {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func FuzzReadLayer(f *testing.F) {
	f.Add("number,to,routing_number\n1000,1999,A\n1234,,B\n", false)
	f.Add("346;\n", true)
	f.Fuzz(func(t *testing.T, content string, changes bool) {
		if l, err := readLayer(strings.NewReader(content), changes); err == nil {
			newTable([]*layer{l}).Lookup(digits(t, "1234"))
		}
	})
}

func FuzzLookups(f *testing.F) {
	f.Add([]byte{protocolVersion, 1, 0, 0, 0, 3, 0x43, 0x06})
	f.Fuzz(func(t *testing.T, data []byte) {
		_, _ = Reply(nil, data, func(_ wire.ID, number table.Digits) table.Porting { return table.Porting{RoutingNumber: number} })
		var batch Batch
		batch.Add("ported", digits(t, "346"))
		batch.merge(data)
		_ = batch.Answer(0).RoutingNumber.String()
	})
}
