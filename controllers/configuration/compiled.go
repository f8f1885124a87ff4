package configuration

import (
	"fmt"
	"maps"
	"strings"
	"time"

	"k8s.io/apimachinery/pkg/types"

	"siete.dev/siete/internal/bus"
	"siete.dev/siete/internal/compile"
	"siete.dev/siete/internal/snapshot"
)

const (
	// remembered is how many snapshots back an instance may be and still be placed.
	remembered = 256
	// maxListed is how many faults a condition spells out.
	maxListed = 5
)

// serial numbers a namespace's compiles from 1. Zero is older than all.
type serial uint64

// compiled is the immutable outcome of one compile, with what it takes to say
// which instances have which resource.
type compiled struct {
	snapshot  *snapshot.Snapshot
	prefix    bus.Subjects
	inService compile.Versions
	verdicts  map[compile.Key]verdict
	serial    serial
	// serials gives the latest compile that had each snapshot ID.
	serials map[string]serial
}

// verdict is what became of one version of a resource.
type verdict struct {
	uid              types.UID
	generation       int64
	state            compile.State
	reason           compile.Reason
	faults, warnings string
	// since is the first of the compiles, up to this one, that all gave this state to this version.
	since serial
	at    time.Time
}

// next returns what follows c, which may be nil.
func (c *compiled) next(now time.Time, in compile.Input, result *compile.Result, prefix bus.Subjects) *compiled {
	if c == nil {
		c = &compiled{serials: map[string]serial{}}
	}
	n := &compiled{
		snapshot: result.Snapshot, prefix: prefix, inService: result.InService, serial: c.serial + 1,
		serials: maps.Clone(c.serials), verdicts: make(map[compile.Key]verdict, len(in.Resources)),
	}
	n.serials[result.Snapshot.ID] = n.serial
	maps.DeleteFunc(n.serials, func(_ string, s serial) bool { return s+remembered < n.serial })
	for _, resource := range in.Resources {
		key := compile.KeyOf(resource.Object)
		outcome := result.Outcomes[key]
		v := verdict{
			uid: resource.Object.GetUID(), generation: resource.Object.GetGeneration(), state: outcome.State,
			faults: describe(outcome.Faults), warnings: describe(outcome.Warnings), since: n.serial, at: now,
		}
		if len(outcome.Faults) > 0 {
			v.reason = outcome.Faults[0].Reason
		}
		if last := c.verdicts[key]; last.uid == v.uid && last.generation == v.generation && last.state == v.state {
			v.since, v.at = last.since, last.at
		}
		n.verdicts[key] = v
	}
	return n
}

func describe(faults compile.Faults) string {
	var details []string
	for i, fault := range faults {
		if i == maxListed {
			details = append(details, fmt.Sprintf("and %d more, which siete check lists", len(faults)-i))
			break
		}
		details = append(details, fault.Detail())
	}
	return strings.Join(details, "; ")
}
