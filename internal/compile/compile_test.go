package compile_test

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"pgregory.net/rapid"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/internal/compile"
	"siete.dev/siete/internal/load/loadtest"
	"siete.dev/siete/internal/wire"
)

// specs is a configuration: the spec of each resource, by "Kind/name".
type specs map[string]string

func working() specs {
	return specs{
		"SignallingPoint/stp": `{networks: [{name: home, localCode: 100}], listeners: [{name: m3ua}]}`,
		"Peer/a":              `{routingContext: 1, accept: {listener: m3ua, from: [127.0.0.1]}}`,
		"Peer/b":              `{routingContext: 2, accept: {listener: m3ua, from: [127.0.0.1]}}`,
		"PointCode/a":         `{code: 201, routes: [{peer: a}, {peer: b, priority: 1}]}`,
		"PointCode/b":         `{code: 202, routes: [{peer: b}]}`,
		"Subsystem/hlr":       `{pointCode: a, ssn: 6}`,
		"GTRule/spain":        `{match: {prefixes: ["34"]}, translate: {targets: [{pointCode: a}, {pointCode: b, priority: 1}]}}`,
	}
}

// documents returns the working configuration after some changes. An empty spec deletes.
func (changes specs) documents() []string {
	all := working()
	for key, spec := range changes {
		all[key] = spec
	}
	var documents []string
	for key, spec := range all {
		if kind, name, _ := strings.Cut(key, "/"); spec != "" {
			documents = append(documents, loadtest.Resource(v1alpha1.Kind(kind), name, spec))
		}
	}
	slices.Sort(documents)
	return documents
}

func (changes specs) files() compile.Input { return loadtest.Input(changes.documents()...) }

func (changes specs) cluster() compile.Input {
	in := changes.files()
	in.FromFiles = false
	return in
}

// unusual gives the state of every resource that is not Current.
func unusual(result *compile.Result) map[string]compile.State {
	states := map[string]compile.State{}
	for key, outcome := range result.Outcomes {
		if outcome.State != compile.Current {
			states[key.String()] = outcome.State
		}
	}
	return states
}

type states = map[string]compile.State

func expectStates(t *testing.T, result *compile.Result, want states, fault string) {
	t.Helper()
	if diff := cmp.Diff(want, unusual(result)); diff != "" {
		t.Errorf("states (-want +got):\n%s\nfaults:\n%s", diff, result.Faults)
	}
	if got := result.Faults.String(); !strings.Contains(got, fault) || fault == "" && got != "" {
		t.Errorf("faults:\n%s\nwant %q", got, fault)
	}
}

func TestFirstCompile(t *testing.T) {
	for name, c := range map[string]struct {
		changes specs
		want    states
		fault   string
	}{
		"sound": {nil, states{}, ""},
		"a faulty peer takes nothing down": {
			specs{"Peer/b": `{accept: {listener: m3au, from: [127.0.0.1]}}`},
			states{"Peer/b": compile.Faulty}, `no listener named "m3au"; did you mean "m3ua"?`,
		},
		"a code for a name": {
			specs{"Subsystem/hlr": `{pointCode: "202", ssn: 6}`},
			states{"Subsystem/hlr": compile.Faulty}, `the one with that code is named "b"`,
		},
		"a code in both forms": {
			specs{"PointCode/c": `{code: 0-25-2, routes: [{peer: b}]}`},
			states{"PointCode/c": compile.Faulty}, `point code 202 (0-25-2) already belongs to PointCode "b"`,
		},
		"our own code": {
			specs{"PointCode/c": `{code: 100, routes: [{peer: b}]}`}, states{"PointCode/c": compile.Faulty}, "is this node's own",
		},
		"two signalling points": {
			specs{"SignallingPoint/two": `{networks: [{name: home, localCode: 7}]}`},
			states{"SignallingPoint/two": compile.Faulty}, "there can be only one",
		},
		"names with one hash": {
			specs{"Subsystem/costarring": `{ssn: 7}`, "Subsystem/liquid": `{ssn: 8}`},
			states{"Subsystem/liquid": compile.Faulty}, `the same 32-bit hash as Subsystem "costarring"`,
		},
	} {
		t.Run(name, func(t *testing.T) { expectStates(t, compile.Compile(c.changes.files(), nil), c.want, c.fault) })
	}
}

