package wire

// Reason says why a message was returned or discarded. Its name is the value
// of the "reason" label of the metrics.
type Reason uint8

// The values travel between versions: add at the end, never renumber.
const (
	NoReason Reason = iota
	Malformed
	NotActive
	WrongNetwork
	WrongOrigin
	RateLimited
	NoRoute
	Unreachable
	RecoveryExpired
	QueueFull
	AssociationLost
	NoUserPart
	ServiceUnavailable
	NoTranslator
	NoTranslation
	SubsystemProhibited
	UnequippedUser
	SCCPUnavailable
	Congestion
	HopCounter
	Screened
	TooLong
	SegmentationFailed
	Incompatible
	NumberTableUnavailable
	UnknownReference
	LimitReached
	Shutdown
	Loop

	// Reasons is one more than the highest Reason.
	Reasons
)

var reasonNames = [Reasons]string{
	NoReason:               "none",
	Malformed:              "malformed",
	NotActive:              "asp_not_active",
	WrongNetwork:           "wrong_network",
	WrongOrigin:            "wrong_origin",
	RateLimited:            "rate_limited",
	NoRoute:                "no_route",
	Unreachable:            "unreachable",
	RecoveryExpired:        "recovery_expired",
	QueueFull:              "queue_full",
	AssociationLost:        "association_lost",
	NoUserPart:             "no_user_part",
	ServiceUnavailable:     "service_unavailable",
	NoTranslator:           "no_translator",
	NoTranslation:          "no_translation",
	SubsystemProhibited:    "subsystem_prohibited",
	UnequippedUser:         "unequipped_user",
	SCCPUnavailable:        "sccp_unavailable",
	Congestion:             "congestion",
	HopCounter:             "hop_counter",
	Screened:               "screened",
	TooLong:                "too_long",
	SegmentationFailed:     "segmentation_failed",
	Incompatible:           "incompatible",
	NumberTableUnavailable: "number_table_unavailable",
	UnknownReference:       "unknown_reference",
	LimitReached:           "limit_reached",
	Shutdown:               "shutdown",
	Loop:                   "loop",
}

func (r Reason) String() string {
	if r >= Reasons {
		return "unknown" // From a newer version.
	}
	return reasonNames[r]
}
