package compile

import (
	"cmp"
	"time"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/internal/snapshot"
)

// The SignallingPoint's timers and limits get their defaults here and not in the
// CRD, so that a stored resource holds only what its author chose.

func compileTimers(r *report, spec v1alpha1.Timers) snapshot.Timers {
	return snapshot.Timers{
		IngressTimers: compileIngressTimers(spec.IngressTimers),
		SCCPTimers:    compileSCCPTimers(r, spec.SCCPTimers),
		ISUPTimers:    compileISUPTimers(spec.ISUPTimers),
	}
}

func compileIngressTimers(spec v1alpha1.IngressTimers) snapshot.IngressTimers {
	return snapshot.IngressTimers{
		Recovery:    spec.Recovery.Or(2 * time.Second),
		Ack:         spec.Ack.Or(2 * time.Second),
		Heartbeat:   spec.Heartbeat.Or(2 * time.Second),
		SCTPFailure: spec.SCTPFailure.Or(5 * time.Second),
		Handshake:   spec.Handshake.Or(10 * time.Second),
		Redial:      spec.Redial.Or(time.Second),
		Audit:       spec.Audit.Or(10 * time.Second),
	}
}

func compileSCCPTimers(r *report, spec v1alpha1.SCCPTimers) snapshot.SCCPTimers {
	statInfo := spec.StatInfo.Or(5 * time.Second)
	timers := snapshot.SCCPTimers{
		StatInfo:           statInfo,
		StatInfoMax:        spec.StatInfoMax.Or(statInfo),
		CoordChange:        spec.CoordChange.Or(time.Minute),
		ApplicationTimeout: spec.ApplicationTimeout.Or(4 * time.Second),
		CongestionAttack:   spec.CongestionAttack.Or(300 * time.Millisecond),
		CongestionDecay:    spec.CongestionDecay.Or(2 * time.Second),
		CongestionReport:   spec.CongestionReport.Or(5 * time.Second),
		Reassembly:         spec.Reassembly.Or(10 * time.Second),
		ConnEst:            spec.ConnEst.Or(time.Minute),
		InactivitySend:     spec.InactivitySend.Or(5 * time.Minute),
		InactivityReceive:  spec.InactivityReceive.Or(15 * time.Minute),
		Release:            spec.Release.Or(10 * time.Second),
		ReleaseInterval:    spec.ReleaseInterval.Or(time.Minute),
		Reset:              spec.Reset.Or(10 * time.Second),
		Freeze:             spec.Freeze.Or(time.Minute),
	}
	if timers.InactivityReceive <= timers.InactivitySend {
		r.warn("spec.timers.inactivityReceive", "%s is no longer than inactivitySend, so idle connections to a node like this one are released",
			timers.InactivityReceive)
	}
	return timers
}

func compileISUPTimers(spec v1alpha1.ISUPTimers) snapshot.ISUPTimers {
	return snapshot.ISUPTimers{
		T1:              spec.T1.Or(15 * time.Second),
		T2:              spec.T2.Or(3 * time.Minute),
		T4:              spec.T4.Or(5 * time.Minute),
		T5:              spec.T5.Or(5 * time.Minute),
		T6:              spec.T6.Or(90 * time.Second),
		T7:              spec.T7.Or(20 * time.Second),
		T8:              spec.T8.Or(10 * time.Second),
		T9:              spec.T9.Or(2 * time.Minute),
		T24:             spec.T24.Or(1900 * time.Millisecond),
		T25:             spec.T25.Or(5 * time.Second),
		T26:             spec.T26.Or(1 * time.Minute),
		T27:             spec.T27.Or(4 * time.Minute),
		T28:             spec.T28.Or(10 * time.Second),
		T29:             spec.T29.Or(300 * time.Millisecond),
		T30:             spec.T30.Or(5 * time.Second),
		T33:             spec.T33.Or(12 * time.Second),
		T34:             spec.T34.Or(2 * time.Second),
		T35:             spec.T35.Or(15 * time.Second),
		T36:             spec.T36.Or(10 * time.Second),
		CircuitRepeat:   spec.CircuitRepeat.Or(15 * time.Second),
		CircuitAlarm:    spec.CircuitAlarm.Or(5 * time.Minute),
		No5Register:     spec.No5Register.Or(15 * time.Second),
		No5ClearForward: spec.No5ClearForward.Or(2 * time.Minute),
	}
}

func compileLimits(spec v1alpha1.Limits) snapshot.Limits {
	return snapshot.Limits{
		IngressLimits: snapshot.IngressLimits{Associations: int(cmp.Or(spec.Associations, 4096))},
		SCCPLimits: snapshot.SCCPLimits{
			Sections:            int(cmp.Or(spec.Sections, 1_000_000)),
			SectionsPerPeer:     int(cmp.Or(spec.SectionsPerPeer, 500_000)),
			Reassemblies:        int(cmp.Or(spec.Reassemblies, 10_000)),
			ReassembliesPerPeer: int(cmp.Or(spec.ReassembliesPerPeer, 2_000)),
			StatusTests:         int(cmp.Or(spec.StatusTests, 4_000)),
			StatusTestsPerPeer:  int(cmp.Or(spec.StatusTestsPerPeer, 1_000)),
		},
		ISUPLimits: snapshot.ISUPLimits{TrunkGroupClients: int(cmp.Or(spec.TrunkGroupClients, 256))},
	}
}
