package isupcc

import (
	"context"
	"errors"
	"maps"
	"time"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/codes"
	"go.opentelemetry.io/otel/metric"
	"go.opentelemetry.io/otel/trace"

	"siete.dev/siete/internal/snapshot"
	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/call"
	"siete.dev/siete/pkg/isup"
	"siete.dev/siete/services/isup-cc/control"
)

// alarmPause holds back the repeats of one alarm of one trunk group in the log.
const alarmPause = time.Minute

// counts is guarded by the exchange's lock. Its labels are bounded by the trunk
// groups, the 128 causes, the message types and the notices.
type counts struct {
	received, sent messageCounts
	calls          map[callKey]int64
	notices        map[noticeKey]int64
	logged         map[noticeKey]time.Time
	// longestWait is for the lock, since the load was last measured.
	longestWait time.Duration
}

type callKey struct {
	group    string
	cause    isup.CauseValue
	answered bool
}

type noticeKey struct {
	group  string
	notice control.Notice
}

// messageCounts is by type, with all that are unknown under zero.
type messageCounts [256]int64

func (m *messageCounts) add(message []byte) {
	if len(message) > 2 && isup.Type(message[2]).Known() {
		m[message[2]]++
	} else {
		m[0]++
	}
}

func newCounts() counts {
	return counts{calls: map[callKey]int64{}, notices: map[noticeKey]int64{}, logged: map[noticeKey]time.Time{}}
}

func (c *counts) addCall(record *call.Record) {
	c.calls[callKey{record.Incoming.TrunkGroup, record.Cause, !record.Answered.IsZero()}]++
}

func (c *counts) keepOnly(config *snapshot.Snapshot) {
	gone := func(group string) bool { return group != "" && config.TrunkGroup(wire.NameID(group)) == nil }
	maps.DeleteFunc(c.calls, func(key callKey, _ int64) bool { return gone(key.group) })
	maps.DeleteFunc(c.notices, func(key noticeKey, _ int64) bool { return gone(key.group) })
	maps.DeleteFunc(c.logged, func(key noticeKey, _ time.Time) bool { return gone(key.group) })
}

func (x *exchange) notice(notice control.Notice, group string, cic isup.CIC) {
	key := noticeKey{group, notice}
	x.counts.notices[key]++
	if notice.Alarm() && x.now.Sub(x.counts.logged[key]) >= alarmPause {
		x.counts.logged[key] = x.now
		x.env.Log.Warn("circuit alarm", "alarm", notice.String(), "trunkGroup", group, "cic", cic, "times", x.counts.notices[key])
	}
}

type instruments struct {
	circuits                          metric.Int64ObservableGauge
	calls, messages, notices, dropped metric.Int64ObservableCounter
}

func (x *exchange) observe() error {
	x.env.SetLoad(func() (wait time.Duration, _ uint8) {
		x.mu.Lock()
		defer x.mu.Unlock()
		wait, x.counts.longestWait = x.counts.longestWait, 0
		return wait, 0
	})
	var i instruments
	var errs [6]error
	meter := x.env.Meter
	i.circuits, errs[0] = meter.Int64ObservableGauge("siete.isup.circuits", metric.WithDescription("Circuits by trunk group and state."))
	i.calls, errs[1] = meter.Int64ObservableCounter("siete.isup.calls", metric.WithDescription("Calls that have ended, by incoming trunk group and cause."))
	i.messages, errs[2] = meter.Int64ObservableCounter("siete.isup.messages", metric.WithDescription("ISUP messages received and sent, by type."))
	i.notices, errs[3] = meter.Int64ObservableCounter("siete.isup.notices", metric.WithDescription("Irregular events of call control, by trunk group."))
	i.dropped, errs[4] = meter.Int64ObservableCounter("siete.isup.dropped", metric.WithDescription("Messages, events and records that call control could not hand to NATS or to their receiver."))
	_, errs[5] = meter.RegisterCallback(func(_ context.Context, o metric.Observer) error {
		x.report(o, &i)
		return nil
	}, i.circuits, i.calls, i.messages, i.notices, i.dropped)
	return errors.Join(errs[:]...)
}

func (x *exchange) report(o metric.Observer, i *instruments) {
	const groupLabel = attribute.Key("trunk_group")
	for _, group := range x.status().Groups {
		for state, count := range map[string]int{"idle": group.Idle, "busy": group.Busy, "blocked": group.Blocked} {
			o.ObserveInt64(i.circuits, int64(count), metric.WithAttributes(groupLabel.String(group.Name), attribute.String("state", state)))
		}
	}
	x.mu.Lock()
	calls, notices := maps.Clone(x.counts.calls), maps.Clone(x.counts.notices)
	messages := map[string]messageCounts{"received": x.counts.received, "sent": x.counts.sent}
	x.mu.Unlock()

	for key, count := range calls {
		o.ObserveInt64(i.calls, count, metric.WithAttributes(
			groupLabel.String(key.group), attribute.Int("cause", int(key.cause)), attribute.Bool("answered", key.answered)))
	}
	for key, count := range notices {
		o.ObserveInt64(i.notices, count, metric.WithAttributes(groupLabel.String(key.group), attribute.Stringer("notice", key.notice)))
	}
	for direction, byType := range messages {
		for t, count := range byType {
			if count > 0 {
				o.ObserveInt64(i.messages, count, metric.WithAttributes(attribute.String("direction", direction), typeLabel(isup.Type(t))))
			}
		}
	}
	o.ObserveInt64(i.dropped, x.outbox.dropped.Load())
}

func typeLabel(t isup.Type) attribute.KeyValue {
	if !t.Known() {
		return attribute.String("type", "unknown")
	}
	return attribute.Stringer("type", t)
}

// trace makes a call's span, from its IAM to the RLC that frees its incoming
// circuit. Doing so afterwards keeps the call itself free of tracing, and works
// across a change of owner. It names no subscriber.
func (x *exchange) trace(record *call.Record) {
	_, span := x.env.Tracer.Start(context.Background(), "isup.call",
		trace.WithTimestamp(record.Started), trace.WithSpanKind(trace.SpanKindServer))
	defer span.End(trace.WithTimestamp(x.now))
	if !span.IsRecording() {
		return
	}
	span.SetAttributes(
		attribute.String("siete.call.id", record.ID), attribute.String("siete.call.route", record.Route),
		attribute.String("siete.call.incoming.trunk_group", record.Incoming.TrunkGroup),
		attribute.Int("siete.call.incoming.cic", int(record.Incoming.CIC)),
		attribute.Int("siete.call.cause", int(record.Cause)), attribute.String("siete.call.released_by", string(record.ReleasedBy)))
	if record.Outgoing.TrunkGroup != "" {
		span.SetAttributes(attribute.String("siete.call.outgoing.trunk_group", record.Outgoing.TrunkGroup),
			attribute.Int("siete.call.outgoing.cic", int(record.Outgoing.CIC)))
	}
	if !record.Answered.IsZero() {
		span.AddEvent("answered", trace.WithTimestamp(record.Answered))
	}
	span.AddEvent("released", trace.WithTimestamp(record.Ended))
	if record.ReleasedBy == call.Exchange {
		span.SetStatus(codes.Error, record.Cause.String())
	}
}