func TestChangesToARunningConfiguration(t *testing.T) {
	const renamedListener = `{networks: [{name: home, localCode: 100}], listeners: [{name: other}]}`
	peer := func(context int, listener string) string {
		return fmt.Sprintf(`{routingContext: %d, accept: {listener: %s, from: [127.0.0.1]}}`, context, listener)
	}
	before := compile.Compile(specs{}.files(), nil)
	for name, c := range map[string]struct {
		in        compile.Input
		want      states
		fault     string
		unchanged bool
	}{
		"a broken edit": {
			specs{"PointCode/a": `{code: 99999, routes: [{peer: a}]}`}.files(), states{"PointCode/a": compile.LastGood}, "spec.code", true,
		},
		"an edit cannot push another out": {
			specs{"Peer/a": peer(2, "m3ua")}.cluster(), states{"Peer/a": compile.LastGood}, `Peer "b"`, true,
		},
		"nor can a new resource": {
			specs{"Peer/0a": peer(2, "m3ua")}.cluster(), states{"Peer/0a": compile.Faulty}, `Peer "b"`, true,
		},
		"nor can an edit take what a broken one still holds": {
			specs{"Peer/a": peer(2, "m3ua"), "Peer/b": peer(3, "none")}.cluster(),
			states{"Peer/a": compile.LastGood, "Peer/b": compile.LastGood}, `Peer "b"`, true,
		},
		"nor spoil the holder's own edit": {
			specs{"PointCode/a": `{code: 202, routes: [{peer: a}]}`, "PointCode/b": `{code: 202, routes: [{peer: a}]}`}.cluster(),
			states{"PointCode/a": compile.LastGood}, `PointCode "b"`, false,
		},
		"two may swap": {specs{"Peer/a": peer(2, "m3ua"), "Peer/b": peer(1, "m3ua")}.cluster(), states{}, "", false},
		"an edit that leads to a faulty resource": {
			specs{"Peer/c": peer(3, "none"), "PointCode/b": `{code: 202, routes: [{peer: c}]}`}.cluster(),
			states{"Peer/c": compile.Faulty, "PointCode/b": compile.LastGood}, `Peer "c" has faults`, true,
		},
		"a listener renamed under its peers": {
			specs{"SignallingPoint/stp": renamedListener}.cluster(),
			states{"SignallingPoint/stp": compile.LastGood}, "would take Peer/a out of service", true,
		},
		"a listener renamed with its peers": {
			specs{"SignallingPoint/stp": renamedListener, "Peer/a": peer(1, "other"), "Peer/b": peer(2, "other")}.cluster(), states{}, "", false,
		},
		"a second network, while the first goes unnamed": {
			specs{"SignallingPoint/stp": `{networks: [{name: home, localCode: 100}, {name: away, localCode: 7}], listeners: [{name: m3ua}]}`}.cluster(),
			states{"SignallingPoint/stp": compile.LastGood}, "several networks", true,
		},
		"a deletion in a cluster takes effect": {
			specs{"PointCode/b": ""}.cluster(), states{"GTRule/spain": compile.LastGood}, `there is no PointCode named "b"`, false,
		},
		"a deletion from files waits for those that name it": {
			specs{"PointCode/b": "", "Peer/b": ""}.files(),
			states{"GTRule/spain": compile.LastGood, "PointCode/a": compile.LastGood, "PointCode/b": compile.LastGood, "Peer/b": compile.LastGood},
			`there is no PointCode named "b"`, true,
		},
		"a sound deletion from files": {specs{"Subsystem/hlr": ""}.files(), states{}, "", false},
		"a renaming that goes wrong": {
			specs{"Subsystem/hlr": "", "Subsystem/HLR": `{pointCode: a, ssn: 6}`}.files(),
			states{"Subsystem/hlr": compile.LastGood, "Subsystem/HLR": compile.Faulty}, "metadata.name", true,
		},
		"a document that does not parse": {specs{"Subsystem/hlr": `{ssn: [`}.files(), states{}, "not valid YAML", true},
		"an emptied file":                {loadtest.Input(), states{}, "there is no SignallingPoint", true},
		"a resource written twice": {
			loadtest.Input(append(specs{}.documents(), loadtest.Resource("Subsystem", "hlr", `{ssn: 9}`))...),
			states{"Subsystem/hlr": compile.LastGood}, "another Subsystem has the same name, at test.yaml:", true,
		},
	} {
		t.Run(name, func(t *testing.T) {
			after := compile.Compile(c.in, before.InService)
			expectStates(t, after, c.want, c.fault)
			if unchanged := after.Snapshot.ID == before.Snapshot.ID; unchanged != c.unchanged {
				t.Errorf("the snapshot is unchanged: %t", unchanged)
			}
			if again := compile.Compile(c.in, restarted(t, after.InService)); again.Snapshot.ID != after.Snapshot.ID {
				t.Errorf("the same input gave another snapshot after a restart; faults:\n%s", again.Faults)
			}
			if healed := compile.Compile(specs{}.files(), after.InService); healed.Snapshot.ID != before.Snapshot.ID {
				t.Errorf("undoing the change gave another snapshot; faults:\n%s", healed.Faults)
			}
		})
	}
}

func restarted(t *testing.T, versions compile.Versions) compile.Versions {
	t.Helper()
	stored, err := versions.Encode()
	if err != nil {
		t.Fatal(err)
	}
	decoded, err := compile.DecodeVersions(stored)
	if err != nil {
		t.Fatal(err)
	}
	if again, _ := decoded.Encode(); !bytes.Equal(again, stored) {
		t.Error("the versions encode differently a second time")
	}
	if _, err := compile.DecodeVersions(stored[:len(stored)-1]); err == nil {
		t.Error("versions that were cut short decode")
	}
	return decoded
}

