package compile

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/internal/snapshot"
	"siete.dev/siete/internal/wire"
)

// cicBits is the width of a circuit identification code (Q.763 §1.2).
const cicBits = 12

func compileTrunkGroups(c *compiler) {
	c.snap.TrunkGroups = nil
	for r, resource := range each[*v1alpha1.TrunkGroup](c) {
		spec := &resource.Spec
		group := &snapshot.TrunkGroup{Ref: r.ref, Signalling: cmp.Or(spec.Signalling, v1alpha1.SignallingISUP)}
		if spec.PointCode != "" && r.require(v1alpha1.KindPointCode, "spec.pointCode", spec.PointCode) {
			group.PointCode = wire.NameID(string(spec.PointCode))
		}
		var err error
		if group.Circuits, err = parseCircuits(spec.Circuits); err != nil {
			r.fault("spec.circuits", "%v", err)
		}
		for _, other := range c.snap.TrunkGroups {
			if cic, shared := sharedCircuit(group, other); shared {
				r.conflict("spec.circuits", "circuit %d overlaps TrunkGroup %q", cic, other.Name)
			}
		}
		if r.ok() {
			c.snap.TrunkGroups = append(c.snap.TrunkGroups, group)
		}
	}
}

func parseCircuits(text string) ([]uint16, error) {
	var circuits []uint16
	var listed [1 << cicBits]bool
	for part := range strings.SplitSeq(text, ",") {
		from, to, isRange := strings.Cut(part, "-")
		if !isRange {
			to = from
		}
		first, firstErr := strconv.ParseUint(strings.TrimSpace(from), 10, cicBits)
		last, lastErr := strconv.ParseUint(strings.TrimSpace(to), 10, cicBits)
		if firstErr != nil || lastErr != nil || first > last {
			return nil, fmt.Errorf("%q is neither a circuit from 0 to %d nor a rising range such as 1-15", part, len(listed)-1)
		}
		for cic := first; cic <= last; cic++ {
			if listed[cic] {
				return nil, fmt.Errorf("circuit %d is listed twice", cic)
			}
			listed[cic], circuits = true, append(circuits, uint16(cic))
		}
	}
	slices.Sort(circuits)
	return circuits, nil
}

func sharedCircuit(a, b *snapshot.TrunkGroup) (uint16, bool) {
	if a.PointCode == 0 || a.PointCode != b.PointCode {
		return 0, false
	}
	for _, cic := range a.Circuits {
		if _, found := slices.BinarySearch(b.Circuits, cic); found {
			return cic, true
		}
	}
	return 0, false
}

func compileISUPTimers(*report, v1alpha1.ISUPTimers) snapshot.ISUPTimers {
	return snapshot.ISUPTimers{}
}

func compileISUPLimits(*report, v1alpha1.ISUPLimits) snapshot.ISUPLimits {
	return snapshot.ISUPLimits{}
}
