package digits_test

import (
	"strings"
	"testing"

	"pgregory.net/rapid"

	"siete.dev/siete/internal/digits"
	"siete.dev/siete/pkg/isup"
)

func TestCountryCodeFromItsFirstDigits(t *testing.T) {
	for number, want := range map[string]int{
		"": 0, "3": 0, "1": 1, "7495": 1, "20": 2, "21": 3, "27": 2, "29": 3, "34": 2, "35": 3, "38": 3, "42": 3, "44": 2,
		"50": 3, "57": 2, "59": 3, "66": 2, "67": 3, "80": 3, "81": 2, "85": 3, "86": 2, "88": 3, "95": 2, "96": 3, "98": 2, "99": 3,
	} {
		if got := digits.CountryCodeLength(number); got != want {
			t.Errorf("%q: %d digits, want %d", number, got, want)
		}
	}
}

// linear is the analysis as plainly as it can be said.
func linear(matches []*digits.Match, call digits.Call) digits.Result {
	rank := func(m *digits.Match) string {
		return strings.Map(func(r rune) rune { return min(r, 1) }, string([]rune{rune(len(m.Origins)), rune(m.International), rune(m.Operator)}))
	}
	best, longer := digits.Result{Route: -1}, false
	for i, m := range matches {
		for _, prefix := range m.Prefixes {
			switch {
			case m.Excludes(call) != "":
			case !strings.HasPrefix(call.Digits, prefix):
				longer = longer || strings.HasPrefix(prefix, call.Digits)
			case best.Route < 0 || len(prefix) > len(best.Prefix) || prefix == best.Prefix && rank(m) > rank(matches[best.Route]):
				best.Route, best.Prefix = i, prefix
			}
		}
	}
	enough := best.Route >= 0 && len(call.Digits) >= matches[best.Route].MinDigits
	switch {
	case best.Route < 0 && !longer:
		best.Verdict = digits.NoRoute
	case !call.Complete && (longer || !enough):
		best.Verdict = digits.NeedMore
	case enough:
		best.Verdict = digits.Routed
	default:
		best.Verdict = digits.TooShort
	}
	return best
}

func TestPlanAgreesWithALinearSearch(t *testing.T) {
	number, condition := rapid.StringMatching(`[12b]{0,4}`), rapid.SampledFrom([]digits.Condition{digits.Either, digits.Either, digits.Yes, digits.No})
	match := rapid.Custom(func(t *rapid.T) *digits.Match {
		return &digits.Match{
			Prefixes: rapid.SliceOfN(number, 1, 3).Draw(t, "prefixes"), MinDigits: rapid.IntRange(0, 4).Draw(t, "min"),
			International: condition.Draw(t, "international"), Operator: condition.Draw(t, "operator"),
			Origins: rapid.SampledFrom([][]string{nil, nil, {"a"}, {"b"}}).Draw(t, "origins"),
		}
	})
	rapid.Check(t, func(t *rapid.T) {
		matches := rapid.SliceOfN(match, 0, 12).Draw(t, "matches")
		plan := digits.NewPlan(matches)
		for range 20 {
			call := digits.Call{
				Digits: number.Draw(t, "digits"), Complete: rapid.Bool().Draw(t, "complete"), International: rapid.Bool().Draw(t, "plus"),
				Category: rapid.SampledFrom([]isup.Category{2, 10}).Draw(t, "category"), Origin: "a",
			}
			if got, want := plan.Analyse(call), linear(matches, call); got != want {
				t.Fatalf("%+v: got %+v, want %+v", call, got, want)
			}
		}
	})
}
