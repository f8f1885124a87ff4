package config_test

import (
	"testing"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/internal/load/loadtest"
)

// badResources are wrong in themselves. The API server must refuse them too.
var badResources = []struct {
	kind        v1alpha1.Kind
	spec, field string
}{
	{"SignallingPoint", `{networks: []}`, "spec.networks"},
	{"SignallingPoint", `{networks: [{name: a}]}`, "spec.networks[0].localCode"},
	{"SignallingPoint", `{networks: [{name: a, localCode: 1}, {name: a, localCode: 2}]}`, "spec.networks[1]"},
	{"SignallingPoint", `{networks: [{name: a, localCode: 1, aliases: [0-256-0]}]}`, "spec.networks[0].aliases[0]"},
	{"SignallingPoint", `{networks: [{name: a, localCode: 1, indicator: national}]}`, "spec.networks[0].indicator"},
	{"SignallingPoint", `{networks: [{name: a, localCode: 1}], listeners: [{name: l, port: 65536}]}`, "spec.listeners[0].port"},
	{"SignallingPoint", `{networks: [{name: a, localCode: 1}], listeners: [{name: l, address: 1.2.3}]}`, "spec.listeners[0].address"},
	{"SignallingPoint", `{networks: [{name: a, localCode: 1}], timers: {statInfo: 5}}`, "spec.timers.statInfo"},
	{"SignallingPoint", `{networks: [{name: a, localCode: 1}], timers: {statInfo: 0s}}`, "spec.timers.statInfo"},
	{"SignallingPoint", `{networks: [{name: a, localCode: 1}], timers: {sctpFailure: 2s}}`, "spec.timers.sctpFailure"},
	{"SignallingPoint", `{networks: [{name: a, localCode: 1, aliases: [0-0-2, 1]}]}`, "spec.networks[0].aliases"},
	{"SignallingPoint", `{networks: [{name: a, localCode: 1}], listeners: [{name: a}, {name: b, port: 2905}]}`, "spec.listeners"},
	{"Peer", `{routingContext: 1}`, "spec"},
	{"Peer", `{accept: {listener: l}}`, "spec.accept.from"},
	{"Peer", `{accept: {listener: l, from: [10.0.0.0/33]}}`, "spec.accept.from[0]"},
	{"Peer", `{routingContext: 4294967296, accept: {listener: l, from: [10.0.0.1]}}`, "spec.routingContext"},
	{"Peer", `{rol: SG, connect: {addresses: [10.0.0.1]}}`, "spec.rol"},
	{"PointCode", `{code: 16384, routes: [{peer: a}]}`, "spec.code"},
	{"PointCode", `{code: "16384", routes: [{peer: a}]}`, "spec.code"},
	{"PointCode", `{code: 8-0-0, routes: [{peer: a}]}`, "spec.code"},
	{"PointCode", `{code: 0.12.4, routes: [{peer: a}]}`, "spec.code"},
	{"PointCode", `{code: 1, routes: [{peer: a}, {peer: a, priority: 1}]}`, "spec.routes[1]"},
	{"PointCode", `{code: 1, routes: [{peer: no}]}`, "spec.routes[0].peer"},
	{"PointCode", `{code: 1, routes: [{peer: a}], sccp: {maxMessageSize: 5000}}`, "spec.sccp.maxMessageSize"},
	{"Subsystem", `{ssn: 1}`, "spec.ssn"},
	{"Subsystem", `{ssn: "6"}`, "spec.ssn"},
	{"GTRule", `{match: {prefixes: [0034]}, translate: {targets: [{pointCode: a}]}}`, "spec.match.prefixes[0]"},
	{"GTRule", `{match: {prefixes: ["+34"]}, translate: {targets: [{pointCode: a}]}}`, "spec.match.prefixes[0]"},
	{"GTRule", `{match: {ranges: [{from: "20", to: "10"}]}, translate: {targets: [{pointCode: a}]}}`, "spec.match.ranges[0]"},
	{"GTRule", `{match: {gti: 1, tt: 0}, translate: {targets: [{pointCode: a}]}}`, "spec.match.tt"},
	{"GTRule", `{match: {}, modify: {digits: [{delete: 1, pass: 1}]}, translate: {targets: [{pointCode: a}]}}`, "spec.modify.digits[0]"},
	{"GTRule", `{match: {}}`, "spec.translate"},
	{"NumberTable", `{source: {}}`, "spec.source"},
	{"ScreeningPolicy", `{peers: [a], rules: [{action: Drop}]}`, "spec.rules[0].action"},
	{"ScreeningPolicy", `{peers: [a], rules: [{action: Allow, match: {messageTypes: [IAM]}}]}`, "spec.rules[0].match.messageTypes[0]"},
	{"TrunkGroup", `{circuits: "1-15"}`, "spec"},
	{"TrunkGroup", `{pointCode: a, circuits: "1 to 15"}`, "spec.circuits"},
	{"CallRoute", `{match: {prefixes: ["34"]}, trunkGroups: []}`, "spec.trunkGroups"},
}

func TestBadResourcesAreRefusedByTheSchema(t *testing.T) {
	var documents []string
	for _, c := range badResources {
		documents = append(documents, loadtest.Resource(c.kind, "sample", c.spec))
	}
	for i, resource := range loadtest.Input(documents...).Resources {
		if c := badResources[i]; len(resource.Faults) != 1 || resource.Faults[0].Field != c.field {
			t.Errorf("%s %s: got %q, want one fault of %s", c.kind, c.spec, resource.Faults, c.field)
		}
	}
}
