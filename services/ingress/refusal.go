package ingress

import (
	"errors"
	"fmt"
	"log/slog"

	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/m3ua"
)

// ERR, sent and received (RFC 4666 §3.8.1).

const (
	// workLimit is how many messages other than good DATA an association may send
	// in one tick. Beyond it, it gets no ERR and is not read until the next.
	workLimit = 500
	// diagnosticSize is how much of an offending message ERR gives back (RFC 4666 §3.8.1).
	diagnosticSize = 40
)

// refusal is a message that is well formed but not in order, with what ERR says of it.
type refusal struct {
	code       m3ua.ErrorCode
	contexts   m3ua.Contexts
	appearance m3ua.Optional
	affected   m3ua.Ranges
}

func (r refusal) Error() string { return r.code.String() }

func (c *core) receivedError(a *association, m *m3ua.Message) {
	c.counts.errorsReceived++
	if a.work > workLimit {
		return
	}
	c.log(slog.LevelWarn, "ERR received", a.subject(), a.where(), slog.String("code", m.ErrorCode.String()))
	if len(a.candidates) == 1 && !c.drain.begun() {
		c.blame(a.candidates[0], fmt.Errorf("%s sent ERR: %s", a.remote.Addr(), m.ErrorCode))
	}
}

// malformed counts a message that does not parse, and answers it unless it is ERR.
func (c *core) malformed(a *association, message []byte, err error) {
	c.counts.received++
	r := &c.scratch
	if *r = (wire.Record{}); len(a.asps) == 1 {
		p := a.asps[0].peer
		r.Network, r.Peer = p.Network, p.ID
		p.received++
	}
	if c.discard(r, wire.Malformed); c.tap.On() {
		c.tap.Observe(r, r, 0)
	}
	if len(message) >= m3ua.HeaderSize && m3ua.KindOf(message) == m3ua.ERR {
		a.work++
		return
	}
	c.complain(a, err, message)
}

// misframed handles a length after which nothing more can be read.
func (c *core) misframed(a *association, cause error) {
	c.malformed(a, nil, cause)
	c.close(a, cause)
	c.takeDown(a)
}

// wrongStream says once that a message came on the wrong stream (RFC 4666
// §1.4.7). It is handled all the same: to drop it would help nobody.
func (c *core) wrongStream(a *association, message []byte) {
	if !a.toldOfStream {
		a.toldOfStream = true
		c.complain(a, refusal{code: m3ua.InvalidStream}, message)
	}
}

// complain sends ERR, unless the association is flooding us.
func (c *core) complain(a *association, err error, offending []byte) {
	if a.work++; a.work <= workLimit {
		c.sendError(a, err, offending)
	}
}

func (c *core) sendError(a *association, err error, offending []byte) {
	r, ok := errors.AsType[refusal](err)
	if !ok {
		r.code = m3ua.CodeOf(err)
	}
	c.counts.errorsSent++
	c.log(slog.LevelWarn, "ERR sent", a.subject(), a.where(), slog.Any("cause", err))
	c.send(a, &m3ua.Message{
		Kind: m3ua.ERR, ErrorCode: r.code, NetworkAppearance: r.appearance,
		RoutingContexts: r.contexts[:min(len(r.contexts), 4*maxKeys)],
		Affected:        r.affected[:min(len(r.affected), 4*maxKeys)],
		Diagnostic:      offending[:min(len(offending), diagnosticSize)],
	})
}
