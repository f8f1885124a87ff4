package status

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"
	"time"

	"siete.dev/siete/internal/output"
)

// maxProblems is how many the text names; the tables show the rest.
const maxProblems = 10

// String gives a table for each kind of thing that there is, and the problems last.
func (r *Report) String() string {
	sections := []string{r.heading()}
	add := func(rows int, row func(int) []string, headings ...string) {
		table := output.NewTable(headings...)
		for i := range rows {
			table.Row(row(i)...)
		}
		if rows > 0 {
			sections = append(sections, table.String())
		}
	}
	add(len(r.Instances), r.instanceRow, "SERVICE", "HOST", "STATE", "CPU", "QUEUE", "CONGESTION")
	add(len(r.Peers), r.peerRow, "PEER", "ROLE", "STATE", "ACTIVE", "CONGESTION", "RECEIVED", "SENT", "DISCARDED")
	add(len(r.PointCodes), r.pointCodeRow, "POINT CODE", "NETWORK", "CODE", "STATE", "VIA", "CONGESTION")
	add(len(r.Subsystems), r.subsystemRow, "SUBSYSTEM", "AT", "SSN", "STATE")
	add(len(r.TrunkGroups), r.trunkGroupRow, "TRUNK GROUP", "STATE", "IDLE", "BUSY", "BLOCKED")
	add(len(r.NumberTables), func(i int) []string {
		return []string{r.NumberTables[i].Name, r.NumberTables[i].State, output.Count(r.NumberTables[i].Entries)}
	}, "NUMBER TABLE", "STATE", "ENTRIES")
	add(len(r.Failures), func(i int) []string {
		return []string{r.Failures[i].Outcome, r.Failures[i].Reason, output.Count(r.Failures[i].Total)}
	}, "OUTCOME", "REASON", "MESSAGES")
	return strings.Join(append(sections, r.verdict()), "\n")
}

func (r *Report) heading() string {
	text := "Signalling point " + cmp.Or(r.Name, "(none)")
	for _, network := range r.Networks {
		text += fmt.Sprintf(", %d (%s) in %s", network.LocalCode, network.LocalCode.ZoneAreaPoint(), network.Name)
	}
	m := &r.Messages
	return fmt.Sprintf("%s, configuration %s\n%s received, %s originated; %s sent, %s consumed, %s returned, %s discarded\n",
		output.Clean(text), output.Clean(cmp.Or(shortID(r.Snapshot), "unknown")), output.Count(m.Received.Total), output.Count(m.Originated.Total),
		output.Count(m.Sent.Total), output.Count(m.Consumed.Total), output.Count(m.Returned.Total), output.Count(m.Discarded.Total))
}

func (r *Report) verdict() string {
	if len(r.Problems) == 0 {
		return "All is in service.\n"
	}
	text := "Problems:\n"
	for _, problem := range r.Problems[:min(len(r.Problems), maxProblems)] {
		text += "  " + output.Clean(problem) + "\n"
	}
	if more := len(r.Problems) - maxProblems; more > 0 {
		text += fmt.Sprintf("  and %s more\n", output.Count(more))
	}
	return text
}

func unlessZero(value uint8) string {
	if value == 0 {
		return ""
	}
	return strconv.Itoa(int(value))
}

func (r *Report) instanceRow(index int) []string {
	i := &r.Instances[index]
	return []string{
		i.Service, i.Host, i.State, fmt.Sprintf("%.0f%%", 100*i.Utilisation),
		i.QueueDelay.Round(100 * time.Microsecond).String(), unlessZero(i.Congestion),
	}
}

func (r *Report) peerRow(i int) []string {
	p := &r.Peers[i]
	return []string{
		p.Name, p.Role, p.State, fmt.Sprintf("%d/%d", p.Active, p.Up), unlessZero(p.Congestion),
		output.Count(p.Received.Total), output.Count(p.Sent.Total), output.Count(p.Discarded.Total),
	}
}

// pointCodeRow joins the peers of one priority with commas, and puts their backups after ">".
func (r *Report) pointCodeRow(i int) []string {
	p, via := &r.PointCodes[i], ""
	for i, route := range p.Routes {
		if i > 0 && route.Priority == p.Routes[i-1].Priority {
			via += ","
		} else if i > 0 {
			via += ">"
		}
		via += route.Peer
	}
	return []string{p.Name, p.Network, p.Code.String(), p.State, via, strings.Join(p.remarks(), ", ")}
}

func (r *Report) subsystemRow(i int) []string {
	s := &r.Subsystems[i]
	return []string{s.Name, cmp.Or(s.PointCode, "(local)"), strconv.Itoa(int(s.SSN)), s.State}
}

func (r *Report) trunkGroupRow(i int) []string {
	g := &r.TrunkGroups[i]
	return []string{g.Name, g.State, output.Count(g.Idle), output.Count(g.Busy), output.Count(g.Blocked)}
}
