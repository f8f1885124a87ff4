package explain

import (
	"fmt"
	"slices"
	"strings"

	"siete.dev/siete/internal/snapshot"
	"siete.dev/siete/internal/table"
)

const (
	maxLosers = 100
	// maxListed is how many items of a rule's list are spelled out.
	maxListed = 4
)

func (t *translation) match(q *table.Query) Match {
	m := Match{Digits: q.Called.Digits.String()}
	rule, _ := t.snap.Rules.Lookup(q)
	candidates := t.snap.Rules.Candidates(q)
	var winner table.Candidate
	if i := slices.IndexFunc(candidates, func(c table.Candidate) bool { return c.Rule == rule }); i >= 0 {
		winner = candidates[i]
		m.Winner = new(t.contender(winner))
	}
	for _, c := range candidates {
		switch {
		case c.Rule == rule:
		case len(m.Losers) == maxLosers:
			m.Omitted++
		default:
			loser := t.contender(c)
			loser.Why = t.whyLost(c, winner, q)
			m.Losers = append(m.Losers, loser)
		}
	}
	return m
}

func (t *translation) contender(c table.Candidate) Contender {
	parts := append([]string{c.Digits.String()}, DescribeMatch(t.snap, &c.Rule.Match)...)
	return Contender{Rule: c.Rule.Name, Matches: strings.Join(parts, ", ")}
}

// whyLost follows the order that package table documents.
func (t *translation) whyLost(loser, winner table.Candidate, q *table.Query) string {
	isPrefix := func(c table.Candidate) bool { return c.Digits.From == c.Digits.To }
	switch name := func() string { return winner.Rule.Name }; {
	case loser.Failed != 0:
		return t.mismatches(loser.Failed, q)
	case loser.Width != winner.Width && isPrefix(loser) && isPrefix(winner):
		return name() + " has a longer prefix"
	case loser.Width != winner.Width:
		return name() + " covers fewer numbers"
	case loser.Named.Count() != winner.Named.Count():
		return name() + " names more fields"
	case loser.Named != winner.Named:
		return fmt.Sprintf("%s names %s, which outranks %s", name(), (winner.Named &^ loser.Named).Names()[0], (loser.Named &^ winner.Named).Names()[0])
	default:
		return name() + " has a longer calling prefix"
	}
}

func (t *translation) mismatches(failed table.Field, q *table.Query) string {
	var reasons []string
	add := func(field table.Field, text string) {
		if failed&field != 0 {
			reasons = append(reasons, text)
		}
	}
	selector := func(field table.Field, value uint8) {
		if name := field.Names()[0]; field == table.FieldGTI || table.Carried(q.Called.GTI)&field != 0 {
			add(field, fmt.Sprintf("%s is %d", name, value))
		} else {
			add(field, fmt.Sprintf("a title of gti %d has no %s", q.Called.GTI, name))
		}
	}
	selector(table.FieldGTI, q.Called.GTI)
	selector(table.FieldTT, q.Called.TT)
	selector(table.FieldNP, q.Called.NP)
	selector(table.FieldNAI, q.Called.NAI)
	add(table.FieldNetwork, "the network is "+t.snap.Network(q.Network).Name)
	if q.OPC == anyOrigin {
		add(table.FieldOrigins, "no origin was given")
	} else {
		add(table.FieldOrigins, "the origin is "+originName(t.snap, table.Origin{Network: q.Network, Code: q.OPC}))
	}
	if q.Calling.Len == 0 {
		add(table.FieldCalling, "no calling title was given")
	} else {
		add(table.FieldCalling, "the calling title is "+q.Calling.String())
	}
	return strings.Join(reasons, ", ")
}

// DescribeMatch returns a phrase for each field that a match names.
func DescribeMatch(snap *snapshot.Snapshot, m *table.Match) []string {
	parts := describeFields(m.GTI, m.TT, m.NP, m.NAI, nil)
	if network := snap.Network(m.Network); network != nil {
		parts = append(parts, "network "+network.Name)
	}
	if len(m.Origins) > 0 {
		names := make([]string, len(m.Origins))
		for i, origin := range m.Origins {
			names[i] = originName(snap, origin)
		}
		parts = append(parts, "from "+oneOf(names))
	}
	if len(m.CallingPrefixes) > 0 {
		parts = append(parts, "calling "+oneOf(m.CallingPrefixes))
	}
	return parts
}

func describeFields(values ...*uint8) (parts []string) {
	for i, value := range values {
		if value != nil {
			parts = append(parts, fmt.Sprintf("%s %d", [...]string{"gti", "tt", "np", "nai", "es"}[i], *value))
		}
	}
	return parts
}

func originName(snap *snapshot.Snapshot, origin table.Origin) string {
	if point := snap.PointCodeAt(origin.Network, origin.Code); point != nil {
		return point.Name
	}
	return origin.Code.String()
}

func oneOf(items []string) string {
	if len(items) > maxListed {
		items = append(slices.Clip(items[:maxListed-1]), fmt.Sprintf("%d more", len(items)-maxListed+1))
	}
	return strings.Join(items, " or ")
}
