package compile

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/internal/wire"
)

// rank is the age of a version. What is in service is older than any edit, so
// that no edit can push a working resource out.
type rank uint8

const (
	serving rank = iota
	favoured
	edited
	added
)

// entry is one resource, with the two versions that may go into service.
type entry struct {
	key      Key
	current  Resource
	lastGood *Resource
	rank     rank
	// fellBackIn is the round in which current was refused for lastGood, or 0.
	fellBackIn int
	// refusal holds the faults of current once it has been refused.
	refusal Faults
	// deleted marks a resource that is absent, but kept for the sake of others.
	deleted bool
	// report is that of the version last tried.
	report *report
}

// declare makes an entry for each resource.
func (c *compiler) declare(in Input, lastGood Versions, holds *holds) {
	c.declared = make(map[Key]*entry, len(in.Resources))
	c.byKind = map[v1alpha1.Kind][]*entry{}
	resources := merge(in.Resources)
	maps.Copy(resources, holds.kept)
	for key, resource := range resources {
		resource.Faults = slices.Concat(resource.Faults, holds.edits[key])
		e := &entry{key: key, current: resource, rank: added}
		_, e.deleted = holds.absent[key]
		// A resource that was deleted and made again has no past.
		if last, ok := lastGood[key]; ok && last.Object.GetUID() == resource.Object.GetUID() {
			e.lastGood, e.rank = &last, edited
			if sameSpec(last.Object, resource.Object) {
				e.rank = serving
			}
		}
		c.declared[key] = e
		c.byKind[key.Kind] = append(c.byKind[key.Kind], e)
	}
}

// merge gives one version of each resource. One that is written twice is
// faulty, since choosing between the two would make their order matter.
func merge(resources []Resource) Versions {
	resources = slices.Clone(resources)
	slices.SortStableFunc(resources, func(a, b Resource) int {
		return cmp.Or(cmp.Compare(a.Source.File, b.Source.File), cmp.Compare(a.Source.Line, b.Source.Line))
	})
	merged := make(Versions, len(resources))
	for _, resource := range resources {
		key := KeyOf(resource.Object)
		if first, ok := merged[key]; ok {
			faults := slices.Clone(first.Faults)
			faults.Add(Fault{Field: "metadata.name", Reason: Conflict, Message: fmt.Sprintf(
				"another %s has the same name, at %s", key.Kind, place(resource.Source.File, resource.Source.Line))})
			resource, resource.Faults = first, faults
		}
		merged[key] = resource
	}
	return merged
}

// settle decides which version of each resource of one kind goes into service.
func (c *compiler) settle(entries []*entry, admit func(*compiler)) {
	if rounds := c.fallBack(entries, admit); rounds <= 2 {
		return
	}
	// An edit took what another edited resource already held, and lost it again
	// when that one fell back. Let the holder go first, so that its edit stands.
	for _, e := range entries {
		if e.fellBackIn == 1 && e.rank == edited {
			e.rank = favoured
		}
		e.fellBackIn, e.refusal = 0, nil
	}
	c.fallBack(entries, admit)
}

// fallBack admits the entries again and again, until every refused version that
// has a last good one has given way to it. It returns the number of rounds.
func (c *compiler) fallBack(entries []*entry, admit func(*compiler)) int {
	for round := 1; ; round++ {
		c.startRound(entries)
		admit(c)
		settled := true
		for _, e := range entries {
			if !e.report.ok() && e.lastGood != nil && e.fellBackIn == 0 {
				e.fellBackIn, e.refusal, settled = round, e.report.faults, false
			}
		}
		if settled {
			return round
		}
	}
}

func (c *compiler) startRound(entries []*entry) {
	slices.SortFunc(entries, (*entry).compareAge)
	c.reports = make([]*report, len(entries))
	names := make(map[wire.ID]string, len(entries))
	for i, e := range entries {
		e.report = newReport(c, e)
		c.reports[i] = e.report
		if other, taken := names[e.report.ref.ID]; taken {
			e.report.conflict("metadata.name", "the name has the same 32-bit hash as %s %q; choose another", e.key.Kind, other)
			continue
		}
		names[e.report.ref.ID] = e.key.Name
	}
}

func (e *entry) compareAge(other *entry) int {
	rank := func(e *entry) rank {
		if e.fellBackIn > 0 {
			return serving
		}
		return e.rank
	}
	return cmp.Or(
		cmp.Compare(rank(e), rank(other)),
		e.current.Object.GetCreationTimestamp().Compare(other.current.Object.GetCreationTimestamp().Time),
		cmp.Compare(e.key.Name, other.key.Name))
}

func (e *entry) outcome(standIn bool) Outcome {
	switch {
	case e.deleted && e.report.ok() && !standIn:
		return Outcome{State: LastGood, Warnings: Faults{{
			Key: e.key, Reason: Suspect, Message: "it is no longer in the files, but stays in service until their faults are mended",
		}}}
	case e.deleted:
		return Outcome{State: Faulty}
	case e.fellBackIn > 0 && e.report.ok() && !standIn:
		return Outcome{State: LastGood, Faults: e.refusal.locate(e.current)}
	case e.fellBackIn > 0:
		return Outcome{State: Faulty, Faults: e.refusal.locate(e.current)}
	}
	outcome := Outcome{Current, e.report.faults.locate(e.current), e.report.warnings.locate(e.current)}
	if !e.report.ok() {
		outcome.State = Faulty
	} else if standIn {
		outcome.State = Waiting
	}
	return outcome
}
