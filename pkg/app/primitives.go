package app

import "siete.dev/siete/pkg/mtp"

// MaxData is the most user data in one Unitdata, or in one Event of a connection.
const MaxData = 3952

// Address is a called or calling party address (Q.713 §3.4).
type Address struct {
	// RouteOnSSN makes the point code and SSN decide where a message goes. Without
	// it the title does.
	RouteOnSSN bool           `json:"routeOnSSN,omitempty"`
	PointCode  *mtp.PointCode `json:"pointCode,omitempty"`
	SSN        uint8          `json:"ssn,omitempty"`
	Title      *Title         `json:"title,omitempty"`
}

// Title is a global title (Q.713 §3.4.2.3).
type Title struct {
	// GTI says which of the other fields travel. Zero stands for 4, which has all.
	GTI uint8 `json:"gti,omitempty"`
	TT  uint8 `json:"tt"`
	NP  uint8 `json:"np"`
	NAI uint8 `json:"nai"`
	// ES is the encoding scheme, if it is not BCD. Digits then holds each octet as
	// two characters, the low half first.
	ES *uint8 `json:"es,omitempty"`
	// Digits are hexadecimal characters.
	Digits string `json:"digits"`
}

// AtPoint returns the address of a subsystem by its point code.
func AtPoint(code mtp.PointCode, ssn uint8) Address {
	return Address{RouteOnSSN: true, PointCode: &code, SSN: ssn}
}

// E164 returns the address of a subsystem by an international number.
func E164(digits string, ssn uint8) Address {
	return Address{SSN: ssn, Title: &Title{GTI: 4, NP: 1, NAI: 4, Digits: digits}}
}

// Parties says between whom a message or a connection passes.
type Parties struct {
	// Network is the name of the MTP network. It may be left out when there is one.
	Network string  `json:"network,omitempty"`
	Called  Address `json:"called"`
	// Calling is, if left out of a request, the node's point code. Its SSN is always
	// the application's own.
	Calling Address `json:"calling,omitzero"`
}

// Unitdata is N-UNITDATA (Q.711 §6.2): a whole message, however many segments carry it.
type Unitdata struct {
	Parties
	Data []byte `json:"data"`
	// InSequence asks for class 1: messages with one Sequence keep their order.
	InSequence bool `json:"inSequence,omitempty"`
	// Sequence selects the signalling link; its low four bits count.
	Sequence uint8 `json:"sequence,omitempty"`
	// ReturnOnError asks for a Notice if the message cannot be delivered.
	ReturnOnError bool `json:"returnOnError,omitempty"`
	// Importance decides what congestion sheds first: 0 to 6, and 4 if left out.
	Importance *uint8 `json:"importance,omitempty"`
}

// Reply returns the message that answers u with data.
func (u *Unitdata) Reply(data []byte) Unitdata {
	return Unitdata{
		Parties: Parties{Network: u.Network, Called: u.Calling, Calling: u.Called},
		Data:    data, InSequence: u.InSequence, Sequence: u.Sequence,
	}
}

// Notice is N-NOTICE: a Unitdata that came back. Its parties are those of that
// message, and Data may be only its beginning (Q.715 §8.3.1.6).
type Notice struct {
	Parties
	// Cause is the return cause of Q.713 §3.12.
	Cause uint8  `json:"cause"`
	Data  []byte `json:"data"`
}

// Connect is N-CONNECT: the wish for a connection.
type Connect struct {
	Parties
	// Connection identifies it from here on. A request leaves it out.
	Connection uint32 `json:"connection,omitempty"`
	// Class is 2, or 3 for flow control, expedited data and reset. Zero stands for 2.
	Class uint8 `json:"class,omitempty"`
	// Credit is the window of class 3, from 1 to 127. Zero stands for 8.
	Credit uint8 `json:"credit,omitempty"`
	// Data is at most 128 octets.
	Data []byte `json:"data,omitempty"`
}

// EventType says what happens on a connection.
type EventType string

// The types of Event. Each but ResetDone is both a request and an indication.
const (
	// Confirm accepts a connection, with at most 128 octets of data.
	Confirm EventType = "confirm"
	// Data carries at most MaxData octets.
	Data EventType = "data"
	// Expedited carries at most 32 octets past the flow control of class 3.
	Expedited EventType = "expedited"
	// Reset restarts the flow of class 3. Data on its way may be lost.
	Reset EventType = "reset"
	// ResetDone ends a Reset that the application asked for.
	ResetDone EventType = "resetDone"
	// Disconnect refuses or releases a connection, with at most 128 octets of
	// data. Nothing follows it.
	Disconnect EventType = "disconnect"
)

// Event is something that happens on a connection.
type Event struct {
	Connection uint32    `json:"connection"`
	Type       EventType `json:"type"`
	Data       []byte    `json:"data,omitempty"`
	// Class and Credit are what Confirm settles on. A request may lower them.
	Class  uint8 `json:"class,omitempty"`
	Credit uint8 `json:"credit,omitempty"`
	// Cause is the reset cause (Q.713 §3.13), the release cause (§3.11) or, with
	// Refused, the refusal cause (§3.15). Zero is "end user originated" in all three.
	Cause uint8 `json:"cause,omitempty"`
	// Refused marks the Disconnect of a connection that was never confirmed.
	Refused bool `json:"refused,omitempty"`
	// Originator and Reason are what Q.713 annex A makes of Cause.
	Originator Originator `json:"originator,omitempty"`
	Reason     string     `json:"reason,omitempty"`
}

// Originator says who reset or ended a connection.
type Originator string

// The originators of Q.713 annex A.
const (
	User      Originator = "user"
	Provider  Originator = "provider"
	Undefined Originator = "undefined"
)

// Point is a remote signalling point.
type Point struct {
	Network string        `json:"network"`
	Code    mtp.PointCode `json:"pointCode"`
}

// State is N-PCSTATE and N-STATE in one. With nothing but Point set, all is well there.
type State struct {
	Point
	// Inaccessible says that MTP has no route to the point.
	Inaccessible bool `json:"inaccessible,omitempty"`
	// Unavailable says that the point's whole SCCP is out.
	Unavailable bool `json:"unavailable,omitempty"`
	// Prohibited holds the numbers of its subsystems that are out of service.
	Prohibited []int `json:"prohibited,omitempty"`
	// Restriction is the importance below which messages to it are shed.
	Restriction uint8 `json:"restriction,omitempty"`
}
