package sim_test

import (
	"bytes"
	"context"
	"errors"
	"testing"
	"time"

	"siete.dev/siete/internal/sim"
	"siete.dev/siete/pkg/m3ua"
	"siete.dev/siete/pkg/mtp"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func listen(t *testing.T, role sim.Role) (context.Context, *sim.Listener) {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	t.Cleanup(cancel)
	config := sim.TCP(0, 7)
	config.Role = role
	listener := must(sim.Listen(ctx, config))
	t.Cleanup(listener.Close)
	return ctx, listener
}

func pair(t *testing.T) (ctx context.Context, asp, sg *sim.Peer) {
	t.Helper()
	ctx, listener := listen(t, sim.Usual)
	accepted := make(chan *sim.Peer)
	go func() { accepted <- must(listener.Accept(ctx)) }()
	asp, sg = must(sim.Dial(ctx, sim.TCP(listener.Port(), 7))), <-accepted
	t.Cleanup(asp.Close)
	t.Cleanup(sg.Close)
	return ctx, asp, sg
}

func TestDataArrivesInOrder(t *testing.T) {
	ctx, asp, sg := pair(t)
	label := mtp.Label{OPC: 1, DPC: 2, SI: mtp.SCCP, SLS: 9}
	var bulk []byte
	for i := range 200 {
		bulk = asp.AppendData(bulk, label, []byte{byte(i)})
	}
	if err := asp.Write(bulk); err != nil {
		t.Fatal(err)
	}
	for i := range 200 {
		got := must(sg.Receive(ctx))
		if got.Label != label || got.RoutingContext != m3ua.Some(7) || !bytes.Equal(got.Payload, []byte{byte(i)}) {
			t.Fatalf("message %d: got %+v", i, got)
		}
	}
}

func TestManagement(t *testing.T) {
	ctx, asp, sg := pair(t)
	if got := must(asp.Await(ctx, m3ua.NTFY)); got.Status != m3ua.ASActive {
		t.Errorf("got %v after ASPAC", got.Status)
	}
	if got := must(sg.Request(ctx, m3ua.Message{Kind: m3ua.BEAT, Heartbeat: []byte("ab")})); string(got.Heartbeat) != "ab" {
		t.Errorf("BEAT came back with %q", got.Heartbeat)
	}
	if err := asp.Deactivate(ctx); err != nil {
		t.Fatal(err)
	}
	must(sg.Await(ctx, m3ua.ASPIA))
	if err := asp.WriteActive(nil); !errors.Is(err, sim.ErrInactive) || sg.Active() {
		t.Errorf("after ASPIA: writing gave %v, and the SG says active is %v", err, sg.Active())
	}
}

func TestRefusalNamesItsCause(t *testing.T) {
	ctx, listener := listen(t, sim.Manual)
	go func() {
		sg := must(listener.Accept(ctx))
		must(sg.Await(ctx, m3ua.ASPUP))
		_ = sg.SendMessage(m3ua.Message{Kind: m3ua.ERR, ErrorCode: m3ua.RefusedManagementBlocking})
	}()
	_, err := sim.Dial(ctx, sim.TCP(listener.Port()))
	if refused, ok := errors.AsType[*sim.RefusedError](err); !ok || refused.Code != m3ua.RefusedManagementBlocking {
		t.Errorf("got %v", err)
	}
}

func TestLinkComesBack(t *testing.T) {
	ctx, listener := listen(t, sim.Usual)
	link := sim.Keep(ctx, sim.TCP(listener.Port()))
	defer link.Close()
	first := must(listener.Accept(ctx))
	if err := first.SendMessage(m3ua.Message{Kind: m3ua.ASPIAAck}); err != nil {
		t.Fatal(err)
	}
	first.Close()
	second := must(listener.Accept(ctx))
	defer second.Close()
	if link.Err() == nil {
		t.Error("the link does not say why it dialled again")
	}
}
