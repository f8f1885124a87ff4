package control

import (
	"fmt"
	"slices"

	"siete.dev/siete/internal/netstate"
	"siete.dev/siete/pkg/isup"
)

// Action is what maintenance staff ask for.
type Action string

// The values of Action.
const (
	Show    Action = "show"
	Block   Action = "block"
	Unblock Action = "unblock"
	Reset   Action = "reset"
	Query   Action = "query"
)

// Order is a maintenance command.
type Order struct {
	Action Action `json:"action"`
	// Circuits are those of the group to act on. None means all.
	Circuits []uint16 `json:"circuits,omitempty"`
	// Hardware makes a block one for hardware failure, which drops calls.
	Hardware bool `json:"hardware,omitempty"`
}

// CircuitStatus is the state of one circuit.
type CircuitStatus struct {
	CIC   uint16 `json:"cic"`
	State string `json:"state"`
	// Direction is incoming or outgoing, if there is a call.
	Direction string   `json:"direction,omitempty"`
	Blocks    []string `json:"blocks,omitempty"`
	// Pending says that a message about it waits for its answer.
	Pending bool `json:"pending,omitempty"`
	// FarEnd is what the far exchange said at the last query.
	FarEnd string `json:"farEnd,omitempty"`
}

// Order carries out a command on a trunk group, and returns the state of its circuits.
func (p *Partition) Order(groupName string, order Order) ([]CircuitStatus, error) {
	circuits, err := p.choose(groupName, order.Circuits)
	if err != nil {
		return nil, err
	}
	kind := localMaintenance
	if order.Hardware {
		kind = localHardware
	}
	switch action := order.Action; {
	case action == Show:
	case action == Block || action == Unblock:
		p.block(circuits, kind, action == Block)
	case action == Reset && p.speaksISUP():
		p.reset(circuits...)
	case action == Reset:
		for _, c := range circuits {
			p.clear(c)
		}
	case action == Query && p.speaksISUP():
		p.query(circuits)
	default:
		return nil, fmt.Errorf("trunk group %s has %s signalling, which has no action %q", groupName, p.signalling, action)
	}
	return p.describe(circuits), nil
}

func (p *Partition) choose(groupName string, cics []uint16) (circuits []*circuit, err error) {
	g := p.group(groupName)
	if g == nil {
		return nil, fmt.Errorf("there is no trunk group %s", groupName)
	}
	if len(cics) == 0 {
		cics = g.Circuits
	}
	for _, cic := range slices.Compact(slices.Sorted(slices.Values(cics))) {
		c := p.circuit(isup.CIC(cic))
		if c == nil || c.group != g {
			return nil, fmt.Errorf("trunk group %s has no circuit %d", groupName, cic)
		}
		circuits = append(circuits, c)
	}
	return circuits, nil
}

func (p *Partition) describe(circuits []*circuit) []CircuitStatus {
	queried := map[*circuit]bool{}
	for _, r := range p.requests {
		for _, c := range p.span(r.cic, r.Circuits) {
			queried[c] = queried[c] || r.kind == isup.CQM
		}
	}
	list := make([]CircuitStatus, len(circuits))
	for i, c := range circuits {
		list[i] = c.status()
		list[i].Pending = list[i].Pending || queried[c]
		if theirs, ok := p.far.states[c.cic]; ok {
			list[i].FarEnd = theirs.String()
		}
	}
	return list
}

func (c *circuit) status() CircuitStatus {
	status := CircuitStatus{CIC: uint16(c.cic), State: c.state.String(), Pending: c.unconfirmed != 0 || c.state == resetting}
	if c.call != nil {
		status.Direction = [...]string{"incoming", "outgoing"}[bit(c.call.has(outgoing))]
	}
	for i, name := range [...]string{"local", "local-hardware", "remote", "remote-hardware", "remote-unequipped"} {
		if c.blocks&(localMaintenance<<i) != 0 {
			status.Blocks = append(status.Blocks, name)
		}
	}
	return status
}

// Status counts the circuits of each trunk group.
func (p *Partition) Status() []netstate.TrunkGroup {
	list := make([]netstate.TrunkGroup, len(p.groups))
	for i, g := range p.groups {
		status := netstate.TrunkGroup{Name: g.Name, Clients: len(p.clients), Unavailable: p.far.unavailable()}
		if !p.speaksISUP() && len(p.clients) == 0 {
			status.Unavailable = "no client is attached"
		}
		for _, cic := range g.Circuits {
			switch c := p.circuits[cic]; {
			case c.state == idle && c.blocks|c.unconfirmed == 0:
				status.Idle++
			case c.state == idle || c.state >= resetting:
				status.Blocked++
			default:
				status.Busy++
				status.Answered += int(bit(c.state == answered))
			}
		}
		list[i] = status
	}
	return list
}
