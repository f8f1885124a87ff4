package scmg

import (
	"log/slog"
	"time"

	"siete.dev/siete/internal/handoff"
	"siete.dev/siete/internal/snapshot"
	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/mtp"
	"siete.dev/siete/pkg/sccp"
)

// machine is SCCP management (Q.714 §5). It has no socket, goroutine or clock:
// the caller sets now, calls one of its events, and then takes out, changed,
// stirred and due.
type machine struct {
	config *snapshot.Snapshot
	log    *slog.Logger
	counts *counters
	now    time.Time

	points map[place]*point
	locals map[uint8]*local
	// reachable is what MTP last said of each point; absent until it has.
	reachable map[place]bool
	// tests counts the status tests of undeclared subsystems, in all and by peer.
	tests       int
	testsByPeer map[wire.ID]int
	// warned holds who has had an SSP in response since warnedSince.
	warned      map[warning]bool
	warnedSince time.Time

	// out holds the records to send.
	out []byte
	// changed says that state would return something new.
	changed bool
	// stirred says that applications have something new to ask for.
	stirred bool
	// due is when to call expire, at the latest; zero if never.
	due time.Time
}

// place is a signalling point.
type place struct {
	network wire.ID
	code    mtp.PointCode
}

func placeOf(remote *snapshot.PointCode) place { return place{remote.Network, remote.Code} }

func newMachine(config *snapshot.Snapshot, log *slog.Logger, counts *counters) *machine {
	return &machine{
		config: config, log: log, counts: counts,
		points: map[place]*point{}, locals: map[uint8]*local{}, reachable: map[place]bool{},
		testsByPeer: map[wire.ID]int{}, warned: map[warning]bool{},
	}
}

// receive takes one record from ingress.
func (m *machine) receive(r *wire.Record) {
	switch {
	case r.Action == wire.Congested:
		m.congested(m.config.PointCodeAt(r.Network, r.DPC))
	case r.Action == wire.UserUnavailable && r.SI == mtp.SCCP:
		m.userUnavailable(m.config.PointCodeAt(r.Network, r.DPC), r.Cause)
	case r.Action != wire.Deliver:
	case handoff.Kind(r.Cause) == handoff.KindProhibited && len(r.Data) == 1:
		m.respondProhibited(r, r.Data[0])
	case handoff.Kind(r.Cause) == handoff.KindManagement:
		if reason := m.message(r); reason != wire.NoReason {
			m.counts.ignored[reason].Add(1)
		}
	}
}

// message acts on an SCMG message, or says why it does not.
func (m *machine) message(r *wire.Record) wire.Reason {
	var unitdata sccp.Message
	var g sccp.Management
	if unitdata.Parse(r.Data) != nil || !unitdata.Type.IsUnitdata() || g.Parse(unitdata.Data) != nil || g.SSN == sccp.SSNUnknown {
		return wire.Malformed
	}
	m.counts.received[g.Type].Add(1)
	if g.Type == sccp.SST || g.Type == sccp.SOG {
		return m.aboutUs(r, &g)
	}
	affected := m.config.PointCodeAt(r.Network, g.PointCode)
	if affected == nil || !routedBy(affected, r.Peer) {
		return wire.NoRoute
	}
	switch g.Type {
	case sccp.SSA:
		m.allowed(affected, g.SSN, r.OPC)
		return wire.NoReason
	case sccp.SSP:
		return m.prohibited(affected, g.SSN, r)
	case sccp.SOR:
		return m.mateAsks(affected, g.SSN)
	default:
		return m.reported(affected, g.CongestionLevel)
	}
}

// aboutUs takes the two messages whose affected point code is our own.
func (m *machine) aboutUs(r *wire.Record, g *sccp.Management) wire.Reason {
	if network := m.config.Network(r.Network); network == nil || !network.IsLocal(g.PointCode) {
		return wire.NoRoute
	}
	if g.Type == sccp.SOG {
		return m.mateGrants(m.config.PointCodeAt(r.Network, r.OPC), g.SSN, r.Peer)
	}
	// Q.714 §5.3.4.3: a test of what is out of service gets no answer.
	if g.SSN == sccp.SSNManagement || m.locals[g.SSN].inService() {
		m.emit(r.Network, r.Reversed(), sccp.Management{Type: sccp.SSA, SSN: g.SSN, PointCode: g.PointCode})
	}
	return wire.NoReason
}

func routedBy(remote *snapshot.PointCode, peer wire.ID) bool {
	for _, route := range remote.Routes {
		if route.Peer == peer {
			return true
		}
	}
	return false
}

// expire runs the timers that are due.
func (m *machine) expire() {
	m.due = time.Time{}
	for _, p := range m.points {
		m.expireTests(p)
		m.expireCongestion(p)
		m.tidy(p)
	}
	for _, l := range m.locals {
		m.expireLocal(l)
	}
}

// after starts a timer, and returns when it ends.
func (m *machine) after(d time.Duration) time.Time {
	end := m.now.Add(d)
	m.expired(end)
	return end
}

// expired reports whether a timer has ended. One that still runs is kept in due.
func (m *machine) expired(end time.Time) bool {
	switch {
	case end.IsZero():
		return false
	case !end.After(m.now):
		return true
	case m.due.IsZero() || end.Before(m.due):
		m.due = end
	}
	return false
}

// send sends a message of our own accord. A Red Book node knows none of them
// (Q.715 §6.2.1.3).
func (m *machine) send(to *snapshot.PointCode, kind sccp.ManagementType, code mtp.PointCode, ssn uint8) {
	if to.SCCP.Edition == snapshot.RedBook {
		return
	}
	network := m.config.Network(to.Network)
	// One SLS for each subsystem keeps its SSP and SSA in order.
	label := mtp.Label{OPC: network.LocalCode, DPC: to.Code, SI: mtp.SCCP, NI: network.Indicator, SLS: ssn & 0x0f}
	m.emit(to.Network, label, sccp.Management{Type: kind, SSN: ssn, PointCode: code})
}

func (m *machine) emit(network wire.ID, label mtp.Label, g sccp.Management) {
	carrier := sccp.UDT
	if to := m.config.PointCodeAt(network, label.DPC); to != nil {
		carrier = to.SCCP.MessageType // It may take nothing else (Q.715 §6.3).
	}
	record, start := wire.Record{Action: wire.Send, Network: network, Label: label}, len(m.out)
	m.out = g.AppendUnitdataAs(record.Begin(m.out), carrier)
	wire.End(m.out, start)
	m.counts.sent[g.Type].Add(1)
}
