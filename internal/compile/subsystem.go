package compile

import (
	"time"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/internal/snapshot"
	"siete.dev/siete/internal/wire"
)

func compileSubsystems(c *compiler) {
	type address struct {
		pointCode v1alpha1.Name
		ssn       int32
	}
	holders := map[address]string{}
	c.snap.Subsystems = nil
	for r, resource := range each[*v1alpha1.Subsystem](c) {
		spec := &resource.Spec
		subsystem := &snapshot.Subsystem{Ref: r.ref, SSN: uint8(spec.SSN)}
		if spec.PointCode != "" && r.require(v1alpha1.KindPointCode, "spec.pointCode", spec.PointCode) {
			subsystem.PointCode = wire.NameID(string(spec.PointCode))
		}
		subsystem.Concerned = r.referAll(v1alpha1.KindPointCode, "spec.concerned", spec.Concerned)
		if holder, taken := holders[address{spec.PointCode, spec.SSN}]; taken {
			r.conflict("spec.ssn", "subsystem %d of that signalling point is already declared by Subsystem %q", spec.SSN, holder)
		}
		if r.ok() {
			holders[address{spec.PointCode, spec.SSN}] = r.ref.Name
			c.snap.Subsystems = append(c.snap.Subsystems, subsystem)
		}
	}
}

func compileSCCPTimers(_ *report, spec v1alpha1.SCCPTimers) snapshot.SCCPTimers {
	return snapshot.SCCPTimers{StatInfo: spec.StatInfo.Or(5 * time.Second)}
}

func compileSCCPLimits(*report, v1alpha1.SCCPLimits) snapshot.SCCPLimits {
	return snapshot.SCCPLimits{}
}
