package mtp

import "strconv"

// ServiceIndicator names the user part that a message belongs to (Q.704 §14.2.1).
type ServiceIndicator uint8

// The user parts that Siete knows by name. It transfers all of them.
const (
	SNM  ServiceIndicator = 0 // Signalling network management
	MTN  ServiceIndicator = 1 // Testing and maintenance
	SCCP ServiceIndicator = 3
	TUP  ServiceIndicator = 4
	ISUP ServiceIndicator = 5
)

func (si ServiceIndicator) String() string {
	switch si {
	case SNM:
		return "SNM"
	case MTN:
		return "MTN"
	case SCCP:
		return "SCCP"
	case TUP:
		return "TUP"
	case ISUP:
		return "ISUP"
	}
	return "SI " + strconv.Itoa(int(si))
}

// NetworkIndicator tells international traffic from national (Q.704 §14.2.2).
type NetworkIndicator uint8

// The four values of the network indicator.
const (
	International NetworkIndicator = iota
	InternationalSpare
	National
	NationalSpare
)

func (ni NetworkIndicator) String() string {
	if ni > NationalSpare {
		return "NI " + strconv.Itoa(int(ni))
	}
	return [...]string{"International", "InternationalSpare", "National", "NationalSpare"}[ni]
}

// Label is the routing label with the service information octet: all that
// MTP-TRANSFER carries beside the user's data (Q.701 table 1).
type Label struct {
	OPC, DPC PointCode
	SI       ServiceIndicator
	NI       NetworkIndicator
	// Priority is the message priority, a national option.
	Priority uint8
	SLS      uint8
}

// Reversed returns the label of an answer.
func (l Label) Reversed() Label {
	l.OPC, l.DPC = l.DPC, l.OPC
	return l
}
