package configuration

import (
	"cmp"
	"maps"
	"time"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/controllers/workloads"
	"siete.dev/siete/internal/bus"
	"siete.dev/siete/internal/compile"
	"siete.dev/siete/internal/netstate"
)

const (
	// settleTime lets every instance announce itself on a new connection.
	settleTime = 1500 * time.Millisecond
	// graceTime is how long statuses stand while NATS cannot be heard, so that a
	// restart of the operator or of a server rewrites none.
	graceTime = 15 * time.Second
)

// carriers lists the services that must have a resource of each kind before it is live.
var carriers = map[v1alpha1.Kind][]string{
	v1alpha1.KindSignallingPoint: {bus.Ingress, bus.Relay},
	v1alpha1.KindPeer:            {bus.Ingress},
	v1alpha1.KindPointCode:       {bus.Ingress, bus.Relay},
	v1alpha1.KindSubsystem:       {bus.SCMG, bus.Relay},
	v1alpha1.KindNumberTable:     {bus.GTT},
	v1alpha1.KindGTRule:          {bus.Relay},
	v1alpha1.KindScreeningPolicy: {bus.Relay, bus.Ingress},
	v1alpha1.KindTrunkGroup:      {bus.ISUP, bus.Ingress},
	v1alpha1.KindCallRoute:       {bus.ISUP},
}

// view is all that statuses are written from. It never changes.
type view struct {
	*compiled
	// trouble says why nothing is known of the instances.
	trouble string
	// reached holds, for each service that runs, the compile that its most backward instance has.
	reached map[string]serial
	// facts holds the state of each resource that has one. It is nil during the graceTime.
	facts map[compile.Key]fact
	// point is the state of the SignallingPoint in service, or nil while that is not known.
	point *pointState
}

// observer makes views, and remembers what it needs from one to the next.
type observer struct {
	// since is when NATS could last be heard; connected, since when it has been reached without a break.
	since, connected time.Time
	// published is when publishing last had no trouble.
	published time.Time
	sccp      netstate.SCCP
	counted   time.Time
	facts     map[compile.Key]fact
}

func (o *observer) observe(now time.Time, c *compiled, report *workloads.Report, r reading) *view {
	if r.trouble != "" || o.connected.IsZero() {
		o.connected, o.published = now, now
	}
	if r.unpublished == nil {
		o.published = now
	} else if now.Sub(o.published) < graceTime {
		r.unpublished = nil
	}
	if now.Sub(o.connected) < settleTime {
		r = reading{trouble: cmp.Or(r.trouble, "the operator is connecting to NATS")}
	}
	if r.trouble == "" {
		o.since = now
	}
	v := &view{compiled: c, trouble: r.trouble, reached: map[string]serial{}}
	for _, member := range r.members {
		has := c.serials[member.Snapshot]
		if least, seen := v.reached[member.Service]; !seen || has < least {
			v.reached[member.Service] = has
		}
	}
	if r.trouble == "" || now.Sub(o.since) > graceTime {
		o.sccp = netstate.NewestSCCP(o.sccp, r.sccps)
		v.facts = (&survey{snapshot: c.snapshot, reading: r, sccp: o.sccp}).facts()
		o.slowCounts(now, v.facts)
	}
	v.point = newPointState(c, report, r, v.facts != nil)
	return v
}

// countInterval is how often the counts of circuits are written, which change with every call.
const countInterval = 5 * time.Second

func (o *observer) slowCounts(now time.Time, facts map[compile.Key]fact) {
	if now.Sub(o.counted) >= countInterval {
		o.counted = now
	} else {
		for key, f := range facts {
			if last := o.facts[key]; f.counted && last.counted && f.reason == last.reason {
				facts[key] = last
			}
		}
	}
	o.facts = facts
}

// changesSince calls stale with each resource of which v says something else than
// last, which may be nil. An edit of one rule thus touches no other's status.
func (v *view) changesSince(last *view, stale func(compile.Key)) {
	if last == nil {
		last = &view{compiled: &compiled{}}
	}
	if v.compiled != last.compiled || v.trouble != last.trouble || !maps.Equal(v.reached, last.reached) {
		for key, verdict := range v.verdicts {
			if verdict != last.verdicts[key] || v.progress(key) != last.progress(key) {
				stale(key)
			}
		}
	}
	for key, f := range v.facts {
		if f != last.facts[key] {
			stale(key)
		}
	}
	if v.point != nil && (last.point == nil || *v.point != *last.point) {
		stale(compile.Key{Kind: v1alpha1.KindSignallingPoint, Name: v.snapshot.Name})
	}
}

// progress says whether a resource has reached the instances that use it.
type progress struct {
	// reason is empty if it has.
	reason string
	// detail is the service that is waited for, or the trouble with NATS.
	detail string
}

// progress needs the first of a kind's carriers to run, and the others to be up to date if they do.
func (v *view) progress(key compile.Key) progress {
	if v.trouble != "" {
		return progress{reasonNoNATS, v.trouble}
	}
	for i, service := range carriers[key.Kind] {
		switch reached, runs := v.reached[service]; {
		case !runs && i == 0:
			return progress{reasonNoInstance, service}
		case runs && reached < v.verdicts[key].since:
			return progress{reasonPropagating, service}
		}
	}
	return progress{}
}
