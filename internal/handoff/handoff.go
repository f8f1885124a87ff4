// Package handoff is the contract between the pure relay and the parts of SCCP
// that have memory: which partition a Deliver record goes to, and what it holds.
//
// Each function turns a record that has the incoming network, peer and label
// into a Deliver; the caller supplies the data. The keys and kinds travel
// between versions and must never change.
package handoff

import (
	"encoding/binary"

	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/mtp"
)

// ManagementKey is the one partition of wire.SCMG. It takes MTP-STATUS too.
const ManagementKey uint32 = 0

// Partitions is the number of partitions of wire.Sessions.
const Partitions = 16

// Kind says what a Deliver record holds. It travels in the record's Cause.
type Kind uint8

// The kinds, each set by the function whose comment names it.
const (
	KindManagement Kind = iota
	KindProhibited
	KindUnitdata
	KindConnect
	KindCouple
	KindSection
)

// Management is KindManagement: a whole UDT, XUDT or LUDT for our SSN 1.
func Management(r *wire.Record) { deliver(r, wire.SCMG, ManagementKey, KindManagement) }

// Prohibited is KindProhibited: word that a message came for a local subsystem
// that is out of service, so that its sender gets SSP (Q.714 §5.3.2.1). The
// record is Originated, and its data is one octet, the SSN.
func Prohibited(r *wire.Record) {
	r.Flags |= wire.Originated
	deliver(r, wire.SCMG, ManagementKey, KindProhibited)
}

// Unitdata is KindUnitdata: a connectionless or service message for the local
// subsystem in its called address. One origin and SLS keep to one partition, so
// class 1 stays in sequence and the segments of a message meet.
func Unitdata(r *wire.Record) {
	deliver(r, wire.Sessions, (scatter(uint32(r.OPC))+uint32(r.SLS))%Partitions, KindUnitdata)
}

// Connect is KindConnect: a CR, with the given source local reference, for the
// local subsystem in its called address.
func Connect(r *wire.Record, source uint32) {
	deliver(r, wire.Sessions, requestKey(r, source), KindConnect)
}

// Couple is KindCouple: a CR, with the given source local reference, whose two
// sections are to be coupled. The data is a Coupling, then the CR as translated.
func Couple(r *wire.Record, source uint32) {
	deliver(r, wire.Sessions, requestKey(r, source), KindCouple)
}

// Section is KindSection: any connection-oriented message but CR, unchanged,
// with the given destination local reference.
func Section(r *wire.Record, destination uint32) {
	deliver(r, wire.Sessions, destination%Partitions, KindSection)
}

func deliver(r *wire.Record, to wire.Service, key uint32, kind Kind) {
	r.Action, r.To, r.Key, r.Cause = wire.Deliver, to, key, uint8(kind)
}

func requestKey(r *wire.Record, source uint32) uint32 {
	return scatter(source^uint32(r.OPC)<<18) % Partitions
}

// scatter is Fibonacci hashing: peers count their references in either octet order.
func scatter(value uint32) uint32 { return value * 0x9e3779b1 >> 28 }

// Coupling is what a coupled CR needs beside the record's incoming label.
type Coupling struct {
	// Origin is the far end of the incoming section: the point code in the calling
	// address as it arrived, or else the OPC (Q.714 §2.7.5).
	Origin mtp.PointCode
	// Network, OPC, DPC, NI and SLS are those with which the CR is to leave.
	Network  wire.ID
	OPC, DPC mtp.PointCode
	NI       mtp.NetworkIndicator
	SLS      uint8
}

const couplingSize = 18

// Append adds the coupling to dst. The CR follows it.
func (c *Coupling) Append(dst []byte) []byte {
	for _, field := range [...]uint32{uint32(c.Origin), uint32(c.Network), uint32(c.OPC), uint32(c.DPC)} {
		dst = binary.LittleEndian.AppendUint32(dst, field)
	}
	return append(dst, uint8(c.NI), c.SLS)
}

// Parse reads the data of a KindCouple record and returns the CR.
func (c *Coupling) Parse(data []byte) (request []byte, err error) {
	if len(data) < couplingSize {
		return nil, wire.ErrTruncated
	}
	c.Origin = mtp.PointCode(binary.LittleEndian.Uint32(data))
	c.Network = wire.ID(binary.LittleEndian.Uint32(data[4:]))
	c.OPC = mtp.PointCode(binary.LittleEndian.Uint32(data[8:]))
	c.DPC = mtp.PointCode(binary.LittleEndian.Uint32(data[12:]))
	c.NI, c.SLS = mtp.NetworkIndicator(data[16]), data[17]
	return data[couplingSize:], nil
}
