package snapshot

import (
	"siete.dev/siete/internal/digits"
	"siete.dev/siete/internal/wire"
)

// CallRoute sends calls to trunk groups.
type CallRoute struct {
	Ref
	digits.Match
	// TrunkGroups are in order of preference.
	TrunkGroups          []wire.ID `json:"trunkGroups"`
	OmitDigits           int       `json:"omitDigits,omitempty"`
	RequestCallingNumber bool      `json:"requestCallingNumber,omitempty"`
}

func (c *Calls) indexCallRoutes() {
	c.callRoutes = sortAndIndex(c.CallRoutes)
	matches := make([]*digits.Match, len(c.CallRoutes))
	for i, route := range c.CallRoutes {
		matches[i] = &route.Match
	}
	c.plan = digits.NewPlan(matches)
}

// CallRoute returns the call route with an ID.
func (c *Calls) CallRoute(id wire.ID) *CallRoute { return c.callRoutes[id] }

// RouteCall analyses a call's digits. The route is the best so far, or nil.
func (c *Calls) RouteCall(call digits.Call) (*CallRoute, digits.Result) {
	result := c.plan.Analyse(call)
	if result.Route < 0 {
		return nil, result
	}
	return c.CallRoutes[result.Route], result
}
