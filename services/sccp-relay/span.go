package relay

import (
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/trace"

	"siete.dev/siete/internal/pipeline"
	"siete.dev/siete/internal/snapshot"
	"siete.dev/siete/internal/wire"
)

// answerInSpan records what became of a sampled batch, without any address.
func (r *relay) answerInSpan(w *worker, dst []byte, batch *pipeline.Request) []byte {
	var span trace.Span
	w.ctx, span = r.env.Tracer.Start(trace.ContextWithRemoteSpanContext(w.ctx, batch.Span), "relay", trace.WithSpanKind(trace.SpanKindServer))
	defer span.End()
	reply := w.answer(dst, batch)
	var fate wire.Record
	count := 0
	for rest := reply[len(dst):]; fate.Next(&rest); {
		if fate.Flags&wire.Originated != 0 {
			continue
		}
		if count++; count <= maxEvents {
			span.AddEvent("message", trace.WithAttributes(describe(&fate, w.view.Snapshot)...))
		}
	}
	span.SetAttributes(attribute.Int("siete.messages", count), attribute.String("siete.snapshot", w.view.Snapshot.ID))
	return reply
}

// maxEvents is how many messages of a sampled batch its span describes.
const maxEvents = 32

var outcomes = map[wire.Action]string{wire.Send: "sent", wire.Deliver: "delivered", wire.Return: "returned", wire.Discard: "discarded"}

func describe(fate *wire.Record, snap *snapshot.Snapshot) []attribute.KeyValue {
	facts := []attribute.KeyValue{attribute.String("siete.outcome", outcomes[fate.Action]), attribute.Int("siete.dpc", int(fate.DPC))}
	if fate.Reason != wire.NoReason {
		facts = append(facts, attribute.Stringer("siete.reason", fate.Reason))
	}
	if policy := snap.ScreeningPolicy(fate.Rule); policy != nil && fate.Reason == wire.Screened {
		return append(facts, attribute.String("siete.policy", policy.Name))
	}
	if rule := snap.Rules.ByID(fate.Rule); rule != nil {
		return append(facts, attribute.String("siete.rule", rule.Name))
	}
	return facts
}
