package sessions

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/nats-io/nats.go"

	"siete.dev/siete/internal/testkit"
	"siete.dev/siete/pkg/app"
	"siete.dev/siete/pkg/sccp"
	"siete.dev/siete/test/harness"
)

func TestSubsystemIsInServiceWhileAnApplicationIs(t *testing.T) {
	t.Parallel()
	n := start(t, "")
	from, concerned := n.dial(msc), n.dial(backup)
	refused := func() {
		t.Helper()
		from.send(0, from.unitdata(local, []byte("anyone?")))
		if cause := from.expect(sccp.UDTS).Cause; sccp.ReturnCause(cause) != sccp.ReturnSubsystemFailure {
			t.Fatalf("returned with cause %d", cause)
		}
	}
	refused()
	awaitMetric(t, n.Process, 1, "siete_scmg_sent_total", "type=SSP")

	client := n.join(echo(t, 6))
	concerned.awaitManagement(sccp.SSA, us, 6)
	from.send(0, from.unitdata(local, []byte("hello")))
	if got := from.expect(sccp.UDT); string(got.Data) != "hello" || got.Called.SSN != 8 || got.Calling.SSN != 6 {
		t.Errorf("the answer is %+v", got)
	}

	must(t, client.Close(patience(t)))
	concerned.awaitManagement(sccp.SSP, us, 6)
	refused()

	if _, err := app.Join(patience(t), app.Config{URL: n.NATS, SSN: 9}); err == nil || !strings.Contains(err.Error(), "declare a Subsystem") {
		t.Errorf("joining a subsystem that is not declared: %v", err)
	}
}

func TestLongUnitdataAndNotices(t *testing.T) {
	t.Parallel()
	n, ctx := start(t, ""), patience(t)
	far := n.dial(primary)
	answers, notices := make(chan app.Unitdata, 1), make(chan app.Notice, 1)
	n.join(echo(t, 6))
	client := n.join(app.Config{
		SSN:      7,
		Unitdata: func(_ *app.Client, u app.Unitdata) { answers <- u },
		Notice:   func(_ *app.Client, notice app.Notice) { notices <- notice },
	})
	long := bytes.Repeat([]byte("0123456789abc"), app.MaxData/13)
	send := func(to string, data []byte) {
		t.Helper()
		must(t, client.Send(ctx, app.Unitdata{Parties: app.Parties{Called: app.E164(to, 0)}, Data: data, ReturnOnError: true}))
	}
	for _, size := range []int{1, 300, 2560, app.MaxData} {
		send(local, long[:size])
		if got := testkit.Receive(t, "the echo", answers); !bytes.Equal(got.Data, long[:size]) {
			t.Errorf("%d octets came back as %d", size, len(got.Data))
		}
		send(nowhere, long[:size])
		got := testkit.Receive(t, "the notice", notices)
		if got.Cause != 1 || got.Called.Title.Digits != nowhere || len(got.Data) == 0 || !bytes.HasPrefix(long, got.Data) {
			t.Errorf("%d octets with no translation gave %+v", size, got)
		}
	}

	send(uncoupled, long[:2560])
	var whole []byte
	for len(whole) < 2560 {
		whole = append(whole, far.expect(sccp.XUDT).Data...)
	}
	if !bytes.Equal(whole, long[:2560]) {
		t.Error("the segments that reach a peer do not add up to the message")
	}
}

func TestReplicasShareTrafficInSequence(t *testing.T) {
	t.Parallel()
	n := launch(t, "", "--without", "relay")
	first := n.Service("relay").AwaitReady()
	n.AwaitReady()
	from := n.dial(msc)
	var mu sync.Mutex
	var next [16]uint32
	var handled atomic.Int64
	replica := func() (*app.Client, *atomic.Int64) {
		own := new(atomic.Int64)
		return n.join(app.Config{SSN: 6, Unitdata: func(_ *app.Client, u app.Unitdata) {
			mu.Lock()
			defer mu.Unlock()
			got := binary.BigEndian.Uint32(u.Data)
			if got != next[u.Sequence] {
				t.Errorf("SLS %d: got message %d, want %d", u.Sequence, got, next[u.Sequence])
			}
			next[u.Sequence] = got + 1
			own.Add(1)
			handled.Add(1)
		}}), own
	}
	var sent int64
	// flowUntil keeps a few hundred messages on their way.
	flowUntil := func(what string, done func() bool) {
		t.Helper()
		testkit.Eventually(t, what, func() bool {
			for ; sent < handled.Load()+320; sent++ {
				from.send(uint8(sent%16), from.unitdata(local, binary.BigEndian.AppendUint32(nil, uint32(sent/16))))
			}
			return done()
		})
	}
	meanwhile := func(what string, work func()) {
		t.Helper()
		var done atomic.Bool
		go func() {
			defer done.Store(true)
			work()
		}()
		flowUntil(what, done.Load)
	}

	a, byA := replica()
	flowUntil("the first replica to work", func() bool { return byA.Load() > 0 })
	_, byB := replica()
	_, byC := replica()
	flowUntil("the others to get a share", func() bool { return byB.Load()+byC.Load() > 0 })
	meanwhile("a replica to leave", func() { _ = a.Close(context.Background()) })
	second := n.Service("relay").AwaitReady()
	flowUntil("a new relay to take partitions", func() bool { return second.Metrics().Sum("siete_sessions_partitions") > 0 })
	meanwhile("a relay to drain", first.Stop)
	testkit.Eventually(t, "every message to be handled", func() bool { return handled.Load() >= sent })
	if returned := from.Drain(); len(returned) > 0 {
		t.Errorf("%d messages came back", len(returned))
	}
}

