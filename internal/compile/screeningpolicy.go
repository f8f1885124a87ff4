package compile

import (
	"cmp"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/internal/snapshot"
)

func compileScreeningPolicies(c *compiler) {
	holders := map[v1alpha1.Name]string{}
	c.snap.ScreeningPolicies = nil
	for r, resource := range each[*v1alpha1.ScreeningPolicy](c) {
		spec := &resource.Spec
		policy := &snapshot.ScreeningPolicy{
			Ref:     r.ref,
			Peers:   r.referAll(v1alpha1.KindPeer, "spec.peers", spec.Peers),
			Default: cmp.Or(spec.Default, v1alpha1.ActionAllow),
		}
		for i, peer := range spec.Peers {
			if holder, taken := holders[peer]; taken {
				r.conflict(item("spec.peers", i), "Peer %q is already judged by ScreeningPolicy %q", peer, holder)
			}
		}
		for i := range spec.Rules {
			if rule, canMatch := compileScreeningRule(r, item("spec.rules", i), &spec.Rules[i]); canMatch {
				policy.Rules = append(policy.Rules, rule)
			}
		}
		if !r.ok() {
			continue
		}
		for _, peer := range spec.Peers {
			holders[peer] = r.ref.Name
		}
		c.snap.ScreeningPolicies = append(c.snap.ScreeningPolicies, policy)
	}
}

func compileScreeningRule(r *report, field string, spec *v1alpha1.ScreeningRule) (rule snapshot.ScreeningRule, canMatch bool) {
	rule = snapshot.ScreeningRule{
		Action:          cmp.Or(spec.Action, v1alpha1.ActionAllow),
		CallingPrefixes: lowerDigits(spec.Match.CallingPrefixes),
		CalledPrefixes:  lowerDigits(spec.Match.CalledPrefixes),
		Origins:         r.referAll(v1alpha1.KindPointCode, field+".match.origins", spec.Match.Origins),
		MessageTypes:    spec.Match.MessageTypes,
	}
	for _, ssn := range spec.Match.CalledSSNs {
		rule.CalledSSNs = append(rule.CalledSSNs, uint8(ssn))
	}
	return rule, len(rule.Origins) > 0 || len(spec.Match.Origins) == 0
}
