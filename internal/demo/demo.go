// Package demo shows a newcomer a node at work, between simulated peers. All
// that it says of a message is read from what a peer received.
package demo

import (
	"context"
	"fmt"
	"io"
	"time"

	"siete.dev/siete/internal/service"
	"siete.dev/siete/internal/sim"
	"siete.dev/siete/pkg/m3ua"
	"siete.dev/siete/pkg/mtp"
	"siete.dev/siete/pkg/sccp"
)

const (
	localCode = 100
	hlrSSN    = 6
	mscSSN    = 8
	// timeout ends a demo in which something does not arrive.
	timeout = time.Minute
)

// neighbour's routing context is its point code.
type neighbour struct {
	name string
	code mtp.PointCode
}

var (
	msc, hlrA, hlrB = neighbour{"msc", 201}, neighbour{"hlr-a", 301}, neighbour{"hlr-b", 302}
	neighbours      = []neighbour{hlrA, hlrB, msc}
)

const introduction = `A whole Siete node is running, with three M3UA peers on 127.0.0.1:%d.

                              ┌── hlr-a (301)     GTRule "subscribers":
   msc (201) ── siete (100) ──┤                     titles 3460… go to hlr-a,
                              └── hlr-b (302)       or else to hlr-b
`

// Run starts the services as one node, plays the scenes and stops it.
func Run(ctx context.Context, out io.Writer, services map[string]service.Func) error {
	ctx, stop := context.WithTimeout(ctx, timeout)
	defer stop()
	port, err := freePort()
	if err != nil {
		return err
	}
	return withNode(ctx, services, port, func(ctx context.Context) error {
		s := &stage{out: out, port: port, peers: map[neighbour]*sim.Peer{}, arrivals: make(chan arrival, 8)}
		defer s.close()
		return s.play(ctx)
	})
}

type stage struct {
	out      io.Writer
	port     int
	peers    map[neighbour]*sim.Peer
	arrivals chan arrival
}

type arrival struct {
	at      neighbour
	payload []byte
}

func (s *stage) say(format string, values ...any) { _, _ = fmt.Fprintf(s.out, format, values...) }

func (s *stage) play(ctx context.Context) error {
	for _, n := range neighbours {
		if err := s.connect(ctx, n); err != nil {
			return err
		}
	}
	s.say(introduction, s.port)
	s.say("\n1. A global title is translated\n")
	if err := s.exchange(ctx, "34600111222", hlrA); err != nil {
		return err
	}
	s.say("\n2. A title that no rule takes is returned\n")
	if err := s.exchange(ctx, "44770090012", msc); err != nil {
		return err
	}
	s.say("\n3. hlr-a fails, and the backup takes over\n")
	s.peers[hlrA].Abort()
	if _, err := s.peers[msc].AwaitFunc(ctx, func(m m3ua.Message) bool {
		return m.Kind == m3ua.DUNA && string(m.Affected) == string(m3ua.RangesOf(hlrA.code))
	}); err != nil {
		return fmt.Errorf("waiting for DUNA: %w", err)
	}
	s.say("   %-5s  gets   DUNA: point code %d is unavailable\n", msc.name, hlrA.code)
	if err := s.exchange(ctx, "34600111222", hlrB); err != nil {
		return err
	}
	s.say("\nNext: siete run -f examples/stp.yaml, with docs/tutorial.md\n")
	return nil
}

func (s *stage) connect(ctx context.Context, n neighbour) error {
	peer, err := sim.Dial(ctx, sim.TCP(s.port, uint32(n.code)))
	if err != nil {
		return fmt.Errorf("connecting %s: %w", n.name, err)
	}
	s.peers[n] = peer
	go func() {
		for data, err := peer.Receive(ctx); err == nil; data, err = peer.Receive(ctx) {
			s.arrivals <- arrival{n, data.Payload}
		}
	}()
	return nil
}

func (s *stage) close() {
	for _, peer := range s.peers {
		peer.Close()
	}
}

// exchange sends one message from the switch, and tells what became of it.
func (s *stage) exchange(ctx context.Context, title string, expected neighbour) error {
	payload, err := unitdata(title)
	if err != nil {
		return err
	}
	s.say("   %-5s  sends  UDT for %s, routed on the title\n", msc.name, title)
	if err := s.peers[msc].Send(mtp.Label{OPC: msc.code, DPC: localCode, SI: mtp.SCCP, NI: mtp.National}, payload); err != nil {
		return err
	}
	select {
	case <-ctx.Done():
		return fmt.Errorf("nothing reached %s: %w", expected.name, context.Cause(ctx))
	case got := <-s.arrivals:
		var message sccp.Message
		if err := message.Parse(got.payload); err != nil {
			return err
		}
		s.say("   %-5s  gets   %s\n", got.at.name, describe(&message))
		if got.at != expected {
			return fmt.Errorf("the message should have reached %s", expected.name)
		}
		return nil
	}
}

func unitdata(title string) ([]byte, error) {
	called, err := sccp.ParseDigits(title)
	if err != nil {
		return nil, err
	}
	calling, err := sccp.ParseDigits("34699000001")
	if err != nil {
		return nil, err
	}
	message := sccp.Message{
		Type: sccp.UDT, Class: 1, ReturnOnError: true, Data: []byte("hello"),
		Called: sccp.TitleAddress(called, hlrSSN), Calling: sccp.TitleAddress(calling, mscSSN),
	}
	return message.Append(nil)
}

func describe(m *sccp.Message) string {
	if m.HasCause {
		return fmt.Sprintf("%s, cause %d: %s", m.Type, m.Cause, m.CauseName())
	}
	routing := "the title"
	if m.Called.RouteOnSSN {
		routing = fmt.Sprintf("subsystem %d", m.Called.SSN)
	}
	return fmt.Sprintf("%s for %s, routed on %s, data %q", m.Type, m.Called.Title.Digits, routing, m.Data)
}
