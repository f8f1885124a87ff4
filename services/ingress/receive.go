package ingress

import (
	"fmt"
	"log/slog"

	"siete.dev/siete/internal/transport"
	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/m3ua"
	"siete.dev/siete/pkg/mtp"
)

// receive handles what one read brought.
func (c *core) receive(a *association, messages []transport.Message) {
	a.silence, a.feedsRelay = 0, false
	tracing := c.tap.On()
	var data m3ua.Data
	for i := range messages {
		message := messages[i].Data
		if len(message) < m3ua.HeaderSize || m3ua.KindOf(message) != m3ua.DATA {
			c.receiveControl(a, &messages[i])
			continue
		}
		if err := data.Parse(message); err != nil {
			c.malformed(a, message, err)
			continue
		}
		if messages[i].Stream == 0 && a.streams > 1 {
			c.wrongStream(a, message)
		}
		c.counts.received++
		r := &c.scratch
		*r = wire.Record{Action: wire.Send, Label: data.Label, Data: data.Payload}
		via, final := wire.ID(0), true
		if p := c.source(a, &data, r, message); p != nil {
			via, final = c.distribute(a, p, r)
		}
		if tracing && final {
			c.tap.Observe(r, r, via)
		}
	}
}

// source returns the peer that DATA comes from, if the peer may send it. If not,
// the record is discarded.
func (c *core) source(a *association, data *m3ua.Data, r *wire.Record, message []byte) *peer {
	member := a.sender(data.RoutingContext)
	if member == nil {
		c.discard(r, wire.NotActive)
		c.complain(a, a.stranger(data.RoutingContext), message)
		return nil
	}
	p := member.peer
	p.received++
	r.Network, r.Peer = p.Network, p.ID
	from := p.network.destination(r.OPC)
	switch {
	case !member.admitted && !c.now.Before(member.grace):
		c.discard(r, wire.NotActive)
		c.complain(a, refusal{code: m3ua.UnexpectedMessage, contexts: p.contexts()}, message)
	case data.NetworkAppearance.Present && data.NetworkAppearance != p.appearance:
		c.discard(r, wire.WrongNetwork)
		c.complain(a, refusal{code: m3ua.InvalidNetworkAppearance, appearance: data.NetworkAppearance}, message)
	case r.NI != p.network.Indicator:
		c.refuse(p, r, wire.WrongNetwork)
	case !p.AnyOrigin && from.through(p) == nil:
		c.refuse(p, r, wire.WrongOrigin)
	case p.MaxRate > 0 && p.allowance < 1:
		c.refuse(p, r, wire.RateLimited)
		c.tell(p, m3ua.SCON, p.network.LocalCode, 0)
	default:
		if p.allowance--; from != nil {
			from.received++
		}
		return p
	}
	return nil
}

// refuse discards DATA for which M3UA has no ERR, and says why in the log,
// since the cause is usually the configuration.
func (c *core) refuse(p *peer, r *wire.Record, reason wire.Reason) {
	c.discard(r, reason)
	if !c.fresh(notice{peer: p.ID, kind: m3ua.DATA, detail: uint8(reason)}) {
		return
	}
	var cause string
	switch reason {
	case wire.WrongNetwork:
		cause = fmt.Sprintf("its network indicator is %s, and that of network %q is %s", r.NI, p.network.Name, p.network.Indicator)
	case wire.WrongOrigin:
		cause = fmt.Sprintf("it sends from point code %s, which is not routed to it: add a PointCode, or set 'allowedOrigins: Any'", r.OPC)
	default:
		cause = "it sends faster than its limits.messagesPerSecond"
	}
	c.log(slog.LevelWarn, "messages discarded", p.subject(), slog.String("reason", reason.String()), slog.String("cause", cause))
}

// sender returns the ASP that a routing context means. It may be left out where
// it could mean only one (RFC 4666 §3.3.1).
func (a *association) sender(context m3ua.Optional) *asp {
	for _, member := range a.asps {
		if member.peer.context == context {
			return member
		}
	}
	// A gateway may name a context although we, knowing none, named none.
	if len(a.asps) == 1 && (!context.Present || a.asps[0].peer.isGateway() && !a.asps[0].peer.context.Present) {
		return a.asps[0]
	}
	return nil
}

