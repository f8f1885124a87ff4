package explain_test

import (
	"context"
	"strings"
	"testing"

	"siete.dev/siete/internal/explain"
	"siete.dev/siete/internal/load/loadtest"
	"siete.dev/siete/internal/table"
)

func translator(t *testing.T) explain.Node {
	t.Helper()
	rule := func(name, match, rest string) string {
		return loadtest.Resource("GTRule", name, "{match: {"+match+"}, "+rest+"}")
	}
	const toMSC = "translate: {targets: [{pointCode: msc}]}"
	snap := loadtest.Snapshot(t,
		loadtest.Resource("SignallingPoint", "stp", `{listeners: [{name: m3ua}], networks: [{name: home, localCode: 100},
		  {name: world, localCode: 7, sccp: {calledTitles: [{modify: {digits: [{insert: "00"}]}}]}}]}`),
		loadtest.Resource("Peer", "near", "{network: home, routingContext: 1, accept: {listener: m3ua, from: [127.0.0.1]}}"),
		loadtest.Resource("Peer", "far", "{network: world, routingContext: 2, accept: {listener: m3ua, from: [127.0.0.1]}}"),
		loadtest.Resource("PointCode", "msc", "{network: home, code: 201, routes: [{peer: near}]}"),
		loadtest.Resource("PointCode", "hlr-a", "{network: home, code: 301, routes: [{peer: near}]}"),
		loadtest.Resource("PointCode", "hlr-b", "{network: home, code: 302, routes: [{peer: near}]}"),
		loadtest.Resource("PointCode", "hub", "{network: world, code: 301, routes: [{peer: far}]}"),
		loadtest.Resource("NumberTable", "ported", "{source: {file: ported.csv}}"),
		rule("subscribers", `prefixes: ["3460"], np: 1`, `modify: {digits: [{delete: 2}, {insert: "0"}], nai: 3},
		  translate: {routeOn: SSN, targets: [{pointCode: hlr-a, ssn: 6, weight: 3}, {pointCode: hlr-b, ssn: 6}]}`),
		rule("plain", `prefixes: ["3460"]`, toMSC),
		rule("spain", `prefixes: ["34"], tt: 0`, "numberTable: ported, "+toMSC),
		rule("block", `ranges: [{from: "3450", to: "3469"}], tt: 0`, toMSC),
		rule("sms", `prefixes: ["34600"], tt: 7, origins: [msc], callingPrefixes: ["44"]`, toMSC),
		loadtest.Resource("Subsystem", "freephone", "{ssn: 146}"),
		rule("freephone", `prefixes: ["800"], tt: 0`, "translate: {routeOn: SSN, targets: [{ssn: 146}]}"),
		rule("abroad", `prefixes: ["D01"]`, "translate: {targets: [{pointCode: hub}]}"))
	return explain.Node{Snapshot: snap, Numbers: func(_ context.Context, _ string, number table.Digits) (table.Porting, error) {
		if number.String() != "34911" {
			return table.Porting{State: table.NotPorted}, nil
		}
		routing, err := table.ParseDigits("D01")
		return table.Porting{State: table.Ported, RoutingNumber: routing}, err
	}}
}

func TestExplain(t *testing.T) {
	node := translator(t)
	for _, c := range []struct {
		request explain.Request
		want    string
	}{
		{explain.Request{Digits: "+34 600-111", SLS: 12}, `
Title    34600111 (gti 4, tt 0, np 1, nai 4), in network home
Rule     subscribers takes 34600111: prefix 3460, np 1
Lost     sms     prefix 34600, tt 7, from msc, calling 44   tt is 0, no origin was given, no calling title was given
         plain   prefix 3460                                subscribers names more fields
         block   range 3450 to 3469, tt 0                   subscribers covers fewer numbers
         spain   prefix 34, tt 0                            subscribers has a longer prefix
Changes  delete 2    600111
         insert 0    0600111
         set nai 3   0600111 (gti 4, tt 0, np 1, nai 3)
Targets  hlr-a (301) SSN 6   priority 0, weight 3   taken as available   SLS 0-11
         hlr-b (302) SSN 6   priority 0, weight 1   taken as available   SLS 12-15
Result   sent to hlr-b (302) SSN 6, routed on SSN, with title 0600111 (gti 4, tt 0, np 1, nai 3)
`},
		{explain.Request{Digits: "34911"}, `
Title    34911 (gti 4, tt 0, np 1, nai 4), in network home
Rule     spain takes 34911: prefix 34, tt 0
Number   ported: NumberTable ported gives the routing number D01
Rule     abroad takes D0134911: prefix D01
Changes  insert routing number D01        D0134911
         insert 00 (into network world)   00D0134911
Targets  hub (301)   priority 0, weight 1   taken as available   SLS 0-15
Result   sent to hub (301), routed on GT, with title 00D0134911 (gti 4, tt 0, np 1, nai 4)
`},
		{explain.Request{Digits: "34912", GTI: new(uint8(1))}, `
Title    34912 (gti 1, nai 4), in network home
Rule     none takes 34912
Lost     spain   prefix 34, tt 0   a title of gti 1 has no tt
Result   no translation: returned, if it asks to be, with cause 1 (no translation for this specific address)
`},
	} {
		if got, err := node.Explain(t.Context(), &c.request); err != nil || "\n"+got.String() != c.want {
			t.Errorf("got %v\n%v\nwant%s", err, got, c.want)
		}
	}
}

func TestOutcomes(t *testing.T) {
	node := translator(t)
	for want, request := range map[string]explain.Request{
		"sent to hlr-b":                        {Digits: "34601", Down: []string{"hlr-a:6"}},
		"sent to hlr-a":                        {Digits: "34601", Down: []string{"hlr-a:7", "hub"}},
		"with cause 3":                         {Digits: "34601", Down: []string{"hlr-a:6", "302"}},
		"with cause 5":                         {Digits: "34601", Down: []string{"hlr-a", "hlr-b:6"}},
		"sent to msc":                          {Digits: "34600", TT: new(uint8(7)), Origin: "0-25-1", Calling: "447"},
		"title D01 ":                           {Digits: "d01", Origin: "hub"},
		"delivered to this node SSN 146":       {Digits: "800", Down: []string{"100:147"}},
		"subsystem prohibited":                 {Digits: "800", Down: []string{"100:146"}},
		"no PointCode has the code 310":        {Digits: "34601", Down: []string{"310"}},
		"the title has no digits":              {},
		"which is not a digit":                 {Digits: "34x"},
		"a spreadsheet has rounded":            {Digits: "3.46001E+11"},
		"an address holds at most 500":         {Digits: strings.Repeat("1", 501)},
		"gti is 0":                             {Digits: "34", GTI: new(uint8(0))},
		`no PointCode named "mcs"`:             {Digits: "34", Origin: "mcs"},
		"the SignallingPoint has home, world":  {Digits: "34", Network: "moon"},
		"hub is not in the network home":       {Digits: "34", Network: "home", Origin: "hub"},
		"the subsystem number must be from 1 ": {Digits: "34", Down: []string{"msc:0"}},
	} {
		outcome, err := node.Translate(t.Context(), &request)
		if err != nil && !strings.Contains(err.Error(), want) || err == nil && !strings.Contains(outcome.String(), want) {
			t.Errorf("got %v, %v, want %q", outcome, err, want)
		}
	}
}
