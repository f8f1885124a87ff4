// Package sccp reads and writes the messages of the signalling connection
// control part (ITU-T Q.713).
//
// Parsing works in place: a parsed value aliases the buffer that it came from.
// Encoding appends to the caller's buffer. Neither allocates. Spare bits and
// unknown optional parameters survive a round trip.
package sccp

import "strconv"

// Type is the message type code (Q.713 §2.1).
type Type uint8

// The message types, by their abbreviations in Q.713 table 1.
const (
	CR    Type = iota + 1 // connection request
	CC                    // connection confirm
	CREF                  // connection refused
	RLSD                  // released
	RLC                   // release complete
	DT1                   // data form 1
	DT2                   // data form 2
	AK                    // data acknowledgement
	UDT                   // unitdata
	UDTS                  // unitdata service
	ED                    // expedited data
	EA                    // expedited data acknowledgement
	RSR                   // reset request
	RSC                   // reset confirm
	ERR                   // protocol data unit error
	IT                    // inactivity test
	XUDT                  // extended unitdata
	XUDTS                 // extended unitdata service
	LUDT                  // long unitdata
	LUDTS                 // long unitdata service
)

// Limits of Q.713.
const (
	// MaxHops is the hop counter of a new message (§3.18).
	MaxHops = 15
	// MaxImportance is the importance of the most important message (§3.19).
	MaxImportance = 7
	// MaxData is the most that a data parameter holds (§3.16).
	MaxData = 255
	// MaxLongData is the most that an LUDT or a train of segments holds (§3.20).
	MaxLongData = 3952
	// MaxSegments is the length of the longest train of segments (§3.17).
	MaxSegments = 16
)

// ParameterName is the name of a parameter (Q.713 table 2).
type ParameterName uint8

const (
	endOfOptional ParameterName = iota
	destinationReference
	sourceReference
	calledAddress
	callingAddress
	protocolClass
	segmenting
	receiveSequence
	sequencing
	credit
	releaseCause
	returnCause
	resetCause
	errorCause
	refusalCause
	data
	segmentation
	hopCounter
	importance
	longData
	parameters
)

// fixedSize is the length of each parameter that has only one; else zero.
var fixedSize = [parameters]uint8{
	destinationReference: 3, sourceReference: 3, protocolClass: 1, segmenting: 1,
	receiveSequence: 1, sequencing: 2, credit: 1, releaseCause: 1, returnCause: 1,
	resetCause: 1, errorCause: 1, refusalCause: 1, segmentation: 4, hopCounter: 1, importance: 1,
}

// format is one of the tables of Q.713 §4.
type format struct {
	name            string
	fixed, variable []ParameterName
	// optional is nil if the message has no pointer to an optional part.
	optional []ParameterName
	// long formats have pointers of two octets (§1.4).
	long bool
	// The importance of a message that states none, and the most that a user
	// may ask for (Q.714 table 2).
	defaultImportance, maxImportance uint8
}

type list = []ParameterName

var (
	unitdataVariable = list{calledAddress, callingAddress, data}
	longVariable     = list{calledAddress, callingAddress, longData}
	unitdataOptional = list{segmentation, importance}
)

var formats = [...]format{
	CR: {"CR", list{sourceReference, protocolClass}, list{calledAddress},
		list{credit, callingAddress, data, hopCounter, importance}, false, 2, 4},
	CC: {"CC", list{destinationReference, sourceReference, protocolClass}, nil,
		list{credit, calledAddress, data, importance}, false, 3, 4},
	CREF:  {"CREF", list{destinationReference, refusalCause}, nil, list{calledAddress, data, importance}, false, 2, 4},
	RLSD:  {"RLSD", list{destinationReference, sourceReference, releaseCause}, nil, list{data, importance}, false, 6, 6},
	RLC:   {"RLC", list{destinationReference, sourceReference}, nil, nil, false, 4, 4},
	DT1:   {"DT1", list{destinationReference, segmenting}, list{data}, nil, false, 4, 6},
	DT2:   {"DT2", list{destinationReference, sequencing}, list{data}, nil, false, 4, 6},
	AK:    {"AK", list{destinationReference, receiveSequence, credit}, nil, nil, false, 6, 6},
	UDT:   {"UDT", list{protocolClass}, unitdataVariable, nil, false, 4, 6},
	UDTS:  {"UDTS", list{returnCause}, unitdataVariable, nil, false, 3, 3},
	ED:    {"ED", list{destinationReference}, list{data}, nil, false, 7, 7},
	EA:    {"EA", list{destinationReference}, nil, nil, false, 7, 7},
	RSR:   {"RSR", list{destinationReference, sourceReference, resetCause}, nil, list{}, false, 6, 6},
	RSC:   {"RSC", list{destinationReference, sourceReference}, nil, nil, false, 6, 6},
	ERR:   {"ERR", list{destinationReference, errorCause}, nil, list{}, false, 7, 7},
	IT:    {"IT", list{destinationReference, sourceReference, protocolClass, sequencing, credit}, nil, nil, false, 6, 6},
	XUDT:  {"XUDT", list{protocolClass, hopCounter}, unitdataVariable, unitdataOptional, false, 4, 6},
	XUDTS: {"XUDTS", list{returnCause, hopCounter}, unitdataVariable, unitdataOptional, false, 3, 3},
	LUDT:  {"LUDT", list{protocolClass, hopCounter}, longVariable, unitdataOptional, true, 4, 6},
	LUDTS: {"LUDTS", list{returnCause, hopCounter}, longVariable, unitdataOptional, true, 3, 3},
}

func (f *format) pointerSize() int {
	if f.long {
		return 2
	}
	return 1
}

// pointersSize is the length of all the pointers.
func (f *format) pointersSize() int {
	if f.optional == nil {
		return len(f.variable) * f.pointerSize()
	}
	return (len(f.variable) + 1) * f.pointerSize()
}

// format returns an empty format for a type that is not Known.
func (t Type) format() *format {
	if !t.Known() {
		return &formats[0]
	}
	return &formats[t]
}

// Known reports whether Q.713 defines the type.
func (t Type) Known() bool { return t >= CR && t <= LUDTS }

func (t Type) String() string {
	if !t.Known() {
		return "type " + strconv.Itoa(int(t))
	}
	return formats[t].name
}

// IsUnitdata reports whether the type is UDT, XUDT or LUDT.
func (t Type) IsUnitdata() bool { return t == UDT || t == XUDT || t == LUDT }

// IsService reports whether the type is UDTS, XUDTS or LUDTS: a returned message.
func (t Type) IsService() bool { return t == UDTS || t == XUDTS || t == LUDTS }

// IsConnectionless reports whether the type belongs to classes 0 and 1.
func (t Type) IsConnectionless() bool { return t.IsUnitdata() || t.IsService() }

// DefaultImportance is the importance of a message that states none (Q.714 table 2).
func (t Type) DefaultImportance() uint8 { return t.format().defaultImportance }

// MaxImportance is the most that a user may ask for (Q.714 table 2). Where the
// user has no say, it is the default.
func (t Type) MaxImportance() uint8 { return t.format().maxImportance }
