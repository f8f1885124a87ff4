package loadgen

import (
	"context"
	"sync"
	"time"

	"siete.dev/siete/internal/sim"
	"siete.dev/siete/pkg/m3ua"
	"siete.dev/siete/pkg/mtp"
	"siete.dev/siete/pkg/sccp"
)

// Stand keeps peers in service until ctx ends, however long the node is away.
// They answer unitdata with the same data, and a status test with SSA. note is
// told, from one goroutine, whenever a peer comes into service or leaves it.
func Stand(ctx context.Context, peers []Peer, note func(peer string, err error)) {
	var answering sync.WaitGroup
	defer answering.Wait()
	type standing struct {
		name, state string
		link        *sim.Link
	}
	var all []*standing
	for _, peer := range peers {
		for i := range peer.associations() {
			config, answers := peer.configOf(i), make(chan []byte, 64)
			config.OnData = func(batch []m3ua.Data) {
				select {
				case answers <- appendAnswers(nil, config.RoutingContext(), batch):
				default: // The node does not read, and we must.
				}
			}
			link := sim.Keep(ctx, config)
			defer link.Close()
			answering.Go(func() { writeAll(ctx, link, answers) })
			all = append(all, &standing{name: peer.Name, link: link})
		}
	}
	for ; ctx.Err() == nil; time.Sleep(100 * time.Millisecond) {
		for _, s := range all {
			if err := s.link.Err(); s.link.Peer() != nil && s.state != "up" {
				s.state = "up"
				note(s.name, nil)
			} else if s.link.Peer() == nil && err != nil && s.state != "down" {
				s.state = "down"
				note(s.name, err)
			}
		}
	}
}

func writeAll(ctx context.Context, link *sim.Link, answers <-chan []byte) {
	for {
		select {
		case messages := <-answers:
			if peer := link.Peer(); peer != nil {
				_ = peer.WriteActive(messages) // The link dials again.
			}
		case <-ctx.Done():
			return
		}
	}
}

func appendAnswers(dst []byte, routingContext m3ua.Optional, batch []m3ua.Data) []byte {
	for _, d := range batch {
		if answer := answerTo(&d); answer != nil {
			dst = m3ua.AppendData(dst, routingContext, d.Reversed(), answer)
		}
	}
	return dst
}

// answerTo answers only what asks for return, and never asks for it, so that
// two standing peers cannot keep a message going.
func answerTo(d *m3ua.Data) []byte {
	var m sccp.Message
	if d.SI != mtp.SCCP || m.Parse(d.Payload) != nil || !m.Type.IsUnitdata() {
		return nil
	}
	var test sccp.Management
	if m.Called.SSN == sccp.SSNManagement && test.Parse(m.Data) == nil && test.Type == sccp.SST {
		test.Type = sccp.SSA
		return test.AppendUnitdata(nil)
	}
	if !m.ReturnOnError {
		return nil
	}
	echo := sccp.Message{Type: m.Type, Class: m.Class, Hops: sccp.MaxHops, Called: m.Calling, Calling: m.Called, Data: m.Data}
	if echo.Called.RouteOnSSN && echo.Called.HasPointCode {
		d.OPC = echo.Called.PointCode // The answer needs no translation, only transfer.
	}
	answer, _ := echo.Append(nil) // What arrived fits.
	return answer
}
