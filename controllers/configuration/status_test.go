package configuration

import (
	"fmt"
	"log/slog"
	"slices"
	"strings"
	"testing"
	"time"

	"k8s.io/apimachinery/pkg/api/equality"
	"k8s.io/apimachinery/pkg/api/meta"
	"k8s.io/apimachinery/pkg/types"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/controllers/workloads"
	"siete.dev/siete/internal/bus"
	"siete.dev/siete/internal/compile"
	"siete.dev/siete/internal/load/loadtest"
	"siete.dev/siete/internal/netstate"
)

// world plays the API server, the board and the clock around one site's compiles and views.
type world struct {
	*testing.T
	objects map[compile.Key]v1alpha1.Object
	board   reading
	now     time.Time

	compiled *compiled
	observer observer
	view     *view
	// waiting holds the statuses that were put off; written and events, what the last step did.
	waiting         []compile.Key
	written, events []string
}

func newWorld(t *testing.T) *world {
	w := &world{T: t, objects: map[compile.Key]v1alpha1.Object{}, now: time.Now()}
	w.observer.since, w.board.members = w.now, map[string]netstate.Member{}
	w.apply(v1alpha1.KindSignallingPoint, "stp", `{networks: [{name: net, localCode: 100}], listeners: [{name: m3ua}]}`)
	w.apply(v1alpha1.KindPeer, "hlr", `{accept: {listener: m3ua, from: [127.0.0.1]}}`)
	w.apply(v1alpha1.KindPointCode, "hlr", `{code: 301, routes: [{peer: hlr}]}`)
	w.apply(v1alpha1.KindSubsystem, "hlr", `{pointCode: hlr, ssn: 6}`)
	w.rule("a", "1", "hlr")
	w.rule("b", "2", "hlr")
	w.step(0)
	w.take("ingress", "relay-1", "relay-2", "gtt", "scmg", "isup-cc")
	w.step(settleTime)
	return w
}

func (w *world) apply(kind v1alpha1.Kind, name, spec string) {
	object := loadtest.Input(loadtest.Resource(kind, name, spec)).Resources[0].Object
	key := compile.KeyOf(object)
	object.SetUID(types.UID(key.String()))
	object.SetGeneration(1)
	if last := w.objects[key]; last != nil {
		object.SetGeneration(last.GetGeneration() + 1)
		*object.CommonStatus() = *last.CommonStatus()
	}
	w.objects[key] = object
	w.compile()
}

func (w *world) rule(name, prefix, target string) {
	w.apply(v1alpha1.KindGTRule, name, fmt.Sprintf(`{match: {prefixes: ["%s"]}, translate: {targets: [{pointCode: %s}]}}`, prefix, target))
}

func (w *world) compile() {
	var in compile.Input
	for _, object := range w.objects {
		in.Add(object)
	}
	lastGood := recallLastGood(in, slog.New(slog.DiscardHandler))
	if w.compiled != nil {
		lastGood = w.compiled.inService
	}
	w.compiled = w.compiled.next(w.now, in, compile.Compile(in, lastGood), bus.DefaultPrefix)
}

// restart forgets all that is not in the resources.
func (w *world) restart() {
	w.compiled, w.view, w.observer = nil, nil, observer{since: w.now}
	w.compile()
}

// take has instances take the present snapshot.
func (w *world) take(instances ...string) {
	for _, instance := range instances {
		w.board.members[instance] = netstate.Member{Service: strings.TrimRight(instance, "-12"), Snapshot: w.compiled.snapshot.ID, Ready: true}
	}
}

// step lets time pass, and writes the statuses that the next view calls stale.
func (w *world) step(d time.Duration) {
	w.now, w.written, w.events = w.now.Add(d), nil, nil
	report := &workloads.Report{Generation: 1, Replicas: map[string]int32{bus.Ingress: 1, bus.Relay: 2}}
	last, stale := w.view, w.waiting
	w.view, w.waiting = w.observer.observe(w.now, w.compiled, report, w.board), nil
	w.view.changesSince(last, func(key compile.Key) { stale = append(stale, key) })
	for _, key := range stale {
		before := w.objects[key]
		after := before.DeepCopyObject().(v1alpha1.Object)
		if done, _ := w.view.describe(after, w.now); !done {
			w.waiting = append(w.waiting, key)
		} else if !equality.Semantic.DeepEqual(before, after) {
			w.objects[key], w.written = after, append(w.written, key.String())
			for _, change := range changesOfState(before, after) {
				w.events = append(w.events, key.String()+" "+change.eventType()+" "+change.Reason)
			}
		}
	}
}

