package explain_test

import (
	"encoding/json"
	"strings"
	"testing"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/internal/explain"
	"siete.dev/siete/internal/load/loadtest"
)

func TestExplainCall(t *testing.T) {
	config := loadtest.Snapshot(t,
		loadtest.Resource(v1alpha1.KindSignallingPoint, "c", "{networks: [{name: world, indicator: International, localCode: 200}], listeners: [{name: l, transport: TCP}]}"),
		loadtest.Resource(v1alpha1.KindPeer, "sg", "{accept: {listener: l, from: [127.0.0.1]}}"),
		loadtest.Resource(v1alpha1.KindPointCode, "madrid", "{code: 300, routes: [{peer: sg}]}"),
		loadtest.Resource(v1alpha1.KindTrunkGroup, "direct", `{pointCode: madrid, circuits: "1-15", countryCode: "34"}`),
		loadtest.Resource(v1alpha1.KindTrunkGroup, "desk", `{signalling: Application, circuits: "1-15"}`),
		loadtest.Resource(v1alpha1.KindCallRoute, "spain", `{match: {prefixes: ["34"]}, minDigits: 5, trunkGroups: [direct, desk]}`),
		loadtest.Resource(v1alpha1.KindCallRoute, "assist", `{match: {prefixes: ["34"], caller: Operator}, trunkGroups: [desk]}`),
		loadtest.Resource(v1alpha1.KindCallRoute, "zone", `{match: {prefixes: ["3"], number: International}, trunkGroups: [desk]}`))
	e, err := explain.Node{Snapshot: config}.Explain(t.Context(), &explain.Request{Digits: "3491555"})
	if err != nil {
		t.Fatal(err)
	}
	if encoded, _ := json.Marshal(e); !strings.HasPrefix(string(encoded), `{"live":false,"call":{`) || !strings.HasPrefix(e.String(), "Call to") {
		t.Errorf("a node with no GTRule explains more than the call:\n%s\n%s", encoded, e)
	}
	for _, test := range []struct {
		request explain.CallRequest
		want    string
	}{
		{explain.CallRequest{Digits: "+34 91-555"}, `Call to  3491555, international, country code 34
Route    CallRoute spain, by prefix "34"
Not      CallRoute assist, prefix "34": the call does not fit its match.caller
Not      CallRoute zone, prefix "3": its prefix is shorter
Choice 1 TrunkGroup direct, to madrid (point code 300), as 91555
Choice 2 TrunkGroup desk, to an application, as +3491555
`},
		{explain.CallRequest{Digits: "34B", Operator: true}, `Not      CallRoute spain, prefix "34": it asks less of the call`},
		{explain.CallRequest{Digits: "(+34) 91.55.5"}, "Call to  3491555, international"},
		{explain.CallRequest{Digits: "349"}, "Release  cause 28"},
		{explain.CallRequest{Digits: "44"}, "Release  cause 3 "},
		{explain.CallRequest{Digits: "4x"}, "made of the digits"},
		{explain.CallRequest{Digits: "34", From: "nowhere"}, `no TrunkGroup named "nowhere"`},
	} {
		var got string
		if e, err := explain.Call(config, test.request); err != nil {
			got = err.Error()
		} else {
			got = e.String()
		}
		if !strings.Contains(got, test.want) {
			t.Errorf("%+v gave\n%s\nwant\n%s", test.request, got, test.want)
		}
	}
}
