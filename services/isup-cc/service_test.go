package isupcc_test

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/nats-io/nats.go/jetstream"
	sdktrace "go.opentelemetry.io/otel/sdk/trace"
	"go.opentelemetry.io/otel/sdk/trace/tracetest"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/internal/bus"
	"siete.dev/siete/internal/bus/bustest"
	"siete.dev/siete/internal/load/loadtest"
	"siete.dev/siete/internal/netstate"
	"siete.dev/siete/internal/service"
	"siete.dev/siete/internal/service/servicetest"
	"siete.dev/siete/internal/snapshot"
	"siete.dev/siete/internal/testkit"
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
	must(0, o.bus.JetStream.DeleteKeyValue(o.ctx, o.bus.Subjects.Bucket("circuits")))
	servicetest.Start(t, o.server, bus.ISUP, isupcc.Run, officeConfig(t, "phones"))
	o.awaitRelease(o.out, isup.TemporaryFailure)
	o.awaitRelease(o.in, isup.TemporaryFailure)
}

func TestALostStoreIsRebuilt(t *testing.T) {
	o := newOffice(t, isupcc.Run)
	name := o.bus.Subjects.Bucket("circuits")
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
	leases := must(o.bus.JetStream.KeyValue(o.ctx, o.bus.Subjects.Bucket(bus.LeaseBucket(bus.ISUP))))
	keys := must(leases.Keys(o.ctx))
	for _, key := range keys {
		must(leases.PutString(o.ctx, key, "another"))
	}
	o.awaitStatus()
	err := o.bus.JetStream.DeleteKeyValue(o.ctx, o.bus.Subjects.Bucket("circuits"))
	for _, key := range keys {
		err = errors.Join(err, leases.Delete(o.ctx, key))
	}
	if err != nil && !errors.Is(err, jetstream.ErrBucketNotFound) {
		t.Fatal(err)
	}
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
