package explain

import (
	"errors"
	"fmt"
	"strings"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/internal/digits"
	"siete.dev/siete/internal/sheet"
	"siete.dev/siete/internal/snapshot"
	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/isup"
)

// CallRequest describes a call whose route is to be explained.
type CallRequest struct {
	// Digits is the whole called number, without the language or discriminating
	// digit. A leading + makes it international.
	Digits        string `json:"digits"`
	International bool   `json:"international,omitempty"`
	// Operator makes it a semi-automatic call.
	Operator bool `json:"operator,omitempty"`
	// From names the incoming trunk group, if that matters.
	From string `json:"from,omitempty"`
}

// CallExplanation says where a call goes, and why.
type CallExplanation struct {
	Called      string `json:"called"`
	CountryCode string `json:"countryCode,omitempty"`
	// Route names the CallRoute that takes the call, or would with more digits.
	Route  string `json:"route,omitempty"`
	Prefix string `json:"prefix,omitempty"`
	// Cause is that of the release, if the call is not routed.
	Cause isup.CauseValue `json:"cause,omitempty"`
	// Choices are the trunk groups in the order in which they are tried.
	Choices []CallChoice `json:"choices,omitempty"`
	// Passed holds the other routes that have a prefix of the number.
	Passed []PassedRoute `json:"passed,omitempty"`
}

// CallChoice is a trunk group with the number as it would leave there.
type CallChoice struct {
	TrunkGroup string `json:"trunkGroup"`
	// To is the far exchange, or "an application".
	To            string `json:"to"`
	Called        string `json:"called"`
	International bool   `json:"international,omitempty"`
}

// PassedRoute is a route that did not take the call.
type PassedRoute struct {
	Route  string `json:"route"`
	Prefix string `json:"prefix"`
	Reason string `json:"reason"`
}

// Call explains a call's route, by the analysis that call control itself uses.
func Call(config *snapshot.Snapshot, request CallRequest) (*CallExplanation, error) {
	call, err := request.call(config)
	if err != nil {
		return nil, err
	}
	e := &CallExplanation{Called: call.Digits}
	if length := digits.CountryCodeLength(call.Digits); call.International && length <= len(call.Digits) {
		e.CountryCode = call.Digits[:length]
	}
	route, result := config.RouteCall(call)
	if route != nil {
		e.Route, e.Prefix = route.Name, result.Prefix
	}
	switch result.Verdict {
	case digits.Routed:
		e.Choices = callChoices(config, route, call)
	case digits.NoRoute:
		e.Cause = isup.NoRouteToDestination
	default:
		e.Cause = isup.InvalidNumberFormat
	}
	for _, other := range config.CallRoutes {
		if other != route {
			e.pass(other, call)
		}
	}
	return e, nil
}

func (r CallRequest) call(config *snapshot.Snapshot) (digits.Call, error) {
	text := strings.TrimSpace(r.Digits)
	number, err := sheet.AppendDigits(nil, []byte(text))
	call := digits.Call{
		Digits: strings.TrimSuffix(string(number), string(isup.ST)), Complete: true,
		International: r.International || strings.Contains(text, "+"), Category: isup.OrdinarySubscriber, Origin: r.From,
	}
	if err != nil || call.Digits == "" || strings.Trim(call.Digits, "0123456789abcde") != "" {
		return call, errors.New("a called number is made of the digits 0 to 9, with B and C for codes 11 and 12")
	}
	if r.Operator {
		call.Category = isup.OperatorEnglish
	}
	if r.From == "" {
		return call, nil
	}
	from := config.TrunkGroup(wire.NameID(r.From))
	if from == nil {
		return call, fmt.Errorf("there is no TrunkGroup named %q", r.From)
	}
	if !call.International {
		call.Digits = from.RestoreDigits + call.Digits
	}
	return call, nil
}

func callChoices(config *snapshot.Snapshot, route *snapshot.CallRoute, call digits.Call) (choices []CallChoice) {
	for _, id := range route.TrunkGroups {
		group := config.TrunkGroup(id)
		choice := CallChoice{TrunkGroup: group.Name, To: "an application"}
		if point := config.PointCode(group.PointCode); group.Signalling == v1alpha1.SignallingISUP {
			choice.To = fmt.Sprintf("%s (point code %v)", point.Name, point.Code)
		}
		choice.Called, choice.International = digits.Outgoing(call.Digits, call.International, group.CountryCode, route.OmitDigits)
		choices = append(choices, choice)
	}
	return choices
}

// pass notes why a route lost, if it has a prefix of the number.
func (e *CallExplanation) pass(route *snapshot.CallRoute, call digits.Call) {
	passed, found := PassedRoute{Route: route.Name}, false
	for _, prefix := range route.Prefixes {
		if strings.HasPrefix(call.Digits, prefix) && len(prefix) >= len(passed.Prefix) {
			passed.Prefix, found = prefix, true
		}
	}
	switch field := route.Excludes(call); {
	case !found:
		return
	case field != "":
		passed.Reason = "the call does not fit its " + field
	case len(passed.Prefix) < len(e.Prefix):
		passed.Reason = "its prefix is shorter"
	default:
		passed.Reason = "it asks less of the call"
	}
	e.Passed = append(e.Passed, passed)
}

// String gives the explanation for people to read.
func (e *CallExplanation) String() string {
	var b strings.Builder
	fmt.Fprintf(&b, "Call to  %s", e.Called)
	if e.CountryCode != "" {
		fmt.Fprintf(&b, ", international, country code %s", e.CountryCode)
	}
	switch {
	case e.Route == "" && e.Cause == isup.NoRouteToDestination:
		b.WriteString("\nRoute    no CallRoute takes it\n")
	case e.Route == "":
		b.WriteString("\nRoute    the number ends within the prefix of a CallRoute\n")
	case e.Cause != 0:
		fmt.Fprintf(&b, "\nRoute    CallRoute %s, by prefix %q, but the number is shorter than its minDigits\n", e.Route, e.Prefix)
	default:
		fmt.Fprintf(&b, "\nRoute    CallRoute %s, by prefix %q\n", e.Route, e.Prefix)
	}
	for _, passed := range e.Passed {
		fmt.Fprintf(&b, "Not      CallRoute %s, prefix %q: %s\n", passed.Route, passed.Prefix, passed.Reason)
	}
	for i, choice := range e.Choices {
		sent := choice.Called
		if choice.International {
			sent = "+" + sent
		}
		fmt.Fprintf(&b, "Choice %d TrunkGroup %s, to %s, as %s\n", i+1, choice.TrunkGroup, choice.To, sent)
	}
	if e.Cause != 0 {
		fmt.Fprintf(&b, "Release  cause %v\n", e.Cause)
	}
	return b.String()
}
