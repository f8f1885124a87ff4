package sessions

import (
	"strconv"
	"strings"
	"sync/atomic"

	"siete.dev/siete/internal/telemetry"
	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/sccp"
)

// reassemblyError is one of the three that Q.752 counts.
type reassemblyError uint8

const (
	timedOut reassemblyError = iota
	outOfSequence
	noRoom
)

func (e reassemblyError) String() string {
	return [...]string{"timeout", "out_of_sequence", "no_room"}[e]
}

// counters are shared by the partitions of an instance.
type counters struct {
	sections, reassemblies quota

	received, sent      [sccp.LUDTS + 1]atomic.Int64
	discarded, returned [wire.Reasons]atomic.Int64
	// refused and failed are by cause, indications and requests by SSN.
	refused, failed, indications, requests [256]atomic.Int64
	reassemblyErrors                       [noRoom + 1]atomic.Int64

	reassembled, segmented, resets, unconfirmed atomic.Int64
	partitions, unsaved                         atomic.Int64
}

func (i *instance) observe() error {
	c, m := &i.counts, telemetry.Instruments{Meter: i.Meter, Prefix: "siete.sessions."}
	m.Counter("received", "Messages for connection sections and local subsystems, by type.", telemetry.Each(c.received[:], "type", sccp.Type.String))
	m.Counter("sent", "Messages from connection sections and local subsystems, by type.", telemetry.Each(c.sent[:], "type", sccp.Type.String))
	m.Counter("discarded", "Messages dropped, by reason.", telemetry.Each(c.discarded[:], "reason", wire.Reason.String))
	m.Counter("returned", "Unitdata for local subsystems that was returned, by reason.", telemetry.Each(c.returned[:], "reason", wire.Reason.String))
	m.Counter("refusals", "CREF messages sent, by cause.", telemetry.Each(c.refused[:], "cause", causeLabel[sccp.RefusalCause]))
	m.Counter("provider_releases", "Connections that this node released, by cause.", telemetry.Each(c.failed[:], "cause", causeLabel[sccp.ReleaseCause]))
	m.Counter("unconfirmed_releases", "Sections given up because no RLC came.", telemetry.One(&c.unconfirmed))
	m.Counter("resets", "Resets of class 3 connections.", telemetry.One(&c.resets))
	m.Counter("reassembled", "Messages put together from segments.", telemetry.One(&c.reassembled))
	m.Counter("reassembly_errors", "Messages that could not be put together, by error.", telemetry.Each(c.reassemblyErrors[:], "error", reassemblyError.String))
	m.Counter("segmented", "Messages of applications that were cut into segments.", telemetry.One(&c.segmented))
	m.Counter("indications", "Indications that an application has handled.", telemetry.Each(c.indications[:], "subsystem", i.subsystemName))
	m.Counter("requests", "Requests of an application that were carried out.", telemetry.Each(c.requests[:], "subsystem", i.subsystemName))
	m.Gauge("sections", "Connection sections held.", func(report telemetry.Report) { report(int64(c.sections.held())) })
	m.Gauge("reassemblies", "Messages in reassembly.", func(report telemetry.Report) { report(int64(c.reassemblies.held())) })
	m.Gauge("partitions", "Partitions that this relay owns, of 16.", telemetry.One(&c.partitions))
	m.Gauge("unsaved_partitions", "Partitions with changes to sections that NATS does not hold yet.", telemetry.One(&c.unsaved))
	return m.Err
}

var labelSafe = strings.NewReplacer(", ", "_", " ", "_", "-", "_")

func causeLabel[Cause interface{ String() string }](cause Cause) string {
	return labelSafe.Replace(strings.ToLower(cause.String()))
}

func (i *instance) subsystemName(ssn uint8) string {
	if subsystem := i.Snapshot().SubsystemAt(0, ssn); subsystem != nil {
		return subsystem.Name
	}
	return strconv.Itoa(int(ssn))
}
