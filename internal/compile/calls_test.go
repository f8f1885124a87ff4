package compile_test

import (
	"fmt"
	"strings"
	"testing"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/internal/compile"
	"siete.dev/siete/internal/load/loadtest"
	"siete.dev/siete/internal/wire"
)

func compileCalls(kind v1alpha1.Kind, spec string) *compile.Result {
	return loadtest.Compile(
		loadtest.Resource(v1alpha1.KindSignallingPoint, "c", `{listeners: [{name: l, transport: TCP}], networks: [
			{name: home, indicator: National, localCode: 200}, {name: world, indicator: International, localCode: 200}]}`),
		loadtest.Resource(v1alpha1.KindPeer, "near", "{network: home, routingContext: 1, accept: {listener: l, from: [127.0.0.1]}}"),
		loadtest.Resource(v1alpha1.KindPeer, "far", "{network: world, routingContext: 2, accept: {listener: l, from: [127.0.0.1]}}"),
		loadtest.Resource(v1alpha1.KindPointCode, "near", "{network: home, code: 300, routes: [{peer: near}]}"),
		loadtest.Resource(v1alpha1.KindPointCode, "far", "{network: world, code: 300, routes: [{peer: far}]}"),
		loadtest.Resource(v1alpha1.KindTrunkGroup, "home", `{pointCode: near, circuits: "1-15"}`),
		loadtest.Resource(v1alpha1.KindTrunkGroup, "abroad", `{pointCode: far, circuits: "1-15"}`),
		loadtest.Resource(v1alpha1.KindTrunkGroup, "border", `{pointCode: far, circuits: "17-31", frontier: true}`),
		loadtest.Resource(v1alpha1.KindTrunkGroup, "cable", `{signalling: No5, circuits: "1-15"}`),
		loadtest.Resource(v1alpha1.KindCallRoute, "first", `{match: {prefixes: ["55"]}, trunkGroups: [home]}`),
		loadtest.Resource(kind, "under-test", "{"+spec+"}"))
}

func TestCallFaultsAndWarnings(t *testing.T) {
	const group, route = v1alpha1.KindTrunkGroup, v1alpha1.KindCallRoute
	for _, test := range []struct {
		kind                 v1alpha1.Kind
		spec, fault, warning string
	}{
		{group, `pointCode: near, circuits: "15-20"`, `circuit 15 overlaps TrunkGroup "home"`, ""},
		{group, `pointCode: near, circuits: " 16 , 17 - 31 "`, "", ""},
		{group, `pointCode: near, circuits: "20-30,25"`, "circuit 25 is listed twice", ""},
		{group, `pointCode: near, circuits: "4090-4096"`, "from 0 to 4095", ""},
		{group, `pointCode: near, circuits: "16..31"`, "must be circuits", ""},
		{group, `pointCode: nowhere, circuits: "1"`, `no PointCode named "nowhere"`, ""},
		{group, `circuits: "1"`, "needs pointCode", ""},
		{group, `signalling: No5, pointCode: near, circuits: "1"`, "", "has no effect"},
		{group, `pointCode: near, circuits: "16", countryCode: "35"`, "has 3 digits", ""},
		{route, `match: {prefixes: ["1"]}, trunkGroups: [hom]`, `no TrunkGroup named "hom"`, ""},
		{route, `match: {prefixes: ["1"], incomingTrunkGroups: [hom]}, trunkGroups: [home]`, `no TrunkGroup named "hom"`, ""},
		{route, `match: {prefixes: ["1"]}, trunkGroups: [cable]`, "only take incoming calls", ""},
		{route, `match: {prefixes: ["1F"]}, trunkGroups: [home]`, "prefixes[0]", ""},
		{route, `match: {prefixes: ["55"]}, trunkGroups: [abroad]`, `already belongs to CallRoute "first"`, ""},
		{route, `match: {prefixes: ["55"], caller: Operator}, trunkGroups: [abroad]`, "", ""},

		// Q.107 bis: six digits, seven under a shared code, and any for frontier and national traffic.
		{route, `match: {prefixes: ["349155", "351215", "1212555", "7495123"]}, minDigits: 6, trunkGroups: [abroad]`, "", ""},
		{route, `match: {prefixes: ["1", "7495"]}, minDigits: 7, trunkGroups: [abroad]`, "", ""},
		{route, `match: {prefixes: ["1", "34"]}, minDigits: 7, trunkGroups: [abroad]`, "", `allows an international route 6 for prefix "34"`},
		{route, `match: {prefixes: ["1"]}, minDigits: 8, trunkGroups: [abroad]`, "", "needs 8 digits before a circuit is chosen"},
		{route, `match: {prefixes: [""]}, minDigits: 7, trunkGroups: [abroad]`, "", "spec.minDigits"},
		{route, `match: {prefixes: ["34"]}, minDigits: 11, trunkGroups: [home]`, "", ""},
		{route, `match: {prefixes: ["33"]}, minDigits: 11, trunkGroups: [border]`, "", ""},
		{route, `match: {prefixes: ["3491555"]}, trunkGroups: [abroad]`, "", "needs 7 digits to be analysed, and Q.107 bis allows an international route 6"},
		{route, `match: {prefixes: ["12125550"]}, trunkGroups: [abroad]`, "", "allows an international route 7 under country code 1"},
		{route, `match: {prefixes: ["3491555"], number: International}, trunkGroups: [home]`, "", "needs 7 digits"},
		{route, `match: {prefixes: ["3491555"]}, trunkGroups: [home]`, "", ""},
		{route, `match: {prefixes: ["33559201"]}, trunkGroups: [border]`, "", ""},
	} {
		result := compileCalls(test.kind, test.spec)
		for want, got := range map[*string]compile.Faults{&test.fault: result.Faults, &test.warning: result.Warnings} {
			if (*want == "") != (len(got) == 0) || !strings.Contains(fmt.Sprint(got), *want) {
				t.Errorf("%s\n got: %v\nwant: %s", test.spec, got, *want)
			}
		}
	}
}

func TestTrunkGroupsThatFaceOneExchangeShareAKey(t *testing.T) {
	config := compileCalls(v1alpha1.KindTrunkGroup, `signalling: Application, circuits: "1"`).Snapshot
	for network, want := range map[string]int{"home": 1, "world": 2} {
		if key, ok := config.ISUPKey(wire.NameID(network), 300); !ok || len(config.Partition(key)) != want {
			t.Errorf("%s: %d trunk groups, want %d", network, len(config.Partition(key)), want)
		}
	}
	if _, ok := config.ISUPKey(wire.NameID("home"), 301); ok {
		t.Error("a point code with no trunk group has a key")
	}
}
