package compile

import (
	"cmp"
	"reflect"
	"slices"
	"strings"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/internal/snapshot"
	"siete.dev/siete/pkg/sccp"
)

func compileScreeningPolicies(c *compiler) {
	holders := map[v1alpha1.Name]string{}
	c.snap.ScreeningPolicies = nil
	for r, resource := range each[*v1alpha1.ScreeningPolicy](c) {
		spec := &resource.Spec
		policy := &snapshot.ScreeningPolicy{
			Ref:       r.ref,
			Peers:     r.referAll(v1alpha1.KindPeer, "spec.peers", spec.Peers),
			CountOnly: spec.Mode == v1alpha1.ModeCount,
			Default:   cmp.Or(spec.Default, v1alpha1.ActionAllow),
		}
		for i, peer := range spec.Peers {
			if holder, taken := holders[peer]; taken {
				r.conflict(item("spec.peers", i), "Peer %q is already judged by ScreeningPolicy %q", peer, holder)
			}
		}
		policy.Rules = compileScreeningRules(r, spec.Rules)
		if !r.ok() {
			continue
		}
		for _, peer := range spec.Peers {
			holders[peer] = r.ref.Name
		}
		c.snap.ScreeningPolicies = append(c.snap.ScreeningPolicies, policy)
	}
}

func compileScreeningRules(r *report, specs []v1alpha1.ScreeningRule) []snapshot.ScreeningRule {
	var rules []snapshot.ScreeningRule
	taken := map[v1alpha1.Name]bool{"default": true}
	for i := range specs {
		field, name := item("spec.rules", i), specs[i].Name
		if taken[name] {
			r.fault(field+".name", "%q already names a counter of this policy", name)
		}
		taken[name] = name != ""
		if i < len(specs)-1 && reflect.ValueOf(specs[i].Match).IsZero() {
			r.warn(field+".match", "this rule matches every message, so those after it are never tried")
		}
		if rule, canMatch := compileScreeningRule(r, field, &specs[i]); canMatch {
			rule.Name = cmp.Or(string(name), item("rules", i))
			rules = append(rules, rule)
		}
	}
	return rules
}

// shortestPrefixes sorts prefixes and leaves out those that another covers.
func shortestPrefixes(list []v1alpha1.Digits) []string {
	var kept []string
	for _, prefix := range slices.Sorted(slices.Values(lowerDigits(list))) {
		if len(kept) == 0 || !strings.HasPrefix(prefix, kept[len(kept)-1]) {
			kept = append(kept, prefix)
		}
	}
	return kept
}

func compileScreeningRule(r *report, field string, spec *v1alpha1.ScreeningRule) (rule snapshot.ScreeningRule, canMatch bool) {
	rule = snapshot.ScreeningRule{
		Action:          cmp.Or(spec.Action, v1alpha1.ActionAllow),
		CallingPrefixes: shortestPrefixes(spec.Match.CallingPrefixes),
		CalledPrefixes:  shortestPrefixes(spec.Match.CalledPrefixes),
		Origins:         r.referAll(v1alpha1.KindPointCode, field+".match.origins", spec.Match.Origins),
	}
	for kind := sccp.CR; kind.Known(); kind++ {
		if slices.Contains(spec.Match.MessageTypes, kind.String()) {
			rule.MessageTypes |= 1 << kind
		}
	}
	for _, ssn := range spec.Match.CalledSSNs {
		rule.CalledSSNs = append(rule.CalledSSNs, uint8(ssn))
	}
	return rule, len(rule.Origins) > 0 || len(spec.Match.Origins) == 0
}
