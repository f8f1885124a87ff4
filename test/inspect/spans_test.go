package inspect

import (
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"siete.dev/siete/internal/sim"
	"siete.dev/siete/internal/status"
	"siete.dev/siete/internal/testkit"
	"siete.dev/siete/pkg/isup"
	"siete.dev/siete/pkg/mtp"
	"siete.dev/siete/test/harness"
)

// traced starts one service as a process that sends its spans to a receiver.
func (r *rig) traced(to *receiver, service string, env ...string) *harness.Process {
	r.t.Helper()
	return harness.StartWith(r.t, append([]string{
		"OTEL_EXPORTER_OTLP_ENDPOINT=" + to.httpURL, "OTEL_EXPORTER_OTLP_HEADERS=tenant=ss7", "OTEL_METRICS_EXPORTER=none",
		"OTEL_RESOURCE_ATTRIBUTES=deployment.environment.name=lab", "OTEL_BSP_SCHEDULE_DELAY=20",
	}, env...), service, "--nats", r.NATS)
}

func (r *receiver) refuteNumbers(t *testing.T, numbers ...string) {
	t.Helper()
	for _, s := range r.all() {
		if text := s.String(); slices.ContainsFunc(numbers, func(number string) bool { return strings.Contains(text, number) }) {
			t.Errorf("a subscriber's number is in %s", text)
		}
	}
}

func TestOneTraceFollowsAMessageThroughThreeProcesses(t *testing.T) {
	r, spans := start(t, "--without", "ingress,relay,gtt"), newReceiver(t)
	// Only ingress is told to sample everything: the others follow their parent.
	for _, process := range []*harness.Process{
		r.traced(spans, "ingress", "OTEL_TRACES_SAMPLER=parentbased_traceidratio", "OTEL_TRACES_SAMPLER_ARG=1"),
		r.traced(spans, "relay", "OTEL_EXPORTER_OTLP_TRACES_PROTOCOL=grpc", "OTEL_EXPORTER_OTLP_TRACES_ENDPOINT="+spans.grpcURL),
		r.traced(spans, "gtt", "OTEL_SERVICE_NAME=numbers"),
	} {
		process.AwaitReady()
	}
	r.await("the number table", func(report *status.Report) bool { return report.NumberTables[0].State == "Serving" })
	const called, calling = "33600111222", "34699555444"
	contains(t, run(t, 0, "send", "-f", r.File, "--from", "msc", "--to", "carrier-west", "--wait", "1m", "--calling", calling, called).Stdout, "GT 351"+called)

	gtt := spans.await(t, "gtt", nil)
	receive, relay, send := spans.await(t, "ingress receive", gtt.GetTraceId()), spans.await(t, "relay", gtt.GetTraceId()), spans.await(t, "ingress send", gtt.GetTraceId())
	for _, c := range []struct {
		span, parent      span
		service, protocol string
	}{{receive, span{}, "siete-ingress", "http"}, {relay, receive, "siete-relay", "grpc"}, {gtt, relay, "numbers", "http"}, {send, receive, "siete-ingress", "http"}} {
		s := c.span
		if !slices.Equal(s.GetParentSpanId(), c.parent.GetSpanId()) || s.GetStartTimeUnixNano() < c.parent.GetStartTimeUnixNano() {
			t.Errorf("%v\nis no child of\n%v", s, c.parent)
		}
		if s.resource["service.name"] != c.service || s.resource["deployment.environment.name"] != "lab" || s.protocol != c.protocol || s.tenant != "ss7" {
			t.Errorf("%s came by %s for the tenant %q from %v", s.GetName(), s.protocol, s.tenant, s.resource)
		}
	}
	if events := relay.GetEvents(); len(events) != 1 || texts(events[0].GetAttributes())["siete.rule"] != "roaming-portugal" {
		t.Errorf("the relay tells %v", events)
	}
	spans.refuteNumbers(t, called, calling)
}

const transit = `
---
{apiVersion: ss7.siete.dev/v1alpha1, kind: TrunkGroup, metadata: {name: paris}, spec: {signalling: ISUP, pointCode: hub-paris, circuits: "1"}}
---
{apiVersion: ss7.siete.dev/v1alpha1, kind: CallRoute, metadata: {name: france}, spec: {match: {prefixes: ["33"]}, trunkGroups: [paris]}}
`

// exchange is a peer that sends and expects ISUP on circuit 1.
type exchange struct {
	t    *testing.T
	peer *sim.Peer
	code mtp.PointCode
}

func (e exchange) send(message string) {
	e.t.Helper()
	if err := e.peer.Send(mtp.Label{OPC: e.code, DPC: 100, SI: mtp.ISUP, NI: mtp.National}, testkit.Hex(e.t, "0100"+message)); err != nil {
		e.t.Fatal(err)
	}
}

func (e exchange) expect(want isup.Type) {
	e.t.Helper()
	testkit.Eventually(e.t, want.String(), func() bool {
		for _, data := range e.peer.Drain() {
			if m, err := isup.Parse(data.Payload); data.SI == mtp.ISUP && err == nil && m.Type == want {
				return true
			}
		}
		return false
	})
}

func TestOneSpanFollowsACallFromIAMToRLC(t *testing.T) {
	r, spans := start(t, "--without", "isup-cc"), newReceiver(t)
	config, err := os.ReadFile(r.File)
	if err != nil {
		t.Fatal(err)
	}
	r.Rewrite(string(config) + transit)
	r.traced(spans, "isup-cc", "OTEL_TRACES_SAMPLER=always_on")
	caller, called := exchange{t, r.dial(msc), 201}, exchange{t, r.dial(carrierEast), 5001}
	r.await("both trunk groups", func(report *status.Report) bool {
		return len(report.TrunkGroups) == 2 && report.TrunkGroups[0].State == "Available" && report.TrunkGroups[1].State == "Available"
	})

	now := func() uint64 { return uint64(time.Now().UnixNano()) }
	times := []uint64{now()}
	caller.send("01 00 0000 0a 00 02 09 07 0410 3306 1021 f2 0a 06 0313 9699 4545 00") // From 69995454 to 336001122.
	called.expect(isup.IAM)
	times = append(times, now())
	called.send("06 1614 00")
	caller.expect(isup.ACM)
	called.send("09 00")
	caller.expect(isup.ANM)
	called.send("0c 02 00 02 8090")
	caller.expect(isup.REL)
	times = append(times, now())
	caller.send("10 00")

	call := spans.await(t, "isup.call", nil)
	order := []uint64{times[0], call.GetStartTimeUnixNano(), times[1]}
	for _, event := range call.GetEvents() {
		order = append(order, event.GetTimeUnixNano())
	}
	if order = append(order, times[2], call.GetEndTimeUnixNano()); len(order) != 7 || !slices.IsSorted(order) {
		t.Errorf("the IAM, the answer, the release and the RLC are not in order: %v", order)
	}
	facts := texts(call.GetAttributes())
	if len(call.GetParentSpanId()) > 0 || call.resource["service.name"] != "siete-isup-cc" ||
		facts["siete.call.route"] != "france" || facts["siete.call.incoming.trunk_group"] != "msc" || facts["siete.call.outgoing.trunk_group"] != "paris" {
		t.Errorf("got %v from %v", call, call.resource)
	}
	spans.refuteNumbers(t, "69995454", "336001122")
}
