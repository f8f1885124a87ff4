package numbers

import (
	"sync/atomic"
	"testing"

	"github.com/nats-io/nats.go"

	"siete.dev/siete/internal/bus"
	"siete.dev/siete/internal/bus/bustest"
	"siete.dev/siete/internal/netstate"
	"siete.dev/siete/internal/table"
	"siete.dev/siete/internal/testkit"
	"siete.dev/siete/internal/wire"
)

// fakeGTT holds one table, in which each number is its own routing number.
type fakeGTT struct {
	frozen            atomic.Bool
	lose              atomic.Int32 // How many of the next requests never arrive.
	ignored, answered atomic.Int32 // Requests that were not probes.
}

func startFake(t *testing.T, server *bus.Server, name string) *fakeGTT {
	t.Helper()
	g, b := &fakeGTT{}, bustest.Connect(t, server, bus.GTT)
	_, err := b.Traffic.Subscribe(Subject(b.Subjects, b.Instance), func(request *nats.Msg) {
		weight := int32(min(len(request.Data)-1, 1))
		if g.frozen.Load() || weight > 0 && g.lose.Add(-1) >= 0 {
			g.ignored.Add(weight)
			return
		}
		g.answered.Add(weight)
		reply, _ := Reply(nil, request.Data, func(id wire.ID, number table.Digits) table.Porting {
			if id != wire.NameID(name) {
				return table.Porting{State: table.Unanswered}
			}
			return table.Porting{State: table.Ported, RoutingNumber: number}
		})
		_ = request.Respond(reply)
	})
	if err != nil {
		t.Fatal(err)
	}
	bus.Settle(b.Traffic)
	announcer, err := netstate.NumberTables.Announce(b, func() netstate.Numbers {
		return netstate.Numbers{Tables: map[string]netstate.NumberTable{name: {Serving: true}}}
	})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(announcer.Close)
	return g
}

func startClient(t *testing.T, server *bus.Server, instances int) *Client {
	t.Helper()
	c, err := NewClient(t.Context(), bustest.Connect(t, server, bus.Relay))
	if err != nil {
		t.Fatal(err)
	}
	testkit.Eventually(t, "the instances", func() bool { return len(c.instances.Load()) == instances })
	return c
}

// answered asks each table about a number of its own, and reports whether all said the right thing.
func answered(t *testing.T, c *Client, tables ...string) bool {
	var batch Batch
	for i, name := range tables {
		batch.Add(name, digits(t, "3460012"[:i+1]))
	}
	c.Ask(t.Context(), &batch)
	for i := range tables {
		if batch.Answer(i).RoutingNumber.String() != "3460012"[:i+1] {
			return false
		}
	}
	return true
}

func TestAFrozenInstanceIsPassedOverUntilItWakes(t *testing.T) {
	server := bustest.Server(t)
	frozen := startFake(t, server, "ported")
	startFake(t, server, "ported")
	c := startClient(t, server, 2)
	frozen.frozen.Store(true)
	for range 50 {
		if !answered(t, c, "ported", "ported") {
			t.Fatal("a batch went unanswered")
		}
	}
	if got := frozen.ignored.Load(); got == 0 || got > 10 {
		t.Errorf("the frozen instance was asked %d times", got)
	}
	frozen.frozen.Store(false)
	testkit.Eventually(t, "its share to return", func() bool { return answered(t, c, "ported") && frozen.answered.Load() > 5 })
}

func TestOnlyTheFirstBatchWaitsForTheOnlyInstance(t *testing.T) {
	server := bustest.Server(t)
	only := startFake(t, server, "ported")
	c := startClient(t, server, 1)
	only.frozen.Store(true)
	for range 20 {
		if answered(t, c, "ported") {
			t.Fatal("an answer came from nowhere")
		}
	}
	if got := only.ignored.Load(); got > patience {
		t.Errorf("it was asked %d times", got)
	}
	only.frozen.Store(false)
	testkit.Eventually(t, "an answer", func() bool { return answered(t, c, "ported") })
}

func TestALostRequestIsRepeated(t *testing.T) {
	server := bustest.Server(t)
	only := startFake(t, server, "ported")
	c := startClient(t, server, 1)
	only.lose.Store(3)
	if !answered(t, c, "ported") {
		t.Error("the batch went unanswered")
	}
}

func TestOneBatchGathersFromSeveralInstances(t *testing.T) {
	server := bustest.Server(t)
	startFake(t, server, "fixed")
	startFake(t, server, "mobile")
	c := startClient(t, server, 2)
	if !answered(t, c, "fixed", "mobile", "fixed") || answered(t, c, "unknown") {
		t.Error("wrong answers")
	}
}
