package compile

import (
	"fmt"
	"iter"
	"path/filepath"
	"slices"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/internal/snapshot"
	"siete.dev/siete/pkg/mtp"
)

// report collects what is wrong with one version of a resource.
type report struct {
	c        *compiler
	resource Resource
	ref      snapshot.Ref
	// lastGood marks a version that has fallen back. It carries on without
	// whatever it names that has since been deleted.
	lastGood bool
	// isNew marks a resource with no version in service, isEdit a change to one that has.
	isNew, isEdit    bool
	faults, warnings Faults
	// needsSignallingPoint marks a fault that the SignallingPoint has a part in.
	needsSignallingPoint bool
}

// newReport starts the report on the version of an entry that is to be tried.
func newReport(c *compiler, e *entry) *report {
	r := &report{c: c, resource: e.current, ref: snapshot.NewRef(e.key.Name)}
	if r.lastGood = e.fellBackIn > 0; r.lastGood {
		r.resource = *e.lastGood
	} else {
		r.isNew, r.isEdit = e.rank == added, e.rank == edited || e.rank == favoured
	}
	r.faults = slices.Clone(r.resource.Faults)
	return r
}

// each yields the resources of the present kind, oldest first. One that broke
// the schema is among them, with the bad values zeroed, so that its other faults
// are found too: add a resource to the snapshot only if its report is ok.
func each[T v1alpha1.Object](c *compiler) iter.Seq2[*report, T] {
	return func(yield func(*report, T) bool) {
		for _, r := range c.reports {
			if object, ok := r.resource.Object.(T); ok && !yield(r, object) {
				return
			}
		}
	}
}

// ok reports whether the resource may go into service.
func (r *report) ok() bool { return len(r.faults) == 0 }

// fault records that a field, such as "spec.routes[0].peer", is wrong in itself.
func (r *report) fault(field, format string, args ...any) {
	r.add(&r.faults, Invalid, field, format, args...)
}

// conflict records that a field claims what an older resource holds.
func (r *report) conflict(field, format string, args ...any) {
	r.add(&r.faults, Conflict, field, format, args...)
}

// warn records something that works, but probably not as it was meant to.
func (r *report) warn(field, format string, args ...any) {
	r.add(&r.warnings, Suspect, field, format, args...)
}

func (r *report) add(list *Faults, reason Reason, field, format string, args ...any) {
	// A value that broke the schema has been reported, and is no longer there to judge.
	if len(*list) > MaxFaults || r.resource.Faults.Covers(field) {
		return
	}
	list.Add(Fault{Field: field, Reason: reason, Message: fmt.Sprintf(format, args...)})
}

// code reads a point code, and records a fault if it is none.
func (r *report) code(field string, code v1alpha1.Code) (mtp.PointCode, bool) {
	parsed, err := mtp.ParsePointCode(code.Text)
	if err != nil {
		r.fault(field, "%v", err)
	}
	return parsed, err == nil
}

// path resolves a file name against the directory of the resource's own file.
func (r *report) path(name string) string {
	if filepath.IsAbs(name) {
		return name
	}
	return filepath.Join(r.resource.Source.Dir, name)
}

// item gives the path of one item of a list, or of a field within it.
func item(list string, index int, field ...string) string {
	path := fmt.Sprintf("%s[%d]", list, index)
	for _, name := range field {
		path += "." + name
	}
	return path
}
