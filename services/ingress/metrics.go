package ingress

import (
	"cmp"
	"context"
	"errors"
	"time"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/metric"

	"siete.dev/siete/internal/netstate"
	"siete.dev/siete/internal/snapshot"
	"siete.dev/siete/internal/wire"
)

// reading is the state of the node at one scrape.
type reading struct {
	netstate.Ingress
	config *snapshot.Snapshot

	associations, queued                int
	refused, errorsSent, errorsReceived uint64
	queueDelays                         map[string]time.Duration
	repeated                            uint64
}

// emit gives one series: its value, then the names and values of its labels.
type emit func(value float64, labels ...string)

// instrument describes a metric, which is named siete.ingress.NAME.
type instrument struct {
	name, unit, help string
	gauge            bool
	read             func(*reading, emit)
}

func single(value func(*reading) uint64) func(*reading, emit) {
	return func(r *reading, emit emit) { emit(float64(value(r))) }
}

func perPeer(value func(*netstate.Peer) uint64) func(*reading, emit) {
	return func(r *reading, emit emit) {
		for i := range r.Peers {
			emit(float64(value(&r.Peers[i])), "peer", r.Peers[i].Name)
		}
	}
}

func perPointCode(value func(*netstate.Traffic) uint64) func(*reading, emit) {
	return func(r *reading, emit emit) {
		for i := range r.Traffic {
			traffic := &r.Traffic[i]
			emit(float64(value(traffic)), "point_code", r.config.PointCodeAt(traffic.Network, traffic.Code).Name)
		}
	}
}

// perReason gives every reason, so that the first of a kind shows as an increase.
func perReason(counts func(*reading) map[string]uint64) func(*reading, emit) {
	return func(r *reading, emit emit) {
		for reason := range wire.Reasons {
			if count := counts(r)[reason.String()]; count > 0 || reason != wire.NoReason {
				emit(float64(count), "reason", reason.String())
			}
		}
	}
}

var instruments = []instrument{
	{"received", "", "Messages received from peers: DATA, and all that is malformed.", false,
		single(func(r *reading) uint64 { return r.Counts.Received })},
	{"originated", "", "Messages made by the node itself.", false,
		single(func(r *reading) uint64 { return r.Counts.Originated })},
	{"sent", "", "Messages written to an association.", false,
		single(func(r *reading) uint64 { return r.Counts.Sent })},
	{"consumed", "", "Messages that a service of the node took.", false,
		single(func(r *reading) uint64 { return r.Counts.Consumed })},
	{"returned", "", "Messages returned to their sender, by reason.", false,
		perReason(func(r *reading) map[string]uint64 { return r.Counts.Returned })},
	{"discarded", "", "Messages dropped, by reason.", false,
		perReason(func(r *reading) map[string]uint64 { return r.Counts.Discarded })},
	{"waiting", "", "Messages whose fate is still open.", true,
		single(func(r *reading) uint64 { return r.Counts.Waiting })},
	{"forwarded", "", "Messages that passed between ingress pods.", false, func(r *reading, emit emit) {
		emit(float64(r.Counts.FromPods), "direction", "in")
		emit(float64(r.Counts.ToPods), "direction", "out")
	}},
	{"rule.messages", "", "Messages that a GTRule or ScreeningPolicy decided.", false, func(r *reading, emit emit) {
		for rule, count := range r.Counts.Rules {
			emit(float64(count), "rule", cmp.Or(ruleName(r.config, rule), "(others)"))
		}
	}},

	{"peer.received", "", "Messages from a peer.", false, perPeer(func(p *netstate.Peer) uint64 { return p.Received })},
	{"peer.sent", "", "Messages to a peer.", false, perPeer(func(p *netstate.Peer) uint64 { return p.Sent })},
	{"peer.discarded", "", "Messages from a peer that were dropped.", false, perPeer(func(p *netstate.Peer) uint64 { return p.Discarded })},
	{"peer.active_asps", "", "A peer's active ASPs on this pod.", true, perPeer(func(p *netstate.Peer) uint64 { return uint64(p.Active()) })},
	{"peer.state", "", "A peer's state: 0 down, 1 inactive, 2 pending, 3 active.", true, perPeer(func(p *netstate.Peer) uint64 {
		return map[netstate.ASState]uint64{netstate.ASInactive: 1, netstate.ASPending: 2, netstate.ASActive: 3}[p.State]
	})},
	{"peer.queue_delay", "s", "Age of the oldest message that waits for a peer on this pod.", true, func(r *reading, emit emit) {
		for name, delay := range r.queueDelays {
			emit(delay.Seconds(), "peer", name)
		}
	}},

	{"point_code.received", "", "Messages from a point code.", false, perPointCode(func(t *netstate.Traffic) uint64 { return t.Received })},
	{"point_code.sent", "", "Messages to a point code.", false, perPointCode(func(t *netstate.Traffic) uint64 { return t.Sent })},
	{"point_code.congestion", "", "A point code's MTP congestion level, 0 to 3.", true,
		perPointCode(func(t *netstate.Traffic) uint64 { return uint64(t.Congestion) })},
	{"point_code.state", "", "A point code's state: 0 unreachable, 1 restricted, 2 reachable.", true, func(r *reading, emit emit) {
		for _, route := range r.Routes {
			emit(float64(route.Reach), "point_code", r.config.PointCodeAt(route.Network, route.Code).Name)
		}
	}},

	{"associations", "", "Open associations.", true, single(func(r *reading) uint64 { return uint64(r.associations) })},
	{"associations.refused", "", "Connections refused.", false, single(func(r *reading) uint64 { return r.refused })},
	{"m3ua_errors", "", "M3UA ERR messages.", false, func(r *reading, emit emit) {
		emit(float64(r.errorsReceived), "direction", "in")
		emit(float64(r.errorsSent), "direction", "out")
	}},
	{"queued", "By", "What the queues to peers, pods and services hold.", true, single(func(r *reading) uint64 { return uint64(r.queued) })},
	{"batches.repeated", "", "Times that a batch was asked of a relay again.", false, single(func(r *reading) uint64 { return r.repeated })},
}

