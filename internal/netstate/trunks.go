package netstate

import "siete.dev/siete/internal/board"

// Trunks is what one instance of call control says of the trunk groups that it owns.
type Trunks struct {
	Groups []TrunkGroup `json:"groups,omitempty"`
}

// TrunkGroup is the state of one trunk group. Idle, Busy and Blocked add up to
// the number of its circuits.
type TrunkGroup struct {
	Name    string `json:"name"`
	Idle    int    `json:"idle"`
	Busy    int    `json:"busy"`
	Blocked int    `json:"blocked"`
	// Answered counts the busy circuits whose call has been answered.
	Answered int `json:"answered"`
	// Clients counts the applications or No. 5 gateways that are attached.
	Clients int `json:"clients,omitempty"`
	// Unavailable says why the group takes no calls at present, or is empty.
	Unavailable string `json:"unavailable,omitempty"`
}

// TrunkGroups is the kind that every instance of call control announces.
var TrunkGroups = board.Kind[Trunks]{Name: "trunks", Version: 1}
