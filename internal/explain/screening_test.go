package explain_test

import (
	"strings"
	"testing"

	"siete.dev/siete/internal/explain"
	"siete.dev/siete/internal/load/loadtest"
)

func TestNoteOfScreening(t *testing.T) {
	node := explain.Node{Snapshot: loadtest.Snapshot(t,
		loadtest.Resource("SignallingPoint", "stp", `{listeners: [{name: m3ua}], networks: [{name: home, localCode: 100}]}`),
		loadtest.Resource("Peer", "msc", "{routingContext: 1, accept: {listener: m3ua, from: [127.0.0.1]}}"),
		loadtest.Resource("Peer", "hub", "{routingContext: 2, accept: {listener: m3ua, from: [127.0.0.1]}}"),
		loadtest.Resource("PointCode", "msc", "{code: 201, routes: [{peer: msc}]}"),
		loadtest.Resource("PointCode", "hub", "{code: 301, routes: [{peer: hub}]}"),
		loadtest.Resource("ScreeningPolicy", "trial", "{peers: [msc], mode: Count, default: Discard}"),
		loadtest.Resource("ScreeningPolicy", "border", `{peers: [hub], default: Discard, rules: [
		  {name: spoofed, action: Return, match: {callingPrefixes: ["34"]}}, {match: {messageTypes: [UDTS]}},
		  {match: {calledPrefixes: ["34B"], calledSSNs: [6]}}]}`))}
	const spoofed, rest = "From hub, ScreeningPolicy border may return it first (spoofed).", "From hub, ScreeningPolicy border may discard it first (default)."
	for _, c := range []struct {
		request explain.Request
		want    string
	}{
		{explain.Request{Digits: "34b1"}, spoofed},
		{explain.Request{Digits: "34b1", Origin: "hub", Calling: "341", SSN: 6}, spoofed},
		{explain.Request{Digits: "34b1", Origin: "msc"}, ""},
		{explain.Request{Digits: "34b1", Calling: "44", SSN: 6}, ""},
		{explain.Request{Digits: "34b1", Calling: "44"}, rest},
		{explain.Request{Digits: "3401", Calling: "44", SSN: 6}, rest},
	} {
		got, err := node.Explain(t.Context(), &c.request)
		if err != nil || strings.Join(got.Notes, "\n") != c.want {
			t.Errorf("%+v: got %v, %v; want %q", c.request, got, err, c.want)
		}
	}
}