func (n *node) takeReading() *reading {
	repeated := n.pipeline.Stats().Repeated
	n.lock()
	defer n.mu.Unlock()
	c := n.core
	r := &reading{
		Ingress: c.report(), config: c.config, associations: len(c.associations), queued: c.queued, repeated: repeated,
		refused: c.counts.refused, errorsSent: c.counts.errorsSent, errorsReceived: c.counts.errorsReceived,
		queueDelays: make(map[string]time.Duration, len(c.peers)),
	}
	for _, p := range c.peers {
		delay := p.held.delay(c.now)
		for _, member := range p.asps {
			if member.association != nil {
				delay = max(delay, member.association.queue.delay(c.now))
			}
		}
		r.queueDelays[p.Name] = delay
	}
	return r
}

// instrument registers the metrics. One reading serves all, so that they add up.
func (n *node) instrument() error {
	meter := n.env.Meter
	observables := make([]metric.Float64Observable, len(instruments))
	registered := make([]metric.Observable, len(instruments))
	var failure error
	for i, in := range instruments {
		var err error
		name, unit, help := "siete.ingress."+in.name, metric.WithUnit(in.unit), metric.WithDescription(in.help)
		if in.gauge {
			observables[i], err = meter.Float64ObservableGauge(name, unit, help)
		} else {
			observables[i], err = meter.Float64ObservableCounter(name, unit, help)
		}
		registered[i], failure = observables[i], errors.Join(failure, err)
	}
	_, err := meter.RegisterCallback(func(_ context.Context, observer metric.Observer) error {
		r := n.takeReading()
		for i, in := range instruments {
			in.read(r, func(value float64, labels ...string) {
				var attributes []attribute.KeyValue
				for ; len(labels) >= 2; labels = labels[2:] {
					attributes = append(attributes, attribute.String(labels[0], labels[1]))
				}
				observer.ObserveFloat64(observables[i], value, metric.WithAttributes(attributes...))
			})
		}
		return nil
	}, registered...)
	return errors.Join(failure, err)
}
