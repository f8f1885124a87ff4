package compile

import (
	"slices"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/internal/table"
)

// compileGTRules builds the table as it admits: ties show only there, and must be
// known while rules can still fall back.
func compileGTRules(c *compiler) {
	rules, final := map[string]*admittedRule{}, true
	for r, resource := range each[*v1alpha1.GTRule](c) {
		definition, matches := r.gtRule(&resource.Spec)
		switch e := c.declared[KeyOf(resource)]; {
		case r.ok() && matches:
			rules[definition.Name] = &admittedRule{r, definition, len(rules)}
		case !r.ok() && e.lastGood != nil && !r.lastGood:
			final = false
		}
	}
	if final { // Otherwise another round follows, and a large table is built only then.
		c.snap.Rules = buildTable(rules)
	}
}

// gtRule also reports whether anything is left that the rule could match.
func (r *report) gtRule(spec *v1alpha1.GTRuleSpec) (d table.Definition, matches bool) {
	d.Rule = table.Rule{
		Name:          r.ref.Name,
		Match:         r.gtMatch(&spec.Match),
		Modify:        r.modify("spec.modify", spec.Modify),
		ModifyCalling: r.modify("spec.modifyCalling", spec.ModifyCalling),
		RouteOnSSN:    spec.Translate.RouteOn == v1alpha1.RouteOnSSN,
		Couple:        spec.Translate.Couple,
		Targets:       r.gtTargets(&spec.Translate),
	}
	if spec.Translate.ShareBy == v1alpha1.ShareByTransaction {
		d.ShareBy = table.ByTransaction
	}
	r.portability(spec, &d.Rule)

	d.Prefixes = asStrings(spec.Match.Prefixes)
	for _, digits := range spec.Match.Ranges {
		d.Ranges = append(d.Ranges, table.Range{From: string(digits.From), To: string(digits.To)})
	}
	if len(d.Prefixes)+len(d.Ranges) == 0 {
		d.Prefixes = []string{""}
	}
	// A rule whose origins are all out of service must not come to match any origin.
	return d, len(spec.Match.Origins) == 0 || len(d.Match.Origins) > 0
}

func (r *report) gtMatch(spec *v1alpha1.GTMatch) table.Match {
	match := table.Match{
		GTI: octet(spec.GTI), TT: octet(spec.TT), NP: octet(spec.NP), NAI: octet(spec.NAI),
		CallingPrefixes: lowerDigits(spec.CallingPrefixes),
	}
	if spec.Network != "" {
		if network := r.network("spec.match.network", spec.Network); network != nil {
			match.Network = network.ID
		}
	}
	for i, name := range spec.Origins {
		field := item("spec.match.origins", i)
		switch point := r.pointCode(field, name); {
		case point == nil:
		case match.Network != 0 && point.Network != match.Network && !r.c.standIn:
			r.fault(field, "can never match: PointCode %q is not in the network %q", name, spec.Network)
		default:
			match.Origins = append(match.Origins, table.Origin{Network: point.Network, Code: point.Code})
		}
	}
	return match
}

func (r *report) gtTargets(spec *v1alpha1.GTTranslate) []table.Target {
	var targets []table.Target
	for i, t := range spec.Targets {
		field := item("spec.translate.targets", i)
		target := table.Target{Local: t.PointCode == "", SSN: uint8(t.SSN), Priority: t.Priority, Weight: uint16(t.Weight)}
		if ids := t.Transactions; ids != nil {
			target.Transactions = &table.Transactions{From: uint32(ids.From), To: uint32(ids.To)}
		}
		same := func(other v1alpha1.GTTarget) bool { return other.PointCode == t.PointCode && other.SSN == t.SSN }
		if first := slices.IndexFunc(spec.Targets, same); first < i {
			r.warn(field, "is the same as targets[%d]", first)
		}
		if !target.Local {
			point := r.pointCode(field+".pointCode", t.PointCode)
			if point == nil {
				continue
			}
			target.Name, target.Network, target.Code = point.Name, point.Network, point.Code
		}
		targets = append(targets, target)
	}
	r.requireSome("spec.translate.targets", len(spec.Targets), len(targets))
	return targets
}

// portability keeps the table's name even if the table is out of service, so
// that the rule's policy applies, and is counted.
func (r *report) portability(spec *v1alpha1.GTRuleSpec, rule *table.Rule) {
	if spec.NumberTable == "" {
		return
	}
	rule.NumberTable = string(spec.NumberTable)
	rule.WhenUnanswered = map[v1alpha1.UnansweredPolicy]table.Fallback{
		v1alpha1.UnansweredReturn:  table.ReturnMessage,
		v1alpha1.UnansweredDiscard: table.DiscardMessage,
	}[spec.WhenUnanswered]
	if !r.refer(v1alpha1.KindNumberTable, "spec.numberTable", spec.NumberTable) {
		return
	}
	object := r.c.declared[Key{v1alpha1.KindNumberTable, rule.NumberTable}].report.resource.Object
	if numbers, ok := object.(*v1alpha1.NumberTable); ok {
		for _, prefix := range numbers.Spec.RoutingPrefixes {
			rule.RoutingPrefixes = append(rule.RoutingPrefixes, r.digits("spec.numberTable", prefix))
		}
	}
}

// modify compiles a change of title. It returns nil for one that changes nothing.
func (r *report) modify(field string, spec *v1alpha1.GTModify) *table.Modify {
	if spec == nil {
		return nil
	}
	m := &table.Modify{GTI: octet(spec.GTI), TT: octet(spec.TT), NP: octet(spec.NP), NAI: octet(spec.NAI), ES: octet(spec.ES)}
	for i, step := range spec.Digits {
		m.Steps = append(m.Steps, table.Step{
			Delete: uint8(step.Delete), Pass: uint8(step.Pass),
			Insert: r.digits(item(field+".digits", i, "insert"), step.Insert),
		})
	}
	empty := len(m.Steps) == 0 && m.GTI == nil
	for _, set := range []struct {
		name    string
		value   *uint8
		carrier table.Field
	}{{"tt", m.TT, table.FieldTT}, {"np", m.NP, table.FieldNP}, {"nai", m.NAI, table.FieldNAI}, {"es", m.ES, table.FieldNP}} {
		empty = empty && set.value == nil
		if set.value != nil && m.GTI != nil && table.Carried(*m.GTI)&set.carrier == 0 {
			r.warn(field+"."+set.name, "has no effect: a title of gti %d has no %s", *m.GTI, set.name)
		}
	}
	if empty {
		return nil
	}
	return m
}

func (r *report) digits(field string, text v1alpha1.Digits) table.Digits {
	if text == "" {
		return table.Digits{}
	}
	digits, err := table.ParseDigits(string(text))
	if err != nil {
		r.fault(field, "%v", err)
	}
	return digits
}

func octet(value *int32) *uint8 {
	if value == nil {
		return nil
	}
	return new(uint8(*value))
}
