package pipeline

import (
	"errors"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"go.opentelemetry.io/otel/trace"

	"siete.dev/siete/internal/bus"
	"siete.dev/siete/internal/bus/bustest"
	"siete.dev/siete/internal/netstate"
	"siete.dev/siete/internal/testkit"
	"siete.dev/siete/internal/wire"
)

// rig is an ingress that numbers its records and checks what is committed.
type rig struct {
	*Pipeline
	t      *testing.T
	server *bus.Server
	routes atomic.Pointer[netstate.Routes]

	submitted         uint32
	answered, givenUp atomic.Uint32
	// reach is what the last reply said of point code 7.
	reach atomic.Uint32
}

func newRig(t *testing.T) *rig {
	t.Parallel()
	r := &rig{t: t, server: bustest.Server(t)}
	r.routes.Store(netstate.NewRoutes(nil))
	b := bustest.Connect(t, r.server, bus.Ingress)
	members, err := netstate.Members.Watch(t.Context(), b)
	if err == nil {
		r.Pipeline, err = Start(b, Config{Members: members, Routes: r.routes.Load, Level: func() uint8 { return 0 }, Commit: r.commit})
	}
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(r.Close)
	return r
}

func (r *rig) commit(batch *Batch, reply []byte) {
	records, counter := reply, &r.answered
	if reply == nil {
		records, counter = batch.Records, &r.givenUp
	}
	for record := new(wire.Record); record.Next(&records); counter.Add(1) {
		if want := r.answered.Load() + r.givenUp.Load(); record.Key != want {
			r.t.Errorf("record %d was committed in the place of %d", record.Key, want)
		}
		r.reach.Store(uint32(record.Cause))
	}
}

func (r *rig) submit(size int) error {
	err := r.Submit((&wire.Record{Key: r.submitted, Data: make([]byte, size)}).Append(nil), time.Now(), trace.SpanContext{})
	if err == nil {
		r.submitted++
	}
	return err
}

func (r *rig) carry(count int) {
	r.t.Helper()
	want := r.answered.Load() + uint32(count)
	for range count {
		if err := r.submit(150); err != nil {
			r.t.Fatal(err)
		}
	}
	if err := r.Flush(r.t.Context()); err != nil || r.answered.Load() != want {
		r.t.Fatalf("%d records answered of %d, %d given up: %v", r.answered.Load(), want, r.givenUp.Load(), err)
	}
}

// relay starts one that calls before with each batch, and returns its bus.
func (r *rig) relay(before func()) *bus.Bus {
	r.t.Helper()
	b := bustest.Connect(r.t, r.server, bus.Relay)
	server, err := Serve(b, func() Handler {
		return func(dst []byte, batch *Request) []byte {
			before()
			for record, records := new(wire.Record), batch.Records; record.Next(&records); {
				record.Cause = uint8(batch.Routes.Reach(1, 7))
				dst = record.Append(dst)
			}
			return dst
		}
	})
	if err != nil {
		r.t.Fatal(err)
	}
	r.t.Cleanup(server.Drain)
	a, _ := netstate.Members.Announce(b, func() netstate.Member { return netstate.Member{Service: bus.Relay, Ready: true} })
	r.t.Cleanup(a.Close)
	return b
}

func (r *rig) awaitRelays(count int) {
	r.t.Helper()
	testkit.Eventually(r.t, "the relays", func() bool { return r.Stats().Relays == count })
}

func TestRepliesAreCommittedInTheOrderOfTheBatches(t *testing.T) {
	r := newRig(t)
	for range 3 {
		r.relay(func() { time.Sleep(rand.N(time.Millisecond)) })
	}
	r.awaitRelays(3)
	r.carry(50_000)
}

func TestAFrozenRelayIsPassedOverAndTakenBack(t *testing.T) {
	r := newRig(t)
	var frozen sync.RWMutex
	var batches atomic.Int32
	r.relay(func() {})
	r.relay(func() {
		frozen.RLock()
		defer frozen.RUnlock()
		batches.Add(1)
	})
	r.awaitRelays(2)
	frozen.Lock()
	r.carry(20_000)
	if r.Stats().Repeated == 0 {
		t.Error("no batch went to the frozen relay")
	}
	// Its late replies now arrive, and must count for nothing.
	frozen.Unlock()
	r.awaitRelays(2)
	r.carry(1000)
	before := batches.Load()
	testkit.Eventually(t, "the relay to get work again", func() bool {
		r.carry(10)
		return batches.Load() > before
	})
}

