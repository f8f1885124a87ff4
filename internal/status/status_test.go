package status

import (
	"slices"
	"testing"
	"time"

	"siete.dev/siete/internal/load/loadtest"
	"siete.dev/siete/internal/netstate"
	"siete.dev/siete/internal/wire"
)

func TestRates(t *testing.T) {
	h, start := history{}, time.Unix(1000, 0)
	at := func(second int) time.Time { return start.Add(time.Duration(second) * time.Second) }
	announce := func(second int, totals map[string]uint64) {
		ingresses := map[string]netstate.Ingress{}
		for instance, total := range totals {
			ingresses[instance] = netstate.Ingress{Counts: netstate.Counts{Received: total}}
		}
		h.record(at(second), ingresses)
	}
	expect := func(when string, second int, want Count) {
		t.Helper()
		if got := h.counts(at(second))[counter{kind: received}]; got != want {
			t.Errorf("%s: got %+v, want %+v", when, got, want)
		}
	}
	announce(0, map[string]uint64{"a": 5000})
	expect("at first sight", 0, Count{Total: 5000})
	for second := 1; second <= 100; second++ {
		announce(second, map[string]uint64{"a": 5000 + 100*uint64(second)})
	}
	expect("in steady traffic", 100, Count{Total: 15000, Rate: 100, Recent: 6000})
	if len(h["a"]) > 63 {
		t.Errorf("%d samples are kept", len(h["a"]))
	}
	announce(100, map[string]uint64{"a": 15000, "b": 1e6})
	expect("when an ingress joins", 100, Count{Total: 1015000, Rate: 100, Recent: 6000})
	announce(110, map[string]uint64{"a": 15000})
	expect("when it has left and traffic has stopped", 110, Count{Total: 15000, Recent: 5000})
	expect("much later", 500, Count{Total: 15000})
	announce(501, map[string]uint64{"a": 15100})
	if got := h.counts(at(501))[counter{kind: received}]; got.Recent != 100 || got.Rate < 10 || got.Rate > 100 {
		t.Errorf("when traffic resumes: got %+v", got)
	}
}

func TestProblemsAndChanges(t *testing.T) {
	config := loadtest.Snapshot(t,
		loadtest.Resource("SignallingPoint", "stp", "{networks: [{name: net, indicator: National, localCode: 100}], listeners: [{name: l}]}"),
		loadtest.Resource("Peer", "hlr", "{accept: {listener: l, from: [127.0.0.1]}}"),
		loadtest.Resource("PointCode", "hlr", "{code: 301, routes: [{peer: hlr}]}"),
		loadtest.Resource("Subsystem", "application", "{ssn: 146}"))
	network := wire.NameID("net")
	v := view{
		config: config, members: map[string]netstate.Member{},
		ingresses: map[string]netstate.Ingress{"i": {
			Peers:  []netstate.Peer{{Name: "hlr", State: netstate.ASActive, ASPs: []netstate.ASP{{Active: true}}}},
			Routes: []netstate.Route{{Network: network, Code: 301, Reach: netstate.Reachable}},
		}},
		sccp: netstate.SCCP{Local: []netstate.LocalSubsystem{{SSN: 146, Replicas: []string{"a"}}}},
	}
	for _, service := range []string{"ingress", "relay", "gtt", "scmg"} {
		v.members[service] = netstate.Member{Service: service, Host: "h", Ready: true, Snapshot: config.ID}
	}
	sound := v.report()
	if len(sound.Problems) > 0 || len(sound.changes(sound)) > 0 {
		t.Fatalf("got %q", sound.Problems)
	}

	delete(v.members, "relay")
	v.members["gtt"] = netstate.Member{Service: "gtt", Host: "h", Ready: true, Snapshot: "older"}
	v.ingresses["i"].Peers[0].ASPs[0].Congestion = 2
	v.sccp = netstate.SCCP{Points: []netstate.SCCPPoint{{Network: network, Code: 301, Prohibited: []int{7}, Reported: 3}}}
	troubled := v.report()
	if want := []string{
		"no relay is ready", "gtt on h is Behind", "peer hlr is Active, congestion level 2", "point code hlr is Reachable, SCCP restriction level 3",
		"subsystem application is Prohibited", "subsystem 7 at hlr is Prohibited",
	}; !slices.Equal(troubled.Problems, want) {
		t.Errorf("got %q", troubled.Problems)
	}
	changes := troubled.changes(sound)
	if len(changes) != 7 || changes[0] != "no relay is ready" || !slices.Contains(changes, "relay on h is gone") || !slices.Contains(changes, "gtt on h is Behind (was Ready)") {
		t.Errorf("got %q", changes)
	}
	if changes = sound.changes(troubled); changes[0] != "no longer true: no relay is ready" {
		t.Errorf("got %q", changes)
	}
}
