package snapshot

import "siete.dev/siete/internal/wire"

// CallRoute sends calls to trunk groups.
type CallRoute struct {
	Ref
	Prefixes  []string `json:"prefixes"`
	MinDigits int      `json:"minDigits,omitempty"`
	// TrunkGroups are in order of preference.
	TrunkGroups []wire.ID `json:"trunkGroups"`
}

// CallRoute returns the call route with an ID.
func (c *Calls) CallRoute(id wire.ID) *CallRoute { return c.callRoutes[id] }