// stranger says why sender found nothing.
func (a *association) stranger(context m3ua.Optional) refusal {
	switch {
	case !context.Present && len(a.asps) > 1:
		return refusal{code: m3ua.MissingParameter}
	case !context.Present:
		return refusal{code: m3ua.UnexpectedMessage}
	case a.candidate(context) == nil && (a.up || a.client.up):
		return refusal{code: m3ua.InvalidRoutingContext, contexts: m3ua.ContextsOf(context.Value)}
	default:
		return refusal{code: m3ua.UnexpectedMessage, contexts: m3ua.ContextsOf(context.Value)}
	}
}

// distribute is message discrimination and distribution (Q.704 §2.4). It returns
// the outgoing peer, and whether the message's fate is known already.
func (c *core) distribute(a *association, p *peer, r *wire.Record) (via wire.ID, final bool) {
	local := p.network.IsLocal(r.DPC)
	switch {
	case r.SI == mtp.SCCP && (local || p.screened):
		a.feedsRelay = true
		c.toRelay(r)
		return 0, false
	case local:
		c.toUserPart(p, r)
		return 0, true
	case p.isGateway() && p.network.destination(r.DPC).takes(r.SLS) == p:
		c.discard(r, wire.Loop) // The gateway thinks that the way is through us.
		return 0, true
	default:
		return c.transfer(r, p.network), true
	}
}

func (c *core) toUserPart(p *peer, r *wire.Record) {
	if key, ok := c.config.ISUPKey(r.Network, r.OPC); ok && r.SI == mtp.ISUP {
		r.Action, r.To, r.Key = wire.Deliver, wire.ISUP, key
		c.deliver(r)
		return
	}
	c.discard(r, wire.NoUserPart)
	if r.SI >= mtp.SCCP { // The values below are MTP's own, and no user parts (Q.704 §11.2.7).
		c.tell(p, m3ua.DUPU, r.DPC, uint8(r.SI))
	}
}

func (c *core) receiveControl(a *association, received *transport.Message) {
	var m m3ua.Message
	err := m.Parse(received.Data)
	if err == nil {
		err = m.Validate()
	}
	if err != nil {
		c.malformed(a, received.Data, err)
		return
	}
	if a.work++; !a.closing.IsZero() {
		return // No answer could reach it, and it must not come up again.
	}
	if class := m.Kind.Class(); received.Stream != 0 && (class == m3ua.ClassRKM || m.Kind == m3ua.ASPUP || m.Kind == m3ua.ASPDN) {
		c.wrongStream(a, received.Data)
	}
	if err := c.dispatch(a, &m); err != nil {
		c.complain(a, err, received.Data)
	}
}

func (c *core) dispatch(a *association, m *m3ua.Message) error {
	switch m.Kind {
	case m3ua.ASPUP:
		return c.aspUp(a, m)
	case m3ua.ASPDN:
		return c.aspDown(a)
	case m3ua.ASPAC:
		return c.aspActive(a, m)
	case m3ua.ASPIA:
		return c.aspInactive(a, m)
	case m3ua.ASPUPAck, m3ua.ASPDNAck, m3ua.ASPACAck, m3ua.ASPIAAck:
		return c.acknowledged(a, m)
	case m3ua.DUNA, m3ua.DAVA, m3ua.DRST, m3ua.SCON, m3ua.DUPU, m3ua.DAUD:
		return c.manage(a, m)
	case m3ua.RegReq:
		return c.register(a, m)
	case m3ua.DeregReq:
		return c.deregister(a, m)
	case m3ua.BEAT:
		c.send(a, &m3ua.Message{Kind: m3ua.BEATAck, Heartbeat: m.Heartbeat})
	case m3ua.BEATAck:
		a.leaving.heard(m.Heartbeat)
	case m3ua.NTFY:
		c.notified(a, m)
	case m3ua.ERR:
		c.receivedError(a, m)
	default:
		return refusal{code: m3ua.UnexpectedMessage}
	}
	return nil
}
