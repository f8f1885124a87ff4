package status

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"siete.dev/siete/internal/bus"
	"siete.dev/siete/internal/netstate"
)

const natsAway = "NATS cannot be reached, so the rest is not known"

// nodeProblems are those that no single entry of a Report shows.
func (v *view) nodeProblems() []string {
	problems := []string{}
	if v.config.Name == "" {
		problems = append(problems, "no configuration is in service, or NATS does not hold it")
	}
	for _, service := range []string{bus.Ingress, bus.Relay, bus.GTT, bus.SCMG} {
		if len(netstate.Serving(v.members, service)) == 0 {
			problems = append(problems, "no "+service+" is ready")
		}
	}
	for _, instance := range slices.Sorted(maps.Keys(v.ingresses)) {
		for _, listener := range v.ingresses[instance].Listeners {
			if listener.Error != "" {
				problems = append(problems, fmt.Sprintf("listener %s on %s: %s", listener.Name, cmp.Or(v.members[instance].Host, instance), listener.Error))
			}
		}
	}
	return problems
}

// condition is the state of one thing, in words.
type condition struct {
	// key is unique, where two things may have one name.
	key, what, state string
	sound            bool
}

// conditions leaves out all that changes with mere traffic.
func (r *Report) conditions() (all []condition) {
	add := func(key, what, state, sound string, remarks ...string) {
		remarks = slices.DeleteFunc(remarks, func(remark string) bool { return remark == "" })
		words := strings.Join(append([]string{state}, remarks...), ", ")
		all = append(all, condition{key + what, what, words, words == sound})
	}
	for _, i := range r.Instances {
		add(i.ID, i.Service+" on "+i.Host, i.State, "Ready", level("congestion", i.Congestion))
	}
	for _, p := range r.Peers {
		add("", "peer "+p.Name, p.State, "Active", level("congestion", p.Congestion), p.Error)
	}
	for _, p := range r.PointCodes {
		add("", "point code "+p.Name, p.State, "Reachable", p.remarks()...)
	}
	for _, s := range r.Subsystems {
		add("", "subsystem "+cmp.Or(s.Name, fmt.Sprintf("%d at %s", s.SSN, s.PointCode)), s.State, "Allowed")
	}
	for _, g := range r.TrunkGroups {
		blocked := ""
		if g.Blocked > 0 && g.Reason == "" {
			blocked = fmt.Sprintf("%d of its circuits blocked", g.Blocked)
		}
		add("", "trunk group "+g.Name, g.State, "Available", g.Reason, blocked)
	}
	for _, t := range r.NumberTables {
		add("", "number table "+t.Name, t.State, "Serving", t.Error)
	}
	return all
}

func (p *PointCode) remarks() []string {
	remarks := []string{level("congestion", p.Congestion), level("SCCP restriction", p.Restriction)}
	if p.SCCPUnavailable {
		remarks = append(remarks, "SCCP unavailable")
	}
	return slices.DeleteFunc(remarks, func(remark string) bool { return remark == "" })
}

func level(of string, value uint8) string {
	if value == 0 {
		return ""
	}
	return fmt.Sprintf("%s level %d", of, value)
}

func (r *Report) problems() (problems []string) {
	if r.ConfigFaults > 0 {
		problems = append(problems, describeFaults(r.ConfigFaults))
	}
	for _, c := range r.conditions() {
		if !c.sound {
			problems = append(problems, c.what+" is "+c.state)
		}
	}
	return problems
}

func describeFaults(count int) string {
	switch count {
	case 0:
		return "the configuration files have no fault"
	case 1:
		return "the configuration files have a fault, so an edit is not in service: see the log or siete check"
	default:
		return fmt.Sprintf("the configuration files have %d faults, so an edit is not in service: see the log or siete check", count)
	}
}

// changes says, a sentence each, how the state differs from an earlier one.
func (r *Report) changes(earlier *Report) (changes []string) {
	if r.Snapshot != earlier.Snapshot {
		changes = append(changes, "the configuration is now "+shortID(r.Snapshot))
	}
	if r.ConfigFaults != earlier.ConfigFaults {
		changes = append(changes, describeFaults(r.ConfigFaults))
	}
	changes = append(changes, without(r.otherProblems(), earlier.Problems)...)
	for _, problem := range without(earlier.otherProblems(), r.Problems) {
		changes = append(changes, "no longer true: "+problem)
	}
	before := map[string]string{}
	for _, c := range earlier.conditions() {
		before[c.key] = c.state
	}
	for _, c := range r.conditions() {
		if was, existed := before[c.key]; !existed {
			changes = append(changes, c.what+" is "+c.state)
		} else if was != c.state {
			changes = append(changes, fmt.Sprintf("%s is %s (was %s)", c.what, c.state, was))
		}
		delete(before, c.key)
	}
	for _, c := range earlier.conditions() {
		if _, gone := before[c.key]; gone {
			changes = append(changes, c.what+" is gone")
		}
	}
	return changes
}

// otherProblems are those that no entry of the report shows.
func (r *Report) otherProblems() []string { return without(r.Problems, r.problems()) }

func without(all, some []string) []string {
	some = slices.Sorted(slices.Values(some))
	return slices.DeleteFunc(slices.Clone(all), func(text string) bool {
		_, found := slices.BinarySearch(some, text)
		return found
	})
}

func shortID(id string) string { return id[:min(len(id), 12)] }
