package compile_test

import (
	"strings"
	"testing"

	"siete.dev/siete/internal/load/loadtest"
)

func TestSubsystemsAndTheirTimers(t *testing.T) {
	const both = "{networks: [{name: a, localCode: 1}, {name: b, localCode: 1}], timers: {"
	for _, test := range []struct{ timers, subsystem, fault, warning string }{
		{subsystem: "{ssn: 6, mate: near, concerned: [near, far]}"},
		{subsystem: "{ssn: 6, mate: nobody}", fault: `no PointCode named "nobody"`},
		{subsystem: "{ssn: 6, pointCode: near, mate: far}", fault: "only a local subsystem"},
		{subsystem: "{ssn: 6, pointCode: near, concerned: [far]}", warning: "in another network"},
		{subsystem: "{ssn: 6, concerned: [red]}", warning: "Red Book"},
		{subsystem: "{ssn: 6}", timers: "statInfoMax: 1s", fault: "not be less than statInfo"},
		{subsystem: "{ssn: 6}", timers: "statInfo: 1s, statInfoMax: 1s"},
		{subsystem: "{ssn: 6}", timers: "applicationTimeout: 1s", fault: "2s or more"},
		{subsystem: "{ssn: 6}", timers: "inactivityReceive: 5m", warning: "no longer than inactivitySend"},
	} {
		result := loadtest.Compile(
			loadtest.Resource("SignallingPoint", "stp", both+test.timers+"}}"),
			loadtest.Resource("Peer", "a", "{network: a, connect: {transport: TCP, addresses: [127.0.0.1]}}"),
			loadtest.Resource("Peer", "b", "{network: b, connect: {transport: TCP, addresses: [127.0.0.2]}}"),
			loadtest.Resource("PointCode", "near", "{network: a, code: 2, routes: [{peer: a}]}"),
			loadtest.Resource("PointCode", "red", "{network: a, code: 3, routes: [{peer: a}], sccp: {edition: RedBook}}"),
			loadtest.Resource("PointCode", "far", "{network: b, code: 2, routes: [{peer: b}]}"),
			loadtest.Resource("Subsystem", "s", test.subsystem))
		for _, pair := range [][2]string{{result.Faults.String(), test.fault}, {result.Warnings.String(), test.warning}} {
			if got, want := pair[0], pair[1]; !strings.Contains(got, want) || want == "" && got != "" {
				t.Errorf("%s %s: got %q, want %q", test.subsystem, test.timers, got, want)
			}
		}
	}
}
