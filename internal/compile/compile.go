// Package compile turns resources into a snapshot. It is the one judge of a
// configuration: the operator, `siete run`, `check` and `explain` all call it.
//
// A faulty resource is reported and takes nothing else down. An edit that
// breaks a working resource leaves its last good version in service. Of two
// that conflict, the older wins. The order of the input never matters.
package compile

import (
	"fmt"
	"maps"
	"slices"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/internal/snapshot"
)

// Result is a compiled configuration.
type Result struct {
	// Snapshot is never nil. It is empty when no SignallingPoint is in service.
	Snapshot *snapshot.Snapshot
	// Faults keep a resource, as it is now written, out of service. Warnings do
	// not. Both are sorted by file, line and resource.
	Faults, Warnings Faults
	// Outcomes holds what became of each resource.
	Outcomes map[Key]Outcome
	// InService holds the versions in Snapshot: the lastGood of the next Compile.
	InService Versions
}

// Outcome is what became of one resource.
type Outcome struct {
	State            State
	Faults, Warnings Faults
}

// State says which version of a resource is in service.
type State string

// The values of State.
const (
	// Current: the resource is in service as it is now written.
	Current State = "Current"
	// LastGood: it has faults, and the last version that worked stays in service.
	LastGood State = "LastGood"
	// Faulty: it has faults, and no version is in service.
	Faulty State = "Faulty"
	// Waiting: it has no fault, but no SignallingPoint is in service.
	Waiting State = "Waiting"
)

// step compiles one kind.
type step struct {
	kind v1alpha1.Kind
	// admit replaces the kind's part of the snapshot by the resources of each()
	// that have no fault. It runs again when one falls back to its last good version.
	admit func(*compiler)
	// finish, if set, runs once afterwards, for work too costly to repeat.
	finish func(*compiler)
}

// steps has each kind after the kinds that it refers to.
var steps = []step{
	{kind: v1alpha1.KindSignallingPoint, admit: compileSignallingPoints},
	{kind: v1alpha1.KindPeer, admit: compilePeers},
	{kind: v1alpha1.KindPointCode, admit: compilePointCodes},
	{kind: v1alpha1.KindSubsystem, admit: compileSubsystems},
	{kind: v1alpha1.KindNumberTable, admit: compileNumberTables},
	{kind: v1alpha1.KindGTRule, admit: compileGTRules, finish: finishGTRules},
	{kind: v1alpha1.KindScreeningPolicy, admit: compileScreeningPolicies},
	{kind: v1alpha1.KindTrunkGroup, admit: compileTrunkGroups},
	{kind: v1alpha1.KindCallRoute, admit: compileCallRoutes},
}

// compiler is the state of one pass over a configuration.
type compiler struct {
	// snap holds every kind before the present one, with its lookups.
	snap     *snapshot.Snapshot
	declared map[Key]*entry
	byKind   map[v1alpha1.Kind][]*entry
	// reports are those of the present kind, oldest first.
	reports []*report
	// standIn is set when no SignallingPoint is in service. Any network or
	// listener is then taken to exist, so that the other faults are still found.
	standIn bool
	hints   int
}

// Compile compiles a configuration. lastGood is the InService of the result
// before, or nil. Compile is pure: it reads no file or clock and changes neither argument.
func Compile(in Input, lastGood Versions) *Result {
	c := compilePass(in, lastGood, nil)
	if held := c.casualties(); held != nil {
		c = compilePass(in, lastGood, held)
	}
	return c.result(in)
}

func compilePass(in Input, lastGood Versions, held map[Key]Faults) *compiler {
	c := &compiler{snap: &snapshot.Snapshot{}}
	c.declare(in, lastGood, held)
	for _, step := range steps {
		c.settle(c.byKind[step.kind], step.admit)
		if step.finish != nil {
			step.finish(c)
		}
		c.standIn = c.snap.Name == ""
		c.snap.Index()
	}
	return c
}

// casualties finds an edit of the SignallingPoint that would take working
// resources out of service, such as by renaming their listener. The edit waits
// until they have been changed to fit, and then all goes in at once.
func (c *compiler) casualties() map[Key]Faults {
	key := Key{v1alpha1.KindSignallingPoint, c.snap.Name}
	if point := c.declared[key]; point == nil || point.rank != edited {
		return nil
	}
	var faults Faults
	for _, other := range slices.SortedFunc(maps.Keys(c.declared), Key.compare) {
		e := c.declared[other]
		if e.lastGood == nil || e.report.ok() || !e.report.needsSignallingPoint {
			continue
		}
		faults.Add(Fault{Field: "spec", Reason: Conflict, Message: fmt.Sprintf(
			"this change waits, because it would take %s out of service (%s)", other, e.report.faults[0].Detail())})
	}
	if faults == nil {
		return nil
	}
	return map[Key]Faults{key: faults}
}

func (c *compiler) result(in Input) *Result {
	result := &Result{
		Snapshot:  c.snap,
		Faults:    slices.Clone(in.Faults),
		Outcomes:  make(map[Key]Outcome, len(c.declared)),
		InService: make(Versions, len(c.declared)),
	}
	if c.standIn {
		result.Snapshot = &snapshot.Snapshot{}
	}
	if len(c.byKind[v1alpha1.KindSignallingPoint]) == 0 && len(in.Faults) == 0 {
		result.Faults = append(result.Faults, Fault{Reason: NoSignallingPoint, Message: "there is no SignallingPoint; a configuration needs one"})
	}
	for key, e := range c.declared {
		outcome := e.outcome(c.standIn)
		result.Outcomes[key] = outcome
		result.Faults = append(result.Faults, outcome.Faults...)
		result.Warnings = append(result.Warnings, outcome.Warnings...)
		if outcome.State == Current || outcome.State == LastGood {
			result.InService[key] = e.report.resource
		}
	}
	result.Faults.sort()
	result.Warnings.sort()
	result.Snapshot.Seal()
	return result
}