// expect checks the beginning of a condition, written as "Type=Status Reason: message".
func (w *world) expect(kind v1alpha1.Kind, name, want string) {
	w.Helper()
	object, got := w.objects[compile.Key{Kind: kind, Name: name}], "absent"
	conditionType, _, _ := strings.Cut(want, "=")
	if c := meta.FindStatusCondition(object.CommonStatus().Conditions, conditionType); c != nil && c.ObservedGeneration == object.GetGeneration() {
		got = fmt.Sprintf("%s=%s %s: %s", c.Type, c.Status, c.Reason, c.Message)
	}
	if !strings.HasPrefix(got, want) {
		w.Errorf("%s %s: %s, want %s", kind, name, got, want)
	}
}

func (w *world) expectAll(what string, got []string, want ...string) {
	w.Helper()
	if slices.Sort(got); !slices.Equal(got, want) {
		w.Errorf("%s: %q, want %q", what, got, want)
	}
}

func TestRuleIsReadyOnlyWhenEveryRelayHasIt(t *testing.T) {
	w := newWorld(t)
	w.rule("a", "3", "hlr")
	w.take("relay-1")
	w.step(patience)
	w.expect(v1alpha1.KindGTRule, "a", "Ready=False Propagating: not every relay has it")
	w.expect(v1alpha1.KindGTRule, "b", "Ready=True")

	// A later edit of another rule does not hold it up.
	w.take("relay-2")
	w.rule("b", "4", "hlr")
	w.step(patience)
	w.expect(v1alpha1.KindGTRule, "a", "Ready=True")
	w.expect(v1alpha1.KindGTRule, "b", "Ready=False Propagating")
}

func TestRuleIsNotReadyWithNoRelay(t *testing.T) {
	w := newWorld(t)
	delete(w.board.members, "relay-1")
	delete(w.board.members, "relay-2")
	w.rule("c", "3", "hlr")
	w.step(0)
	w.expect(v1alpha1.KindGTRule, "c", "Ready=False NoInstance: no relay is running")
	w.expect(v1alpha1.KindGTRule, "c", "Accepted=True")
	w.expect(v1alpha1.KindSignallingPoint, "stp", "Ready=False NoInstance: no pod is ready of relay")
}

func TestOneEditWritesOneRuleOnce(t *testing.T) {
	w := newWorld(t)
	w.rule("a", "3", "hlr")
	w.step(time.Millisecond)
	w.expectAll("written before the relays have it", w.written, "SignallingPoint/stp")
	w.take("relay-1", "relay-2")
	w.step(time.Millisecond)
	w.expectAll("written after", w.written, "GTRule/a")
	w.expectAll("events", w.events)
	w.step(time.Hour)
	w.expectAll("written at rest", w.written)
}

func TestRestartWritesNothing(t *testing.T) {
	w := newWorld(t)
	w.restart()
	board := w.board
	for _, w.board = range []reading{{trouble: "no NATS yet"}, board, board} {
		w.step(time.Second)
		w.expectAll("written", w.written)
	}
	w.step(time.Minute)
	w.expectAll("written", w.written)
}

func TestFaultyRuleHeals(t *testing.T) {
	w := newWorld(t)
	w.rule("c", "3", "vlr")
	w.step(0)
	w.expect(v1alpha1.KindGTRule, "c", "Ready=False MissingReference: spec.translate.targets[0].pointCode")
	w.expectAll("events", w.events, "GTRule/c Warning MissingReference")

	w.apply(v1alpha1.KindPointCode, "vlr", `{code: 302, routes: [{peer: hlr}]}`)
	w.take("ingress", "relay-1", "relay-2")
	w.step(0)
	w.expect(v1alpha1.KindGTRule, "c", "Ready=True")
	w.expectAll("events", w.events, "GTRule/c Normal Accepted")
}

func TestLastGoodVersionOutlastsTheOperator(t *testing.T) {
	w := newWorld(t)
	good := w.compiled.snapshot.ID
	w.rule("a", "3", "absent")
	for range 2 {
		w.restart()
		if w.step(0); w.compiled.snapshot.ID != good {
			t.Fatal("the snapshot has lost the last good version")
		}
	}
	ready := meta.FindStatusCondition(w.objects[compile.Key{Kind: v1alpha1.KindGTRule, Name: "a"}].CommonStatus().Conditions, v1alpha1.ConditionReady)
	if !strings.HasSuffix(ready.Message, "generation 1 stays in service") {
		t.Errorf("Ready says: %s", ready.Message)
	}
}

