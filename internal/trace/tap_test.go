package trace

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"siete.dev/siete/internal/snapshot"
	"siete.dev/siete/internal/testkit"
	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/mtp"
)

// unitdata is for 99912345, from 99870001.
func unitdata(t testing.TB) *wire.Record {
	return &wire.Record{
		Action: wire.Send, Label: mtp.Label{OPC: 1, DPC: 2, SI: mtp.SCCP},
		Data: testkit.Hex(t, "0980030c15091206001204991932540912080012049978001003c0ffee"),
	}
}

func begin(t testing.TB, tap *Tap, reader string, filter Filter) *watch {
	t.Helper()
	w, _, err := tap.watchFor(poll{Reader: reader, Filter: filter}, new(snapshot.Snapshot))
	if err != nil {
		t.Fatal(err)
	}
	return w
}

func TestTitles(t *testing.T) {
	call := &wire.Record{Label: mtp.Label{SI: mtp.ISUP}, Data: testkit.Hex(t, "0100 01 00 0000 0a 00 02 00 04 0310 2143")}
	rubbish := &wire.Record{Label: mtp.Label{SI: mtp.ISUP}, Data: []byte{1, 0, 1}}
	for prefix, want := range map[string][3]bool{"999": {true}, "99870001": {true}, "998700010": {}, "9912": {}, "123": {false, true}} {
		filter := begin(t, new(Tap), "r", Filter{Titles: []string{prefix}}).filter
		for i, r := range []*wire.Record{unitdata(t), call, rubbish} {
			if got := filter.matches(r, r, 0); got != want[i] {
				t.Errorf("prefix %s, message %d: got %v", prefix, i, got)
			}
		}
	}
}

func TestUnreadTraceIsBoundedAndCounted(t *testing.T) {
	var tap Tap
	w, r := begin(t, &tap, "r", Filter{Titles: []string{"999"}}), unitdata(t)
	const count = 50_000
	for range count - 101 {
		tap.Observe(r, r, 0)
	}
	if n := testing.AllocsPerRun(100, func() { tap.Observe(r, r, 0) }); n != 0 {
		t.Errorf("%v allocations for a message that finds no room", n)
	}
	events := w.take()
	if kept := len(slices.Collect(observations(events))); kept+int(w.missed.Load()) != count || len(events) > bufferSize+1024 {
		t.Errorf("kept %d in %d octets and missed %d, of %d", kept, len(events), w.missed.Load(), count)
	}
	tap.Observe(nil, r, 7)
	if got := slices.Collect(observations(w.take())); len(got) != 1 || got[0].in != nil || got[0].via != 7 || !bytes.Equal(got[0].out.Data, r.Data) {
		t.Errorf("after a poll: got %+v", got)
	}
}

func TestReadersComeAndGo(t *testing.T) {
	var tap Tap
	for i := range maxReaders {
		if tap.On() != (i > 0) {
			t.Fatalf("with %d readers On is %v", i, tap.On())
		}
		begin(t, &tap, fmt.Sprint(i), Filter{})
	}
	if _, _, err := tap.watchFor(poll{Reader: "one more"}, nil); err == nil || !strings.Contains(err.Error(), "limit") {
		t.Errorf("got %v", err)
	}
	if tap.forget(func(string, *watch) bool { return true }); tap.On() {
		t.Error("the tap is on with no reader")
	}
}

func FuzzReply(f *testing.F) {
	f.Add(new(header{Version: version}).frame(appendEvent(nil, time.Unix(1, 0), unitdata(f), unitdata(f), 1)))
	f.Fuzz(func(t *testing.T, reply []byte) {
		head, events, _ := parseReply(reply)
		for o := range observations(events) {
			if e := newEvent(&head, o); e.In == nil && e.Out == nil || e.String() == "" {
				t.Fatalf("an event with no message: %+v", e)
			}
		}
	})
}
