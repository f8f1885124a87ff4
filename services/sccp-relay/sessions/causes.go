package sessions

import (
	"siete.dev/siete/pkg/app"
	"siete.dev/siete/pkg/sccp"
)

// meaning is the originator and the reason that a primitive gives for a cause
// (Q.713 annex A). Where the annex has several, a receiver cannot tell which,
// and gets the undefined one.
type meaning struct {
	originator app.Originator
	reason     string
}

var undefined = meaning{app.Undefined, "undefined"}

// refusals is table A.1, which lacks "SCCP failure": that follows table A.2.
var refusals = map[sccp.RefusalCause]meaning{
	sccp.RefusalEndUserOriginated:       {app.User, "end user originated"},
	sccp.RefusalEndUserCongestion:       {app.User, "end user congestion"},
	sccp.RefusalEndUserFailure:          {app.User, "end user failure"},
	sccp.RefusalSCCPUserOriginated:      {app.User, "SCCP user originated"},
	sccp.RefusalDestinationUnknown:      {app.Provider, "destination address unknown, non-transient"},
	sccp.RefusalDestinationInaccessible: {app.Provider, "destination inaccessible, transient"},
	sccp.RefusalQOSUnavailable:          {app.Provider, "QOS unavailable, non-transient"},
	sccp.RefusalQOSUnavailableTransient: {app.Provider, "QOS unavailable, transient"},
	sccp.RefusalAccessFailure:           {app.User, "access failure"},
	sccp.RefusalAccessCongestion:        {app.User, "access congestion"},
	sccp.RefusalSubsystemFailure:        {app.Provider, "destination inaccessible, non-transient"},
	sccp.RefusalSubsystemCongestion:     {app.User, "subsystem congestion"},
	sccp.RefusalEstablishmentTimeout:    {app.Provider, "reason unspecified, transient"},
	sccp.RefusalIncompatibleUserData:    {app.User, "incompatible information in NSDU"},
	sccp.RefusalHopCounterViolation:     {app.Provider, "hop counter violation"},
	sccp.RefusalSCCPFailure:             {app.Provider, "destination inaccessible, non-transient"},
	sccp.RefusalNoTranslationForNature:  {app.Provider, "destination address unknown, non-transient"},
	sccp.RefusalUnequippedUser:          {app.Provider, "destination inaccessible, non-transient"},
}

var (
	transient    = meaning{app.Provider, "abnormal condition, transient"}
	nonTransient = meaning{app.Provider, "abnormal condition, non-transient"}
)

// releases is table A.2.
var releases = map[sccp.ReleaseCause]meaning{
	sccp.ReleaseEndUserOriginated:    {app.User, "normal condition"},
	sccp.ReleaseEndUserCongestion:    {app.User, "end user congestion"},
	sccp.ReleaseEndUserFailure:       {app.User, "end user failure"},
	sccp.ReleaseSCCPUserOriginated:   {app.User, "SCCP user originated"},
	sccp.ReleaseRemoteProcedureError: transient,
	sccp.ReleaseInconsistentData:     transient,
	sccp.ReleaseAccessFailure:        {app.User, "access failure"},
	sccp.ReleaseAccessCongestion:     {app.User, "access congestion"},
	sccp.ReleaseSubsystemFailure:     nonTransient,
	sccp.ReleaseSubsystemCongestion:  {app.User, "subsystem congestion"},
	sccp.ReleaseMTPFailure:           nonTransient,
	sccp.ReleaseNetworkCongestion:    transient,
	sccp.ReleaseResetTimeout:         transient,
	sccp.ReleaseInactivityTimeout:    transient,
	sccp.ReleaseSCCPFailure:          nonTransient,
}

func explainEnding(why ending) (app.Originator, string) {
	found, known := releases[sccp.ReleaseCause(why.cause)]
	if why.refusal {
		found, known = refusals[sccp.RefusalCause(why.cause)]
	}
	if !known {
		found = undefined
	}
	return found.originator, found.reason
}

// explainReset is table A.3.
func explainReset(cause sccp.ResetCause) (app.Originator, string) {
	switch cause {
	case sccp.ResetEndUserOriginated, sccp.ResetSCCPUserOriginated, sccp.ResetRemoteUserOperational, sccp.ResetAccessOperational:
		return app.User, "user synchronization"
	case sccp.ResetIncorrectSendSequence, sccp.ResetIncorrectReceiveSequence, sccp.ResetOutOfWindow,
		sccp.ResetIncorrectFirstSequence, sccp.ResetRemoteProcedureError, sccp.ResetNetworkOperational:
		return app.Provider, "unspecified"
	case sccp.ResetNetworkCongestion:
		return app.Provider, "network congestion"
	default:
		return undefined.originator, undefined.reason
	}
}
