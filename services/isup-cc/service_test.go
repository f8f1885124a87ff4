package isupcc_test

import (
	"context"
	"fmt"
	"strings"
	"testing"

	sdktrace "go.opentelemetry.io/otel/sdk/trace"
	"go.opentelemetry.io/otel/sdk/trace/tracetest"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/internal/bus"
	"siete.dev/siete/internal/bus/bustest"
	"siete.dev/siete/internal/lease"
	"siete.dev/siete/internal/load/loadtest"
	"siete.dev/siete/internal/netstate"
	"siete.dev/siete/internal/service"
	"siete.dev/siete/internal/service/servicetest"
	"siete.dev/siete/internal/snapshot"
	"siete.dev/siete/internal/testkit"
	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/call"
	"siete.dev/siete/pkg/isup"
	isupcc "siete.dev/siete/services/isup-cc"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// office is an exchange between two applications, with a call from one to the other.
type office struct {
	t       *testing.T
	ctx     context.Context
	server  *bus.Server
	bus     *bus.Bus
	first   *servicetest.Instance
	out, in *call.Call
}

func officeConfig(t *testing.T, groups ...string) *snapshot.Snapshot {
	documents := []string{
		loadtest.Resource(v1alpha1.KindSignallingPoint, "office", "{networks: [{name: net, indicator: National, localCode: 200}], listeners: [{name: l, transport: TCP}]}"),
		loadtest.Resource(v1alpha1.KindCallRoute, "all", `{match: {prefixes: [""]}, trunkGroups: [desk.a]}`),
	}
	for _, group := range append(groups, "desk.a") {
		documents = append(documents, loadtest.Resource(v1alpha1.KindTrunkGroup, group, `{signalling: Application, circuits: "1-4"}`))
	}
	return loadtest.Snapshot(t, documents...)
}

func newOffice(t *testing.T, run service.Func) *office {
	t.Parallel()
	ctx, stop := context.WithTimeout(t.Context(), testkit.Patience)
	t.Cleanup(stop)
	o := &office{t: t, ctx: ctx, server: bustest.Server(t)}
	o.bus = bustest.Connect(t, o.server, bus.CLI)
	o.first = servicetest.Start(t, o.server, bus.ISUP, run, officeConfig(t, "phones")).AwaitReady(t)
	phones := must(call.Connect(ctx, o.bus.Control, call.Config{TrunkGroup: "phones"}))
	t.Cleanup(phones.Close)
	desk := must(call.Connect(ctx, o.bus.Control, call.Config{TrunkGroup: "desk.a"}))
	t.Cleanup(desk.Close)
	o.out = must(phones.Dial(ctx, call.Message{Called: "5550123", Calling: "600123456"}))
	o.in = must(desk.Accept(ctx))
	must(0, o.in.Answer(ctx))
	must(o.out.Await(ctx, call.Answer))
	return o
}

func (o *office) talkAndHangUp() {
	o.t.Helper()
	must(0, o.out.Send(o.ctx, []byte("\x04hola")))
	if got := must(o.in.Await(o.ctx, call.Data)); string(got.Data) != "\x04hola" {
		o.t.Errorf("the desk got %+v", got)
	}
	must(0, o.in.Release(o.ctx, isup.UserBusy))
	o.awaitRelease(o.out, isup.UserBusy)
}

func (o *office) awaitRelease(c *call.Call, cause isup.CauseValue) {
	o.t.Helper()
	if got := must(c.Await(o.ctx, call.Release)); got.Cause != cause {
		o.t.Errorf("released with cause %v, want %v", got.Cause, cause)
	}
}

func (o *office) awaitStatus(want ...netstate.TrunkGroup) {
	o.t.Helper()
	owners := must(netstate.TrunkGroups.Watch(o.ctx, o.bus))
	testkit.Eventually(o.t, fmt.Sprintf("the status %+v", want), func() bool {
		return fmt.Sprint(owners.Load()[o.first.Bus.Instance].Groups) == fmt.Sprint(want)
	})
}

func TestApplicationsKeepTheirCallAcrossARestart(t *testing.T) {
	o := newOffice(t, isupcc.Run)
	o.awaitStatus(
		netstate.TrunkGroup{Name: "desk.a", Idle: 3, Busy: 1, Answered: 1, Clients: 1},
		netstate.TrunkGroup{Name: "phones", Idle: 3, Busy: 1, Answered: 1, Clients: 1})
	o.first.Stop()
	servicetest.Start(t, o.server, bus.ISUP, isupcc.Run, officeConfig(t, "phones"))
	o.talkAndHangUp()
}

func TestApplicationsLearnThatTheirCallsAreForgotten(t *testing.T) {
	o := newOffice(t, isupcc.Run)
	o.first.Stop()
	must(0, o.bus.JetStream.DeleteKeyValue(o.ctx, o.bus.Subjects.Bucket(bus.StateBucket(bus.ISUP))))
	servicetest.Start(t, o.server, bus.ISUP, isupcc.Run, officeConfig(t, "phones"))
	o.awaitRelease(o.out, isup.TemporaryFailure)
	o.awaitRelease(o.in, isup.TemporaryFailure)
}

// The entries are a release's: every later one must read them.
func TestStoredCircuitsOfVersion1(t *testing.T) {
	t.Parallel()
	o := &office{t: t, ctx: t.Context(), server: bustest.Server(t)}
	o.bus = bustest.Connect(t, o.server, bus.ISUP)
	must(0, o.bus.State.Open(o.ctx))
	for name, entry := range map[string]string{
		// One half of an answered call as it was handed over, and the other as a killed owner left it.
		"1678687534.1.4": "0101 0400000000000000 40e52f1a5e630600 4500000001050000001050585a4252503347484d504a5942324710356463343964306264" +
			"3961613563303607f79af5e9fbb7e1f4e301a7bfba920201000013afea01000000000000001300000002000000000000010000000000000000000000",
		"575578023.1.1": "0101 0100000000000000 76d32f1a5e630600 080000000100000000000000 080000000200000000000000",
		"575578023.1.2": "0100 0200000000000000 76d32f1a5e630600 73000000010500000010565249424d4c5447474d484f4d4757471033543432324b5332" +
			"4b4443545158484564f69af5e9fbb7e1f4e301aefabaa006f49af5e9fbb7e1f4e30187ad98fde4f289fa18fc9caffde4f289fa180a0001f9b2afb30f" +
			"c49795990107353535303132330936303031323334353600",
	} {
		must(0, o.bus.State.Put(o.ctx, "v1.circuits."+name, testkit.Hex(t, entry)))
	}
	records := make(chan call.Record, 1)
	must(call.WatchRecords(o.bus.Control, "siete", "*", func(record call.Record) { records <- record }))
	o.first = servicetest.Start(t, o.server, bus.ISUP, isupcc.Run, officeConfig(t, "phones")).AwaitReady(t)
	release := `{"v":1,"client":"PXZBRP3GHMPJYB2G","type":"release","call":"5dc49d0bd9aa5c06","cause":17}`
	must(0, o.bus.Control.Publish(call.CommandSubject("siete", "desk.a"), []byte(release)))
	if got := testkit.Receive(t, "the record", records); got.Called != "5550123" || got.Answered.IsZero() || got.Cause != isup.UserBusy {
		t.Errorf("the call ended as %+v", got)
	}
}

func TestWhatWasHandedOverDoesNotComeBack(t *testing.T) {
	o := newOffice(t, isupcc.Run)
	// A rival that takes nothing, under a name that the hash prefers for the phones.
	config := officeConfig(t, "phones")
	key, rival := config.TrunkGroup(wire.NameID("phones")).Key, bustest.Connect(t, o.server, bus.ISUP)
	for lease.Choose([]string{o.first.Bus.Instance, rival.Instance}, key) != rival.Instance {
		rival.Instance += "x"
	}
	roll := must(lease.JoinRoll(rival))
	defer roll.Leave()
	member := must(netstate.Members.Announce(rival, func() netstate.Member { return netstate.Member{Service: bus.ISUP} }))
	testkit.Eventually(t, "the hand-over", func() bool {
		stored, _, _ := rival.State.Get(o.ctx, fmt.Sprint("v1.lease.", key))
		return len(stored) > 0 && !strings.Contains(string(stored), "owner")
	})
	must(0, o.bus.JetStream.DeleteKeyValue(o.ctx, o.bus.Subjects.Bucket(bus.StateBucket(bus.ISUP))))
	member.Close()
	o.awaitRelease(o.out, isup.TemporaryFailure)
}

func TestALostStoreIsRebuilt(t *testing.T) {
	o := newOffice(t, isupcc.Run)
	name := o.bus.Subjects.Bucket(bus.StateBucket(bus.ISUP))
	must(0, o.bus.JetStream.DeleteKeyValue(o.ctx, name))
	testkit.Eventually(t, "the call to be stored again", func() bool {
		bucket, err := o.bus.JetStream.KeyValue(o.ctx, name)
		if err != nil {
			return false
		}
		keys, _ := bucket.Keys(o.ctx)
		for _, key := range keys {
			if entry, err := bucket.Get(o.ctx, key); err == nil && strings.Contains(string(entry.Value()), "5550123") {
				return true
			}
		}
		return false
	})
	o.talkAndHangUp()
}

// As after NATS has been away: the leases lapse, and the store is empty.
func TestCallsOutlastTheLossOfLeasesAndStore(t *testing.T) {
	o := newOffice(t, isupcc.Run)
	var keys []string
	for _, group := range officeConfig(t, "phones").TrunkGroups {
		keys = append(keys, fmt.Sprintf(`"%d":%d`, group.Key, uint64(1<<62)))
	}
	pulse := func(keys ...string) {
		must(0, o.bus.Control.Publish(o.bus.Subjects.Pulse(bus.ISUP), []byte(`{"version":1,"instance":"another","keys":{`+strings.Join(keys, ",")+`}}`)))
	}
	testkit.Eventually(t, "the leases to be lost", func() bool {
		pulse(keys...)
		return o.first.Metrics(t).Sum("siete_isup_circuits") == 0
	})
	must(0, o.bus.JetStream.DeleteKeyValue(o.ctx, o.bus.Subjects.Bucket(bus.StateBucket(bus.ISUP))))
	pulse()
	o.talkAndHangUp()
}

func TestRemovingATrunkGroupReleasesItsCalls(t *testing.T) {
	o := newOffice(t, isupcc.Run)
	o.first.Config.Store(officeConfig(t))
	o.awaitRelease(o.out, isup.TemporaryFailure)
	o.awaitRelease(o.in, isup.TemporaryFailure)
	o.awaitStatus(netstate.TrunkGroup{Name: "desk.a", Idle: 4, Clients: 1})
}

func TestACallHasASpanWithNoNumbers(t *testing.T) {
	spans := tracetest.NewSpanRecorder()
	o := newOffice(t, func(ctx context.Context, env *service.Env) error {
		env.Tracer, env.Tracing = sdktrace.NewTracerProvider(sdktrace.WithSpanProcessor(spans)).Tracer("test"), true
		return isupcc.Run(ctx, env)
	})
	o.talkAndHangUp()
	testkit.Eventually(t, "the span", func() bool { return len(spans.Ended()) == 1 })
	span, text := spans.Ended()[0], ""
	for _, attribute := range span.Attributes() {
		text += " " + string(attribute.Key) + "=" + attribute.Value.String()
	}
	if len(span.Events()) != 2 || !span.StartTime().Before(span.Events()[0].Time) ||
		!strings.Contains(text, "cause=17") || !strings.Contains(text, "outgoing.trunk_group=desk.a") ||
		strings.Contains(text, "5550123") || strings.Contains(text, "600123456") {
		t.Errorf("span %s:%s, with %v", span.Name(), text, span.Events())
	}
}
