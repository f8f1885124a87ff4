package relay

import (
	"cmp"

	"siete.dev/siete/internal/routing"
	"siete.dev/siete/internal/table"
	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/sccp"
)

// translate finds the next node, and gives the message the addresses that its
// rule asks for (Q.714 §2.4.5).
func (r *router) translate() (*table.Target, wire.Reason) {
	m, result := &r.message, &r.result
	if !routing.Translatable(&m.Called.Title) {
		return nil, wire.NoTranslator
	}
	routing.Query(&r.query, m, r.head.Network, &r.head.Label)
	r.view.Snapshot.Rules.Translate(&r.query, &r.view, result)
	if result.Ask {
		r.port()
	}
	rule := result.Rule
	if rule == nil {
		return nil, result.Reason
	}
	if result.Reason == wire.Unreachable && r.tooNew(rule) {
		rule = r.translateAsBefore()
	}
	r.head.Rule = rule.ID
	if result.Reason == wire.SubsystemProhibited {
		if preferred := &rule.Targets[rule.Preference(result.Share)[0]]; preferred.Local {
			r.prohibited = cmp.Or(preferred.SSN, m.Called.SSN)
		}
	}
	if result.Reason != wire.NoReason {
		return nil, result.Reason
	}
	r.readdress(rule)
	return result.Target, wire.NoReason
}

// tooNew reports a rule with a target that was configured a moment ago. A batch
// may have left its ingress before that had a route to the target.
func (r *router) tooNew(rule *table.Rule) bool {
	if r.former == nil {
		return false
	}
	for i := range rule.Targets {
		if t := &rule.Targets[i]; !t.Local && r.former.PointCodeAt(t.Network, t.Code) == nil {
			return true
		}
	}
	return false
}

// translateAsBefore lets the former rules decide, if they find a way.
func (r *router) translateAsBefore() *table.Rule {
	failed := r.result.Rule
	r.former.Rules.Translate(&r.query, &r.view, &r.result)
	if r.result.Target == nil {
		r.result.Rule, r.result.Reason = failed, wire.Unreachable
	}
	return r.result.Rule
}

func (r *router) readdress(rule *table.Rule) {
	called, calling, result := &r.message.Called, &r.message.Calling, &r.result
	if result.Changed {
		called.Title = routing.GlobalTitle(result.Called)
	}
	if result.SSN != sccp.SSNUnknown {
		called.HasSSN, called.SSN = true, result.SSN
	}
	called.RouteOnSSN = rule.RouteOnSSN
	if called.RouteOnSSN && called.HasPointCode {
		called.PointCode = result.Target.Code
		if result.Target.Local {
			called.PointCode = r.head.DPC
		}
	}
	if rule.ModifyCalling != nil && routing.Translatable(&calling.Title) {
		r.ruleCalling = convert(calling, rule.ModifyCalling, r.ruleCalling)
	}
}

// convert changes an address's title, with buffer for its new digits. An address
// that loses its title can only route on SSN.
func convert(a *sccp.Address, modify *table.Modify, buffer []byte) []byte {
	title, buffer := modify.Apply(routing.Title(&a.Title), buffer)
	a.Title = routing.GlobalTitle(title)
	a.RouteOnSSN = a.RouteOnSSN || title.GTI == 0
	return buffer
}
