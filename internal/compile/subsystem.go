package compile

import (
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
		if spec.Mate != "" && r.refer(v1alpha1.KindPointCode, "spec.mate", spec.Mate) {
			subsystem.Mate = wire.NameID(string(spec.Mate))
		}
		warnOfUntold(r, spec)
		if holder, taken := holders[address{spec.PointCode, spec.SSN}]; taken {
			r.conflict("spec.ssn", "subsystem %d of that signalling point is already declared by Subsystem %q", spec.SSN, holder)
		}
		if r.ok() {
			holders[address{spec.PointCode, spec.SSN}] = r.ref.Name
			c.snap.Subsystems = append(c.snap.Subsystems, subsystem)
		}
	}
}

// warnOfUntold names the concerned points that management can never tell.
func warnOfUntold(r *report, spec *v1alpha1.SubsystemSpec) {
	holder := r.c.snap.PointCode(wire.NameID(string(spec.PointCode)))
	for i, name := range spec.Concerned {
		switch point, field := r.c.snap.PointCode(wire.NameID(string(name))), item("spec.concerned", i); {
		case point == nil:
		case point.SCCP.Edition == snapshot.RedBook:
			r.warn(field, "PointCode %q is not told: the Red Book has no SCCP management", name)
		case holder != nil && holder.Network != point.Network:
			r.warn(field, "PointCode %q is not told: it is in another network than %q", name, spec.PointCode)
		}
	}
}
