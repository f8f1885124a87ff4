package sccp

import (
	"errors"
	"iter"
	"slices"
)

// The faults that parsing and encoding report.
var (
	ErrType      = errors.New("sccp: unknown message type")
	ErrTruncated = errors.New("sccp: the message ends within a parameter")
	ErrPointer   = errors.New("sccp: a pointer leads outside the variable part")
	ErrLength    = errors.New("sccp: an optional parameter has the wrong length")
	ErrRepeated  = errors.New("sccp: an optional parameter is repeated")
	ErrAddress   = errors.New("sccp: an address is shorter than its indicator says")
	ErrTooLong   = errors.New("sccp: the parameters are too long for the message type")
)

// Reference is a local reference: three octets, the least significant first
// (Q.713 §3.2, §3.3, §3.17).
type Reference uint32

// MaxReference is the highest reference of a connection: all ones is reserved.
const MaxReference Reference = 1<<24 - 2

// Message is any SCCP message. Type says which fields count (Q.713 §4).
//
// Parse sets each Has field whose parameter the message holds, mandatory or
// not. Append writes a mandatory parameter whatever its Has field says.
type Message struct {
	Type Type
	// Class is the protocol class, 0 to 3 (§3.6).
	Class uint8
	// ReturnOnError is the message handling option of classes 0 and 1.
	ReturnOnError bool
	// Cause is a ReturnCause, RefusalCause, ReleaseCause, ResetCause or
	// ErrorCause, by Type.
	Cause uint8
	// Hops is the hop counter (§3.18).
	Hops uint8
	// Importance is 0 to 7 (§3.19). See also EffectiveImportance.
	Importance uint8
	// Credit is the window size of class 3 (§3.10).
	Credit uint8
	// SendSequence and ReceiveSequence are P(S) and P(R), 0 to 127 (§3.8, §3.9).
	SendSequence, ReceiveSequence uint8
	// More is the M bit of DT1, DT2 and IT (§3.7, §3.9).
	More bool

	HasClass, HasCause, HasHops, HasImportance, HasCredit bool
	HasCalled, HasCalling, HasSegmentation                bool

	// Destination and Source are the local references of a connection section.
	Destination, Source Reference
	Segmentation        Segmentation
	Called, Calling     Address
	// Data is the data or long data. Where it is optional, empty means absent.
	Data []byte

	spare spareBits
	// raw is what was parsed, and optional its optional part without the closing octet.
	raw, optional []byte
	// Where the parameters that routing changes lie in raw.
	called, calling span
	hopsAt          int32
	// overlaps says that two parameters share octets of raw, so that neither can be changed in place.
	overlaps bool
}

// Segmentation places an XUDT or LUDT in its train (Q.713 §3.17).
type Segmentation struct {
	First bool
	// InSequence is bit C: the user asked for class 1.
	InSequence bool
	// Remaining counts the segments that follow, 0 to 15.
	Remaining uint8
	spare     uint8
	Reference Reference
}

// spareBits are passed on as they came (Q.713 §1.8).
type spareBits struct{ class, segmenting, send, receive, importance uint8 }

type span struct{ start, end int32 }

func (s span) size() int { return int(s.end - s.start) }

// EffectiveImportance is the importance that the message states, or else the
// default of its type.
func (m *Message) EffectiveImportance() uint8 {
	if m.HasImportance {
		return m.Importance
	}
	return m.Type.DefaultImportance()
}

// IsSegment reports whether the message holds only a part of its user's data.
// A segmentation parameter that says "first, and none remains" is the whole.
func (m *Message) IsSegment() bool {
	return m.HasSegmentation && (!m.Segmentation.First || m.Segmentation.Remaining > 0)
}

// Unknown yields the optional parameters of a parsed message that Q.713 does
// not define for its type.
func (m *Message) Unknown() iter.Seq2[ParameterName, []byte] {
	return func(yield func(ParameterName, []byte) bool) {
		known := m.Type.format().optional
		for rest := m.optional; len(rest) > 0; {
			name, value, after := nextOptional(rest)
			if !slices.Contains(known, name) && !yield(name, value) {
				return
			}
			rest = after
		}
	}
}

// nextOptional splits off the first parameter of an optional part that has been checked.
func nextOptional(part []byte) (name ParameterName, value, rest []byte) {
	end := 2 + int(part[1])
	return ParameterName(part[0]), part[2:end], part[end:]
}

// Returned gives the service message that returns the unitdata m: UDTS for UDT,
// XUDTS for XUDT and LUDTS for LUDT, with the addresses swapped (Q.714 §4.2).
func (m *Message) Returned(cause ReturnCause) Message {
	back := Message{
		Type: m.Type + 1, Cause: uint8(cause), HasCause: true,
		Called: m.Calling, HasCalled: true, Calling: m.Called, HasCalling: true,
		Data: m.Data,
	}
	if m.Type != UDT {
		back.Hops, back.HasHops = MaxHops, true
		back.Segmentation, back.HasSegmentation = m.Segmentation, m.HasSegmentation
	}
	return back
}
