// Package explain says which rule takes a title, why, and what leaves. The
// decision is table.Translate's, as for traffic: this package only describes it.
package explain

import (
	"context"
	"fmt"

	"siete.dev/siete/internal/numbers"
	"siete.dev/siete/internal/routing"
	"siete.dev/siete/internal/snapshot"
	"siete.dev/siete/internal/table"
	"siete.dev/siete/internal/wire"
)

// Node is what a translation depends on beside the message.
type Node struct {
	Snapshot *snapshot.Snapshot
	// State is the network's. If it is nil, all that is configured is available.
	State   table.Network
	Numbers numbers.Lookup
}

// translation is one message's way through a node.
type translation struct {
	snap   *snapshot.Snapshot
	state  table.Network
	query  *table.Query
	result table.Result
}

// Translate returns what becomes of a message.
func (n Node) Translate(ctx context.Context, request *Request) (*Outcome, error) {
	t, err := n.translate(ctx, request)
	if err != nil {
		return nil, err
	}
	return new(t.outcome()), nil
}

// Explain is Translate with all its reasons.
func (n Node) Explain(ctx context.Context, request *Request) (*Explanation, error) {
	t, err := n.translate(ctx, request)
	if err != nil {
		return nil, err
	}
	e := &Explanation{
		Title: titleOf(t.query.Called), Network: t.snap.Network(t.query.Network).Name, Live: n.State != nil,
		Matches: []Match{t.match(t.query)}, Portability: t.portability(), Outcome: t.outcome(), Notes: t.screeningNotes(),
	}
	again := *t.query
	if t.result.Ported {
		again.Called.Digits = again.Port.Prefixed(again.Called.Digits, nil)
		e.Matches = append(e.Matches, t.match(&again))
		e.Changes = append(e.Changes, Change{"insert routing number " + again.Port.RoutingNumber.String(), titleOf(again.Called)})
	}
	if e.Matches[len(e.Matches)-1].Winner != nil && t.result.Reason != wire.NumberTableUnavailable {
		e.Targets, e.Notes = t.targets(), append(e.Notes, t.notes()...)
	}
	if t.result.Target != nil {
		e.Changes = append(e.Changes, changes(t.result.Rule.Modify, again.Called, "")...)
		if border := t.border(); border != nil {
			e.Changes = append(e.Changes, changes(border, t.result.Called, " (into network "+e.Outcome.Network+")")...)
		}
	}
	if len(n.Snapshot.CallRoutes) > 0 {
		call, err := Call(n.Snapshot, CallRequest{Digits: request.Digits})
		if err == nil && len(n.Snapshot.Rules.Rules()) == 0 {
			return &Explanation{Live: e.Live, Call: call}, nil
		}
		if err == nil && call.Route != "" {
			e.Call = call
		}
	}
	return e, nil
}

func (n Node) translate(ctx context.Context, request *Request) (t *translation, err error) {
	t = &translation{snap: n.Snapshot, state: n.State}
	if t.state == nil {
		t.state = configured{n.Snapshot}
	}
	if t.query, err = request.query(n.Snapshot); err != nil {
		return nil, err
	}
	if t.state, err = request.suppose(n.Snapshot, t.query.Network, t.state); err != nil {
		return nil, err
	}
	return t, n.Numbers.Translate(ctx, n.Snapshot.Rules, t.query, t.state, &t.result)
}

// configured is a network in which all works that has been given the means to.
type configured struct{ snap *snapshot.Snapshot }

func (c configured) Check(target *table.Target, ssn uint8) wire.Reason {
	switch {
	case target.Local && c.snap.SubsystemAt(0, ssn) == nil:
		return wire.UnequippedUser
	case !target.Local && len(c.snap.PointCodeAt(target.Network, target.Code).Routes) == 0:
		return wire.Unreachable
	}
	return wire.NoReason
}

