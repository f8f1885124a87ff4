package configuration

import (
	"cmp"
	"context"
	"fmt"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/internal/bus"
	"siete.dev/siete/internal/compile"
)

// claim is a signalling point's place on a NATS. The URL is empty on servers of its own.
type claim struct {
	url    string
	prefix bus.Subjects
}

// prefixes keeps apart the signalling points that share a NATS, which would
// otherwise carry each other's traffic. Whoever has a prefix keeps it.
type prefixes struct {
	runner Runner
	// held is the namespace's own claim so far; others holds the namespace of every other.
	held   claim
	others map[claim]string
}

func (c *Controller) prefixes(ctx context.Context, namespace string) (*prefixes, error) {
	var points v1alpha1.SignallingPointList
	if err := c.client.List(ctx, &points); err != nil {
		return nil, fmt.Errorf("listing every SignallingPoint: %w", err)
	}
	p := &prefixes{runner: c.runner, others: map[claim]string{}}
	for i := range points.Items {
		point := &points.Items[i]
		// The status speaks for a namespace that has not been compiled since the operator started.
		held := claim{c.runner.UserNATS(point), bus.Subjects(point.Status.NATSPrefix)}
		if s := c.site(point.Namespace); s != nil && s.compiled.Load() != nil {
			held = s.claim
		}
		switch {
		case held.url == "" || held.prefix == "":
		case point.Namespace == namespace:
			p.held = held
		default:
			p.others[held] = point.Namespace
		}
	}
	return p, nil
}

// choose gives the prefix that is asked for; or else the usual one, or one of the namespace's own.
func (p *prefixes) choose(point *v1alpha1.SignallingPoint) claim {
	url := p.runner.UserNATS(point)
	usual, own := claim{url, bus.DefaultPrefix}, claim{url, bus.DefaultPrefix + "-" + bus.Subjects(point.Namespace)}
	switch asked := cmp.Or(point.Spec.NATS, &v1alpha1.NATS{}).Prefix; {
	case asked != "":
		return claim{url, bus.Subjects(asked)}
	case p.held == own, p.others[usual] != "":
		return own
	}
	return usual
}

// refuseConflicts gives a fault to each SignallingPoint that would take another
// namespace's prefix, and forgets a last good version that would.
func (p *prefixes) refuseConflicts(in compile.Input, lastGood compile.Versions) (found bool) {
	for i, resource := range in.Resources {
		point, ok := resource.Object.(*v1alpha1.SignallingPoint)
		if !ok {
			continue
		}
		if wanted := p.choose(point); p.others[wanted] != "" {
			found = true
			in.Resources[i].Faults = []compile.Fault{{Field: "spec.nats.prefix", Reason: compile.Conflict, Message: fmt.Sprintf(
				"the signalling point in namespace %s uses the prefix %q on this NATS; choose another", p.others[wanted], wanted.prefix)}}
		}
		key := compile.KeyOf(point)
		if last, ok := lastGood[key].Object.(*v1alpha1.SignallingPoint); ok && p.others[p.choose(last)] != "" {
			delete(lastGood, key)
		}
	}
	return found
}
