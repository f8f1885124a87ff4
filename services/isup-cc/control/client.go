package control

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/pkg/call"
	"siete.dev/siete/pkg/isup"
)

const (
	// A client is offered calls while it was heard within clientFresh, and loses
	// those that it has after clientLost.
	clientFresh = 3 * call.Heartbeat
	clientLost  = 10 * call.Heartbeat
)

// client is an application or a No. 5 gateway.
type client struct {
	name  string
	heard time.Duration
	calls map[string]*circuit // An application's, by name.
}

// Command takes a message from an application or a gateway, and returns the Ack.
func (p *Partition) Command(m *call.Message) call.Message {
	ack := call.Message{Version: call.Version, Type: call.Ack}
	from, err := p.identify(m, &ack)
	switch {
	case err != nil || m.Type == call.Attach:
	case m.Type == call.Detach:
		p.detach(from)
	case p.signalling == v1alpha1.SignallingNo5:
		err = p.fromGateway(from, m)
	default:
		err = p.fromApplication(from, m)
	}
	if err != nil {
		ack.Error = err.Error()
	}
	return ack
}

func (p *Partition) identify(m, ack *call.Message) (*client, error) {
	switch {
	case len(p.groups) == 0:
		return nil, errors.New("the trunk group has been removed")
	case p.speaksISUP():
		return nil, errors.New("an ISUP trunk group has no clients")
	case m.Version != call.Version:
		return nil, fmt.Errorf("v is %d, and this node speaks version %d", m.Version, call.Version)
	case !call.ValidName(m.Client):
		return nil, fmt.Errorf("client must be 1 to %d letters, digits, - or _", call.MaxName)
	}
	from := p.client(m.Client)
	if ack.New = from == nil; ack.New {
		if limit := p.config.Limits.TrunkGroupClients; len(p.clients) >= limit {
			return nil, fmt.Errorf("the trunk group has its limit of %d clients", limit)
		}
		from = p.attach(m.Client)
	}
	from.heard = p.now
	return from, nil
}

func (p *Partition) client(name string) *client {
	for _, known := range p.clients {
		if known.name == name {
			return known
		}
	}
	return nil
}

func (p *Partition) attach(name string) *client {
	added := &client{name: name, heard: p.now, calls: map[string]*circuit{}}
	p.clients = append(p.clients, added)
	return added
}

// detach ends a client's calls. For No. 5 that is a clear-forward by time-out.
func (p *Partition) detach(gone *client) {
	cause := isup.TemporaryFailure
	if p.signalling == v1alpha1.SignallingNo5 {
		cause = isup.Interworking
	}
	p.clients = slices.DeleteFunc(p.clients, func(known *client) bool { return known == gone })
	for c := range p.all() {
		if c.client == gone {
			p.abandon(c, cause)
			p.free(c)
		}
	}
}

func (p *Partition) tickClients() {
	for i := len(p.clients) - 1; i >= 0; i-- {
		if silent := p.clients[i]; p.now-silent.heard >= clientLost {
			p.out.Notice(ClientLost, p.groups[0].Name, 0)
			p.detach(silent)
		}
	}
}

// assignClient gives a call to the live application that has the fewest.
func (p *Partition) assignClient(c *circuit) bool {
	var best *client
	for _, candidate := range p.clients {
		if p.now-candidate.heard < clientFresh && (best == nil || len(candidate.calls) < len(best.calls)) {
			best = candidate
		}
	}
	if best != nil {
		c.serve(best, publicID(p.newID()))
	}
	return best != nil
}

func (c *circuit) serve(by *client, name string) {
	c.client, c.name = by, name
	if name != "" {
		by.calls[name] = c
	}
}

func (p *Partition) tell(c *circuit, m call.Message) {
	m.Version, m.Call, m.Circuit = call.Version, c.name, uint16(c.cic)
	p.out.Tell(c.client.name, &m)
}