func TestStatusFollowsTheNetwork(t *testing.T) {
	w := newWorld(t)
	point := w.compiled.snapshot.PointCodes[0]
	w.board.sccps = map[string]netstate.SCCP{"scmg": {Version: 1}}
	w.board.ingresses = map[string]netstate.Ingress{"ingress": {
		Peers:  []netstate.Peer{{Name: "hlr", State: netstate.ASActive, ASPs: []netstate.ASP{{Active: true}, {}}}},
		Routes: []netstate.Route{{Network: point.Network, Code: point.Code, Reach: netstate.Reachable}},
	}}
	w.step(0)
	w.expect(v1alpha1.KindPeer, "hlr", "Available=True Active: 1 of 2 ASPs active")
	w.expectAll("events", w.events, "Peer/hlr Normal Active", "PointCode/hlr Normal Reachable", "Subsystem/hlr Normal Allowed")

	w.board.sccps["scmg"] = netstate.SCCP{Version: 2, Points: []netstate.SCCPPoint{{Network: point.Network, Code: point.Code, Prohibited: []int{6}}}}
	w.step(0)
	w.expectAll("events", w.events, "Subsystem/hlr Warning Prohibited")

	w.board.sccps["scmg"] = netstate.SCCP{Version: 3, Points: []netstate.SCCPPoint{{Network: point.Network, Code: point.Code, Level: 2}}}
	w.step(0)
	w.expectAll("events", w.events, "PointCode/hlr Warning Congested", "Subsystem/hlr Normal Allowed")

	w.board.sccps["scmg"] = netstate.SCCP{Version: 4, Points: []netstate.SCCPPoint{{Network: point.Network, Code: point.Code, Unavailable: true}}}
	w.step(0)
	w.expectAll("events", w.events, "PointCode/hlr Warning SCCPUnavailable", "Subsystem/hlr Warning Prohibited")

	w.board.ingresses["ingress"] = netstate.Ingress{
		Peers:     []netstate.Peer{{Name: "hlr", State: netstate.ASDown, Error: "connection refused"}},
		Listeners: []netstate.Listener{{Name: "m3ua", Error: "the kernel has no SCTP"}},
	}
	w.step(0)
	w.expect(v1alpha1.KindPeer, "hlr", "Ready=True InService: connection refused")
	w.expect(v1alpha1.KindPointCode, "hlr", "Available=False Unreachable: peer hlr is down")
	w.expect(v1alpha1.KindSignallingPoint, "stp", "Ready=False ListenerFailed: listener m3ua: the kernel has no SCTP")
}

func TestLongSilenceMakesStatesUnknownAndLeavesRulesAlone(t *testing.T) {
	w := newWorld(t)
	w.board = reading{trouble: "NATS is away"}
	w.step(graceTime / 2)
	w.expectAll("written during a short silence", w.written)
	w.step(graceTime)
	w.expectAll("written after a long one", w.written, "Peer/hlr", "PointCode/hlr", "SignallingPoint/stp", "Subsystem/hlr")
	w.expect(v1alpha1.KindPeer, "hlr", "Available=Unknown Unknown: NATS is away")
	w.expect(v1alpha1.KindSignallingPoint, "stp", "Ready=False NATSUnavailable")
}

func TestNumberTableIsReadyOnceLoaded(t *testing.T) {
	w := newWorld(t)
	w.apply(v1alpha1.KindNumberTable, "ported", `{source: {file: tables/ported.csv}}`)
	w.take("gtt")
	version := w.compiled.snapshot.NumberTables[0].Version()
	for _, test := range []struct {
		table netstate.NumberTable
		want  string
	}{
		{netstate.NumberTable{Version: version, Loading: true}, "Ready=False Loading"},
		{netstate.NumberTable{Version: version, Serving: true, Entries: 7}, "Ready=True InService: 7 entries"},
		{netstate.NumberTable{Version: version, Serving: true, Error: "row 3"}, "Ready=False LoadFailed: row 3; the last good"},
	} {
		w.board.numbers = map[string]netstate.Numbers{"gtt": {Tables: map[string]netstate.NumberTable{"ported": test.table}}}
		w.step(0)
		w.expect(v1alpha1.KindNumberTable, "ported", test.want)
	}
}

func TestCircuitCountsAreWrittenSlowly(t *testing.T) {
	w := newWorld(t)
	w.apply(v1alpha1.KindTrunkGroup, "east", `{pointCode: hlr, circuits: "1-100"}`)
	w.take("ingress", "isup-cc")
	var writes int
	for busy := range 40 {
		w.board.trunks = map[string]netstate.Trunks{"isup-cc": {Groups: []netstate.TrunkGroup{{Name: "east", Idle: 100 - busy, Busy: busy}}}}
		if w.step(countInterval / 10); slices.Contains(w.written, "TrunkGroup/east") {
			writes++
		}
	}
	if writes < 4 || writes > 5 {
		t.Errorf("%d writes in four intervals", writes)
	}
}
