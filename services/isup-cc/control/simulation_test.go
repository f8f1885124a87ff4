package control_test

import (
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"siete.dev/siete/internal/snapshot"
	"siete.dev/siete/pkg/call"
	"siete.dev/siete/pkg/isup"
	"siete.dev/siete/services/isup-cc/control"
)

var seeds = flag.Int("seeds", 100, "how many runs TestSimulation makes")

// world is a transit exchange between two local ones, whose subscribers are
// applications. Calls go both ways on few circuits, over links that lose, repeat
// and cross messages, while staff block and reset and owners die.
type world struct {
	t      *testing.T
	random *rand.Rand
	nodes  map[string]*node
	// faults is the chance of each fault for each message.
	faults  float64
	flights []flight
	tick    int
	// calls holds the names of each local exchange's calls.
	calls  map[string][]string
	checks []call.Circuit
	counts map[string]int
	// records counts by exchange and call; paths holds those through-connected.
	records map[string]int
	paths   map[string]bool
}

type flight struct {
	arrives     int
	node, group string
	message     []byte
}

// farEnds says where each trunk group's messages arrive.
var farEnds = map[string][2]string{
	"west/trunk": {"transit", "west"}, "transit/west": {"west", "trunk"},
	"east/trunk": {"transit", "east"}, "transit/east": {"east", "trunk"},
}

var (
	localNames = []string{"west", "east"}
	nodeNames  = []string{"west", "transit", "east"}
)

func worldConfigs(t *testing.T) map[string]*snapshot.Snapshot {
	local := func(code int, own, extra string) *snapshot.Snapshot {
		return setting{
			code:   code,
			groups: map[string]string{"trunk": `pointCode: "200", circuits: "1-6"` + extra, "users": `signalling: Application, circuits: "1-20"`},
			routes: map[string]string{
				"in":  `match: {prefixes: ["` + own + `"]}, trunkGroups: [users]`,
				"out": `match: {prefixes: [""]}, trunkGroups: [trunk]`,
			},
		}.compile(t)
	}
	return map[string]*snapshot.Snapshot{
		"west": local(100, "1", ", continuityCheck: true"), "east": local(300, "3", ", selection: Ascending"),
		"transit": setting{
			groups: map[string]string{"west": `pointCode: "100", circuits: "1-6"`, "east": `pointCode: "300", circuits: "1-6", selection: Ascending`},
			routes: map[string]string{
				"west": `match: {prefixes: ["1"]}, minDigits: 3, trunkGroups: [west]`,
				"east": `match: {prefixes: ["3"]}, minDigits: 3, trunkGroups: [east]`,
			},
		}.compile(t),
	}
}

func newWorld(t *testing.T, configs map[string]*snapshot.Snapshot, seed uint64, counts map[string]int) *world {
	w := &world{
		t: t, random: rand.New(rand.NewPCG(seed, 7)), nodes: map[string]*node{}, faults: float64(seed%4) * 0.04,
		calls: map[string][]string{}, counts: counts, records: map[string]int{}, paths: map[string]bool{},
	}
	for _, name := range nodeNames {
		n := newNode(t, configs[name])
		n.onSend = func(group string, _ isup.CIC, message []byte) { w.launch(farEnds[name+"/"+group], message) }
		n.onTell = func(_ string, m *call.Message) { w.told(name, m) }
		n.onPath = func(path call.Path) { w.switched(name, path) }
		n.onNotice = func(notice control.Notice, _ string) { counts[notice.String()]++ }
		n.onRecord = func(r *call.Record) {
			w.records[name+"/"+r.ID]++
			if !r.Answered.IsZero() {
				counts["answered"]++
			}
		}
		n.start()
		w.nodes[name] = n
	}
	return w
}

func (w *world) chance(p float64) bool { return w.random.Float64() < p }

func pick[T any](w *world, from ...T) T { return from[w.random.IntN(len(from))] }

func (w *world) launch(to [2]string, message []byte) {
	f := flight{arrives: w.tick + 1, node: to[0], group: to[1], message: message}
	if w.chance(w.faults) {
		f.arrives += w.random.IntN(8) // Overtaken.
	}
	if !w.chance(w.faults) {
		w.flights = append(w.flights, f)
	}
	if w.chance(w.faults) {
		f.arrives += w.random.IntN(8)
		w.flights = append(w.flights, f)
	}
}

func (w *world) told(name string, m *call.Message) {
	switch m.Type {
	case call.Setup:
		w.calls[name] = append(w.calls[name], m.Call)
	case call.Release:
		w.calls[name] = slices.DeleteFunc(w.calls[name], func(known string) bool { return known == m.Call })
	default:
	}
}

