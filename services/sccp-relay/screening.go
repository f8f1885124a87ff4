package relay

import (
	"slices"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/internal/routing"
	"siete.dev/siete/internal/snapshot"
	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/sccp"
)

// screen is a peer's policy, if it has one, with its counters.
type screen struct {
	*snapshot.ScreeningPolicy
	peer wire.ID
	// hits has a counter for each rule, and a last one for the default.
	hits []uint64
}

func (s *screen) enforces() bool { return s.ScreeningPolicy != nil && !s.CountOnly }

// screenOf remembers its last answer, since a peer's messages come in runs.
func (r *router) screenOf(peer wire.ID) *screen {
	if r.screen.peer != peer {
		r.screen = screen{ScreeningPolicy: r.view.Snapshot.Screening(peer), peer: peer}
		if policy := r.screen.ScreeningPolicy; policy != nil {
			r.screen.hits = r.tally.screenHits(policy)
		}
	}
	return &r.screen
}

// admit judges the message (Q.715 §6.2.3.8). If it may not pass, its fate is written.
func (r *router) admit(policy *screen) bool {
	action, index := policy.Default, 0
	for ; index < len(policy.Rules); index++ {
		if rule := &policy.Rules[index]; r.matches(rule) {
			action = rule.Action
			break
		}
	}
	policy.hits[index]++
	if policy.CountOnly || action == v1alpha1.ActionAllow {
		return true
	}
	r.head.Rule = policy.ID
	if action == v1alpha1.ActionReturn {
		r.sendBack(wire.Screened)
	} else {
		r.discard(wire.Screened)
	}
	return false
}

func (r *router) matches(rule *snapshot.ScreeningRule) bool {
	m := &r.message
	if len(rule.Origins) > 0 {
		if origin := r.from.PointCode(r.in.OPC); origin == nil || !slices.Contains(rule.Origins, origin.ID) {
			return false
		}
	}
	return (rule.MessageTypes == 0 || rule.MessageTypes&(1<<m.Type) != 0) &&
		(len(rule.CalledSSNs) == 0 || m.HasCalled && slices.Contains(rule.CalledSSNs, m.Called.SSN)) &&
		(len(rule.CallingPrefixes) == 0 || beginsWithAny(&m.Calling.Title, rule.CallingPrefixes)) &&
		(len(rule.CalledPrefixes) == 0 || beginsWithAny(&m.Called.Title, rule.CalledPrefixes))
}

// beginsWithAny searches sorted prefixes of which none begins with another.
func beginsWithAny(title *sccp.GlobalTitle, prefixes []string) bool {
	if !routing.Translatable(title) {
		return false
	}
	_, found := slices.BinarySearchFunc(prefixes, title.Digits, func(prefix string, digits sccp.Digits) int {
		for i := range len(prefix) {
			if i == digits.Len() {
				return 1
			}
			if order := int(prefix[i]) - int("0123456789abcdef"[digits.At(i)]); order != 0 {
				return order
			}
		}
		return 0
	})
	return found
}
