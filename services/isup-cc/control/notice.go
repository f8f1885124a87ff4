package control

import "siete.dev/siete/pkg/isup"

// Notice is something irregular that is worth counting.
type Notice uint8

// The notices. Those from NoReleaseComplete on are alarms.
const (
	// Malformed is a message discarded for a format error (Q.764 §2.9.5).
	Malformed Notice = iota
	// Unequipped is a message for a circuit that no trunk group has.
	Unequipped
	// Unexpected is a message that does not fit the state of its circuit.
	Unexpected
	// Unrecognised is a message or a parameter that was unknown and not passed on.
	Unrecognised
	// DualSeizure is an IAM that crossed ours.
	DualSeizure
	// RepeatAttempt is a call that was moved to another circuit.
	RepeatAttempt
	// Overflow is a call that a trunk group could not take.
	Overflow
	// NoReleaseComplete is the expiry of T5.
	NoReleaseComplete
	// NoAcknowledgement is a blocking, unblocking, reset or query left unanswered.
	NoAcknowledgement
	// ContinuityFailed is a failed continuity check, ours or the far exchange's.
	ContinuityFailed
	// FarEndUnequipped is a UCIC from the far exchange.
	FarEndUnequipped
	// NoClearForward is a No. 5 circuit that stays seized after its call.
	NoClearForward
	// ClientLost is an application or gateway that has fallen silent.
	ClientLost
	// Notices is the number of notices.
	Notices
)

// String gives the value of the metrics' "notice" label.
func (n Notice) String() string {
	return [Notices]string{
		"malformed", "unequipped", "unexpected", "unrecognised", "dual_seizure", "repeat_attempt", "overflow",
		"no_release_complete", "no_acknowledgement", "continuity_failed", "far_end_unequipped",
		"no_clear_forward", "client_lost",
	}[n]
}

// Alarm reports whether maintenance staff should hear of it.
func (n Notice) Alarm() bool { return n >= NoReleaseComplete }

func (p *Partition) notice(n Notice, cic isup.CIC) {
	name := ""
	if c := p.circuit(cic); c != nil {
		name = c.group.Name
	}
	p.out.Notice(n, name, cic)
}
