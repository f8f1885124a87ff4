package explain

import (
	"fmt"
	"strconv"
	"strings"

	"siete.dev/siete/internal/output"
	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/sccp"
)

// String gives the explanation for people to read.
func (e *Explanation) String() string {
	if e.Call != nil && (len(e.Matches) == 0 || e.Outcome.Reason == wire.NoTranslator.String() && len(e.Matches[0].Losers) == 0) {
		return e.Call.String() // The node has nothing to say of such a title.
	}
	var p printer
	p.section("Title", fmt.Sprintf("%s, in network %s", e.Title, e.Network))
	for i, match := range e.Matches {
		p.match(match)
		if i == 0 && e.Portability != nil {
			p.section("Number", e.Portability.String())
		}
	}
	changes := output.NewTable()
	for _, change := range e.Changes {
		after := change.Title.Digits
		if strings.HasPrefix(change.Operation, "set ") {
			after = change.Title.String()
		}
		changes.Row(change.Operation, after)
	}
	p.section("Changes", changes.String())
	p.section("Targets", e.targetTable())
	p.section("Note", strings.Join(e.Notes, "\n"))
	p.section("Result", e.Outcome.String())
	if e.Call != nil {
		p.WriteString("\n" + e.Call.String())
	}
	return p.String()
}

type printer struct{ strings.Builder }

// section writes lines in a column beside a heading.
func (p *printer) section(heading, text string) {
	for line := range strings.Lines(text) {
		fmt.Fprintf(p, "%-9s%s\n", heading, strings.TrimSuffix(line, "\n"))
		heading = ""
	}
}

func (p *printer) match(m Match) {
	if m.Winner == nil {
		p.section("Rule", "none takes "+m.Digits)
	} else {
		p.section("Rule", fmt.Sprintf("%s takes %s: %s", m.Winner.Rule, m.Digits, m.Winner.Matches))
	}
	losers := output.NewTable()
	for _, loser := range m.Losers {
		losers.Row(loser.Rule, loser.Matches, loser.Why)
	}
	p.section("Lost", losers.String())
	if m.Omitted > 0 {
		p.section("", fmt.Sprintf("and %d more", m.Omitted))
	}
}

func (e *Explanation) targetTable() string {
	targets := output.NewTable()
	for _, t := range e.Targets {
		state := strings.ReplaceAll(t.State, "_", " ")
		if !e.Live && t.State == stateAvailable {
			state = "taken as available"
		}
		targets.Row(t.String(), fmt.Sprintf("priority %d, weight %d", t.Priority, t.Weight), state, describeShares(t.Shares))
	}
	return targets.String()
}

func describeShares(shares []int) string {
	if len(shares) == 0 {
		return "no traffic"
	}
	var runs []string
	for start, i := 0, 0; i < len(shares); i++ {
		if i+1 < len(shares) && shares[i+1] == shares[i]+1 {
			continue
		}
		run := strconv.Itoa(shares[start])
		if i > start {
			run += "-" + strconv.Itoa(shares[i])
		}
		runs, start = append(runs, run), i+1
	}
	return "SLS " + strings.Join(runs, ",")
}

func (t Title) String() string {
	return t.Digits + " (" + strings.Join(describeFields(&t.GTI, t.TT, t.NP, t.NAI), ", ") + ")"
}

func (d Destination) String() string {
	text := fmt.Sprintf("%s (%d)", d.PointCode, d.Code)
	if d.Local {
		text = "this node"
	}
	if d.SSN != 0 {
		text += fmt.Sprint(" SSN ", d.SSN)
	}
	return text
}

func (p *Portability) String() string {
	switch p.State {
	case statePorted:
		return fmt.Sprintf("ported: NumberTable %s gives the routing number %s", p.Table, p.RoutingNumber)
	case stateNotPorted:
		return "not ported, by NumberTable " + p.Table
	case stateCarried:
		return fmt.Sprintf("has a routing number already, so NumberTable %s is not asked", p.Table)
	default:
		return fmt.Sprintf("unknown: no gtt answers for NumberTable %s, so the rule's policy applies", p.Table)
	}
}

func (o Outcome) String() string {
	reason := strings.ReplaceAll(o.Reason, "_", " ")
	switch {
	case o.Cause != nil:
		return fmt.Sprintf("%s: returned, if it asks to be, with cause %d (%s)", reason, *o.Cause, sccp.ReturnCause(*o.Cause))
	case o.Destination == nil:
		return reason + ": discarded"
	}
	verb, title := "sent to", "no title"
	if o.Local {
		verb = "delivered to"
	}
	if o.Title != nil {
		title = "title " + o.Title.String()
	}
	return fmt.Sprintf("%s %s, routed on %s, with %s", verb, o.Destination, o.RouteOn, title)
}
