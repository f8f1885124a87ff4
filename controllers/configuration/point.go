package configuration

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"siete.dev/siete/controllers/workloads"
	"siete.dev/siete/internal/bus"
	"siete.dev/siete/internal/netstate"
)

var services = []string{bus.Ingress, bus.Relay, bus.GTT, bus.SCMG, bus.ISUP}

// pointState is the state of the signalling point as a whole.
type pointState struct {
	// generation is that of the SignallingPoint which the workloads follow.
	generation int64
	// reason and message say why it is not whole, or are empty.
	reason, message string
	// heard is false during the graceTime, when instances is not known.
	heard               bool
	instances, snapshot string
	warnings, upgrade   string
}

func newPointState(c *compiled, report *workloads.Report, r reading, heard bool) *pointState {
	if report == nil || c.snapshot.Name == "" {
		return nil
	}
	state := &pointState{generation: report.Generation, heard: heard, snapshot: c.snapshot.ID, warnings: strings.Join(report.Warnings, "; ")}
	var counts, missing []string
	for _, service := range services {
		have, wanted := len(netstate.Serving(r.members, service)), report.Replicas[service]
		counts = append(counts, fmt.Sprintf("%s %d/%d", service, have, wanted))
		if have == 0 && wanted > 0 {
			missing = append(missing, service)
		}
	}
	if report.Upgrading != "" {
		state.upgrade = "upgrading " + report.Upgrading + " before the rest"
	}
	state.instances = strings.Join(counts, ", ")
	switch deaf := listenerFault(r.ingresses); {
	case report.Fault != "":
		state.reason, state.message = "WorkloadFailed", report.Fault
	case r.trouble != "":
	case r.unpublished != nil:
		state.reason, state.message = reasonNoNATS, "the configuration cannot be published: "+r.unpublished.Error()
	case deaf != "":
		state.reason, state.message = "ListenerFailed", deaf
	case len(missing) > 0:
		state.reason, state.message = reasonNoInstance, "no pod is ready of "+strings.Join(missing, ", ")
	}
	return state
}

func listenerFault(ingresses map[string]netstate.Ingress) string {
	for _, instance := range slices.Sorted(maps.Keys(ingresses)) {
		for _, listener := range ingresses[instance].Listeners {
			if listener.Error != "" && !ingresses[instance].Draining {
				return fmt.Sprintf("listener %s: %s", listener.Name, listener.Error)
			}
		}
	}
	return ""
}
