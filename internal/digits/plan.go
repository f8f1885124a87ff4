// Package digits is the analysis of forward address information by which an
// exchange routes a call (Q.107 bis).
package digits

import (
	"cmp"
	"slices"
	"strings"

	"siete.dev/siete/pkg/isup"
)

// Call is what the analysis looks at.
type Call struct {
	// Digits are the address signals so far, without ST. Codes 11 and 12 are b and c.
	Digits string
	// Complete says that no more digits will come.
	Complete      bool
	International bool
	Category      isup.Category
	// Origin names the trunk group on which the call came in.
	Origin string
}

// Condition is a yes or no that a route may ask of a call.
type Condition uint8

// The values are stored in snapshots: never renumber.
const (
	Either Condition = iota
	Yes
	No
)

func (c Condition) allows(fact bool) bool { return c == Either || (c == Yes) == fact }

// Match selects the calls of a route.
type Match struct {
	Prefixes []string `json:"prefixes"`
	// MinDigits is how many digits must have come before the call goes on.
	MinDigits     int       `json:"minDigits,omitempty"`
	International Condition `json:"international,omitempty"`
	// Operator asks for the language digit, or for its absence.
	Operator Condition `json:"operator,omitempty"`
	// Origins names incoming trunk groups. None means all.
	Origins []string `json:"origins,omitempty"`
}

// Excludes says why the match does not take a call whatever its digits, or "".
func (m *Match) Excludes(call Call) string {
	switch {
	case len(m.Origins) > 0 && !slices.Contains(m.Origins, call.Origin):
		return "match.incomingTrunkGroups"
	case !m.International.allows(call.International):
		return "match.number"
	case !m.Operator.allows(call.Category.Operator()):
		return "match.caller"
	}
	return ""
}

// Ties reports whether, on one prefix, some call would fit both matches with
// nothing to choose between them.
func (m *Match) Ties(other *Match) bool {
	return m.International == other.International && m.Operator == other.Operator &&
		(len(m.Origins)+len(other.Origins) == 0 ||
			slices.ContainsFunc(m.Origins, func(origin string) bool { return slices.Contains(other.Origins, origin) }))
}

// rank orders the matches of one prefix: origins count most, then the kind of
// number, then the kind of caller.
func (m *Match) rank() int {
	return 4*min(len(m.Origins), 1) + 2*int(min(m.International, 1)) + int(min(m.Operator, 1))
}

// Verdict is the outcome of an analysis.
type Verdict uint8

// What the digits so far allow.
const (
	// NoRoute means that no further digit could help.
	NoRoute Verdict = iota
	// NeedMore means that further digits are needed, or could choose another route.
	NeedMore
	// TooShort means that the number ended while more digits were needed.
	TooShort
	// Routed means that the route is settled.
	Routed
)

// Result is a verdict with the best route so far.
type Result struct {
	Verdict Verdict
	// Route is the index of the match that the plan was made from, or -1.
	Route int
	// Prefix is the part of the number that chose it.
	Prefix string
}

// Plan is an immutable index of matches by prefix.
type Plan struct {
	entries []entry // By prefix, then by falling rank.
}

type entry struct {
	prefix string
	match  *Match
	route  int
}

// NewPlan indexes matches, which must not change afterwards.
func NewPlan(matches []*Match) Plan {
	var plan Plan
	for route, match := range matches {
		for _, prefix := range match.Prefixes {
			plan.entries = append(plan.entries, entry{prefix, match, route})
		}
	}
	slices.SortStableFunc(plan.entries, func(a, b entry) int {
		return cmp.Or(strings.Compare(a.prefix, b.prefix), b.match.rank()-a.match.rank())
	})
	return plan
}

// Analyse finds the route with the longest prefix. It uses as few digits as
// settle the matter (Q.107 bis §3), and waits only while a longer prefix is
// still possible.
func (p Plan) Analyse(call Call) Result {
	result, enough, longer := Result{Route: -1}, false, false
	rest := p.entries // Those that begin with the digits seen so far.
	for depth := 0; len(rest) > 0; depth++ {
		ending := 0
		for ending < len(rest) && len(rest[ending].prefix) == depth {
			ending++
		}
		if e := firstFor(call, rest[:ending]); e != nil {
			result.Route, result.Prefix, enough = e.route, e.prefix, len(call.Digits) >= e.match.MinDigits
		}
		if rest = rest[ending:]; depth == len(call.Digits) {
			longer = firstFor(call, rest) != nil
			break
		}
		rest = narrow(rest, depth, call.Digits[depth])
	}
	switch {
	case enough && (call.Complete || !longer):
		result.Verdict = Routed
	case result.Route < 0 && !longer:
		result.Verdict = NoRoute
	case call.Complete:
		result.Verdict = TooShort
	default:
		result.Verdict = NeedMore
	}
	return result
}

func firstFor(call Call, entries []entry) *entry {
	for i := range entries {
		if entries[i].match.Excludes(call) == "" {
			return &entries[i]
		}
	}
	return nil
}

// narrow keeps the entries that have this digit at this depth.
func narrow(entries []entry, depth int, digit byte) []entry {
	compare := func(e entry, digit int) int { return int(e.prefix[depth]) - digit }
	from, _ := slices.BinarySearchFunc(entries, int(digit), compare)
	to, _ := slices.BinarySearchFunc(entries, int(digit)+1, compare)
	return entries[from:to]
}

// Outgoing gives the number as it is sent to an exchange in the country with
// this code, which may be empty. Terminal traffic loses its country code, and
// then the digits that the far exchange has agreed to do without (Q.107 bis
// §2, §6); transit traffic is left whole.
func Outgoing(number string, international bool, countryCode string, omit int) (sent string, stillInternational bool) {
	if international {
		national, terminal := strings.CutPrefix(number, countryCode)
		if !terminal || countryCode == "" {
			return number, true
		}
		number = national
	}
	return number[min(omit, len(number)):], false
}
