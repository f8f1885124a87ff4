package stream

import (
	"bytes"
	"context"
	"encoding/binary"
	"math/rand/v2"
	"reflect"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/nats-io/nats.go"

	"siete.dev/siete/internal/bus"
	"siete.dev/siete/internal/bus/bustest"
	"siete.dev/siete/internal/testkit"
)

type sink struct {
	mu   sync.Mutex
	data []byte
}

func (s *sink) take(data []byte) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.data = append(s.data, data...)
}

func (s *sink) String() string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return string(s.data)
}

func collect(ctx context.Context, t *testing.T, b *bus.Bus, subject string, into *sink) *Listener {
	t.Helper()
	l, err := Listen(ctx, b, subject, into.take)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(l.Close)
	return l
}

func client(t *testing.T, b *bus.Bus, config Config) *Client {
	t.Helper()
	if config.GiveUp == 0 {
		config.GiveUp = testkit.Patience
	}
	c, err := NewClient(b, config)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(c.Close)
	return c
}

func TestOnceAndInOrderThroughLossAndRepeats(t *testing.T) {
	t.Parallel()
	server := bustest.Server(t)
	middle := bustest.Connect(t, server, bus.CLI).Traffic
	// A faulty network between "in" and "out" loses and repeats frames and acknowledgements.
	var inbox atomic.Value
	faulty := func(seed uint64, pass func(*nats.Msg)) nats.MsgHandler {
		random := rand.New(rand.NewPCG(seed, 7))
		return func(m *nats.Msg) {
			for range []int{0, 1, 1, 1, 1, 1, 1, 2, 2, 3}[random.IntN(10)] {
				pass(m)
			}
		}
	}
	_, _ = middle.Subscribe("in", faulty(1, func(m *nats.Msg) {
		inbox.Store(m.Reply)
		_ = middle.PublishRequest("out", "back", m.Data)
	}))
	_, _ = middle.Subscribe("back", faulty(2, func(m *nats.Msg) { _ = middle.Publish(inbox.Load().(string), m.Data) }))
	bus.Settle(middle)
	var got, acknowledged sink
	collect(t.Context(), t, bustest.Connect(t, server, bus.SCMG), "out", &got)

	sender := client(t, bustest.Connect(t, server, bus.Ingress), Config{Limit: 4 * FrameSize, Done: func(_ string, data []byte, delivered bool) {
		if delivered {
			acknowledged.take(data)
		}
	}}).To("in")
	var want []byte
	for i := range uint32(2000) {
		data := bytes.Repeat(binary.BigEndian.AppendUint32(nil, i), 250)
		want = append(want, data...)
		if err := sender.SendWait(t.Context(), data); err != nil {
			t.Fatal(err)
		}
	}
	if err := sender.Flush(t.Context()); err != nil {
		t.Fatal(err)
	}
	if got.String() != string(want) || acknowledged.String() != string(want) {
		t.Errorf("sent %d octets; %d arrived and %d were acknowledged, or not in order", len(want), len(got.String()), len(acknowledged.String()))
	}
}

func TestTheNextListenerGoesOnWhereTheLastStopped(t *testing.T) {
	t.Parallel()
	server := bustest.Server(t)
	sender := client(t, bustest.Connect(t, server, bus.Ingress), Config{}).To("key")
	var first, second sink
	sender.Send([]byte("a")) // Before anyone listens.
	lease, lose := context.WithCancel(t.Context())
	collect(lease, t, bustest.Connect(t, server, bus.SCMG), "key", &first)
	_ = sender.Flush(t.Context())
	lose()
	sender.Send([]byte("b"))
	collect(t.Context(), t, bustest.Connect(t, server, bus.SCMG), "key", &second)
	_ = sender.Flush(t.Context())
	if first.String() != "a" || second.String() != "b" {
		t.Errorf("the first got %q and the second %q", &first, &second)
	}
}

func TestTheQueueIsBoundedInSizeAndTime(t *testing.T) {
	t.Parallel()
	var lost sink
	sender := client(t, bustest.Connect(t, bustest.Server(t), bus.Ingress), Config{
		Limit: 2, GiveUp: 2 * time.Second,
		Done: func(_ string, data []byte, delivered bool) {
			if !delivered {
				lost.take(data)
			}
		},
	}).To("nobody")
	if !sender.Send([]byte("ab")) || sender.Send([]byte("c")) {
		t.Error("the limit of two octets did not hold")
	}
	testkit.Eventually(t, "the frame to be given up", func() bool { return lost.String() == "ab" })
	sender.Send([]byte("d"))
	if sender.Close(); lost.String() != "abd" || sender.Send([]byte("e")) {
		t.Errorf("after Close %q is lost, or more is taken", &lost)
	}
}

// The bytes are a release's: pods of the next one must read them.
func TestFormat(t *testing.T) {
	data := testkit.Hex(t, "abcd 0600000000000000 0700000000000000 0800000000000000"+
		"0100000000000000 0200000000000000 0300000000000000 0400000000000000 0500000000000000 01000000 03 01")
	want := packet{kind: kindReceipt, stream: 1, oldest: 2, next: 3, key: 4, epoch: 5, marks: []Mark{{6, 7, 8}}}
	if got, payload, ok := parse(data); !ok || !reflect.DeepEqual(got, want) || !bytes.Equal(want.appendTo(payload), data) {
		t.Errorf("parsed %+v and % x", got, payload)
	}
}

func FuzzParse(f *testing.F) {
	f.Add((&packet{marks: []Mark{{1, 2, 3}}}).appendTo([]byte("data")))
	f.Fuzz(func(t *testing.T, data []byte) {
		if p, payload, ok := parse(data); ok && !bytes.Equal(p.appendTo(payload), data) {
			t.Errorf("% x does not encode as it came", data)
		}
	})
}
