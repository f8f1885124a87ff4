package relay

import (
	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/sccp"
)

// discard writes the fate of a message that goes no further.
func (r *router) discard(reason wire.Reason) { r.appendFate(wire.Discard, reason, 0) }

func (r *router) appendFate(action wire.Action, reason wire.Reason, cause uint8) {
	fate := wire.Record{
		Action: action, Reason: reason, Cause: cause, Rule: r.head.Rule,
		Network: r.in.Network, Peer: r.in.Peer, Label: r.in.Label,
	}
	r.out = fate.Append(r.out)
}

func (r *router) appendUnchanged() {
	r.head.Data = r.in.Data
	r.out = r.head.Append(r.out)
}

// appendRouted writes the message as it came but for its addresses and hop
// counter, and reports whether it fits limit octets. If not it writes nothing.
func (r *router) appendRouted(limit int) bool {
	start := len(r.out)
	out, err := r.message.AppendRouted(r.head.Begin(r.out))
	return r.finish(start, out, err, limit)
}

// appendEncoded is appendRouted for a message that is new or has changed more.
func (r *router) appendEncoded(m *sccp.Message, limit int) bool {
	start := len(r.out)
	out, err := m.Append(r.head.Begin(r.out))
	return r.finish(start, out, err, limit)
}

func (r *router) finish(start int, out []byte, err error, limit int) bool {
	if err != nil || len(out)-start-wire.HeaderSize > limit {
		r.out = out[:start]
		return false
	}
	wire.End(out, start)
	r.out = out
	return true
}