func TestAKilledRelayLosesNothing(t *testing.T) {
	r := newRig(t)
	r.relay(func() {})
	var victim atomic.Pointer[bus.Bus]
	victim.Store(r.relay(func() {
		victim.Load().Traffic.Close()
		victim.Load().Control.Close()
	}))
	r.awaitRelays(2)
	r.carry(20_000)
	if !victim.Load().Traffic.IsClosed() {
		t.Error("no batch went to the victim")
	}
}

func TestARelayIsNeverBehindTheIngressThatAsks(t *testing.T) {
	r := newRig(t)
	r.relay(func() {})
	r.relay(func() {})
	for i := range 4 * maxRoutesKept {
		reach := netstate.Reach(i % 3)
		r.routes.Store(netstate.NewRoutes([]netstate.Route{{Network: 1, Code: 7, Reach: reach}, {Network: wire.ID(2 + i), Code: 1, Reach: netstate.Reachable}}))
		if r.carry(1); r.reach.Load() != uint32(reach) {
			t.Fatalf("change %d: the relay saw %d, not %d", i, r.reach.Load(), reach)
		}
	}
}

func TestWithNoRelayTheBacklogIsBoundedAndTheNodeRecovers(t *testing.T) {
	r := newRig(t)
	const size = 60_000
	var err error
	for err == nil && r.submitted < 4*largeBacklog/size {
		err = r.submit(size)
	}
	if err != nil && !errors.Is(err, ErrUnavailable) {
		t.Fatal(err)
	}
	if held := int(r.submitted-r.givenUp.Load()) * size; held > largeBacklog+(windowPerRelay+1)*BatchSize {
		t.Errorf("%d octets are held", held)
	}
	testkit.Eventually(t, "all to be given up", func() bool { return r.givenUp.Load() == r.submitted })
	r.relay(func() {})
	r.awaitRelays(1)
	r.carry(1000)
}

func FuzzFormats(f *testing.F) {
	f.Add((&request{records: new(wire.Record).Append(nil), routes: []byte{1, 0, 0, 0, 2, 7, 0, 0}}).encode())
	f.Add((&reply{records: new(wire.Record).Append(nil)}).encode())
	f.Fuzz(func(t *testing.T, data []byte) {
		var in, again request
		if in.decode(data) == nil {
			_, _ = netstate.DecodeRoutes(in.routes)
			if err := again.decode(in.encode()); err != nil || again.sequence != in.sequence || string(again.records) != string(in.records) {
				t.Fatalf("%+v became %+v, %v", in, again, err)
			}
		}
		var out reply
		if want := string(data); out.decode(data) == nil && string(out.encode()) != want {
			t.Fatalf("the reply %x changed", want)
		}
	})
}

func FuzzAbridging(f *testing.F) {
	f.Add([]byte("called|user's data, unchanged"), []byte("translated|user's data, unchanged"), []byte("an SSC"))
	f.Add([]byte("discarded, so it has no data"), []byte{}, (&wire.Record{}).Append([]byte{9, 0}))
	f.Fuzz(func(t *testing.T, asked, answer, more []byte) {
		if len(asked)+len(answer)+len(more) > wire.MaxData {
			return
		}
		batch := (&wire.Record{Data: answer}).Append((&wire.Record{Data: asked}).Append(nil))
		var want []byte
		for _, r := range []wire.Record{{Data: answer}, {Flags: wire.Originated, Data: more}, {Data: answer}} {
			want = r.Append(want)
		}
		abridged := abridge(nil, want, batch)
		if got, fits := restore(nil, abridged, batch); !fits || string(got) != string(want) {
			t.Fatalf("%x came back as %x, %v", want, got, fits)
		}
		if len(answer) >= 16 && len(abridged) >= len(want) {
			t.Errorf("%d octets travel as %d", len(want), len(abridged))
		}
		if _, fits := restore(nil, abridged[:len(abridged)-1], batch); fits {
			t.Error("a reply that is cut short fits")
		}
		if got, fits := restore(nil, more, batch); fits {
			if _, err := wire.Count(got); err != nil {
				t.Errorf("%x fits, and gives %v", more, err)
			}
		}
	})
}
