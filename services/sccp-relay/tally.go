package relay

import (
	"maps"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/internal/snapshot"
	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/sccp"
)

const (
	messageTypes = sccp.LUDTS + 1
	returnCauses = sccp.ReturnSegmentationFailure + 1
	classes      = 4

	// maxSeries bounds the GTRules, and likewise the screening rules, that are
	// counted by name. The first to be hit get the places; the rest share one.
	maxSeries = 1000
	// others is no valid name of a resource.
	others = "(others)"
)

// counts are the measurements that do not depend on the configuration.
type counts struct {
	received           [messageTypes][classes]uint64
	changes            [messageTypes][messageTypes]uint64
	failures, returned [returnCauses]uint64
	shed               [sccp.MaxImportance + 1]uint64

	translations, local, syntaxErrors, segmented, truncated, congestionReports uint64
}

// tally is what one router has counted. The counters are plain, since a router
// has one user at a time.
type tally struct {
	counts
	// rules and policies belong to the snapshot in service, and hold only what
	// has not yet been moved to a ledger.
	rules    []ruleCounts
	policies map[*snapshot.ScreeningPolicy][]uint64
}

type ruleCounts struct{ ported, unanswered uint64 }

func (t *tally) screenHits(policy *snapshot.ScreeningPolicy) []uint64 {
	if t.policies[policy] == nil {
		t.policies[policy] = make([]uint64, len(policy.Rules)+1)
	}
	return t.policies[policy]
}

// ledger holds the counts of rules by name, across configurations.
type ledger struct {
	rules     map[string]ruleCounts
	screening map[screeningSeries]uint64
}

type screeningSeries struct {
	policy, rule string
	action       v1alpha1.ScreeningAction
	mode         v1alpha1.ScreeningMode
}

func newLedger() ledger {
	return ledger{rules: map[string]ruleCounts{}, screening: map[screeningSeries]uint64{}}
}

// take moves a tally's counts of rules, made under snap, into the ledger.
func (l *ledger) take(t *tally, snap *snapshot.Snapshot) {
	for i, counts := range t.rules {
		if counts == (ruleCounts{}) {
			continue
		}
		name := within(l.rules, snap.Rules.Rules()[i].Name, others)
		sum := l.rules[name]
		l.rules[name] = ruleCounts{sum.ported + counts.ported, sum.unanswered + counts.unanswered}
	}
	clear(t.rules)
	for policy, hits := range t.policies {
		for i, count := range hits {
			if count > 0 {
				series := seriesOf(policy, i)
				l.screening[within(l.screening, series, screeningSeries{others, others, series.action, series.mode})] += count
			}
		}
		clear(hits)
	}
}

// within returns key if the map has it or has room for it, and else overflow.
func within[K comparable, V any](series map[K]V, key, overflow K) K {
	if _, known := series[key]; known || len(series) < maxSeries {
		return key
	}
	return overflow
}

func seriesOf(policy *snapshot.ScreeningPolicy, index int) screeningSeries {
	series := screeningSeries{policy.Name, "default", policy.Default, v1alpha1.ModeEnforce}
	if index < len(policy.Rules) {
		series.rule, series.action = policy.Rules[index].Name, policy.Rules[index].Action
	}
	if policy.CountOnly {
		series.mode = v1alpha1.ModeCount
	}
	return series
}

// forget frees the places of the rules and policies that snap no longer has.
func (l *ledger) forget(snap *snapshot.Snapshot) {
	maps.DeleteFunc(l.rules, func(name string, _ ruleCounts) bool {
		return name != others && snap.Rules.ByID(wire.NameID(name)) == nil
	})
	maps.DeleteFunc(l.screening, func(series screeningSeries, _ uint64) bool {
		policy := snap.ScreeningPolicy(wire.NameID(series.policy))
		for i := 0; policy != nil && i <= len(policy.Rules); i++ {
			if now := seriesOf(policy, i); now.rule == series.rule {
				return false
			}
		}
		return series.policy != others
	})
}
