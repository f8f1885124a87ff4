package stream

import (
	"context"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"siete.dev/siete/internal/bus"
	"siete.dev/siete/internal/bus/bustest"
	"siete.dev/siete/internal/netstate"
	"siete.dev/siete/internal/testkit"
	"siete.dev/siete/internal/wire"
)

// tenure believes itself held until it is told otherwise, as a frozen owner's does.
type tenure struct {
	context.Context
	epoch uint64
	lose  context.CancelFunc
}

func (t tenure) Epoch() uint64 { return t.epoch }
func (t tenure) Held() bool    { return t.Err() == nil }
func (t tenure) Lose()         { t.lose() }

// ingress is the far side of a Partition.
type ingress struct {
	*Listener
	sink
	draining atomic.Bool
}

func startIngress(t *testing.T, server *bus.Server) *ingress {
	i, b := new(ingress), bustest.Connect(t, server, bus.Ingress)
	i.Listener = collect(t.Context(), t, b, b.Subjects.Stream(bus.Ingress, b.Instance), &i.sink)
	a, _ := netstate.Members.Announce(b, func() netstate.Member {
		return netstate.Member{Service: bus.Ingress, Ready: true, Draining: i.draining.Load()}
	})
	t.Cleanup(a.Close)
	return i
}

func (i *ingress) expect(t *testing.T, want string) {
	t.Helper()
	var got strings.Builder
	records := []byte(i.String())
	for r := new(wire.Record); r.Next(&records); {
		got.Write(r.Data)
	}
	if got.String() != want {
		t.Errorf("ingress got %q, want %q", &got, want)
	}
}

func claim(t *testing.T, server *bus.Server, epoch uint64, ingresses int) (*Partition, error) {
	b := bustest.Connect(t, server, bus.SCMG)
	members, _ := netstate.Members.Watch(t.Context(), b)
	testkit.Eventually(t, "ingress to be on the board", func() bool { return len(members.Load()) == ingresses })
	ctx, lose := context.WithCancel(t.Context())
	return client(t, b, Config{}).Claim(tenure{ctx, epoch, lose}, "key", members)
}

func record(text string) []byte {
	return (&wire.Record{Action: wire.Send, Data: []byte(text)}).Append(nil)
}

// send returns when the text has been acknowledged.
func (p *Partition) send(t *testing.T, text string, marks ...Mark) {
	t.Helper()
	done := make(chan struct{})
	p.Send(record(text), Cause{Marks: marks, Then: func() { close(done) }})
	testkit.Receive(t, "the acknowledgement of "+text, done)
}

func TestANewOwnerKnowsWhatWasAnsweredAndShutsOutTheOld(t *testing.T) {
	t.Parallel()
	server := bustest.Server(t)
	far := startIngress(t, server)
	first, _ := claim(t, server, 1, 1)
	first.send(t, "a", Mark{Source: 7, Number: 2, Result: 9})

	second, _ := claim(t, server, 2, 1)
	for input, want := range map[Mark]bool{{Source: 7, Number: 2}: true, {Source: 7, Number: 3}: false, {Source: 8, Number: 1}: false} {
		if result, answered := second.Answered(input); answered != want || answered && result != 9 {
			t.Errorf("%+v is answered: %t, with %d", input, answered, result)
		}
	}
	first.Send(record("stale"), Cause{Then: func() { t.Error("the old owner lets go of its input") }})
	testkit.Receive(t, "the old owner to be refused", first.tenure.Done())
	second.send(t, "b")
	far.expect(t, "ab")
	if _, err := claim(t, server, 1, 1); err == nil {
		t.Error("an earlier epoch has claimed the key")
	}
}

func TestAClaimWaitsForAnIngressThatIsOnlySlow(t *testing.T) {
	t.Parallel()
	server := bustest.Server(t)
	far := startIngress(t, server)
	first, _ := claim(t, server, 1, 1)
	first.send(t, "a", Mark{Source: 7, Number: 1})
	far.Listener.mu.Lock() // As while its handler blocks.
	time.AfterFunc(absentWait+time.Second, far.Listener.mu.Unlock)
	second, _ := claim(t, server, 2, 1)
	if _, answered := second.Answered(Mark{Source: 7, Number: 1}); !answered {
		t.Error("the claim went on without the marks")
	}
}

func TestAHeldFrameGoesToTheNextOwner(t *testing.T) {
	t.Parallel()
	server := bustest.Server(t)
	sender := client(t, bustest.Connect(t, server, bus.Ingress), Config{}).To("key")
	own := func(epoch uint64) <-chan *Frame {
		p, _ := claim(t, server, epoch, 0)
		frames := make(chan *Frame, 1)
		l, err := p.Listen(func(_ []byte, frame *Frame) {
			if frames <- frame; epoch == 1 {
				p.tenure.Lose()
			}
		})
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(l.Close)
		return frames
	}
	frames := own(1)
	sender.Send([]byte("a"))
	held := testkit.Receive(t, "the frame", frames)
	again := testkit.Receive(t, "the frame again", own(2))
	if again.Mark != held.Mark {
		t.Errorf("%+v came in place of %+v", again.Mark, held.Mark)
	}
	if time.Sleep(HoldLimit + 2*patience); !again.Kept() {
		t.Error("a frame whose output has not been sent was acknowledged")
	}
	again.Hold().Finish() // It is never released, so only HoldLimit can end this.
	if err := sender.Flush(t.Context()); err != nil {
		t.Error(err)
	}
}

func TestOutputLeavesADrainingIngress(t *testing.T) {
	t.Parallel()
	server := bustest.Server(t)
	first := startIngress(t, server)
	p, _ := claim(t, server, 1, 1)
	p.send(t, "a")
	second := startIngress(t, server)
	p.send(t, "b")
	p, _ = claim(t, server, 2, 2)
	p.send(t, "c")
	first.draining.Store(true)
	first.Close()
	p.send(t, "d")
	first.expect(t, "abc")
	second.expect(t, "d")
}