func TestTheOlderOfTwoNewResourcesWins(t *testing.T) {
	in := specs{"Subsystem/early": `{ssn: 8}`, "Subsystem/by-name": `{ssn: 8}`}.cluster()
	for _, resource := range in.Resources {
		if resource.Object.GetName() == "by-name" {
			resource.Object.SetCreationTimestamp(metav1.NewTime(time.Unix(2, 0)))
		} else {
			resource.Object.SetCreationTimestamp(metav1.NewTime(time.Unix(1, 0)))
		}
	}
	expectStates(t, compile.Compile(in, nil), states{"Subsystem/by-name": compile.Faulty}, `"early"`)
}

func TestAResourceMadeAgainHasNoLastGoodVersion(t *testing.T) {
	before := compile.Compile(specs{}.cluster(), nil)
	in := specs{"Subsystem/hlr": `{pointCode: none, ssn: 6}`}.cluster()
	for _, resource := range in.Resources {
		resource.Object.SetUID("new")
	}
	expectStates(t, compile.Compile(in, before.InService), states{"Subsystem/hlr": compile.Faulty}, `no PointCode named "none"`)
}

func TestWithoutASignallingPointOtherFaultsAreStillFound(t *testing.T) {
	result := compile.Compile(specs{"SignallingPoint/stp": "", "Subsystem/hlr": `{pointCode: none, ssn: 6}`}.files(), nil)
	if len(result.Faults) != 2 || result.Faults[0].Reason != compile.NoSignallingPoint || result.Faults[1].Reason != compile.MissingReference {
		t.Errorf("faults:\n%s", result.Faults)
	}
	if state := unusual(result)["Peer/a"]; state != compile.Waiting || len(result.Snapshot.Peers)+len(result.InService) > 0 {
		t.Errorf("Peer/a is %s, and %d resources are in service", state, len(result.InService))
	}
}

func TestRoutesThroughAFaultyPeerAreLeftOut(t *testing.T) {
	result := compile.Compile(specs{"Peer/a": `{routingContext: -1, accept: {listener: m3ua, from: [127.0.0.1]}}`}.files(), nil)
	routes := result.Snapshot.PointCodeAt(wire.NameID("home"), 201).Routes
	if len(routes) != 1 || routes[0].Peer != wire.NameID("b") || !strings.Contains(result.Warnings.String(), `Peer "a" has faults`) {
		t.Errorf("routes %v; warnings:\n%s", routes, result.Warnings)
	}
}

// Whatever the edits, the order of the input does not matter, a second compile
// changes nothing, and no resource that was left alone goes out of service.
func TestRandomEdits(t *testing.T) {
	variants := map[string][]string{}
	for _, name := range []string{"a", "b", "c"} {
		for n := range 4 {
			other := string(rune('a' + n))
			variants["Peer/"+name] = append(variants["Peer/"+name],
				fmt.Sprintf(`{routingContext: %d, accept: {listener: m3ua, from: [127.0.0.1]}}`, 2-n))
			variants["PointCode/"+name] = append(variants["PointCode/"+name],
				fmt.Sprintf(`{code: %d, routes: [{peer: %s}]}`, 201+n%3, other))
			variants["GTRule/"+name] = append(variants["GTRule/"+name],
				fmt.Sprintf(`{match: {prefixes: ["3%d"]}, translate: {targets: [{pointCode: %s}]}}`, 3+n%3, other))
		}
	}
	var pool []compile.Resource
	for _, kind := range []string{"Peer", "PointCode", "GTRule"} {
		for _, name := range []string{"a", "b", "c"} {
			var documents []string
			for _, spec := range variants[kind+"/"+name] {
				documents = append(documents, loadtest.Resource(v1alpha1.Kind(kind), name, spec))
			}
			pool = append(pool, loadtest.Input(documents...).Resources...)
		}
	}
	start := compile.Compile(specs{}.files(), nil).InService
	rapid.Check(t, func(t *rapid.T) {
		written, lastGood := compile.Versions{}, start
		for key, resource := range start {
			written[key] = resource
		}
		for _, edits := range rapid.SliceOfN(rapid.SliceOfN(rapid.IntRange(0, len(pool)-1), 1, 4), 1, 5).Draw(t, "edits") {
			for _, i := range edits {
				written[compile.KeyOf(pool[i].Object)] = pool[i]
			}
			var in, shuffled compile.Input
			for _, resource := range written {
				in.Resources = append(in.Resources, resource)
			}
			shuffled.Resources = slices.Clone(in.Resources)
			slices.Reverse(shuffled.Resources)
			result, other := compile.Compile(in, lastGood), compile.Compile(shuffled, lastGood)
			if other.Snapshot.ID != result.Snapshot.ID || other.Faults.String() != result.Faults.String() {
				t.Fatalf("the order mattered:\n%s\nagainst\n%s", result.Faults, other.Faults)
			}
			if again := compile.Compile(in, result.InService); again.Snapshot.ID != result.Snapshot.ID {
				t.Fatalf("a second compile differed:\n%s\nagainst\n%s", result.Faults, again.Faults)
			}
			for key := range lastGood {
				if _, ok := result.InService[key]; !ok {
					t.Fatalf("%s went out of service:\n%s", key, result.Faults)
				}
			}
			lastGood = result.InService
		}
	})
}
