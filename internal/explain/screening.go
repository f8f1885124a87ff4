package explain

import (
	"fmt"
	"slices"
	"strings"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/internal/snapshot"
	"siete.dev/siete/internal/table"
)

// screeningNotes names each policy that could stop the message before it is
// translated. Which does depends on its peer and type, which a Request lacks.
func (t *translation) screeningNotes() (notes []string) {
	for _, policy := range t.snap.ScreeningPolicies {
		peers := t.possiblePeers(policy)
		if rule, action := t.firstRefusal(policy); len(peers) > 0 && !policy.CountOnly && action != v1alpha1.ActionAllow {
			notes = append(notes, fmt.Sprintf("From %s, ScreeningPolicy %s may %s it first (%s).", oneOf(peers), policy.Name, strings.ToLower(string(action)), rule))
		}
	}
	return notes
}

// possiblePeers names those of a policy's peers that the message could come from.
func (t *translation) possiblePeers(policy *snapshot.ScreeningPolicy) (names []string) {
	origin := t.snap.PointCodeAt(t.query.Network, t.query.OPC)
	for _, id := range policy.Peers {
		peer := t.snap.Peer(id)
		routed := origin != nil && slices.ContainsFunc(origin.Routes, func(route snapshot.Route) bool { return route.Peer == id })
		if peer != nil && peer.Network == t.query.Network && (routed || peer.AnyOrigin || t.query.OPC == anyOrigin) {
			names = append(names, peer.Name)
		}
	}
	return names
}

// firstRefusal passes over a rule that allows the message unless it surely matches.
func (t *translation) firstRefusal(policy *snapshot.ScreeningPolicy) (rule string, action v1alpha1.ScreeningAction) {
	for i := range policy.Rules {
		r := &policy.Rules[i]
		if may, must := t.screenedBy(r); must || may && r.Action != v1alpha1.ActionAllow {
			return r.Name, r.Action
		}
	}
	return "default", policy.Default
}

// screenedBy says whether a rule matches some, and whether all, of the messages that the query describes.
func (t *translation) screenedBy(rule *snapshot.ScreeningRule) (may, must bool) {
	q, origin := t.query, t.snap.PointCodeAt(t.query.Network, t.query.OPC)
	may, must = true, rule.MessageTypes == 0
	field := func(listed int, given, matches bool) {
		may, must = may && (listed == 0 || !given || matches), must && (listed == 0 || given && matches)
	}
	field(len(rule.CalledPrefixes), true, beginsWithAny(q.Called.Digits, rule.CalledPrefixes))
	field(len(rule.CallingPrefixes), q.Calling.Len > 0, beginsWithAny(q.Calling, rule.CallingPrefixes))
	field(len(rule.CalledSSNs), q.SSN != 0, slices.Contains(rule.CalledSSNs, q.SSN))
	field(len(rule.Origins), q.OPC != anyOrigin, origin != nil && slices.Contains(rule.Origins, origin.ID))
	return may, must
}

func beginsWithAny(digits table.Digits, prefixes []string) bool {
	text := strings.ToLower(digits.String())
	return slices.ContainsFunc(prefixes, func(prefix string) bool { return strings.HasPrefix(text, prefix) })
}
