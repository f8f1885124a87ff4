package board

import (
	"maps"
	"sync/atomic"
	"testing"

	"siete.dev/siete/internal/bus"
	"siete.dev/siete/internal/bus/bustest"
	"siete.dev/siete/internal/testkit"
)

var numbers = Kind[int64]{Name: "numbers", Version: 1}

func TestDocumentsComeChangeAndGo(t *testing.T) {
	t.Parallel()
	server := bustest.Server(t)
	first, second := bustest.Connect(t, server, bus.Relay), bustest.Connect(t, server, bus.Relay)
	var value atomic.Int64
	value.Store(1)
	announce := func(kind Kind[int64], b *bus.Bus) *Announcer {
		a, err := kind.Announce(b, value.Load)
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(a.Close)
		return a
	}
	a, b := announce(numbers, first), announce(numbers, second)
	announce(Kind[int64]{Name: numbers.Name, Version: 2}, bustest.Connect(t, server, bus.Relay))

	w, err := numbers.Watch(t.Context(), bustest.Connect(t, server, bus.Ingress))
	if err != nil {
		t.Fatal(err)
	}
	expect := func(what string, want map[string]int64) {
		t.Helper()
		testkit.Eventually(t, what, func() bool { return maps.Equal(w.Load(), want) })
	}
	expect("both of our version", map[string]int64{first.Instance: 1, second.Instance: 1})
	value.Store(2)
	a.Changed()
	b.Changed()
	expect("the change", map[string]int64{first.Instance: 2, second.Instance: 2})
	a.Close()
	expect("the withdrawal", map[string]int64{second.Instance: 2})
	second.Close()
	expect("the silent one to expire", map[string]int64{})
}

func TestWatchFindsNobody(t *testing.T) {
	t.Parallel()
	got, err := numbers.Watch(t.Context(), bustest.Connect(t, bustest.Server(t), bus.CLI))
	if err != nil || len(got.Load()) != 0 {
		t.Errorf("got %v, %v", got, err)
	}
}
