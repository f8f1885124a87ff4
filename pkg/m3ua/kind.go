// Package m3ua reads and writes the messages of RFC 4666.
//
// [Message] holds any message; [Data] and [AppendData] are the short way for
// DATA alone. Parsing points into the caller's bytes and encoding appends to the
// caller's buffer, so neither allocates. [Split] cuts a byte stream into messages.
package m3ua

import "fmt"

const (
	// Version is the only release of the protocol (§3.1.1).
	Version = 1
	// Port is the registered port, for SCTP and TCP alike.
	Port = 2905
	// PPID is the SCTP payload protocol identifier.
	PPID = 3
	// HeaderSize is the length of the common header (§3.1).
	HeaderSize = 8
	// MaxSize is the longest message that [Split] accepts.
	MaxSize = 1 << 16
)

// Class is a message class (§3.1.2).
type Class uint8

// The classes that M3UA uses.
const (
	ClassMGMT     Class = 0
	ClassTransfer Class = 1
	ClassSSNM     Class = 2
	ClassASPSM    Class = 3
	ClassASPTM    Class = 4
	ClassRKM      Class = 9
)

// Kind is a message class in the high octet and a message type in the low one.
type Kind uint16

// The messages of §3.1.2.
const (
	ERR      Kind = 0x0000
	NTFY     Kind = 0x0001
	DATA     Kind = 0x0101
	DUNA     Kind = 0x0201
	DAVA     Kind = 0x0202
	DAUD     Kind = 0x0203
	SCON     Kind = 0x0204
	DUPU     Kind = 0x0205
	DRST     Kind = 0x0206
	ASPUP    Kind = 0x0301
	ASPDN    Kind = 0x0302
	BEAT     Kind = 0x0303
	ASPUPAck Kind = 0x0304
	ASPDNAck Kind = 0x0305
	BEATAck  Kind = 0x0306
	ASPAC    Kind = 0x0401
	ASPIA    Kind = 0x0402
	ASPACAck Kind = 0x0403
	ASPIAAck Kind = 0x0404
	RegReq   Kind = 0x0901
	RegRsp   Kind = 0x0902
	DeregReq Kind = 0x0903
	DeregRsp Kind = 0x0904
)

// KindOf reads the kind from a message of at least HeaderSize octets.
func KindOf(message []byte) Kind { return Kind(message[2])<<8 | Kind(message[3]) }

// Class returns the message class.
func (k Kind) Class() Class { return Class(k >> 8) }

// Type returns the message type within the class.
func (k Kind) Type() uint8 { return uint8(k) }

// Known reports whether RFC 4666 defines the kind.
func (k Kind) Known() bool { return formats[k].name != "" }

func (k Kind) String() string {
	if f, known := formats[k]; known {
		return f.name
	}
	return fmt.Sprintf("class %d type %d", k.Class(), k.Type())
}

// format is what §3.3 to §3.8 lay down for one kind of message.
type format struct {
	name      string
	mandatory []Tag
	// order lists all the parameters as the RFC draws them.
	order []Tag
}

var (
	destinationOrder = []Tag{tagNetworkAppearance, tagRoutingContext, tagAffectedPointCode, tagInfo}
	destinationNeeds = []Tag{tagAffectedPointCode}
	upOrder          = []Tag{tagASPIdentifier, tagInfo}
	activeOrder      = []Tag{tagTrafficMode, tagRoutingContext, tagInfo}
	inactiveOrder    = []Tag{tagRoutingContext, tagInfo}
)

var formats = map[Kind]format{
	ERR:  {"ERR", []Tag{tagErrorCode}, []Tag{tagErrorCode, tagRoutingContext, tagAffectedPointCode, tagNetworkAppearance, tagDiagnostic}},
	NTFY: {"NTFY", []Tag{tagStatus}, []Tag{tagStatus, tagASPIdentifier, tagRoutingContext, tagInfo}},
	DATA: {"DATA", []Tag{tagProtocolData}, []Tag{tagNetworkAppearance, tagRoutingContext, tagProtocolData, tagCorrelationID}},
	DUNA: {"DUNA", destinationNeeds, destinationOrder},
	DAVA: {"DAVA", destinationNeeds, destinationOrder},
	DAUD: {"DAUD", destinationNeeds, destinationOrder},
	DRST: {"DRST", destinationNeeds, destinationOrder},
	SCON: {"SCON", destinationNeeds, []Tag{
		tagNetworkAppearance, tagRoutingContext, tagAffectedPointCode, tagConcernedDestination, tagCongestion, tagInfo,
	}},
	DUPU: {"DUPU", []Tag{tagAffectedPointCode, tagUserCause}, []Tag{
		tagNetworkAppearance, tagRoutingContext, tagAffectedPointCode, tagUserCause, tagInfo,
	}},
	ASPUP:    {"ASPUP", nil, upOrder},
	ASPUPAck: {"ASPUP ACK", nil, upOrder},
	ASPDN:    {"ASPDN", nil, []Tag{tagInfo}},
	ASPDNAck: {"ASPDN ACK", nil, []Tag{tagInfo}},
	BEAT:     {"BEAT", nil, []Tag{tagHeartbeat}},
	BEATAck:  {"BEAT ACK", nil, []Tag{tagHeartbeat}},
	ASPAC:    {"ASPAC", nil, activeOrder},
	ASPACAck: {"ASPAC ACK", nil, activeOrder},
	ASPIA:    {"ASPIA", nil, inactiveOrder},
	ASPIAAck: {"ASPIA ACK", nil, inactiveOrder},
	// The RFC gives registration no INFO string, but stacks in use send one.
	RegReq:   {"REG REQ", []Tag{tagRoutingKey}, []Tag{tagRoutingKey, tagInfo}},
	RegRsp:   {"REG RSP", []Tag{tagRegistrationResult}, []Tag{tagRegistrationResult, tagInfo}},
	DeregReq: {"DEREG REQ", []Tag{tagRoutingContext}, inactiveOrder},
	DeregRsp: {"DEREG RSP", []Tag{tagDeregistrationResult}, []Tag{tagDeregistrationResult, tagInfo}},
}

// unknownKind tells an unknown type from an unknown class (§3.8.1).
func unknownKind(k Kind) error {
	if k.Class() <= ClassASPTM || k.Class() == ClassRKM {
		return errType
	}
	return errClass
}
