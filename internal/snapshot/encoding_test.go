package snapshot_test

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"encoding/json"
	"errors"
	"flag"
	"maps"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	gocmp "github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"siete.dev/siete/internal/compile"
	"siete.dev/siete/internal/load/loadtest"
	"siete.dev/siete/internal/snapshot"
	"siete.dev/siete/internal/table"
	"siete.dev/siete/internal/wire"
)

var update = flag.Bool("update", false, "write the files of format 1 again, which is right only until a release has read them")

func readFile(tb testing.TB, name string) []byte {
	tb.Helper()
	data, err := os.ReadFile(name)
	if err != nil {
		tb.Fatal(err)
	}
	return data
}

func compiled(tb testing.TB) *snapshot.Snapshot {
	return loadtest.Snapshot(tb, string(readFile(tb, "testdata/v1.yaml")))
}

func decoded(t *testing.T, data []byte) *snapshot.Snapshot {
	t.Helper()
	s, err := snapshot.Decode(data)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func checkLookups(t *testing.T, s *snapshot.Snapshot) {
	t.Helper()
	id := wire.NameID
	for what, holds := range map[string]bool{
		"timers":          s.Timers.Recovery == 3*time.Second && s.Timers.StatInfo == 7*time.Second,
		"alias":           s.Network(id("home")).IsLocal(101) && !s.Network(id("world")).IsLocal(101),
		"listener":        s.Listener(s.Peer(id("hlr")).Accept.Listener).Port == 2905,
		"one code, twice": s.PointCodeAt(id("home"), 301).Name == "hlr" && s.PointCodeAt(id("world"), 301).SCCP.Edition == snapshot.BlueBook,
		"absent codes":    s.PointCodeAt(id("home"), 300) == nil && s.PointCodeAt(id("home"), 1<<30) == nil && s.PointCodeAt(id("none"), 301) == nil,
		"subsystems":      s.SubsystemAt(id("hlr"), 6).Name == "hlr" && s.SubsystemAt(0, 8).Name == "smsc" && s.SubsystemAt(0, 6) == nil,
		"screening":       s.Screening(id("carrier")).Name == "border" && s.Screening(id("hlr")) == nil,
		"calls":           s.TrunkGroup(s.CallRoute(id("france")).TrunkGroups[0]).Name == "paris",
	} {
		if !holds {
			t.Errorf("wrong lookup: %s", what)
		}
	}
	for title, want := range map[string]string{
		"3460123": "subscribers", "347231": "subscribers", "347501": "abroad",
		"4910501": "many", "5a1": "many", "1234567890123456789": "many", "1234567890123456770": "abroad",
	} {
		digits, err := table.ParseDigits(title)
		var result table.Result
		s.Rules.Translate(&table.Query{Called: table.Title{GTI: 4, NP: 1, NAI: 4, Digits: digits}}, table.AllAvailable{}, &result)
		if err != nil || result.Rule == nil || result.Rule.Name != want {
			t.Errorf("%s: got %+v, %v; want the rule %s", title, result.Rule, err, want)
		}
	}
}

func TestEncodingLosesNothing(t *testing.T) {
	s := compiled(t)
	data := s.Encode()
	again := decoded(t, data)
	checkLookups(t, s)
	checkLookups(t, again)
	if again.ID != s.ID || !bytes.Equal(again.Encode(), data) || !bytes.Equal(compiled(t).Encode(), data) {
		t.Error("equal snapshots differ in ID or encoding")
	}
	if rules := again.Rules.Bytes(); &rules[len(rules)-1] != &data[len(data)-1] {
		t.Error("the translation table was copied")
	}
}

// encoding/json silently drops both of two embedded fields that have one name.
func TestEveryFieldTravels(t *testing.T) {
	var visit func(of reflect.Type, names map[string]bool)
	visit = func(of reflect.Type, names map[string]bool) {
		for of.Kind() == reflect.Pointer || of.Kind() == reflect.Slice {
			of = of.Elem()
		}
		if of.Kind() != reflect.Struct {
			return
		}
		for field := range of.Fields() {
			tag, _, _ := strings.Cut(field.Tag.Get("json"), ",")
			switch name := cmp.Or(tag, field.Name); {
			case !field.IsExported() || tag == "-":
			case field.Anonymous && tag == "":
				visit(field.Type, names)
			case names[name]:
				t.Errorf("%s.%s shares its JSON name with another field", of, field.Name)
			default:
				names[name] = true
				visit(field.Type, map[string]bool{})
			}
		}
	}
	visit(reflect.TypeFor[snapshot.Snapshot](), map[string]bool{})
}

func document(t *testing.T, data []byte) (tree any) {
	t.Helper()
	const sizeAt, headerSize = 12, 48
	if err := json.Unmarshal(data[headerSize:][:binary.BigEndian.Uint32(data[sizeAt:])], &tree); err != nil {
		t.Fatal(err)
	}
	return tree
}

// within reports each value of an old JSON tree that a new one lacks.
func within(t *testing.T, path string, old, now any) {
	t.Helper()
	switch old := old.(type) {
	case map[string]any:
		fields, _ := now.(map[string]any)
		for name, value := range old {
			within(t, path+"."+name, value, fields[name])
		}
	case []any:
		items, _ := now.([]any)
		if len(items) != len(old) {
			t.Fatalf("%s had %d items, and has %d", path, len(old), len(items))
		}
		for i := range old {
			within(t, path+"[]", old[i], items[i])
		}
	default:
		if old != now {
			t.Errorf("%s was %v, and is %v", path, old, now)
		}
	}
}

// During an upgrade, services read snapshots that the neighbouring version wrote.
func TestFormatVersion1StaysReadable(t *testing.T) {
	if *update {
		if err := os.WriteFile("testdata/v1.snapshot", compiled(t).Encode(), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	golden := readFile(t, "testdata/v1.snapshot")
	s := decoded(t, golden)
	checkLookups(t, s)
	within(t, "snapshot", document(t, golden), document(t, s.Encode()))
	if diff := gocmp.Diff(compiled(t).Rules.Rules(), s.Rules.Rules(), cmpopts.IgnoreUnexported(table.Rule{})); diff != "" {
		t.Errorf("the stored rules differ from those of their source:\n%s", diff)
	}
}

// After an upgrade, the operator reads the last good versions that its predecessor kept.
func TestLastGoodVersion1StaysReadable(t *testing.T) {
	written := compile.Versions{}
	for _, resource := range loadtest.Input(string(readFile(t, "testdata/v1.yaml"))).Resources {
		written[compile.KeyOf(resource.Object)] = compile.Resource{Object: resource.Object}
	}
	if *update {
		data, err := written.Encode()
		if err = cmp.Or(err, os.WriteFile("testdata/v1.versions", data, 0o600)); err != nil {
			t.Fatal(err)
		}
	}
	stored, err := compile.DecodeVersions(readFile(t, "testdata/v1.versions"))
	if err != nil {
		t.Fatal(err)
	}
	result := compile.Compile(compile.Input{Resources: slices.Collect(maps.Values(stored))}, nil)
	if len(result.Faults) > 0 || result.Snapshot.ID != compiled(t).ID {
		t.Errorf("the stored versions do not mean what their source does: %s", result.Faults)
	}
}

func TestDamageIsRefused(t *testing.T) {
	data := compiled(t).Encode()
	for size := 0; size < len(data); size += 7 {
		if _, err := snapshot.Decode(data[:size]); err == nil {
			t.Fatalf("the first %d bytes decode", size)
		}
	}
	for _, at := range []int{0, 13, 20, 60, len(data) - 1} {
		damaged := bytes.Clone(data)
		damaged[at] ^= 1
		if _, err := snapshot.Decode(damaged); err == nil {
			t.Errorf("it decodes with byte %d changed", at)
		}
	}
	data[11]++
	if _, err := snapshot.Decode(data); !errors.Is(err, snapshot.ErrVersion) {
		t.Errorf("the next version: got %v", err)
	}
}

// The hash would stop every mutation at the door, so this makes it anew.
func FuzzDecode(f *testing.F) {
	s := compiled(f)
	text, err := json.Marshal(s)
	if err != nil {
		f.Fatal(err)
	}
	f.Add(text, s.Rules.Bytes())
	f.Add([]byte(`{"peers":[null],"networks":[null],"pointCodes":[{}]}`), []byte{})
	f.Fuzz(func(t *testing.T, document, bulk []byte) {
		if s, err := snapshot.Decode(snapshot.Frame(document, bulk)); err == nil {
			decoded(t, s.Encode())
		}
	})
}

func BenchmarkPointCodeAt(b *testing.B) {
	s, network := compiled(b), wire.NameID("world")
	for b.Loop() {
		if s.PointCodeAt(network, 301) == nil {
			b.Fatal("not found")
		}
	}
}
