package table

import (
	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/mtp"
)

// Query is what a translation depends on.
type Query struct {
	Called Title
	// SSN is that of the called address, or zero.
	SSN uint8
	// Calling is the digits of the calling title, if there is one.
	Calling Digits
	// Network and OPC say where the message came from.
	Network wire.ID
	OPC     mtp.PointCode
	SLS     uint8
	// Data is the user's data, in which a rule may look for a TCAP transaction.
	// It must be nil for a segment, so that all segments go the same way.
	Data []byte
	// Port is the number table's answer, once a Result has asked for it.
	Port Porting
}

// Porting is what a number table says of a number.
type Porting struct {
	State         PortingState
	RoutingNumber Digits
}

// PortingState is the outcome of a lookup in a number table.
type PortingState uint8

// The values travel between versions: add, never renumber.
const (
	// NotAsked makes Translate ask, if the rule has a number table.
	NotAsked PortingState = iota
	// NotPorted says that the table does not hold the number.
	NotPorted
	// Ported comes with a routing number.
	Ported
	// Unanswered says that the table could not be asked.
	Unanswered
)

// Network is the state of the signalling network, as far as translation needs it.
type Network interface {
	// Check returns why a target cannot take traffic, or wire.NoReason. The
	// subsystem matters unless ssn is zero.
	Check(target *Target, ssn uint8) wire.Reason
}

// Result is the outcome of a translation. Its digits are valid while those of
// the query are, and until the Result is used again.
type Result struct {
	// Reason is why the message goes nowhere, or wire.NoReason.
	Reason wire.Reason
	// Ask says that nothing is decided: look the called digits up in the rule's
	// NumberTable, and translate again with the answer.
	Ask bool
	// Discard says that the message is not to be returned even if it asks.
	Discard bool
	// Ported says that a routing number was put in front of the digits, and
	// Unanswered that the rule's policy stood in for the number table.
	Ported, Unanswered bool
	// Changed says that Called may differ from the query's title.
	Changed bool
	// Share is the part of the rule's traffic to which the message belongs.
	Share uint8
	// SSN and Called make the new called address. GTI zero means no title.
	SSN    uint8
	Called Title
	// Rule is the last rule that matched, if any did.
	Rule   *Rule
	Target *Target

	ported, modified []byte
}

// Translate decides where a message goes and with which address (Q.714 §2.4.5).
// It allocates nothing once r has been used a few times.
func (t *Table) Translate(q *Query, network Network, r *Result) {
	*r = Result{Called: q.Called, SSN: q.SSN, ported: r.ported, modified: r.modified}
	if r.Rule, r.Reason = t.Lookup(q); r.Rule == nil {
		return
	}
	if r.Rule.NumberTable != "" && !t.port(q, r) {
		return
	}
	r.choose(q, network)
	if r.Target != nil && r.Rule.Modify != nil {
		r.Called, r.modified = r.Rule.Modify.Apply(r.Called, r.modified)
		r.Changed = true
	}
}

// port applies number portability (Q.715 §10), and reports whether to go on.
func (t *Table) port(q *Query, r *Result) bool {
	if r.Rule.HasRoutingNumber(q.Called.Digits) {
		return true
	}
	switch q.Port.State {
	case NotAsked:
		r.Ask = true
		return false
	case NotPorted:
		return true
	case Ported:
		return t.translatePorted(q, r)
	default:
		r.Unanswered = true
		if r.Rule.WhenUnanswered == AssumeNotPorted {
			return true
		}
		r.Reason, r.Discard = wire.NumberTableUnavailable, r.Rule.WhenUnanswered == DiscardMessage
		return false
	}
}

// translatePorted finds the rule for the title behind its routing number. That
// rule's own number table is not asked, so porting cannot loop.
func (t *Table) translatePorted(q *Query, r *Result) bool {
	again := *q
	again.Called.Digits = q.Port.Prefixed(q.Called.Digits, r.ported)
	r.ported, r.Called, r.Ported, r.Changed = again.Called.Digits.BCD, again.Called, true, true
	rule, reason := t.Lookup(&again)
	if rule == nil {
		r.Reason = reason
		return false
	}
	r.Rule = rule
	return true
}

// Prefixed returns number with the routing number in front, written over buf.
func (p Porting) Prefixed(number Digits, buf []byte) Digits {
	digits := Digits{BCD: buf[:0]}
	digits.extend(p.RoutingNumber, 0, p.RoutingNumber.Len)
	digits.extend(number, 0, number.Len)
	return digits
}

// HasRoutingNumber reports whether digits begin with one of RoutingPrefixes.
func (r *Rule) HasRoutingNumber(digits Digits) bool {
	for _, prefix := range r.RoutingPrefixes {
		if digits.HasPrefix(prefix) {
			return true
		}
	}
	return false
}

// choose takes the first target that is available. If none is, the reason is
// that of the one that should have had the message.
func (r *Result) choose(q *Query, network Network) {
	rule, share := r.Rule, q.SLS
	if rule.ShareBy == ByTransaction {
		transaction := parseTransaction(q.Data)
		share = transaction.share(q.SLS)
		if owner := transaction.owner(rule.Targets); owner != nil && r.try(owner, network) {
			return
		}
	}
	r.Share = share % Shares
	for _, index := range rule.Preference(share) {
		if r.try(&rule.Targets[index], network) {
			return
		}
	}
	if r.Reason == wire.NoReason {
		r.Reason = wire.NoTranslation // The rule serves ported numbers only.
	}
}

func (r *Result) try(target *Target, network Network) bool {
	reason := r.Rule.Check(target, r.SSN, network)
	if reason == wire.NoReason {
		r.Target, r.SSN, r.Reason = target, target.subsystem(r.SSN), wire.NoReason
		return true
	}
	if r.Reason == wire.NoReason {
		r.Reason = reason
	}
	return false
}

// Check returns why a target of the rule cannot take a message that is
// addressed to ssn, or wire.NoReason.
func (r *Rule) Check(target *Target, ssn uint8, network Network) wire.Reason {
	if !r.RouteOnSSN {
		return network.Check(target, 0)
	}
	if ssn = target.subsystem(ssn); ssn == 0 {
		return wire.NoTranslation // Routing on SSN needs one (Q.714 §2.4.5).
	}
	return network.Check(target, ssn)
}

func (t *Target) subsystem(addressed uint8) uint8 {
	if t.SSN != 0 {
		return t.SSN
	}
	return addressed
}

// AllAvailable is a Network in which nothing has failed.
type AllAvailable struct{}

// Check implements Network.
func (AllAvailable) Check(*Target, uint8) wire.Reason { return wire.NoReason }
