package compile

import (
	"fmt"
	"maps"
	"slices"

	"siete.dev/siete/api/v1alpha1"
)

// holds are the changes that wait because they would take something else down.
// A pass finds them, and the next pass is made without them.
type holds struct {
	// edits gives, for a resource, why its edit waits.
	edits map[Key]Faults
	// absent holds the resources that were in service and have been deleted from
	// the files. kept holds what stays in service though it is not in the input.
	absent, kept Versions
}

func newHolds(in Input, lastGood Versions) *holds {
	h := &holds{edits: map[Key]Faults{}, kept: Versions{}}
	unsure := len(in.Faults) > 0 || in.FromFiles && !in.hasSignallingPoint()
	if !unsure && !in.FromFiles {
		return h
	}
	h.absent = maps.Clone(lastGood)
	for _, resource := range in.Resources {
		delete(h.absent, KeyOf(resource.Object))
	}
	for key, resource := range h.absent {
		// It may well be in the part of the input that is unknown.
		if unsure || slices.Contains(in.EmptyFiles, resource.Source.File) {
			h.kept[key] = resource
			delete(h.absent, key)
		}
	}
	return h
}

// holdSignallingPoint holds back an edit of the SignallingPoint that would take
// working resources out of service, such as by renaming their listener. Once
// they have been changed to fit, all goes in at once.
func (h *holds) holdSignallingPoint(c *compiler) bool {
	key := Key{v1alpha1.KindSignallingPoint, c.snap.Name}
	if point := c.declared[key]; point == nil || point.rank == serving || point.lastGood == nil || point.fellBackIn > 0 {
		return false
	}
	var faults Faults
	for _, other := range slices.SortedFunc(maps.Keys(c.declared), Key.compare) {
		if e := c.declared[other]; e.lastGood != nil && !e.report.ok() && e.report.needsSignallingPoint {
			faults.Add(Fault{Field: "spec", Reason: Conflict, Message: fmt.Sprintf(
				"this change waits, because it would take %s out of service (%s)", other, e.report.faults[0].Detail())})
		}
	}
	h.edits[key] = faults
	return len(faults) > 0
}

// holdDeletions keeps an absent resource that a last good version still names,
// or that may only have been renamed by an edit that went wrong.
func (h *holds) holdDeletions(c *compiler) bool {
	renamed := map[v1alpha1.Kind]bool{}
	for key, e := range c.declared {
		if e.rank == added && !e.report.ok() {
			renamed[key.Kind] = true
		}
	}
	before := len(h.kept)
	for key, resource := range h.absent {
		if c.missed[key] || renamed[key.Kind] {
			h.kept[key] = resource
		}
	}
	return len(h.kept) > before
}
