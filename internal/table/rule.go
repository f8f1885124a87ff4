package table

import (
	"errors"
	"fmt"

	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/mtp"
)

// MaxTargets is the most targets that a rule may have.
const MaxTargets = 32

// Definition is a rule with the digits that it matches, as Build takes it.
type Definition struct {
	Rule
	// Prefixes are hexadecimal characters. The empty one matches every title.
	Prefixes []string
	Ranges   []Range
}

// Range matches the titles whose first digits lie from From to To, which have
// the same length. A prefix is the range from itself to itself.
type Range struct {
	From string `json:"from"`
	To   string `json:"to"`
}

func (r Range) String() string {
	switch {
	case r.From != r.To:
		return "range " + r.From + " to " + r.To
	case r.From == "":
		return "the default route"
	}
	return "prefix " + r.From
}

// Rule is a compiled GTRule, but for its digits, which are in the table's index.
type Rule struct {
	Name string  `json:"name"`
	ID   wire.ID `json:"-"`
	// Index is the rule's place in Table.Rules.
	Index int   `json:"-"`
	Match Match `json:"match,omitzero"`

	Modify *Modify `json:"modify,omitempty"`
	// ModifyCalling converts the calling title (Q.715 §7.3). The relay applies it.
	ModifyCalling *Modify `json:"modifyCalling,omitempty"`

	RouteOnSSN bool `json:"routeOnSSN,omitempty"`
	// Couple asks for connection sections to be coupled here (Q.715 §8.2.1).
	Couple  bool     `json:"couple,omitempty"`
	ShareBy Sharing  `json:"shareBy,omitempty"`
	Targets []Target `json:"targets,omitempty"`

	// NumberTable names the table in which the number is looked up first.
	NumberTable string `json:"numberTable,omitempty"`
	// RoutingPrefixes begin the titles that need no lookup, having had one.
	RoutingPrefixes []Digits `json:"routingPrefixes,omitempty"`
	// WhenUnanswered says what becomes of a title that could not be looked up.
	WhenUnanswered Fallback `json:"whenUnanswered,omitempty"`

	// preference lists, for each share in turn, all targets in the order of trial.
	preference []uint8
}

// Target is an SCCP entity to which a rule sends.
type Target struct {
	// Name is that of the PointCode, and empty for this node.
	Name string `json:"name,omitempty"`
	// Local says that the target is this node.
	Local   bool          `json:"local,omitempty"`
	Network wire.ID       `json:"network,omitempty"`
	Code    mtp.PointCode `json:"code,omitempty"`
	// SSN replaces that of the message, unless it is zero.
	SSN      uint8 `json:"ssn,omitempty"`
	Priority int32 `json:"priority,omitempty"`
	// Weight is the target's part among those of its priority; zero counts as one.
	Weight uint16 `json:"weight,omitempty"`
	// Transactions are the TCAP transaction IDs that the target gives out.
	Transactions *Transactions `json:"transactions,omitempty"`
}

// Fallback is a rule's policy for the time that no number table answers.
type Fallback uint8

// The values are stored: add, never renumber.
const (
	// AssumeNotPorted translates the title as if the table did not hold it.
	AssumeNotPorted Fallback = iota
	// ReturnMessage fails the translation, so that the message goes back if it asks to.
	ReturnMessage
	// DiscardMessage drops the message.
	DiscardMessage
)

// prepare works out what the stored form of a rule leaves out.
func (r *Rule) prepare() error {
	if len(r.Targets) > MaxTargets {
		return fmt.Errorf("%d targets, and at most %d are allowed", len(r.Targets), MaxTargets)
	}
	if !r.Modify.valid() || !r.ModifyCalling.valid() {
		return errors.New("a change to the title is out of range")
	}
	r.ID = wire.NameID(r.Name)
	r.preference = preferences(r.Targets)
	return nil
}
