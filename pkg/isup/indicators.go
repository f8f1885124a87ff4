package isup

// Category is the calling party's category (Q.763 §3.11).
type Category uint8

// The categories that are not spare or national.
const (
	UnknownCategory    Category = 0
	OperatorFrench     Category = 1
	OperatorEnglish    Category = 2
	OperatorGerman     Category = 3
	OperatorRussian    Category = 4
	OperatorSpanish    Category = 5
	OrdinarySubscriber Category = 10
	PrioritySubscriber Category = 11
	DataCall           Category = 12
	TestCall           Category = 13
	Payphone           Category = 15
)

// Operator reports whether the category names an operator's language, the
// three that are left to mutual agreement included.
func (c Category) Operator() bool { return c >= OperatorFrench && c <= 8 }

// Category returns the calling party's category, if the message has one.
func (m *Message) Category() (Category, bool) {
	octet, ok := m.Octet(CallingPartyCategory)
	return Category(octet), ok
}

// Medium is the transmission medium requirement (Q.763 §3.54).
type Medium uint8

// The media that take one circuit.
const (
	Speech         Medium = 0
	Unrestricted64 Medium = 2
	Audio3k1       Medium = 3
	Preferred64    Medium = 6
)

// Continuity is the continuity check indicator (Q.763 §3.35).
type Continuity uint8

// Where a continuity check is made.
const (
	NoCheck Continuity = iota
	CheckThisCircuit
	CheckPreviousCircuit
)

// Connection is the nature of connection indicators (Q.763 §3.35).
type Connection struct {
	// Satellites counts the satellite circuits so far, up to 2.
	Satellites  uint8
	Continuity  Continuity
	EchoControl bool
}

// ParseConnection reads the parameter's octet.
func ParseConnection(octet byte) Connection {
	return Connection{Satellites: octet & 3, Continuity: Continuity(octet >> 2 & 3), EchoControl: octet&0x10 != 0}
}

// Octet encodes the parameter.
func (c Connection) Octet() byte {
	return c.Satellites&3 | byte(c.Continuity)&3<<2 | bit(c.EchoControl, 4)
}

// Forward is the forward call indicators (Q.763 §3.23).
type Forward struct {
	International       bool
	EndToEndMethod      uint8
	Interworking        bool
	EndToEndInformation bool
	ISUPAllTheWay       bool
	// Preference is 0 if ISUP is preferred all the way, 1 if not required, 2 if required.
	Preference uint8
	ISDNAccess bool
	SCCPMethod uint8
	// National holds bits P to M.
	National uint8
}

// ParseForward reads the parameter's two octets.
func ParseForward(o [2]byte) Forward {
	return Forward{
		International: o[0]&1 != 0, EndToEndMethod: o[0] >> 1 & 3, Interworking: o[0]&8 != 0,
		EndToEndInformation: o[0]&0x10 != 0, ISUPAllTheWay: o[0]&0x20 != 0, Preference: o[0] >> 6,
		ISDNAccess: o[1]&1 != 0, SCCPMethod: o[1] >> 1 & 3, National: o[1] >> 4,
	}
}

// Append adds the parameter's contents to dst.
func (f Forward) Append(dst []byte) []byte {
	return append(dst,
		bit(f.International, 0)|f.EndToEndMethod&3<<1|bit(f.Interworking, 3)|
			bit(f.EndToEndInformation, 4)|bit(f.ISUPAllTheWay, 5)|f.Preference<<6,
		bit(f.ISDNAccess, 0)|f.SCCPMethod&3<<1|f.National<<4)
}

// Backward is the backward call indicators (Q.763 §3.5).
type Backward struct {
	// Charge is 0 for no indication, 1 for no charge and 2 for charge.
	Charge uint8
	// Status is that of the called party: 1 for free.
	Status uint8
	// Category is that of the called party: 1 for ordinary, 2 for a payphone.
	Category            uint8
	EndToEndMethod      uint8
	Interworking        bool
	EndToEndInformation bool
	ISUPAllTheWay       bool
	Holding             bool
	ISDNAccess          bool
	EchoControl         bool
	SCCPMethod          uint8
}

// ParseBackward reads the parameter's two octets.
func ParseBackward(o [2]byte) Backward {
	return Backward{
		Charge: o[0] & 3, Status: o[0] >> 2 & 3, Category: o[0] >> 4 & 3, EndToEndMethod: o[0] >> 6,
		Interworking: o[1]&1 != 0, EndToEndInformation: o[1]&2 != 0, ISUPAllTheWay: o[1]&4 != 0,
		Holding: o[1]&8 != 0, ISDNAccess: o[1]&0x10 != 0, EchoControl: o[1]&0x20 != 0, SCCPMethod: o[1] >> 6,
	}
}

// Append adds the parameter's contents to dst.
func (b Backward) Append(dst []byte) []byte {
	return append(dst,
		b.Charge&3|b.Status&3<<2|b.Category&3<<4|b.EndToEndMethod<<6,
		bit(b.Interworking, 0)|bit(b.EndToEndInformation, 1)|bit(b.ISUPAllTheWay, 2)|
			bit(b.Holding, 3)|bit(b.ISDNAccess, 4)|bit(b.EchoControl, 5)|b.SCCPMethod<<6)
}

// UserToUserFacility is the one value of the facility indicator (Q.763 §3.22).
const UserToUserFacility = 2

// What UserToUser.Services may hold besides 0, which says nothing.
const (
	// In a request.
	ServiceNotEssential = 2
	ServiceEssential    = 3
	// In a response.
	ServiceNotProvided = 1
	ServiceProvided    = 2
)

// UserToUser is the user-to-user indicators (Q.763 §3.60).
type UserToUser struct {
	Response bool
	// Services holds the request for, or the response about, services 1 to 3.
	Services [3]uint8
	// Discarded, in a response, says that the network dropped the information.
	Discarded bool
}

// ParseUserToUser reads the parameter's octet.
func ParseUserToUser(octet byte) UserToUser {
	return UserToUser{
		Response: octet&1 != 0, Discarded: octet&0x80 != 0,
		Services: [3]uint8{octet >> 1 & 3, octet >> 3 & 3, octet >> 5 & 3},
	}
}

// Octet encodes the parameter.
func (u UserToUser) Octet() byte {
	return bit(u.Response, 0) | u.Services[0]&3<<1 | u.Services[1]&3<<3 | u.Services[2]&3<<5 | bit(u.Discarded, 7)
}

func bit(set bool, position int) byte {
	if set {
		return 1 << position
	}
	return 0
}
