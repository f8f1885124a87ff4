// Command no5 simulates the media gateway of a No. 5 trunk group. It places one
// call, and prints each signal with the frequencies that would carry it.
//
//	siete run -f examples/calls/exchange.yaml --nats-listen 127.0.0.1:4222
//	go run ./examples/calls/answer
//	go run ./examples/calls/no5 +3491555
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"strings"
	"time"

	"github.com/nats-io/nats.go"

	"siete.dev/siete/internal/digits"
	"siete.dev/siete/pkg/call"
)

// The line signals use f1, 2400 Hz, and f2, 2600 Hz (Q.141).
var frequencies = map[call.Type]string{
	call.Seize: "f1", call.ProceedToSend: "f2", call.BusyFlash: "f2", call.Answer: "f1", call.ClearBack: "f2",
	call.ForwardTransfer: "f2", call.ClearForward: "f1+f2", call.ReleaseGuard: "f1+f2", call.Register: "MF",
}

type simulator struct {
	gateway *call.Gateway
	circuit uint16
	hold    time.Duration
}

func main() {
	url := flag.String("nats", nats.DefaultURL, "URL of the node's NATS")
	group := flag.String("group", "cable", "the No5 TrunkGroup")
	circuit := flag.Uint("circuit", 1, "the circuit to seize")
	z := flag.String("z", "0", "the discriminating digit 0, a language digit 1 to 5, or nothing for frontier traffic")
	hold := flag.Duration("hold", time.Second, "how long to stay in the call once it is answered")
	flag.Parse()
	signals, err := registerSignals(flag.Arg(0), *z)
	if err == nil {
		err = run(*url, *group, &simulator{circuit: uint16(min(*circuit, 0xffff)), hold: *hold}, signals)
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "no5:", err)
		os.Exit(1)
	}
}

// registerSignals does what the outgoing international exchange does: it puts Z
// after the country code, whose length the first digits tell (Q.107 bis §2).
func registerSignals(number, z string) ([]call.Signal, error) {
	number, transit := strings.CutPrefix(strings.ToLower(number), "+")
	position, known := digits.ZPosition(number, transit)
	if number == "" || !known || strings.Trim(number, "0123456789bc") != "" {
		return nil, errors.New("give a number after the flags: +3491555 for a transit call, or 91555 for a terminal one; B and C are codes 11 and 12")
	}
	signals := []call.Signal{call.KP1}
	if transit {
		signals[0] = call.KP2
	}
	codes := strings.NewReplacer("b", string(call.Code11), "c", string(call.Code12))
	for _, digit := range number[:position] + z + number[position:] {
		signals = append(signals, call.Signal(codes.Replace(string(digit))))
	}
	return append(signals, call.ST), nil
}

func run(url, group string, s *simulator, signals []call.Signal) error {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	conn, err := nats.Connect(url)
	if err != nil {
		return err
	}
	defer conn.Close()
	connecting, cancel := context.WithTimeout(ctx, 15*time.Second)
	defer cancel()
	if s.gateway, err = call.ConnectGateway(connecting, conn, call.Config{TrunkGroup: group}); err != nil {
		return err
	}
	defer s.gateway.Close()
	if err := s.send(ctx, call.Message{Type: call.Seize}); err != nil {
		return err
	}
	return errors.Join(s.talk(ctx, signals), s.clear(ctx))
}

func (s *simulator) talk(ctx context.Context, signals []call.Signal) error {
	if err := s.expect(ctx, call.ProceedToSend); err != nil {
		return err
	}
	if err := s.send(ctx, call.Message{Type: call.Register, Signals: signals}); err != nil {
		return err
	}
	if err := s.expect(ctx, call.Answer); err != nil {
		return err
	}
	ctx, stop := context.WithTimeout(ctx, s.hold)
	defer stop()
	_ = s.expect(ctx, call.ClearBack) // Or the time is up: either way we clear.
	return nil
}

func (s *simulator) clear(ctx context.Context) error {
	ctx, stop := context.WithTimeout(context.WithoutCancel(ctx), 15*time.Second)
	defer stop()
	err := s.send(ctx, call.Message{Type: call.ClearForward})
	for m := (call.Message{}); err == nil && m.Type != call.ReleaseGuard; {
		m, err = s.next(ctx)
	}
	return err
}

func (s *simulator) send(ctx context.Context, m call.Message) error {
	m.Circuit = s.circuit
	show("-->", m)
	return s.gateway.Send(ctx, m)
}

func (s *simulator) next(ctx context.Context) (call.Message, error) {
	m, err := s.gateway.Next(ctx)
	if err == nil {
		show("<--", m)
	}
	return m, err
}

func (s *simulator) expect(ctx context.Context, want call.Type) error {
	m, err := s.next(ctx)
	if err == nil && m.Type != want {
		return fmt.Errorf("the call failed with cause %v", m.Cause)
	}
	return err
}

func show(arrow string, m call.Message) {
	fmt.Printf("%s %-5s %s", arrow, frequencies[m.Type], m.Type)
	for _, signal := range m.Signals {
		fmt.Print(" ", signal)
	}
	fmt.Println()
}
