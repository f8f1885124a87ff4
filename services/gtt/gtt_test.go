package gtt_test

import (
	"context"
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	sdktrace "go.opentelemetry.io/otel/sdk/trace"
	"go.opentelemetry.io/otel/sdk/trace/tracetest"

	"siete.dev/siete/internal/bus"
	"siete.dev/siete/internal/bus/bustest"
	"siete.dev/siete/internal/load/loadtest"
	"siete.dev/siete/internal/netstate"
	"siete.dev/siete/internal/numbers"
	"siete.dev/siete/internal/service"
	"siete.dev/siete/internal/service/servicetest"
	"siete.dev/siete/internal/snapshot"
	"siete.dev/siete/internal/table"
	"siete.dev/siete/internal/testkit"
	"siete.dev/siete/services/gtt"
)

// rig is a NATS server, a directory of tables, and a relay's means to ask.
type rig struct {
	*testing.T
	server *bus.Server
	bus    *bus.Bus
	client *numbers.Client
	dir    string
}

func newRig(t *testing.T) *rig {
	t.Parallel()
	r := &rig{T: t, server: bustest.Server(t), dir: t.TempDir()}
	r.bus = bustest.Connect(t, r.server, bus.Relay)
	var err error
	if r.client, err = numbers.NewClient(t.Context(), r.bus); err != nil {
		t.Fatal(err)
	}
	return r
}

func (r *rig) write(name, content string) {
	r.Helper()
	if err := os.WriteFile(filepath.Join(r.dir, name), []byte(content), 0o600); err != nil {
		r.Fatal(err)
	}
}

// config has the table "ported", of base.csv and the named changes.
func (r *rig) config(changes ...string) *snapshot.Snapshot {
	for i, name := range changes {
		changes[i] = "{file: " + filepath.Join(r.dir, name) + "}"
	}
	return loadtest.Snapshot(r,
		loadtest.Resource("SignallingPoint", "stp", "{networks: [{name: national, localCode: 100}], listeners: [{name: m3ua}]}"),
		loadtest.Resource("Peer", "far", "{accept: {listener: m3ua, from: [127.0.0.1]}}"),
		loadtest.Resource("PointCode", "hlr", "{code: 301, routes: [{peer: far}]}"),
		loadtest.Resource("NumberTable", "ported", "{source: {file: "+filepath.Join(r.dir, "base.csv")+"}, changes: ["+strings.Join(changes, ",")+"]}"),
		loadtest.Resource("GTRule", "home", `{match: {prefixes: ["34"]}, numberTable: ported, translate: {targets: [{pointCode: hlr}]}}`))
}

func (r *rig) start(config *snapshot.Snapshot) *servicetest.Instance {
	return servicetest.Start(r, r.server, bus.GTT, gtt.Run, config)
}

func (r *rig) lookUp(number string) table.Porting {
	var batch numbers.Batch
	digits, _ := table.ParseDigits(number)
	batch.Add("ported", digits)
	r.client.Ask(r.Context(), &batch)
	return batch.Answer(0)
}

func (r *rig) awaitRouting(number, want string) {
	r.Helper()
	testkit.Eventually(r, number+" to be ported to "+want, func() bool { return r.lookUp(number).RoutingNumber.String() == want })
}

func (r *rig) awaitError(config *snapshot.Snapshot) (state netstate.NumberTable) {
	r.Helper()
	tables, _ := netstate.NumberTables.Watch(r.Context(), r.bus)
	testkit.Eventually(r, "a fault on the board", func() bool {
		state = netstate.NumberTableState(tables.Load(), "ported", config.NumberTables[0].Version())
		return state.Error != ""
	})
	return state
}

func TestATableFollowsItsFilesAndSurvivesABadOne(t *testing.T) {
	r := newRig(t)
	r.write("base.csv", "34600111222,D01\n")
	instance := r.start(r.config()).AwaitReady(t)
	r.awaitRouting("34600111222", "D01")

	r.write("base.csv", "34600111222,D02\n3460011122x,D02\n")
	state := r.awaitError(r.config())
	if !strings.Contains(state.Error, `row 2, column 1 (number): "346001****x"`) || !state.Serving || state.Entries != 1 {
		t.Errorf("state %+v", state)
	}
	r.awaitRouting("34600111222", "D01")
	if got := instance.Metrics(t).Sum("siete_gtt_table_failed", "table=ported"); got != 1 {
		t.Errorf("table_failed is %v", got)
	}

	r.write("base.csv", "34600111222,D03\n")
	r.awaitRouting("34600111222", "D03")

	instance.Config.Store(r.config("monday.csv"))
	if state := r.awaitError(r.config("monday.csv")); !strings.Contains(state.Error, "monday.csv: no such file") {
		t.Errorf("state %+v", state)
	}
	r.write("monday.csv", "34600111222,D04\n")
	r.awaitRouting("34600111222", "D04")

	instance.Config.Store(&snapshot.Snapshot{})
	testkit.Eventually(t, "the table to go", func() bool { return r.lookUp("34600111222").State == table.Unanswered })
}

