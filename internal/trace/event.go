package trace

import (
	"bytes"
	"fmt"
	"time"

	"siete.dev/siete/internal/decode"
	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/mtp"
)

// Event is one message and its fate. Its JSON is a promise to scripts.
type Event struct {
	Time time.Time `json:"time"`
	// Ingress is the host or pod that decided.
	Ingress string `json:"ingress"`
	Network string `json:"network,omitempty"`
	// From and To name Peers. A message of the node's own has no From.
	From string `json:"from,omitempty"`
	To   string `json:"to,omitempty"`
	// Outcome is sent, delivered, consumed, returned or discarded; for what comes
	// back to a Probe, it is received.
	Outcome string `json:"outcome"`
	// Service is the one that a message was delivered to.
	Service string `json:"service,omitempty"`
	Rule    string `json:"rule,omitempty"`
	Reason  string `json:"reason,omitempty"`
	// Cause is the return or refusal cause.
	Cause *uint8 `json:"cause,omitempty"`
	// In is the message as it arrived, and Out as it left. A discarded message of
	// the node's own is in Out.
	In  *decode.Message `json:"in,omitempty"`
	Out *decode.Message `json:"out,omitempty"`

	in, out *wire.Record
}

var (
	outcomes = map[wire.Action]string{
		wire.Send: "sent", wire.Deliver: "delivered", wire.Consume: "consumed", wire.Return: "returned", wire.Discard: "discarded",
	}
	services = map[wire.Service]string{wire.SCMG: "scmg", wire.Sessions: "relay", wire.ISUP: "isup-cc"}
)

func newEvent(head *header, o observation) Event {
	e := Event{
		Time: o.time, Ingress: head.Host, Network: head.Names[o.out.Network], To: head.Names[o.via],
		Outcome: outcomes[o.out.Action], Rule: head.Names[o.out.Rule], in: o.in,
	}
	if o.out.Reason != wire.NoReason {
		e.Reason = o.out.Reason.String()
	}
	if o.out.Action == wire.Return {
		e.Cause = &o.out.Cause
	}
	if o.out.Action == wire.Deliver {
		e.Service = services[o.out.To]
	}
	if o.in != nil {
		e.Network, e.From, e.In = head.Names[o.in.Network], head.Names[o.in.Peer], decode.Transfer(mtp.ITU, o.in.Label, o.in.Data)
	}
	if o.in == nil || o.out.Action == wire.Send {
		e.out, e.Out = o.out, decode.Transfer(mtp.ITU, o.out.Label, o.out.Data)
	}
	return e
}

// Fate says in a few words what became of the message, and why.
func (e *Event) Fate() string {
	fate := e.Outcome
	if to := e.To + e.Service; to != "" {
		fate += " to " + to
	}
	if e.Cause != nil {
		fate += fmt.Sprintf(" (%s, cause %d)", e.Reason, *e.Cause)
	} else if e.Reason != "" {
		fate += " (" + e.Reason + ")"
	}
	if e.Rule != "" && e.Reason == wire.Screened.String() {
		fate += " by policy " + e.Rule
	} else if e.Rule != "" {
		fate += " by rule " + e.Rule
	}
	return fate
}

func (e *Event) origin() string {
	if e.From == "" {
		return "our own"
	}
	return "from " + e.From
}

// String gives the fate on one line, and under it the message as it came and,
// if that differs, as it went.
func (e *Event) String() string {
	text := fmt.Sprintf("%s  %s, %s", e.Time.Format("15:04:05.000000"), e.origin(), e.Fate())
	if e.In != nil {
		text += "\n    in   " + e.In.String()
	}
	if e.Out != nil && (e.in == nil || e.in.Label != e.out.Label || !bytes.Equal(e.in.Data, e.out.Data)) {
		text += "\n    out  " + e.Out.String()
	}
	return text
}
