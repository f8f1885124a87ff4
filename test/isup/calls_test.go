package isup_test

import (
	"bytes"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"siete.dev/siete/internal/capture"
	"siete.dev/siete/internal/load/loadtest"
	"siete.dev/siete/internal/testkit"
	"siete.dev/siete/pkg/call"
	"siete.dev/siete/pkg/isup"
	"siete.dev/siete/pkg/mtp"
	"siete.dev/siete/test/harness"
)

func TestTransitCallWithItsEvents(t *testing.T) {
	r := newRig(t)
	records, paths := make(chan call.Record, 8), make(chan call.Path, 8)
	must(call.WatchRecords(r.conn, "siete", "*", func(record call.Record) { records <- record }))
	must(call.WatchPaths(r.conn, "siete", "west", func(path call.Path) { paths <- path }))
	w, e := r.exchange(west), r.exchange(east)

	ring(leg{w, 1}, "1555", leg{e, 1})
	answer(leg{w, 1}, leg{e, 1})
	if got := r.circuits("show", "east"); !strings.HasSuffix(got, "1 answered outgoing - - 2-100 idle - - -") {
		t.Errorf("circuits show: %s", got)
	}
	w.write([]byte{1, 0, byte(isup.REL), 9})
	w.write(iam(101, "1555"))
	w.expect(101, isup.UCIC)
	hangUp(leg{e, 1}, leg{w, 1})

	record := testkit.Receive(t, "the record", records)
	in, out := call.Circuit{TrunkGroup: "west", CIC: 1}, call.Circuit{TrunkGroup: "east", CIC: 1}
	if record.Incoming != in || record.Outgoing != out || record.Called != "1555" || record.Calling != "600123456" || record.Route != "to-1" ||
		record.ReleasedBy != call.Called || record.Cause != 16 || !record.Started.Before(record.Answered) || !record.Answered.Before(record.Ended) {
		t.Errorf("record: %+v", record)
	}
	for _, action := range []call.PathAction{call.ConnectPath, call.ReleasePath} {
		if got := testkit.Receive(t, "a path", paths); got != (call.Path{Version: 1, Action: action, Call: record.ID, Circuit: in, Peer: out}) {
			t.Errorf("path: %+v, want %s", got, action)
		}
	}
	r.awaitIdle()
	metrics := r.Metrics()
	if metrics.Sum("siete_isup_calls_total", "trunk_group=west", "cause=16", "answered=true") != 1 ||
		metrics.Sum("siete_isup_notices_total", "notice=malformed") != 1 || metrics.Sum("siete_isup_messages_total", "type=IAM") != 3 {
		t.Errorf("metrics: %v", metrics)
	}
	if _, text := r.Get("/metrics"); strings.Contains(text+r.Log(), "600123456") || len(records) > 0 {
		t.Error("a number is in the metrics or the log, or there is a second record")
	}
}

// The capture is 94 calls from point code 1 to 2. West sends all that 1 sent, and
// east what 2 sent, in the captured order; each must get the other's octets.
func TestCapturedCallsReplay(t *testing.T) {
	messages, err := capture.ReadFile(testkit.Shared(t, "vectors/captures/m3ua_isup.cap"), mtp.ITU)
	check(t, err)
	r := newRig(t)
	w, e := r.exchange(west), r.exchange(east)
	eastCIC, replayed := map[isup.CIC]isup.CIC{}, 0
	for _, captured := range messages {
		if captured.SI != mtp.ISUP {
			continue
		}
		replayed++
		m := must(isup.Parse(captured.Payload))
		westCIC := m.CIC
		var got isup.Message
		if captured.OPC == 1 {
			w.write(captured.Payload)
			got = e.next()
			eastCIC[westCIC] = got.CIC
		} else if m.CIC = eastCIC[westCIC]; m.Type == isup.RLC {
			e.write(must(m.Append(nil)))
			continue
		} else {
			e.write(must(m.Append(nil)))
			got = w.expect(westCIC, m.Type)
		}
		if got.CIC = westCIC; !bytes.Equal(must(got.Append(nil)), captured.Payload) {
			t.Fatalf("frame %d: %x arrived as %x", captured.Frame, captured.Payload, must(got.Append(nil)))
		}
		if m.Type == isup.REL {
			w.expect(westCIC, isup.RLC)
		}
	}
	r.awaitIdle()
	if answered := r.Metrics().Sum("siete_isup_calls_total", "answered=true"); replayed != 470 || answered != 94 {
		t.Errorf("%d messages made %v answered calls, want 470 and 94", replayed, answered)
	}
}

func TestApplicationClient(t *testing.T) {
	r, ctx := newRig(t), patient(t)
	w := r.exchange(west)
	app := must(call.Connect(ctx, r.conn, call.Config{TrunkGroup: "desk"}))

	w.write(iam(5, "9001"))
	in := must(app.Accept(ctx))
	check(t, errors.Join(in.Alert(ctx), in.Answer(ctx)))
	w.expect(5, isup.ACM, isup.ANM)
	w.send(5, isup.USR)
	check(t, in.Send(ctx, must(in.Await(ctx, call.Data)).Data))
	if usr := w.expect(5, isup.USR); in.Setup.Called != "9001" || !bytes.Equal(must(usr.Append(nil)), message(5, isup.USR)) {
		t.Errorf("set-up %+v, echo %+v", in.Setup, usr)
	}
	if err := in.Send(ctx, make([]byte, call.MaxData+1)); !errors.Is(err, call.ErrRefused) || !strings.Contains(err.Error(), "limit is 129") {
		t.Errorf("too much data: %v", err)
	}

	out := must(app.Dial(ctx, call.Message{Called: "2555"}))
	w.expect(1, isup.IAM)
	w.send(1, isup.REL)
	w.expect(1, isup.RLC)
	if _, err := out.Await(ctx, call.Answer); err == nil || err.Error() != "call: released with cause 16 (normal call clearing)" {
		t.Errorf("a refused call: %v", err)
	}

	app.Close()
	w.expect(5, isup.REL)
	w.send(5, isup.RLC)
	r.awaitIdle()
}

