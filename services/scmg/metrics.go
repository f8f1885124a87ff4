package scmg

import (
	"slices"
	"sync/atomic"

	"go.opentelemetry.io/otel/attribute"

	"siete.dev/siete/internal/netstate"
	"siete.dev/siete/internal/snapshot"
	"siete.dev/siete/internal/telemetry"
	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/sccp"
)

// counters outlive the machines that add to them.
type counters struct {
	received, sent    [sccp.SSC + 1]atomic.Int64
	ignored           [wire.Reasons]atomic.Int64
	congested, owning atomic.Int64
}

// observe registers the measurements, those of Q.752 for subsystem availability among them.
func (i *instance) observe() error {
	c, m := &i.counts, telemetry.Instruments{Meter: i.Meter, Prefix: "siete.scmg."}
	m.Counter("received", "SCMG messages received, by type.", telemetry.Each(c.received[:], "type", sccp.ManagementType.String))
	m.Counter("sent", "SCMG messages sent, by type.", telemetry.Each(c.sent[:], "type", sccp.ManagementType.String))
	m.Counter("ignored", "SCMG messages not acted on, by reason.", telemetry.Each(c.ignored[:], "reason", wire.Reason.String))
	m.Counter("mtp_congestion", "Reports of MTP congestion received.", telemetry.One(&c.congested))
	m.Gauge("owner", "1 in the replica that runs SCCP management.", telemetry.One(&c.owning))
	m.Gauge("subsystem_prohibited", "1 while management holds a declared Subsystem to be out of service.", i.observeSubsystems)
	m.Gauge("application_replicas", "Replicas in service of a local Subsystem.", i.observeReplicas)
	m.Gauge("sccp_unavailable", "1 for a PointCode whose SCCP is out of service.", i.byPoint(func(p *netstate.SCCPPoint) int64 {
		return one(p.Unavailable)
	}))
	m.Gauge("restriction_level", "Importance below which messages to a PointCode are shed.", i.byPoint(func(p *netstate.SCCPPoint) int64 {
		level, _ := p.Restriction()
		return int64(level)
	}))
	m.Gauge("status_tests", "Subsystems of a PointCode that are under test.", i.byPoint(func(p *netstate.SCCPPoint) int64 {
		return int64(len(p.Prohibited)) + one(p.Unavailable && !p.Unequipped)
	}))
	return m.Err
}

func (i *instance) observeSubsystems(report telemetry.Report) {
	state, config := i.known.Load(), i.Snapshot()
	for _, subsystem := range config.Subsystems {
		report(one(isProhibited(&state, config, subsystem)), attribute.String("subsystem", subsystem.Name))
	}
}

func isProhibited(state *netstate.SCCP, config *snapshot.Snapshot, subsystem *snapshot.Subsystem) bool {
	remote := config.PointCode(subsystem.PointCode)
	if remote == nil {
		local := state.Subsystem(subsystem.SSN)
		return !local.InService()
	}
	point := state.Point(remote.Network, remote.Code)
	return point.Unavailable || slices.Contains(point.Prohibited, int(subsystem.SSN))
}

func (i *instance) observeReplicas(report telemetry.Report) {
	state := i.known.Load()
	for _, subsystem := range i.Snapshot().Subsystems {
		if subsystem.PointCode == 0 {
			report(int64(len(state.Subsystem(subsystem.SSN).Replicas)), attribute.String("subsystem", subsystem.Name))
		}
	}
}

// byPoint observes the points at which something is amiss.
func (i *instance) byPoint(value func(*netstate.SCCPPoint) int64) func(telemetry.Report) {
	return func(report telemetry.Report) {
		config := i.Snapshot()
		for _, point := range i.known.Load().Points {
			if remote := config.PointCodeAt(point.Network, point.Code); remote != nil {
				report(value(&point), attribute.String("point_code", remote.Name))
			}
		}
	}
}

func one(yes bool) int64 {
	if yes {
		return 1
	}
	return 0
}
