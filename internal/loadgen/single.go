package loadgen

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"siete.dev/siete/internal/decode"
	"siete.dev/siete/internal/sim"
	"siete.dev/siete/pkg/m3ua"
	"siete.dev/siete/pkg/mtp"
	"siete.dev/siete/pkg/sccp"
)

// Settle is how long new peers wait before they send, for every part of the
// node to hear that their point codes can be reached.
const Settle = 300 * time.Millisecond

// Arrival is a message that reached a simulated peer. Its JSON is a promise to scripts.
type Arrival struct {
	Peer string `json:"peer"`
	// After is the nanoseconds since the test message left.
	After   time.Duration   `json:"after"`
	Message *decode.Message `json:"message"`

	// fault says why the test message has failed, if this shows that it has.
	fault error
}

func (a *Arrival) String() string {
	return fmt.Sprintf("%s received after %v\n    %v", a.Peer, round(a.After), a.Message)
}

// Single is one test message from a simulated peer.
type Single struct {
	// Peers has one that sends, and any that wait for the message.
	Peers    []Peer
	Label    mtp.Label
	Unitdata []byte
	// Wait is how long the message has to arrive, and Patience as in Config.
	Wait, Patience time.Duration
}

// Send returns the message as a receiver got it, or else what came back to the
// sender. It fails if that is a return or an error, or if there are receivers
// and nothing arrives. With none, nothing need come back.
func (s *Single) Send(ctx context.Context) (*Arrival, error) {
	var sent sccp.Message
	if err := sent.Parse(s.Unitdata); err != nil {
		return nil, err
	}
	arrivals := make(chan *Arrival, 1)
	var sender *sim.Link
	for _, peer := range s.Peers {
		link := sim.Keep(ctx, s.watch(peer, &sent, arrivals))
		defer link.Close()
		if err := link.Await(ctx, s.Patience); err != nil {
			return nil, fmt.Errorf("peer %s: %w", peer.Name, err)
		}
		if peer.Sends {
			sender = link
		}
	}
	time.Sleep(Settle)
	select {
	case <-arrivals: // It has nothing to do with our message.
	default:
	}
	left := time.Now()
	if err := sender.Latest().Send(s.Label, s.Unitdata); err != nil {
		return nil, err
	}
	select {
	case arrival := <-arrivals:
		arrival.After = arrival.Message.Time.Sub(left)
		return arrival, arrival.fault
	case <-ctx.Done():
		return nil, context.Cause(ctx)
	case <-time.After(s.Wait):
	}
	if slices.ContainsFunc(s.Peers, func(p Peer) bool { return !p.Sends }) {
		return nil, fmt.Errorf("the message reached no receiver, and nothing came back, within %v: `siete trace --failed` shows discards", s.Wait)
	}
	return nil, nil
}

// watch makes a peer report what concerns the message that was sent.
func (s *Single) watch(peer Peer, sent *sccp.Message, arrivals chan<- *Arrival) sim.Config {
	report := func(m *decode.Message, fault error) {
		m.Time = time.Now()
		select {
		case arrivals <- &Arrival{Peer: peer.Name, Message: m, fault: fault}:
		default:
		}
	}
	peer.OnData = func(batch []m3ua.Data) {
		for _, d := range batch {
			var m sccp.Message
			if d.SI != mtp.SCCP || m.Parse(d.Payload) != nil || len(m.Data) == 0 {
				continue
			}
			// Returns and first segments may hold only the start of the data.
			isOurs := bytes.HasPrefix(sent.Data, m.Data)
			if isOurs && m.Type.IsService() {
				report(decode.Transfer(mtp.ITU, d.Label, d.Payload), fmt.Errorf("the message was returned with cause %d (%s)", m.Cause, m.CauseName()))
			} else if isOurs || peer.Sends && m.Called.SSN == sent.Calling.SSN {
				report(decode.Transfer(mtp.ITU, d.Label, d.Payload), nil)
			}
		}
	}
	peer.OnManagement = func(m m3ua.Message) {
		covers := func(r m3ua.Range) bool { return r.Contains(s.Label.DPC) }
		refuses := m.Kind == m3ua.ERR || (m.Kind == m3ua.DUNA || m.Kind == m3ua.DUPU) && slices.ContainsFunc(slices.Collect(m.Affected.All()), covers)
		if peer.Sends && refuses {
			described := decode.Hex(decode.M3UA, mtp.ITU, m.Append(nil))
			report(described, errors.New("the node answered "+described.Summary()))
		}
	}
	return peer.Config
}
