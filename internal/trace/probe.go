package trace

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"

	"siete.dev/siete/internal/bus"
	"siete.dev/siete/internal/service"
	"siete.dev/siete/internal/snapshot"
	"siete.dev/siete/internal/stream"
	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/mtp"
	"siete.dev/siete/pkg/sccp"
)

// Probe is one test message: unitdata that asks to be returned on error.
type Probe struct {
	// Called is an encoded address. So is Calling, which defaults to the sender's
	// point code and CallingSSN.
	Called     []byte `json:"called"`
	Calling    []byte `json:"calling,omitempty"`
	CallingSSN uint8  `json:"callingSSN"`
	Data       []byte `json:"data"`
	SLS        uint8  `json:"sls"`
	// Network may be empty when the node has one.
	Network string `json:"network,omitempty"`
}

// Unitdata returns the probe as a point code would send it.
func (p *Probe) Unitdata(from mtp.PointCode) ([]byte, error) {
	m := sccp.Message{Type: sccp.UDT, Class: 1, ReturnOnError: true, Hops: sccp.MaxHops, Data: p.Data}
	if len(p.Data) > sccp.MaxData {
		m.Type = sccp.LUDT
	}
	if len(p.Data) == 0 || len(p.Data) > sccp.MaxLongData {
		return nil, fmt.Errorf("the data must be 1 to %d octets", sccp.MaxLongData)
	}
	if err := errors.Join(m.Called.Parse(p.Called), m.Calling.Parse(p.calling(from))); err != nil {
		return nil, err
	}
	return m.Append(nil)
}

func (p *Probe) calling(from mtp.PointCode) []byte {
	if len(p.Calling) > 0 {
		return p.Calling
	}
	return new(sccp.SubsystemAddress(from, p.CallingSSN)).Append(nil)
}

// record returns the probe as a message of the node's own.
func (p *Probe) record(config *snapshot.Snapshot) (*wire.Record, error) {
	network := config.Network(wire.NameID(p.Network))
	switch {
	case p.Network == "" && len(config.Networks) == 1:
		network = config.Networks[0]
	case p.Network == "":
		return nil, fmt.Errorf("the node has %d networks: name one with --network", len(config.Networks))
	case network == nil:
		return nil, fmt.Errorf("there is no network %q", p.Network)
	}
	data, err := p.Unitdata(network.LocalCode)
	label := mtp.Label{OPC: network.LocalCode, DPC: network.LocalCode, SI: mtp.SCCP, NI: network.Indicator, SLS: p.SLS}
	return &wire.Record{Action: wire.Relay, Network: network.ID, Label: label, Data: data}, err
}

type probeRequest struct {
	Version int   `json:"version"`
	Probe   Probe `json:"probe"`
}

// probeSubject is one ingress's own: a queue group would also choose one that is frozen.
func probeSubject(b *bus.Bus, instance string) string {
	return b.Subjects.Control(bus.Ingress, "send."+instance)
}

// serveProbes has this ingress take probes, in the way that it takes any
// service's messages. The reply is a header alone.
func serveProbes(ctx context.Context, env *service.Env) (*nats.Subscription, error) {
	return env.Bus.Control.Subscribe(probeSubject(env.Bus, env.Bus.Instance), func(message *nats.Msg) {
		head := header{Version: version}
		if err := inject(ctx, env, message.Data); err != nil {
			head.Error = err.Error()
		}
		_ = message.Respond(head.frame(nil)) // The sender times out.
	})
}

func inject(ctx context.Context, env *service.Env, request []byte) error {
	var r probeRequest
	if json.Unmarshal(request, &r) != nil || r.Version != version {
		return bus.ErrVersion
	}
	record, err := r.Probe.record(env.Snapshot())
	if err != nil {
		return err
	}
	client, err := stream.NewClient(env.Bus, stream.Config{})
	if err != nil {
		return err
	}
	defer client.Close()
	ctx, stop := context.WithTimeout(ctx, patience)
	defer stop()
	env.Log.Info("sending a test message")
	if err := client.To(env.Bus.Subjects.Stream(bus.Ingress, env.Bus.Instance)).SendWait(ctx, record.Append(nil)); err != nil {
		return err
	}
	return client.Flush(ctx)
}

// errAnswered ends the trace of a probe.
var errAnswered = errors.New("answered")

// Send has the node send the probe as its own, and shows what becomes of it and
// the first message that comes back within wait. It fails if the probe is
// returned or discarded, here or further on.
func (p *Probe) Send(ctx context.Context, b *bus.Bus, wait time.Duration, show func(*Event) error) (answered bool, err error) {
	tracing, stop := context.WithCancel(ctx)
	defer stop()
	deadline := time.AfterFunc(2*patience, stop)
	defer deadline.Stop()
	var left bool
	err = Reader{
		Filter: Filter{Probe: p},
		Note:   func(string) {},
		Ready:  func(ingress string) error { return p.request(ctx, b, ingress) },
		Event: func(e *Event) error {
			if e.From != "" && e.Reason == wire.UnequippedUser.String() { // Nobody serves the probe's subsystem but us.
				e.Outcome, e.Reason, e.Cause = "received", "", nil
			}
			if err := show(e); err != nil {
				return err
			}
			if e.From == "" && e.Reason == "" {
				left = true
				deadline.Reset(wait)
				return nil
			}
			return verdict(e)
		},
	}.Run(tracing, b)
	switch {
	case errors.Is(err, errAnswered):
		return true, nil
	case err == nil && !left:
		return false, errors.New("the node did not say what became of the message")
	default:
		return false, err
	}
}

// verdict judges the event that ends a probe: its own failure, or what came back.
func verdict(e *Event) error {
	var m sccp.Message
	switch {
	case e.From == "":
		return errors.New("the message was " + e.Fate())
	case m.Parse(e.in.Data) == nil && m.Type.IsService():
		return fmt.Errorf("the message came back from %s with cause %d (%s)", e.From, m.Cause, m.CauseName())
	default:
		return errAnswered
	}
}

func (p *Probe) request(ctx context.Context, b *bus.Bus, ingress string) error {
	request, err := json.Marshal(probeRequest{version, *p})
	if err != nil {
		return err
	}
	ctx, stop := context.WithTimeout(ctx, 2*patience)
	defer stop()
	reply, err := b.Control.RequestWithContext(ctx, probeSubject(b, ingress), request)
	if err != nil {
		return fmt.Errorf("asking an ingress to send: %w", err)
	}
	_, _, err = parseReply(reply.Data)
	return err
}
