package explain

import "siete.dev/siete/internal/table"

// Explanation is a translation with its reasons. Of a node that has CallRoutes and
// no GTRule, it holds only Live and Call.
type Explanation struct {
	// Title is the called title as it arrives.
	Title Title `json:"title,omitzero"`
	// Network is the one in which it arrives.
	Network string `json:"network,omitempty"`
	// Live says that targets are in their present state. Otherwise all count as available.
	Live bool `json:"live"`
	// Matches has one item, and a second if a routing number was added.
	Matches     []Match      `json:"matches,omitempty"`
	Portability *Portability `json:"portability,omitempty"`
	Changes     []Change     `json:"changes,omitempty"`
	Targets     []Target     `json:"targets,omitempty"`
	// Notes tell of what else happens to the message.
	Notes   []string `json:"notes,omitempty"`
	Outcome Outcome  `json:"outcome,omitzero"`
	// Call is the route of a call to the same digits, if a CallRoute takes them or
	// the node has CallRoutes and no GTRules.
	Call *CallExplanation `json:"call,omitempty"`
}

// Title is a global title. It has only the fields that its GTI carries.
type Title struct {
	Digits string `json:"digits"`
	GTI    uint8  `json:"gti"`
	TT     *uint8 `json:"tt,omitempty"`
	NP     *uint8 `json:"np,omitempty"`
	NAI    *uint8 `json:"nai,omitempty"`
}

func titleOf(t table.Title) Title {
	carried := func(field table.Field, value uint8) *uint8 {
		if table.Carried(t.GTI)&field == 0 {
			return nil
		}
		return &value
	}
	return Title{t.Digits.String(), t.GTI, carried(table.FieldTT, t.TT), carried(table.FieldNP, t.NP), carried(table.FieldNAI, t.NAI)}
}

// Match is one search for a rule.
type Match struct {
	Digits string `json:"digits"`
	// Winner is absent if no rule matches.
	Winner *Contender `json:"winner,omitempty"`
	// Losers are the other rules whose digits match, up to a hundred; Omitted counts the rest.
	Losers  []Contender `json:"losers,omitempty"`
	Omitted int         `json:"omitted,omitempty"`
}

// Contender is a rule whose digits match.
type Contender struct {
	Rule string `json:"rule"`
	// Matches is its prefix or range, and the other fields that it names.
	Matches string `json:"matches"`
	// Why says why it lost.
	Why string `json:"why,omitempty"`
}

// Portability is what a number table had to say.
type Portability struct {
	Table string `json:"table"`
	// State is Ported, NotPorted, Unanswered or HasRoutingNumber.
	State         string `json:"state"`
	RoutingNumber string `json:"routingNumber,omitempty"`
}

// The values of Portability.State.
const (
	statePorted     = "Ported"
	stateNotPorted  = "NotPorted"
	stateUnanswered = "Unanswered"
	stateCarried    = "HasRoutingNumber"
)

// Change is one step in converting the called title, and the title after it.
type Change struct {
	Operation string `json:"operation"`
	Title     Title  `json:"title"`
}

// Destination is a signalling point, or this node, and perhaps a subsystem there.
type Destination struct {
	// PointCode is the name of the resource, and absent for this node.
	PointCode string `json:"pointCode,omitempty"`
	Local     bool   `json:"local,omitempty"`
	Code      uint32 `json:"code"`
	Network   string `json:"network"`
	SSN       uint8  `json:"ssn,omitempty"`
}

// Target is one of a rule's targets.
type Target struct {
	Destination
	Priority int32  `json:"priority"`
	Weight   uint16 `json:"weight"`
	// State is "available", or the reason why it is not.
	State string `json:"state"`
	// Shares are the SLS values, or the sixteenths of all transactions, that it takes now.
	Shares []int `json:"shares"`
	Chosen bool  `json:"chosen,omitempty"`
}

// Outcome is what becomes of the message.
type Outcome struct {
	// Result is Send, Deliver (to a subsystem of this node), Return or Discard.
	Result string `json:"result"`
	Rule   string `json:"rule,omitempty"`
	Ported bool   `json:"ported,omitempty"`

	// Destination, RouteOn and Title make the called address that leaves.
	*Destination
	RouteOn string `json:"routeOn,omitempty"`
	Title   *Title `json:"title,omitempty"`

	// Reason is as in the metrics, and Cause the return cause of Q.713 §3.12.
	Reason string `json:"reason,omitempty"`
	Cause  *uint8 `json:"cause,omitempty"`
}

// The values of Outcome.Result.
const (
	resultSend    = "Send"
	resultDeliver = "Deliver"
	resultReturn  = "Return"
	resultDiscard = "Discard"
)