func TestApplicationConnections(t *testing.T) {
	t.Parallel()
	n, ctx := start(t, ""), patience(t)
	far := n.dial(primary)
	server, client := n.join(echo(t, 6)), n.join(app.Config{SSN: 7})
	events := make(chan app.Event, 100)
	connect := func(to string, class uint8) *app.Conn {
		t.Helper()
		request := app.Connect{Parties: app.Parties{Called: app.E164(to, 0)}, Class: class, Credit: 2, Data: []byte("hi")}
		conn, err := client.Connect(ctx, request, func(_ *app.Conn, event app.Event) { events <- event })
		must(t, err)
		return conn
	}
	expect := func(kind app.EventType, data string) app.Event {
		t.Helper()
		event := testkit.Receive(t, string(kind), events)
		if event.Type != kind || string(event.Data) != data {
			t.Fatalf("got %s (%s) with %d octets, want %s with %d", event.Type, event.Reason, len(event.Data), kind, len(data))
		}
		return event
	}

	connect(nowhere, 2)
	if event := expect(app.Disconnect, ""); !event.Refused || event.Originator != app.Provider {
		t.Errorf("a title with no rule gave %+v", event)
	}

	conn := connect(coupled, 2)
	ref := far.expect(sccp.CR).Source
	far.send(0, sccp.Message{Type: sccp.CC, Destination: ref, Source: 9, Class: 2})
	expect(app.Confirm, "")
	must(t, conn.Disconnect(ctx, []byte("bye")))
	if got := far.expect(sccp.RLSD); got.Destination != 9 || string(got.Data) != "bye" {
		t.Errorf("the release is %+v", got)
	}

	conn = connect(local, 3)
	expect(app.Confirm, "hi")
	for i := range 20 {
		must(t, conn.Send(ctx, bytes.Repeat([]byte{byte(i)}, 1000)))
	}
	for i := range 20 {
		expect(app.Data, strings.Repeat(string(rune(i)), 1000))
	}
	must(t, conn.Do(ctx, app.Event{Type: app.Expedited, Data: []byte("now")}))
	expect(app.Expedited, "now")
	must(t, conn.Do(ctx, app.Event{Type: app.Reset}))
	expect(app.ResetDone, "")
	must(t, conn.Send(ctx, []byte("again")))
	expect(app.Data, "again")

	must(t, server.Close(ctx))
	if event := expect(app.Disconnect, ""); sccp.ReleaseCause(event.Cause) != sccp.ReleaseSubsystemFailure {
		t.Errorf("the far replica left, and the connection ended with %+v", event)
	}
}

func TestStateIndicationsAndCoordinatedWithdrawal(t *testing.T) {
	t.Parallel()
	n, ctx := start(t, ""), patience(t)
	mate, concerned := n.dial(primary), n.dial(backup)
	states := make(chan app.State, 100)
	client := n.join(app.Config{SSN: 6, State: func(s app.State) { states <- s }, Grant: func(p app.Point) bool { return p.Code == primary }})
	await := func(wanted func(app.State) bool) {
		t.Helper()
		for !wanted(testkit.Receive(t, "a state indication", states)) {
			continue
		}
	}
	await(func(s app.State) bool { return s.Code == msc && s.Inaccessible })
	n.dial(msc)
	await(func(s app.State) bool { return s.Code == msc && !s.Inaccessible })

	mate.manage(sccp.SOR, primary, 6, 0)
	mate.awaitManagement(sccp.SOG, primary, 6)
	mate.manage(sccp.SSP, primary, 6, 0)
	await(func(s app.State) bool { return s.Code == primary && slices.Equal(s.Prohibited, []int{6}) })
	mate.manage(sccp.SSA, primary, 6, 0)
	await(func(s app.State) bool { return s.Code == primary && s.Prohibited == nil })

	outcome := make(chan error)
	go func() { outcome <- client.Withdraw(ctx) }()
	mate.awaitManagement(sccp.SOR, us, 6)
	mate.manage(sccp.SOG, us, 6, 0)
	must(t, testkit.Receive(t, "the withdrawal", outcome))
	concerned.awaitManagement(sccp.SSP, us, 6)
	must(t, client.Resume(ctx))
	concerned.awaitManagement(sccp.SSA, us, 6)
	n.retime("coordChange: 100ms")
	if err := client.Withdraw(ctx); !errors.Is(err, app.ErrDenied) {
		t.Errorf("a withdrawal that the mate ignores gave %v", err)
	}
}

