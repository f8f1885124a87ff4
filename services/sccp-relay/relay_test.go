package relay

import (
	"bytes"
	"context"
	"fmt"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	sdktrace "go.opentelemetry.io/otel/sdk/trace"
	"go.opentelemetry.io/otel/sdk/trace/tracetest"
	"go.opentelemetry.io/otel/trace"

	"siete.dev/siete/internal/bus"
	"siete.dev/siete/internal/bus/bustest"
	"siete.dev/siete/internal/load/loadtest"
	"siete.dev/siete/internal/netstate"
	"siete.dev/siete/internal/numbers"
	"siete.dev/siete/internal/pipeline"
	"siete.dev/siete/internal/service"
	"siete.dev/siete/internal/service/servicetest"
	"siete.dev/siete/internal/testkit"
)

// served is the service on a real NATS server, with the pipeline of an ingress before it.
type served struct {
	*rig
	*servicetest.Instance
	t       *testing.T
	line    *pipeline.Pipeline
	replies chan []byte
	spans   *tracetest.SpanRecorder
	span    trace.SpanContext
}

func start(t *testing.T, server *bus.Server, c config) *served {
	t.Helper()
	s := &served{rig: newRig(t, c), t: t, replies: make(chan []byte, 1), spans: tracetest.NewSpanRecorder()}
	s.Instance = servicetest.Start(t, server, bus.Relay, func(ctx context.Context, env *service.Env) error {
		env.Tracer = sdktrace.NewTracerProvider(sdktrace.WithSpanProcessor(s.spans)).Tracer("test")
		return Run(ctx, env)
	}, s.view.Snapshot).AwaitReady(t)
	ingress := bustest.Connect(t, server, bus.Ingress)
	members, err := netstate.Members.Watch(t.Context(), ingress)
	if err != nil {
		t.Fatal(err)
	}
	s.line, err = pipeline.Start(ingress, pipeline.Config{
		Members: members, Routes: func() *netstate.Routes { return s.batch.Routes }, Level: func() uint8 { return 0 },
		Commit: func(_ *pipeline.Batch, reply []byte) { s.replies <- bytes.Clone(reply) },
	})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(s.line.Close)
	return s
}

// ask sends one batch, and shows the fate of its first message.
func (s *served) ask(messages ...string) string {
	s.t.Helper()
	var records []byte
	for _, message := range messages {
		s.from.Data = testkit.Hex(s.t, message)
		records = s.from.Append(records)
	}
	for {
		if err := s.line.Submit(records, time.Now(), s.span); err != nil {
			s.t.Fatal(err)
		}
		if reply := testkit.Receive(s.t, "a reply", s.replies); reply != nil {
			return s.show(&parseRecords(reply)[0])
		}
	}
}

// counted checks a series. A batch that was asked twice is counted twice.
func (s *served) counted(want float64, name string, labels ...string) {
	s.t.Helper()
	got := s.Metrics(s.t).Sum("siete_relay_"+name+"_total", labels...)
	if got < want || got > want*float64(1+s.line.Stats().Repeated) {
		s.t.Errorf("%s %v is %v, want %v", name, labels, got, want)
	}
}

func TestRelayThatStartsLateKnowsTheState(t *testing.T) {
	server := bustest.Server(t)
	var state atomic.Pointer[netstate.SCCP]
	state.Store(&netstate.SCCP{Version: 1, Points: []netstate.SCCPPoint{{Network: home, Code: 300, Unavailable: true}}})
	scmg, err := netstate.SCCPs.Announce(bustest.Connect(t, server, bus.SCMG), func() netstate.SCCP { return *state.Load() })
	if err != nil {
		t.Fatal(err)
	}
	defer scmg.Close()
	s := start(t, server, usual())
	if got := s.ask(udt); got != "return 11 sccp_unavailable" {
		t.Errorf("the first message: %s", got)
	}
	state.Store(&netstate.SCCP{Version: 2})
	scmg.Changed()
	testkit.Eventually(t, "the relay to follow", func() bool { return s.ask(udt) == "to 300: "+udt })
}