func (w *world) switched(name string, path call.Path) {
	key := name + "/" + path.Call
	switch path.Action {
	case call.CheckContinuity:
		w.checks = append(w.checks, path.Circuit)
	case call.ConnectPath, call.ReleasePath:
		connect := path.Action == call.ConnectPath
		if w.paths[key] == connect {
			w.t.Errorf("%s: %+v twice", name, path)
		}
		if w.paths[key] = connect; !connect {
			delete(w.paths, key)
		}
	default:
	}
}

func (w *world) command(name string, m call.Message) {
	m.Version, m.Client = call.Version, "user"
	if m.Type == call.Release {
		w.told(name, &m)
	}
	w.nodes[name].part("users").Command(&m)
	w.nodes[name].settle()
}

func (w *world) advance(d time.Duration) {
	w.tick++
	flights := w.flights
	w.flights = nil
	for _, f := range flights {
		if f.arrives > w.tick {
			w.flights = append(w.flights, f)
			continue
		}
		w.nodes[f.node].part(f.group).Receive(f.message)
		w.nodes[f.node].settle()
	}
	checks := w.checks
	w.checks = nil
	for _, c := range checks {
		w.nodes["west"].part(c.TrunkGroup).Checked(c.TrunkGroup, isup.CIC(c.CIC), !w.chance(w.faults))
		w.nodes["west"].settle()
	}
	for _, name := range nodeNames {
		w.nodes[name].tick(d)
	}
	for _, name := range localNames {
		w.command(name, call.Message{Type: call.Attach})
	}
}

func (w *world) useTelephones(name string) {
	if w.chance(0.15) {
		setup := call.Message{Type: call.Setup, Call: fmt.Sprint("c", w.tick), Called: map[string]string{"west": "3", "east": "1"}[name] + pick(w, "5", "555", "555")}
		w.told(name, &setup)
		w.command(name, setup)
	}
	for _, known := range slices.Clone(w.calls[name]) {
		if w.chance(0.3) {
			kind := pick(w, call.Alerting, call.Answer, call.Answer, call.Digits, call.Data, call.Suspend, call.Resume, call.RequestService, call.Release)
			w.command(name, call.Message{Type: kind, Call: known, Called: "7", Data: []byte{4}})
		}
	}
}

func (w *world) disturb() {
	end := farEnds[pick(w, slices.Sorted(maps.Keys(farEnds))...)]
	part := w.nodes[end[0]].part(end[1])
	first := 1 + uint16(w.random.IntN(5))
	switch {
	case w.chance(0.04):
		must(part.Order(end[1], control.Order{
			Action:   pick(w, control.Block, control.Unblock, control.Unblock, control.Reset, control.Query),
			Circuits: pick(w, []uint16{first}, []uint16{first, first + 1}, nil), Hardware: w.chance(0.3),
		}))
	case w.chance(0.01):
		part.crash(pick(w, control.Exact, control.Behind))
	case w.chance(0.02):
		part.handOver()
	}
	w.nodes[end[0]].settle()
}

// calm ends the faults, lifts the blocks, has everyone hang up, and waits out the timers.
func (w *world) calm() {
	w.faults = 0
	for step := range 400 {
		for _, name := range localNames {
			for _, known := range slices.Clone(w.calls[name]) {
				w.command(name, call.Message{Type: call.Release, Call: known})
			}
		}
		for _, key := range slices.Sorted(maps.Keys(farEnds)) {
			if end := farEnds[key]; step == 10 {
				must(w.nodes[end[0]].part(end[1]).Order(end[1], control.Order{Action: control.Unblock}))
				must(w.nodes[end[0]].part(end[1]).Order(end[1], control.Order{Action: control.Unblock, Hardware: true}))
			}
		}
		w.advance(1500 * time.Millisecond)
	}
}

func TestSimulation(t *testing.T) {
	configs, counts := worldConfigs(t), map[string]int{}
	for seed := range uint64(*seeds) {
		w := newWorld(t, configs, seed, counts)
		for range 1000 {
			w.useTelephones("west")
			w.useTelephones("east")
			w.disturb()
			w.advance(250 * time.Millisecond)
		}
		w.calm()
		for name, n := range w.nodes {
			if list := n.notIdle(); len(list) > 0 {
				t.Errorf("seed %d leaves at %s:\n%s", seed, name, strings.Join(list, "\n"))
			}
		}
		if len(w.paths) > 0 || slices.Max(slices.Collect(maps.Values(w.records))) > 1 {
			t.Errorf("seed %d leaves the paths %v, or records a call twice", seed, w.paths)
		}
	}
	t.Log(counts)
	for _, event := range []string{"answered", "dual_seizure", "repeat_attempt", "unexpected", "continuity_failed", "overflow"} {
		if counts[event] < *seeds {
			t.Errorf("only %d of %s: the simulation has stopped exercising it", counts[event], event)
		}
	}
}