func (t *translation) outcome() Outcome {
	r := &t.result
	o := Outcome{Ported: r.Ported}
	if r.Rule != nil {
		o.Rule = r.Rule.Name
	}
	switch {
	case r.Discard:
		o.Result, o.Reason = resultDiscard, r.Reason.String()
		return o
	case r.Target == nil:
		o.Result, o.Reason, o.Cause = resultReturn, r.Reason.String(), new(uint8(routing.Cause(r.Reason)))
		return o
	}
	o.Result, o.RouteOn, o.Destination = resultSend, "GT", new(t.destination(r.Target))
	o.SSN = r.SSN
	if r.Target.Local {
		o.Result = resultDeliver
	}
	if r.Rule.RouteOnSSN {
		o.RouteOn = "SSN"
	}
	if title, _ := t.border().Apply(r.Called, nil); title.GTI != 0 {
		o.Title = new(titleOf(title))
	}
	return o
}

// border returns the change that the target's network makes to the called title.
func (t *translation) border() *table.Modify {
	target := t.result.Target
	if target.Local || target.Network == t.query.Network {
		return nil
	}
	return routing.Conversion(t.snap.Network(target.Network).CalledTitles, t.query.Network, new(routing.GlobalTitle(t.result.Called)))
}

func (t *translation) destination(target *table.Target) Destination {
	if target.Local {
		network := t.snap.Network(t.query.Network)
		return Destination{Local: true, Code: uint32(network.LocalCode), Network: network.Name, SSN: target.SSN}
	}
	return Destination{PointCode: target.Name, Code: uint32(target.Code), Network: t.snap.Network(target.Network).Name, SSN: target.SSN}
}

func (t *translation) portability() *Portability {
	rule, _ := t.snap.Rules.Lookup(t.query)
	if rule == nil || rule.NumberTable == "" {
		return nil
	}
	return &Portability{
		Table: rule.NumberTable, RoutingNumber: t.query.Port.RoutingNumber.String(),
		State: map[table.PortingState]string{
			table.NotAsked: stateCarried, table.NotPorted: stateNotPorted, table.Ported: statePorted, table.Unanswered: stateUnanswered,
		}[t.query.Port.State],
	}
}

func (t *translation) targets() []Target {
	rule := t.result.Rule
	targets := make([]Target, len(rule.Targets))
	for i := range rule.Targets {
		target := &rule.Targets[i]
		targets[i] = Target{
			Destination: t.destination(target), Priority: target.Priority, Weight: max(target.Weight, 1),
			State: stateAvailable, Shares: []int{}, Chosen: target == t.result.Target,
		}
		if reason := rule.Check(target, t.query.SSN, t.state); reason == wire.NoTranslation {
			targets[i].State = stateNoSSN
		} else if reason != wire.NoReason {
			targets[i].State = reason.String()
		}
	}
	for share := range uint8(table.Shares) {
		for _, i := range rule.Preference(share) {
			if targets[i].State == stateAvailable {
				targets[i].Shares = append(targets[i].Shares, int(share))
				break
			}
		}
	}
	return targets
}

const (
	stateAvailable = "available"
	stateNoSSN     = "no_subsystem_number"
)

func (t *translation) notes() (notes []string) {
	rule, target := t.result.Rule, t.result.Target
	note := func(applies bool, text string) {
		if applies {
			notes = append(notes, text)
		}
	}
	note(len(rule.Targets) == 0, "The rule has no target in service.")
	note(target == nil && len(rule.Targets) > 0 && t.result.Reason == wire.NoTranslation,
		"The rule routes on SSN and its target names none, so the called address must have one.")
	note(rule.ShareBy == table.ByTransaction, "A TCAP message takes its share from its transaction ID, and any other from its SLS.")
	note(rule.Couple, "A connection is coupled at this node.")
	if rule.ModifyCalling != nil {
		notes = append(notes, fmt.Sprintf("The calling title is changed: %s.", DescribeModify(rule.ModifyCalling)))
	}
	if target != nil && !target.Local {
		note(t.snap.Network(target.Network).AddressFormats != "", "The target's network takes only addresses in the international formats.")
		note(t.snap.PointCodeAt(target.Network, target.Code).SCCP.Edition == snapshot.RedBook, "The target is a Red Book node, so titles then become gti 1.")
	}
	return notes
}
