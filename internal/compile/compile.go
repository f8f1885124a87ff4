// Package compile turns resources into a snapshot. It is the one judge of a
// configuration: the operator, `siete run`, `check` and `explain` all call it.
//
// A faulty resource is reported and takes nothing else down. An edit that
// breaks a working resource leaves its last good version in service. Of two
// that conflict, the older wins. The order of the input never matters.
package compile

import (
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
}

// steps has each kind after the kinds that it refers to.
var steps = []step{
	{kind: v1alpha1.KindSignallingPoint, admit: compileSignallingPoints},
	{kind: v1alpha1.KindPeer, admit: compilePeers},
	{kind: v1alpha1.KindPointCode, admit: compilePointCodes},
	{kind: v1alpha1.KindSubsystem, admit: compileSubsystems},
	{kind: v1alpha1.KindNumberTable, admit: compileNumberTables},
	{kind: v1alpha1.KindGTRule, admit: compileGTRules},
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
	// missed holds the absent resources that last good versions name.
	missed map[Key]bool
	hints  int
}

// Compile compiles a configuration. lastGood is the InService of the result
// before, or nil. Compile is pure: it reads no file or clock and changes neither argument.
func Compile(in Input, lastGood Versions) *Result {
	holds := newHolds(in, lastGood)
	for {
		c := compilePass(in, lastGood, holds)
		if !holds.holdSignallingPoint(c) && !holds.holdDeletions(c) {
			return c.result(in)
		}
	}
}

func compilePass(in Input, lastGood Versions, holds *holds) *compiler {
	c := &compiler{snap: &snapshot.Snapshot{}, missed: map[Key]bool{}}
	c.declare(in, lastGood, holds)
	for _, step := range steps {
		c.settle(c.byKind[step.kind], step.admit)
		c.standIn = c.snap.Name == ""
		c.snap.Index()
	}
	return c
}

func (c *compiler) result(in Input) *Result {
	result := &Result{
		Snapshot:  c.snap,
		Faults:    slices.Clone(in.Faults),
		Warnings:  slices.Clone(in.Warnings),
		Outcomes:  make(map[Key]Outcome, len(c.declared)),
		InService: make(Versions, len(c.declared)),
	}
	if c.standIn {
		result.Snapshot = &snapshot.Snapshot{}
	}
	if !in.hasSignallingPoint() && len(in.Faults) == 0 {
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
