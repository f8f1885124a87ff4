package gtt

import (
	"context"

	"github.com/nats-io/nats.go"
	"go.opentelemetry.io/otel/propagation"
	"go.opentelemetry.io/otel/trace"

	"siete.dev/siete/internal/bus"
	"siete.dev/siete/internal/numbers"
	"siete.dev/siete/internal/table"
	"siete.dev/siete/internal/wire"
)

// serveLookups answers the relays, which ask an instance by name so that they
// can pass over one that is frozen.
func (s *server) serveLookups() error {
	b := s.env.Bus
	// A queue group on its own subject would lose a share of the requests to what a
	// frozen NATS server still lists of it.
	for instance, group := range map[string]string{b.Instance: "", numbers.AnyInstance: bus.GTT} {
		var reply []byte
		err := s.subscribe(b.Traffic, numbers.Subject(b.Subjects, instance), group, func(request *nats.Msg) {
			if s.env.Tracing && len(request.Header) > 0 {
				defer s.startSpan(request).End()
			}
			var err error
			if reply, err = numbers.Reply(reply[:0], request.Data, s.lookUp); err != nil {
				s.env.Log.Warn("cannot read a relay's lookups", "error", err)
			}
			s.counts.batches.Add(1)
			_ = request.Respond(reply) // The relay asks elsewhere.
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// startSpan continues the trace of a batch that was sampled.
func (s *server) startSpan(request *nats.Msg) trace.Span {
	parent := propagation.TraceContext{}.Extract(context.Background(), propagation.HeaderCarrier(request.Header))
	_, span := s.env.Tracer.Start(parent, "gtt", trace.WithSpanKind(trace.SpanKindServer))
	return span
}

func (s *server) lookUp(id wire.ID, number table.Digits) table.Porting {
	k := s.tables.keepers.Load()[id]
	if k == nil || k.table.Load() == nil {
		return table.Porting{State: table.Unanswered}
	}
	answer := k.table.Load().Lookup(number)
	if answer.State == table.Ported {
		k.ported.Add(1)
	} else {
		k.notPorted.Add(1)
	}
	return answer
}

// lookupThrough asks the other instances about a table that this one lacks.
func (s *server) lookupThrough(others *numbers.Client) numbers.Lookup {
	return func(ctx context.Context, name string, number table.Digits) (table.Porting, error) {
		if answer := s.lookUp(wire.NameID(name), number); answer.State != table.Unanswered {
			return answer, nil
		}
		var batch numbers.Batch
		index := batch.Add(name, number)
		others.Ask(ctx, &batch)
		return batch.Answer(index), nil
	}
}