// The texts are those of the manual: they are promised to clients in other languages.
func TestProtocolAsDocumented(t *testing.T) {
	t.Parallel()
	n := start(t, "")
	from, concerned := n.dial(msc), n.dial(backup)
	conn, err := nats.Connect(n.NATS)
	must(t, err)
	defer conn.Close()
	ask := func(subject, text, want string) {
		t.Helper()
		answer, err := conn.Request(subject, []byte(text), testkit.Patience)
		must(t, err)
		if !strings.HasPrefix(string(answer.Data), want) {
			t.Fatalf("%s answers %s, want %s", subject, answer.Data, want)
		}
	}
	batches, err := conn.SubscribeSync("siete.app.v1.6.replica.py-1.*")
	must(t, err)
	ask("siete.app.v1.6.node.hello", `{"replica":"py-1","phase":"serving"}`, `{"phase":"serving","version":`)
	from.send(3, from.unitdata(local, []byte("hello")))
	batch, err := batches.NextMsg(testkit.Patience)
	must(t, err)
	const want = `{"id":"…","epoch":…,"indications":[{"serial":{"source":"…","number":65537},"unitdata":{"network":"net",` +
		`"called":{"routeOnSSN":true,"ssn":6,"title":{"gti":4,"tt":0,"np":1,"nai":4,"digits":"99912345"}},` +
		`"calling":{"routeOnSSN":true,"pointCode":100,"ssn":8},"data":"aGVsbG8=","inSequence":true,"sequence":3,"returnOnError":true}}]}`
	if !regexp.MustCompile("^" + strings.ReplaceAll(regexp.QuoteMeta(want), "…", `\w+`) + "$").Match(batch.Data) {
		t.Errorf("the batch is %s, want %s", batch.Data, want)
	}
	must(t, batch.Respond(nil))
	awaitMetric(t, n.Process, 16, "siete_sessions_partitions")
	ask("siete.app.v1.6.node.3", `{"unitdata":{"called":{"routeOnSSN":true,"pointCode":100,"ssn":8},"data":"aGk=","sequence":3}}`, `{}`)
	if got := from.expect(sccp.UDT); string(got.Data) != "hi" {
		t.Errorf("the peer got %q", got.Data)
	}
	for _, request := range []struct{ number, data string }{{"1", "YQ=="}, {"1", "YQ=="}, {"2", "Yg=="}} {
		ask("siete.app.v1.6.node.3", `{"serial":{"source":"py-1","number":`+request.number+`},`+
			`"unitdata":{"called":{"routeOnSSN":true,"pointCode":100,"ssn":8},"data":"`+request.data+`","sequence":3}}`, `{}`)
	}
	if got := string(from.expect(sccp.UDT).Data) + string(from.expect(sccp.UDT).Data); got != "ab" {
		t.Errorf("a request, its repeat and another gave %q", got)
	}
	ask("siete.app.v1.6.node.3", `{"unitdata":`, `{"error":"the request is not valid`)
	ask("siete.app.v1.6.node.hello", `[]`, `{"error":"the hello is not valid`)

	// It falls silent, as if killed, with a message that it never answers.
	from.send(3, from.unitdata(local, []byte("unheard")))
	n.retime("applicationTimeout: 2s")
	ask("siete.app.v1.6.node.hello", `{"replica":"py-1","phase":"serving"}`, `{"phase":"serving"`)
	concerned.awaitManagement(sccp.SSP, us, 6)
	if got := from.expect(sccp.UDTS); string(got.Data) != "unheard" {
		t.Errorf("%q came back", got.Data)
	}
}

func TestExampleRuns(t *testing.T) {
	t.Parallel()
	dir, program := filepath.Join(testkit.Root(t), "examples", "echo"), filepath.Join(t.TempDir(), "echo")
	if out, err := exec.CommandContext(t.Context(), "go", "build", "-o", program, dir).CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	config, err := os.ReadFile(filepath.Join(dir, "stp.yaml"))
	must(t, err)
	n := harness.RunShared(t, string(config))
	n.AwaitReady()
	call := func(want string) {
		t.Helper()
		out, _ := exec.CommandContext(t.Context(), program, "-nats", n.NATS, "-ssn", "7", "-call", local).CombinedOutput()
		if !strings.Contains(string(out), want) {
			t.Fatalf("the call prints %q, want %q", out, want)
		}
	}
	call("came back: subsystem failure")
	server := harness.Exec(t, nil, program, "-nats", n.NATS)
	server.AwaitLog("serving SSN 6", 1)
	call(fmt.Sprintf("%s answers %q", local, "hello"))
	server.Stop()
}
