package compile

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/internal/digits"
	"siete.dev/siete/internal/snapshot"
	"siete.dev/siete/internal/wire"
)

// cicBits is the width of a circuit identification code (Q.763 §1.2).
const cicBits = 12

func compileTrunkGroups(c *compiler) {
	c.snap.TrunkGroups = nil
	for r, resource := range each[*v1alpha1.TrunkGroup](c) {
		group := compileTrunkGroup(r, &resource.Spec)
		group.Key = c.snap.PartitionKey(group)
		for _, other := range c.snap.TrunkGroups {
			if other.Key != group.Key {
				continue
			}
			if group.PointCode == 0 || group.PointCode != other.PointCode {
				r.conflict("metadata.name", "has the same internal key as TrunkGroup %q: rename one of them", other.Name)
			} else if cic, shared := sharedCircuit(group, other); shared {
				r.conflict("spec.circuits", "circuit %d overlaps TrunkGroup %q", cic, other.Name)
			}
		}
		if r.ok() {
			c.snap.TrunkGroups = append(c.snap.TrunkGroups, group)
		}
	}
}

func compileTrunkGroup(r *report, spec *v1alpha1.TrunkGroupSpec) *snapshot.TrunkGroup {
	group := &snapshot.TrunkGroup{
		Ref: r.ref, Signalling: cmp.Or(spec.Signalling, v1alpha1.SignallingISUP), Selection: spec.Selection,
		CountryCode: spec.CountryCode, Frontier: spec.Frontier, RestoreDigits: strings.ToLower(string(spec.RestoreDigits)),
		Satellite: spec.Satellite, EchoControl: spec.EchoControl, ContinuityCheck: spec.ContinuityCheck,
		HopCounter: uint8(spec.HopCounter), Controlling: spec.Controlling, ResetOnStart: spec.ResetOnStart,
	}
	switch {
	case spec.PointCode == "":
	case group.Signalling != v1alpha1.SignallingISUP:
		r.warn("spec.pointCode", "has no effect: %s circuits are signalled over NATS", group.Signalling)
	case r.require(v1alpha1.KindPointCode, "spec.pointCode", spec.PointCode):
		group.PointCode = wire.NameID(string(spec.PointCode))
	}
	var err error
	if group.Circuits, err = ParseCircuits(spec.Circuits); err != nil {
		r.fault("spec.circuits", "%v", err)
	}
	if code := spec.CountryCode; code != "" && digits.CountryCodeLength(code+"0") != len(code) {
		r.fault("spec.countryCode", "%q is no country code: one that begins so has %d digits", code, digits.CountryCodeLength(code+"0"))
	}
	return group
}

// ParseCircuits reads a list of circuits and ranges, such as "1-15,17-31", into ascending order.
func ParseCircuits(text string) ([]uint16, error) {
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
	for _, cic := range a.Circuits {
		if _, found := slices.BinarySearch(b.Circuits, cic); found {
			return cic, true
		}
	}
	return 0, false
}
