package compile

import "siete.dev/siete/api/v1alpha1"

func compileGTRules(c *compiler) {
	for r, resource := range each[*v1alpha1.GTRule](c) {
		spec := &resource.Spec
		r.referAll(v1alpha1.KindPointCode, "spec.match.origins", spec.Match.Origins)
		if spec.NumberTable != "" {
			r.refer(v1alpha1.KindNumberTable, "spec.numberTable", spec.NumberTable)
		}
		for i, target := range spec.Translate.Targets {
			if target.PointCode != "" {
				r.pointCode(item("spec.translate.targets", i, "pointCode"), target.PointCode)
			}
		}
	}
}

// finishGTRules builds the translation table from the rules that were admitted.
func finishGTRules(*compiler) {}