func TestMeasurements(t *testing.T) {
	c := screened(`rules: [{name: vlr, action: Discard, match: {calledSSNs: [7]}}]`).point("home", "east", 300, "{edition: BlueBook}")
	s := start(t, bustest.Server(t), c)
	s.ask(udt, xudt, unitdata(nowhere[2:], "4208"), "ff", unitdata("4207", "4208"), "0900030507024201024201050301c80000")
	s.counted(3, "messages", "type=UDT", "class=0")
	s.counted(3, "translations")
	s.counted(1, "local_messages")
	s.counted(1, "syntax_errors")
	s.counted(1, "routing_failures", "cause=no_translation_for_address")
	s.counted(1, "returns")
	s.counted(1, "message_changes", "from=XUDT", "to=UDT")
	s.counted(1, "screened", "policy=guard", "rule=vlr", "action=Discard", "mode=Enforce")

	c.rule("a", `{match: {prefixes: ["1"]}, translate: {targets: [{pointCode: north}]}}`).
		rule("out", `{match: {prefixes: ["999"]}, translate: {targets: [{pointCode: north}]}}`)
	s.ask(udt)
	s.Config.Store(loadtest.Snapshot(t, c.documents()...))
	if got := s.ask(udt); got != "to 301: "+udt {
		t.Errorf("after the change: %s", got)
	}

	s.Config.Store(loadtest.Snapshot(t, portable("").rule("other", `{match: {prefixes: ["1"]}, translate: {targets: [{pointCode: north}]}}`).documents()...))
	s.ask(udt)
	s.counted(1, "unanswered_lookups", "rule=out")
	if s.Metrics(t).Sum("siete_relay_lookup_delay_seconds_count") == 0 {
		t.Error("the wait for the number table was not timed")
	}
	testkit.Eventually(t, "the series of the deleted policy to go", func() bool { return s.Metrics(t).Sum("siete_relay_screened_total") == 0 })
}

func TestRuleLabelsAreBounded(t *testing.T) {
	const rules = maxSeries + 10
	c := portable("")
	var batch [][]byte
	m := usualMessage(t)
	for i := range rules {
		c.rule(fmt.Sprint("r", i), fmt.Sprintf(`{match: {prefixes: ["%04d"]}, numberTable: ported, translate: {targets: [{pointCode: east}]}}`, i))
		m.Called = title(t, fmt.Sprintf("%04d", i))
		batch = append(batch, encode(t, m))
	}
	r, l := newRig(t, c), newLedger()
	r.porting.ask = func(*numbers.Batch) {}
	for range 2 {
		r.relay(batch...)
		l.take(&r.tally, r.view.Snapshot)
	}
	if len(l.rules) != maxSeries+1 || l.rules[others].unanswered != 20 {
		t.Errorf("%d series, and %+v of others", len(l.rules), l.rules[others])
	}
}

func TestSampledBatchHasASpanWithoutNumbers(t *testing.T) {
	s := start(t, bustest.Server(t), usual())
	s.ask(udt)
	s.span = trace.NewSpanContext(trace.SpanContextConfig{TraceID: trace.TraceID{1}, SpanID: trace.SpanID{2}, TraceFlags: trace.FlagsSampled})
	s.ask(udt, unitdata(nowhere[2:], "4208"))
	spans := s.spans.Ended()
	if len(spans) == 0 || slices.ContainsFunc(spans, func(span sdktrace.ReadOnlySpan) bool { return span.Parent().SpanID() != s.span.SpanID() }) {
		t.Fatalf("got the spans %v", spans)
	}
	var facts []string
	for _, event := range spans[0].Events() {
		for _, fact := range event.Attributes {
			facts = append(facts, fact.Value.String())
		}
	}
	if got := strings.Join(facts, " "); got != "sent 300 out returned 200 no_translation" {
		t.Errorf("the span says %q", got)
	}
}
