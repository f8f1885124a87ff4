package isupcc

import (
	"siete.dev/siete/internal/lease"
	"siete.dev/siete/internal/netstate"
	"siete.dev/siete/internal/stream"
	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/call"
	"siete.dev/siete/pkg/isup"
	"siete.dev/siete/pkg/mtp"
	"siete.dev/siete/services/isup-cc/control"
)

// partition is one tenure of a control.Partition, and its Output. All but
// key, tenure and streams is guarded by the exchange's lock.
type partition struct {
	*control.Partition
	x       *exchange
	key     uint32
	tenure  *lease.Tenure
	streams *stream.Partition
	journal *journal
	// records is the ISUP to send at the next commit, and frames what has caused it.
	records []byte
	frames  []*stream.Frame

	// route addresses the far exchange. It outlasts the removal of the trunk
	// groups, whose calls are then released.
	route wire.Record
	// group is the one trunk group of a partition that has clients.
	group string

	// step is the last in which it acted.
	step    uint64
	touched bool
	// closed is set when the tenure has ended, and handedOver if it was still held then.
	closed, handedOver bool
}

// face follows the configuration and MTP's view of the far exchange.
func (p *partition) face() {
	config := p.x.config
	groups := config.Partition(p.key)
	if len(groups) == 0 {
		return
	}
	p.group = groups[0].Name
	if point := config.PointCode(groups[0].PointCode); point != nil {
		network := config.Network(point.Network)
		p.route = wire.Record{
			Action: wire.Send, Network: network.ID,
			Label: mtp.Label{OPC: network.LocalCode, DPC: point.Code, SI: mtp.ISUP, NI: network.Indicator},
		}
		p.SetReachable(p.x.routes.Reach(network.ID, point.Code) != netstate.Unreachable)
	}
}

// outlet is a partition as its machine sees it.
type outlet partition

func (o *outlet) prefix() string { return string(o.x.env.Bus.Subjects) }

// Send implements control.Output.
func (o *outlet) Send(cic isup.CIC, message []byte) {
	record := o.route
	record.SLS, record.Data = cic.SLS(), message
	o.x.counts.sent.add(message)
	o.records = record.Append(o.records)
}

// Signal implements control.Output.
func (o *outlet) Signal(signal control.Signal) { o.x.outbox.queue(signal) }

// Tell implements control.Output.
func (o *outlet) Tell(client string, message *call.Message) {
	publish(o.x.outbox, call.ClientSubject(o.prefix(), o.group, client)+".event", message)
}

// Path implements control.Output.
func (o *outlet) Path(path call.Path) {
	publish(o.x.outbox, call.PathSubject(o.prefix(), path.Circuit.TrunkGroup), &path)
}

// Record implements control.Output.
func (o *outlet) Record(record *call.Record) {
	o.x.counts.addCall(record)
	publish(o.x.outbox, call.RecordSubject(o.prefix(), record.Incoming.TrunkGroup), record)
}

// Freed implements control.Output.
func (o *outlet) Freed(record *call.Record) {
	if o.x.env.Tracing {
		o.x.trace(record)
	}
}

// Notice implements control.Output.
func (o *outlet) Notice(notice control.Notice, group string, cic isup.CIC) {
	o.x.notice(notice, group, cic)
}
