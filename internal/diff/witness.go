package diff

import (
	"cmp"
	"encoding/json"
	"slices"
	"strings"

	"siete.dev/siete/internal/table"
	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/mtp"
)

// No rule can name these values.
const (
	unnamedValue  = 0xff
	unnamedOrigin = ^mtp.PointCode(0)
)

func matchKey(m *table.Match) string {
	key, _ := json.Marshal(m) // It holds nothing that can fail to encode.
	return string(key)
}

// unnamedTT returns a translation type that none of the rules names.
func unnamedTT(lists ...[]*table.Rule) uint8 {
	var named [256]bool
	for _, rule := range slices.Concat(lists...) {
		if rule != nil && rule.Match.TT != nil {
			named[*rule.Match.TT] = true
		}
	}
	return uint8(max(slices.Index(named[:], false), 0))
}

// witness looks for messages that old takes before and updated takes after, and
// returns what they have in common. It tries those that satisfy both rules and
// as few others as can be: if these do not go that way, none does.
func (c comparison) witness(q table.Query, old, updated *table.Rule) (when table.Match, found bool) {
	a, b := matchOf(old), matchOf(updated)
	when = table.Match{GTI: cmp.Or(a.GTI, b.GTI), TT: cmp.Or(a.TT, b.TT), NP: cmp.Or(a.NP, b.NP), NAI: cmp.Or(a.NAI, b.NAI), Network: cmp.Or(a.Network, b.Network)}
	unnamed := uint8(unnamedValue)
	q.Called.TT, q.Called.NP, q.Called.NAI = *cmp.Or(when.TT, &q.Called.TT), *cmp.Or(when.NP, &unnamed), *cmp.Or(when.NAI, &unnamed)
	callings := callingTitles(a.CallingPrefixes, b.CallingPrefixes)
	for _, origin := range c.origins(a.Origins, b.Origins) {
		for _, calling := range callings {
			q.Network, q.OPC = origin.Network, origin.Code
			q.Calling, _ = table.ParseDigits(calling) // A rule's prefixes are digits.
			if !c.inSomeFormat(&q, old, updated) {
				continue
			}
			if found = true; origin.Code != unnamedOrigin && !slices.Contains(when.Origins, origin) {
				when.Origins = append(when.Origins, origin)
			}
			if calling != "" && !slices.Contains(when.CallingPrefixes, calling) {
				when.CallingPrefixes = append(when.CallingPrefixes, calling)
			}
		}
	}
	return when, found
}

func matchOf(rule *table.Rule) *table.Match {
	if rule == nil {
		return &table.Match{}
	}
	return &rule.Match
}

func (c comparison) inSomeFormat(q *table.Query, old, updated *table.Rule) bool {
	for q.Called.GTI = 4; q.Called.GTI > 0; q.Called.GTI-- {
		if before, _ := c.old.Rules.Lookup(q); before == old {
			if after, _ := c.updated.Rules.Lookup(q); after == updated {
				return true
			}
		}
	}
	return false
}

// origins returns those that either rule names, or else one in each network.
func (c comparison) origins(a, b []table.Origin) []table.Origin {
	if len(a) > 0 {
		return a
	}
	if len(b) > 0 {
		return b
	}
	var networks []wire.ID
	var origins []table.Origin
	for _, network := range slices.Concat(c.old.Networks, c.updated.Networks) {
		if !slices.Contains(networks, network.ID) {
			networks, origins = append(networks, network.ID), append(origins, table.Origin{Network: network.ID, Code: unnamedOrigin})
		}
	}
	return origins
}

// callingTitles returns the shortest calling titles that satisfy both lists.
func callingTitles(a, b []string) (titles []string) {
	if len(a)+len(b) == 0 {
		return []string{""}
	}
	for _, lists := range [][2][]string{{a, b}, {b, a}} {
		for _, title := range lists[0] {
			if len(lists[1]) == 0 || slices.ContainsFunc(lists[1], func(prefix string) bool { return strings.HasPrefix(title, prefix) }) {
				titles = append(titles, title)
			}
		}
	}
	return titles
}
