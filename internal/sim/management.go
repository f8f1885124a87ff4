package sim

import (
	"cmp"
	"context"
	"fmt"

	"siete.dev/siete/pkg/m3ua"
)

// entry is a management message that was received.
type entry struct {
	m3ua.Message
	// taken is set once Await or a request has returned it.
	taken bool
}

// RefusedError is the ERR that answered a request.
type RefusedError struct {
	Request m3ua.Kind
	Code    m3ua.ErrorCode
}

func (e *RefusedError) Error() string { return fmt.Sprintf("%s was refused: %s", e.Request, e.Code) }

// acks gives the acknowledgement of each request (RFC 4666 §4.3.4, §4.4).
var acks = map[m3ua.Kind]m3ua.Kind{
	m3ua.ASPUP: m3ua.ASPUPAck, m3ua.ASPDN: m3ua.ASPDNAck, m3ua.ASPAC: m3ua.ASPACAck, m3ua.ASPIA: m3ua.ASPIAAck,
	m3ua.BEAT: m3ua.BEATAck, m3ua.RegReq: m3ua.RegRsp, m3ua.DeregReq: m3ua.DeregRsp,
}

func (p *Peer) handshake(ctx context.Context) error {
	switch p.config.Role {
	case ASP:
		if err := p.Up(ctx); err != nil {
			return err
		}
		return p.Activate(ctx)
	case SG:
		return p.until(ctx, "ASPAC", p.Active)
	default:
		return nil
	}
}

// Up sends ASPUP and waits for its acknowledgement.
func (p *Peer) Up(ctx context.Context) error {
	_, err := p.Request(ctx, m3ua.Message{Kind: m3ua.ASPUP, ASPIdentifier: p.config.ASPIdentifier})
	return err
}

// Activate sends ASPAC and waits for its acknowledgement.
func (p *Peer) Activate(ctx context.Context) error {
	contexts := m3ua.ContextsOf(p.config.RoutingContexts...)
	_, err := p.Request(ctx, m3ua.Message{Kind: m3ua.ASPAC, RoutingContexts: contexts, TrafficMode: p.config.TrafficMode})
	return err
}

// Deactivate sends ASPIA and waits for its acknowledgement.
func (p *Peer) Deactivate(ctx context.Context) error {
	p.active.Store(false)
	_, err := p.Request(ctx, m3ua.Message{Kind: m3ua.ASPIA, RoutingContexts: m3ua.ContextsOf(p.config.RoutingContexts...)})
	return err
}

// Down sends ASPDN and waits for its acknowledgement.
func (p *Peer) Down(ctx context.Context) error {
	p.active.Store(false)
	_, err := p.Request(ctx, m3ua.Message{Kind: m3ua.ASPDN})
	return err
}

// Request sends a message that has an acknowledgement, BEAT included, and returns
// that. An ERR that comes first gives a *RefusedError.
func (p *Peer) Request(ctx context.Context, request m3ua.Message) (m3ua.Message, error) {
	ack := acks[request.Kind]
	p.mu.Lock()
	since := p.logged
	p.mu.Unlock()
	if err := p.SendMessage(request); err != nil {
		return m3ua.Message{}, fmt.Errorf("send %s: %w", request.Kind, err)
	}
	answer, err := p.await(ctx, ack.String(), since, func(m m3ua.Message) bool { return m.Kind == ack || m.Kind == m3ua.ERR })
	if err == nil && answer.Kind == m3ua.ERR {
		err = &RefusedError{request.Kind, answer.ErrorCode}
	}
	return answer, err
}

// Await returns the oldest message of a kind that has not been returned before,
// and waits for one if need be.
func (p *Peer) Await(ctx context.Context, kind m3ua.Kind) (m3ua.Message, error) {
	return p.await(ctx, kind.String(), 0, func(m m3ua.Message) bool { return m.Kind == kind })
}

// AwaitFunc is Await for any condition.
func (p *Peer) AwaitFunc(ctx context.Context, match func(m3ua.Message) bool) (m3ua.Message, error) {
	return p.await(ctx, "such message", 0, match)
}

func (p *Peer) await(ctx context.Context, what string, since int, match func(m3ua.Message) bool) (found m3ua.Message, err error) {
	err = p.until(ctx, what, func() bool {
		for i := max(0, len(p.management)-(p.logged-since)); i < len(p.management); i++ {
			if e := &p.management[i]; !e.taken && match(e.Message) {
				found, e.taken = e.Message, true
				return true
			}
		}
		return false
	})
	return found, err
}

// Management returns the latest messages received, oldest first, but for DATA
// and the BEATs that were answered.
func (p *Peer) Management() []m3ua.Message {
	p.mu.Lock()
	defer p.mu.Unlock()
	messages := make([]m3ua.Message, len(p.management))
	for i, e := range p.management {
		messages[i] = e.Message
	}
	return messages
}

func (p *Peer) manage(raw []byte) error {
	var m m3ua.Message
	if err := m.Parse(raw); err != nil {
		return err
	}
	if m.Kind == m3ua.BEAT && !p.config.IgnoreBeats {
		p.answer(m3ua.Message{Kind: m3ua.BEATAck, Heartbeat: m.Heartbeat})
		return nil
	}
	if p.config.OnManagement != nil {
		p.config.OnManagement(m)
	}
	if err := cmp.Or(m.Validate(), p.acknowledge(m)); err != nil {
		return err
	}
	p.update(func() {
		p.follow(m)
		p.management = append(p.management[max(0, len(p.management)+1-maxManagement):], entry{Message: m})
		p.logged++
	})
	return nil
}

// acknowledge grants any ASPSM or ASPTM request. It writes at once, so that the
// acknowledgement precedes whatever the caller sends on seeing the new state.
func (p *Peer) acknowledge(request m3ua.Message) error {
	ack, isRequest := acks[request.Kind]
	if !isRequest || ack == m3ua.BEATAck || ack.Class() == m3ua.ClassRKM || p.config.Role == Manual {
		return nil
	}
	answer := m3ua.Message{Kind: ack, RoutingContexts: request.RoutingContexts, TrafficMode: request.TrafficMode}
	encoded := answer.Append(nil)
	if request.Kind == m3ua.ASPAC && p.config.Role == SG {
		answer.Kind, answer.Status = m3ua.NTFY, m3ua.ASActive
		encoded = answer.Append(encoded)
	}
	return p.Write(encoded)
}

// follow keeps the ASP's state (RFC 4666 §4.3.1).
func (p *Peer) follow(m m3ua.Message) {
	switch {
	case m.Kind == m3ua.ASPACAck, m.Kind == m3ua.ASPAC && p.config.Role == SG:
		p.active.Store(true)
	case m.Kind == m3ua.ASPIAAck, m.Kind == m3ua.ASPDNAck, m.Kind == m3ua.ASPUPAck, m.Status == m3ua.AlternateASPActive,
		p.config.Role == SG && (m.Kind == m3ua.ASPIA || m.Kind == m3ua.ASPDN):
		p.active.Store(false)
	}
}