func TestAnInstanceWithoutTheTableDoesNotReplaceOneThatHasIt(t *testing.T) {
	r := newRig(t)
	r.write("base.csv", "346,D01\n")
	first := r.start(r.config()).AwaitReady(t)
	r.awaitRouting("346", "D01")
	second := r.start(r.config("missing.csv"))
	r.awaitError(r.config("missing.csv"))
	for range 20 {
		if got := r.lookUp("346"); got.State != table.Ported || second.Member().Ready {
			t.Fatalf("answer %v, ready %v", got, second.Member().Ready)
		}
	}
	first.Stop()
	second.AwaitReady(t) // A faulty table takes nothing else down.
}

func TestALookupJoinsTheTraceOfASampledBatch(t *testing.T) {
	r := newRig(t)
	r.write("base.csv", "346,D01\n")
	spans := tracetest.NewSpanRecorder()
	tracer := sdktrace.NewTracerProvider(sdktrace.WithSpanProcessor(spans)).Tracer("test")
	instance := servicetest.Start(t, r.server, bus.GTT, func(ctx context.Context, env *service.Env) error {
		env.Tracer, env.Tracing = tracer, true
		return gtt.Run(ctx, env)
	}, r.config()).AwaitReady(t)
	r.awaitRouting("346", "D01")

	ctx, parent := tracer.Start(t.Context(), "relay")
	var batch numbers.Batch
	batch.Add("ported", table.Digits{})
	r.client.Ask(ctx, &batch)
	instance.Stop()
	for _, span := range spans.Ended() {
		if span.Name() != "gtt" || span.Parent().SpanID() != parent.SpanContext().SpanID() {
			t.Errorf("span %s has the parent %v", span.Name(), span.Parent().SpanID())
		}
	}
	if len(spans.Ended()) == 0 {
		t.Error("no span")
	}
}

func TestTranslationForApplications(t *testing.T) {
	r := newRig(t)
	r.write("base.csv", "346,34\n")
	config := r.config()
	r.start(config).AwaitReady(t)
	ask := func(request string) string {
		reply, err := r.bus.Control.Request("siete.gtt.translate", []byte(request), testkit.Patience)
		if err != nil || !json.Valid(reply.Data) {
			t.Fatal(reply, err)
		}
		return string(reply.Data)
	}
	for request, want := range map[string]string{
		`{"digits": "347"}`:             `{"version":1,"outcome":{"result":"Return","rule":"home","reason":"unreachable","cause":5}}`,
		`{"digits": "44"}`:              `"reason":"no_translation","cause":1`,
		`{"digits": 347}`:               `digits must be of type string`,
		`{"digits": "34", "tt": 256}`:   `tt must be of type uint8`,
		`{"digit": "347"}`:              `unknown field`,
		`{"version": 2, "digits": "3"}`: `of version 2`,
		`347`:                           `must be JSON such as`,
		strings.Repeat(" ", 1<<15):      `at most 16384`,
	} {
		if got := ask(request); !strings.Contains(got, want) {
			t.Errorf("%.40s: got %s, want %s", request, got, want)
		}
	}

	ingress, err := netstate.Ingresses.Announce(bustest.Connect(t, r.server, bus.Ingress), func() netstate.Ingress {
		return netstate.Ingress{Routes: []netstate.Route{{Network: config.Networks[0].ID, Code: 301, Reach: netstate.Reachable}}}
	})
	if err != nil {
		t.Fatal(err)
	}
	defer ingress.Close()
	const want = `{"version":1,"outcome":{"result":"Send","rule":"home","ported":true,"pointCode":"hlr","code":301,"network":"national",` +
		`"routeOn":"GT","title":{"digits":"34346","gti":4,"tt":0,"np":1,"nai":4}}}`
	testkit.Eventually(t, "the route to count", func() bool { return ask(`{"digits": "346"}`) == want })
}

func TestAnswersGoOnlyToInboxes(t *testing.T) {
	r := newRig(t)
	r.write("base.csv", "346,34\n")
	r.start(r.config()).AwaitReady(t)
	answers, err := r.bus.Control.SubscribeSync("*.*.*.caller")
	if err != nil {
		t.Fatal(err)
	}
	const inbox = "siete.inbox.translate.caller"
	for _, reply := range []string{"siete.state.member.caller", "$KV.bucket.v1.caller", inbox} {
		if err := r.bus.Control.PublishRequest("siete.gtt.translate", reply, []byte(`{"digits": "347"}`)); err != nil {
			t.Fatal(err)
		}
	}
	if first, err := answers.NextMsg(testkit.Patience); err != nil || first.Subject != inbox {
		t.Errorf("the first answer is %+v, %v", first, err)
	}
}
