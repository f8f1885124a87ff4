package sccp

import (
	"errors"

	"siete.dev/siete/pkg/mtp"
)

// ManagementType is the format identifier of an SCMG message (Q.713 §5.1.1).
type ManagementType uint8

// The SCMG messages of Q.713 table 23.
const (
	SSA ManagementType = iota + 1 // subsystem allowed
	SSP                           // subsystem prohibited
	SST                           // subsystem status test
	SOR                           // subsystem out-of-service request
	SOG                           // subsystem out-of-service grant
	SSC                           // SCCP or subsystem congested
)

// ErrManagementType reports an SCMG format identifier that Q.713 does not define.
var ErrManagementType = errors.New("sccp: unknown management message type")

func (t ManagementType) String() string {
	return nameOf([]string{SSA: "SSA", SSP: "SSP", SST: "SST", SOR: "SOR", SOG: "SOG", SSC: "SSC"}, "SCMG type", uint8(t))
}

// Management is an SCMG message: the data of unitdata for SSN 1 (Q.713 §5.3).
type Management struct {
	Type ManagementType
	// SSN and PointCode name the affected subsystem.
	SSN       uint8
	PointCode mtp.PointCode
	// Multiplicity is the subsystem multiplicity indicator; zero is "unknown".
	Multiplicity uint8
	// CongestionLevel is 1 to 8. Only SSC has it.
	CongestionLevel uint8
	// Variant says how wide the point code is.
	Variant mtp.Variant
}

// Parse reads an ITU management message from the Data of its unitdata.
func (g *Management) Parse(data []byte) error { return g.ParseVariant(data, mtp.ITU) }

// ParseVariant is Parse for a regional form.
func (g *Management) ParseVariant(data []byte, variant mtp.Variant) error {
	*g = Management{Variant: variant}
	if len(data) == 0 {
		return ErrTruncated
	}
	g.Type = ManagementType(data[0])
	if g.Type < SSA || g.Type > SSC {
		return ErrManagementType
	}
	multiplicity := 2 + pointCodeSize(variant.PointCodeBits())
	if len(data) <= multiplicity+int(bit(g.Type == SSC, 1)) {
		return ErrTruncated
	}
	g.SSN, g.Multiplicity = data[1], data[multiplicity]&3
	g.PointCode, _ = parsePointCode(data[2:], variant.PointCodeBits())
	if g.Type == SSC {
		g.CongestionLevel = data[multiplicity+1] & 0x0f
	}
	return nil
}

// Append adds the management message alone to dst.
func (g *Management) Append(dst []byte) []byte {
	dst = appendPointCode(append(dst, byte(g.Type), g.SSN), g.PointCode, 0, g.Variant.PointCodeBits())
	dst = append(dst, g.Multiplicity&3)
	if g.Type == SSC {
		dst = append(dst, g.CongestionLevel&0x0f)
	}
	return dst
}

// AppendUnitdata adds the whole UDT that carries the management message: class
// 0, no return, routed on SSN 1 at both ends (Q.713 §5.1).
func (g *Management) AppendUnitdata(dst []byte) []byte {
	const routeOnSSN = 0x42
	dst = append(dst, byte(UDT), 0, 3, 5, 7, 2, routeOnSSN, SSNManagement, 2, routeOnSSN, SSNManagement, 0)
	start := len(dst)
	dst = g.Append(dst)
	dst[start-1] = byte(len(dst) - start)
	return dst
}

// AppendUnitdataAs is AppendUnitdata for a node that takes only XUDT, or only LUDT
// (Q.713 §5.3). Any other type gives a UDT.
func (g *Management) AppendUnitdataAs(dst []byte, unitdata Type) []byte {
	if unitdata != XUDT && unitdata != LUDT {
		return g.AppendUnitdata(dst)
	}
	address := Address{RouteOnSSN: true, HasSSN: true, SSN: SSNManagement}
	m := Message{Type: unitdata, Hops: MaxHops, Called: address, Calling: address, Data: g.Append(nil)}
	dst, _ = m.Append(dst) // So little always fits.
	return dst
}
