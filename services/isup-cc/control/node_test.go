package control_test

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/internal/load/loadtest"
	"siete.dev/siete/internal/snapshot"
	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/call"
	"siete.dev/siete/pkg/isup"
	"siete.dev/siete/services/isup-cc/control"
)

// setting is a configuration in few words: the specs of resources, by name.
// Each of the point codes 100, 200, 300 and 400 but our own is named by its number.
type setting struct {
	// code is 200, and indicator National, unless set.
	code           int
	indicator      string
	groups, routes map[string]string
}

// transit is the usual exchange: calls to 34 go to b, and overflow to c.
func transit() setting {
	return setting{
		groups: map[string]string{
			"a": `pointCode: "100", circuits: "1-15,17-31"`,
			"b": `pointCode: "300", circuits: "1-4", selection: Ascending`,
			"c": `pointCode: "400", circuits: "1-4", selection: Ascending`,
		},
		routes: map[string]string{
			"spain": `match: {prefixes: ["34"]}, minDigits: 4, trunkGroups: [b, c]`,
			"back":  `match: {prefixes: ["1"]}, trunkGroups: [a]`,
		},
	}
}

// group adds a trunk group, or more fields to one that exists.
func (s setting) group(name, fields string) setting {
	s.groups = maps.Clone(s.groups)
	s.groups[name] = strings.TrimPrefix(s.groups[name]+", "+fields, ", ")
	return s
}

func (s setting) route(name, spec string) setting {
	s.routes = maps.Clone(s.routes)
	s.routes[name] = spec
	return s
}

func (s setting) compile(t testing.TB) *snapshot.Snapshot {
	t.Helper()
	if s.code == 0 {
		s.code = 200
	}
	if s.indicator == "" {
		s.indicator = "National"
	}
	documents := []string{
		loadtest.Resource(v1alpha1.KindSignallingPoint, "us",
			fmt.Sprintf("{networks: [{name: net, indicator: %s, localCode: %d}], listeners: [{name: l, transport: TCP}]}", s.indicator, s.code)),
		loadtest.Resource(v1alpha1.KindPeer, "sg", "{accept: {listener: l, from: [127.0.0.1]}}"),
	}
	for _, code := range []int{100, 200, 300, 400} {
		if code != s.code {
			documents = append(documents, loadtest.Resource(v1alpha1.KindPointCode, fmt.Sprintf(`"%d"`, code), fmt.Sprintf("{code: %d, routes: [{peer: sg}]}", code)))
		}
	}
	for name, spec := range s.groups {
		documents = append(documents, loadtest.Resource(v1alpha1.KindTrunkGroup, name, "{"+spec+"}"))
	}
	for name, spec := range s.routes {
		documents = append(documents, loadtest.Resource(v1alpha1.KindCallRoute, name, "{"+spec+"}"))
	}
	return loadtest.Snapshot(t, documents...)
}

// node is an exchange in memory. Each partition is kept as if it had an owner of
// its own: signals are encoded, and state is stored after every step.
type node struct {
	t       testing.TB
	config  *snapshot.Snapshot
	now     time.Time
	parts   []*part
	signals []control.Signal
	seeds   uint64

	onSend   func(group string, cic isup.CIC, message []byte)
	onTell   func(group string, m *call.Message)
	onPath   func(call.Path)
	onRecord func(*call.Record)
	onNotice func(notice control.Notice, group string)
}

type part struct {
	*control.Partition
	node *node
	key  uint32
	// name is that of its first trunk group.
	name string
	// ring holds the latest writes, as the store would.
	ring   [][]byte
	writes int
	// dead holds the signals that wait while the partition has no owner.
	dead    bool
	waiting []control.Signal
}

const ringSize = 4

func newNode(t testing.TB, config *snapshot.Snapshot) *node {
	n := &node{
		t: t, config: config, now: time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC),
		onSend: func(string, isup.CIC, []byte) {}, onTell: func(string, *call.Message) {},
		onPath: func(call.Path) {}, onRecord: func(*call.Record) {}, onNotice: func(control.Notice, string) {},
	}
	for _, group := range config.TrunkGroups {
		if n.byKey(group.Key) == nil {
			n.parts = append(n.parts, &part{node: n, key: group.Key, name: group.Name})
		}
	}
	return n
}

func (n *node) start() {
	for _, p := range n.parts {
		p.restore(nil, control.NothingStored)
	}
	n.settle()
}

func (n *node) byKey(key uint32) *part {
	for _, p := range n.parts {
		if p.key == key {
			return p
		}
	}
	return nil
}

func (n *node) part(group string) *part { return n.byKey(n.config.TrunkGroup(wire.NameID(group)).Key) }

func (n *node) settle() {
	for len(n.signals) > 0 {
		signal := n.signals[0]
		n.signals = n.signals[1:]
		if p := n.byKey(signal.To); p.dead {
			p.waiting = append(p.waiting, signal)
		} else {
			p.Signal(must(control.ParseSignal(signal.To, signal.Append(nil))))
		}
	}
	for _, p := range n.parts {
		if !p.dead && p.Changed() {
			p.writes++
			p.ring = append(p.ring[max(len(p.ring)-ringSize+1, 0):], p.AppendChanges(nil, p.writes%ringSize, ringSize))
		}
	}
}

func (n *node) tick(d time.Duration) {
	n.now = n.now.Add(d)
	for _, p := range n.parts {
		p.SetTime(n.now)
	}
	for _, p := range n.parts {
		if !p.dead {
			p.Tick(n.now)
			n.settle()
		}
	}
}

// restore gives the partition a new owner.
func (p *part) restore(stored []byte, trust control.Trust) {
	n := p.node
	n.seeds += 1 << 32
	p.Partition = control.New(p.key, n.config, (*outlet)(p), n.now, n.seeds)
	if err := p.Restore(stored, trust); err != nil {
		n.t.Fatal(err)
	}
	p.ring = [][]byte{p.AppendAll(nil, false)}
	n.signals, p.waiting, p.dead = append(p.waiting, n.signals...), nil, false
}

func (p *part) crash(trust control.Trust) { p.restore(slices.Concat(p.ring...), trust) }

func (p *part) handOver() { p.restore(p.AppendAll(nil, true), control.Exact) }

// notIdle describes the circuits that are not idle and unblocked.
func (n *node) notIdle() (list []string) {
	for _, group := range n.config.TrunkGroups {
		for _, c := range must(n.part(group.Name).Order(group.Name, control.Order{Action: control.Show})) {
			if c.State != "idle" || len(c.Blocks) > 0 || c.Pending {
				list = append(list, fmt.Sprintf("%s %+v", group.Name, c))
			}
		}
	}
	return list
}

type outlet part

func (o *outlet) Send(cic isup.CIC, message []byte) {
	o.node.onSend(o.name, cic, slices.Clone(message))
}
func (o *outlet) Signal(signal control.Signal)   { o.node.signals = append(o.node.signals, signal) }
func (o *outlet) Tell(_ string, m *call.Message) { o.node.onTell(o.name, m) }
func (o *outlet) Path(path call.Path)            { o.node.onPath(path) }
func (o *outlet) Record(record *call.Record)     { o.node.onRecord(record) }
func (o *outlet) Freed(*call.Record)             {}
func (o *outlet) Notice(notice control.Notice, group string, _ isup.CIC) {
	o.node.onNotice(notice, group)
}