// A client in another language has only the subjects and the JSON.
func TestCommandsOnTheWire(t *testing.T) {
	r := newRig(t)
	own, foreign := must(r.conn.SubscribeSync("siete.trunk.desk.client.me.*")), must(r.conn.SubscribeSync("elsewhere"))
	check(t, r.conn.PublishRequest("siete.trunk.desk.command", "elsewhere", []byte(`{"v":1,"type":"attach","client":"me"}`)))
	for command, want := range map[string]string{
		`{"v":1,"type":"attach","client":"me"}`:  `{"v":1,"type":"ack"}`,
		`{"v":2,"type":"attach","client":"me"}`:  "speaks version 1",
		`{"v":1,"type":"attach","client":"a.>"}`: "client must be",
		`{"v":1,"called":34}`:                    "not valid",
		strings.Repeat(" ", 5000):                "the limit is 4096",
	} {
		check(t, r.conn.PublishRequest("siete.trunk.desk.command", "siete.trunk.desk.client.me.1", []byte(command)))
		if got := string(must(own.NextMsg(testkit.Patience)).Data); !strings.Contains(got, want) {
			t.Errorf("%.50s: %s, want %s", command, got, want)
		}
	}
	if n, _, _ := foreign.Pending(); n > 0 {
		t.Error("a client made call control publish outside its trunk group's subjects")
	}
}

func TestContinuityCheckByTheSwitch(t *testing.T) {
	r := newRig(t)
	w, e := r.exchange(west), r.exchange(east)
	must(call.WatchPaths(r.conn, "siete", "east", func(path call.Path) { must(0, call.ReportContinuity(r.conn, "siete", path.Circuit, true)) }))
	r.Rewrite(strings.NewReplacer(`east, circuits: "1-100"`, `east, continuityCheck: true, circuits: "1-99"`, "heartbeat: 1m", "heartbeat: 1m, t24: 1m").Replace(transitConfig(r.port)))
	testkit.Eventually(t, "the new trunk group", func() bool { return r.Metrics().Sum("siete_isup_circuits", "trunk_group=east") == 99 })
	w.write(iam(1, "1555"))
	cot := e.expect(1, isup.IAM, isup.COT)
	if passed, _ := cot.Octet(isup.ContinuityIndicators); passed != 1 {
		t.Errorf("COT says %d", passed)
	}
}

func TestCircuitsCommandSaysWhatIsWrong(t *testing.T) {
	r := newRig(t)
	for args, want := range map[string]string{
		"block west 1 --wait 1ms": "has not answered within 1ms; the order stands",
		"reset west":              "name a trunk group and its circuits",
		"block west 101":          "has no circuit 101",
		"block west 9-1":          "rising range",
		"reset north all":         "serves a trunk group named north",
		"show west.>":             "not the name of a trunk group",
		"query desk":              "Application signalling",
	} {
		result := harness.Command(t, "", append([]string{"circuits"}, append(strings.Fields(args), "--nats", r.NATS)...)...)
		if result.Status == 0 || !strings.Contains(result.Stderr, want) {
			t.Errorf("%s: %+v, want %s", args, result, want)
		}
	}
	r.exchange(west).expect(1, isup.BLO) // The order stood.
}

func TestExamples(t *testing.T) {
	dir := t.TempDir()
	build := exec.CommandContext(t.Context(), "go", "build", "-o", dir, "siete.dev/siete/examples/calls/...")
	if out, err := build.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	r := newRig(t)
	start := func(name string, args ...string) *harness.Process {
		return harness.Exec(t, nil, filepath.Join(dir, name), append([]string{"-nats", r.NATS}, args...)...)
	}
	start("answer").AwaitLog("answering", 1)
	start("answer", "-dial", "9555").AwaitLog(`the far end says "hola"`, 1)

	e := r.exchange(east)
	no5 := start("no5", "-z", "2", "-hold", "1ms", "+1212555")
	got := e.expect(1, isup.IAM)
	if want := testkit.Hex(t, "0100 01 00 4900 02 03 02 00 060410212155f5"); !bytes.Equal(must(got.Append(nil)), want) {
		t.Errorf("the No. 5 call became %x", must(got.Append(nil)))
	}
	e.send(1, isup.ACM, isup.ANM)
	e.expect(1, isup.REL)
	e.send(1, isup.RLC)
	no5.AwaitLog(`--> f1    seize
<-- f2    proceed-to-send
--> MF    register KP2 1 2 2 1 2 5 5 5 ST
<-- f1    answer
--> f1+f2 clear-forward
<-- f1+f2 release-guard
`, 1)
	r.awaitIdle()
	loadtest.Snapshot(t, string(must(os.ReadFile(filepath.Join(testkit.Root(t), "examples/calls/exchange.yaml")))))
}
