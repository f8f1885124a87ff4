package wire

import (
	"encoding/binary"
	"errors"

	"siete.dev/siete/pkg/mtp"
)

// Action says what the receiver of a record is to do with it.
type Action uint8

// The values travel between versions: add, never renumber.
const (
	// Relay asks for SCCP routing. Every record of a batch has it, and a service
	// uses it to hand ingress a message that still needs translation.
	Relay Action = iota
	// Send asks for MTP transfer to the label's DPC.
	Send
	// Deliver hands the message to the partition Key of the service To.
	Deliver
	// Consume reports a message that has served its purpose. It has no data.
	Consume
	// Return reports a message that goes back for Reason. It has no data: the
	// service message follows as an Originated record.
	Return
	// Discard reports a message dropped for Reason. It has no data.
	Discard
	// Congested is MTP-STATUS for the label's DPC (Q.701 §8.4), with the
	// congestion level in Cause.
	Congested
	// UserUnavailable is MTP-STATUS for the user part SI at the label's DPC, with
	// Cause as in DUPU: 0 unknown, 1 unequipped, 2 inaccessible.
	UserUnavailable
)

// Flags qualify a record.
type Flags uint8

// Originated marks a record of a reply that is a new message (a return, a
// further segment, an SSC) and not the fate of a message of the batch. A reply
// has exactly one record without it for each record of the batch, in the same
// order, and those with it follow the one that caused them.
const Originated Flags = 1

// Service names a receiver of Deliver records.
type Service uint8

// The values travel between versions: add, never renumber.
const (
	NoService Service = iota
	// SCMG takes SCCP management messages and MTP-STATUS for SCCP.
	SCMG
	// Sessions is the part of the relay service that has memory: connection
	// sections, reassembly and local subsystems.
	Sessions
	// ISUP takes call control messages and MTP-STATUS for ISUP.
	ISUP
)

// Record is one signalling message, or the fate of one.
type Record struct {
	Action Action
	Flags  Flags
	Reason Reason
	// Cause is the protocol's own value: the return or refusal cause of a Return,
	// or what Congested and UserUnavailable say. With Deliver it is the service's to define.
	Cause uint8
	To    Service
	// Network is the MTP network in which the label's point codes have meaning.
	Network ID
	// Peer is the Peer that the message came from; zero for our own.
	Peer ID
	// Rule is the GTRule or ScreeningPolicy that decided, if one did.
	Rule ID
	// Key is the partition for Deliver. Its owner finds the key there too.
	Key uint32
	mtp.Label
	// Data is the user part's message. It aliases the buffer that was parsed.
	Data []byte
}

const (
	// HeaderSize is what a record takes beside its data.
	HeaderSize = 36
	// MaxData is the most data that a record can hold.
	MaxData = 1<<16 - 1
)

// ErrTruncated reports a buffer that ends within a record.
var ErrTruncated = errors.New("wire: the buffer ends within a record")

// Append adds the record to dst. Data must not exceed MaxData.
func (r *Record) Append(dst []byte) []byte {
	return append(r.appendHeader(dst, len(r.Data)), r.Data...)
}

// Begin adds the record without its Data, for a caller that encodes the data
// straight into dst and then calls End with the length that dst had before.
func (r *Record) Begin(dst []byte) []byte { return r.appendHeader(dst, 0) }

// End closes the record that Begin put at dst[start:].
func End(dst []byte, start int) {
	binary.LittleEndian.PutUint16(dst[start:], uint16(len(dst)-start-HeaderSize))
}

func (r *Record) appendHeader(dst []byte, size int) []byte {
	start := len(dst)
	dst = append(dst, make([]byte, HeaderSize)...)
	h := (*[HeaderSize]byte)(dst[start:])
	binary.LittleEndian.PutUint16(h[0:], uint16(size))
	h[2], h[3], h[4], h[5], h[6] = byte(r.Action), byte(r.Flags), byte(r.Reason), r.Cause, byte(r.To)
	h[8], h[9], h[10], h[11] = byte(r.SI), byte(r.NI), r.Priority, r.SLS
	binary.LittleEndian.PutUint32(h[12:], uint32(r.OPC))
	binary.LittleEndian.PutUint32(h[16:], uint32(r.DPC))
	binary.LittleEndian.PutUint32(h[20:], uint32(r.Network))
	binary.LittleEndian.PutUint32(h[24:], uint32(r.Peer))
	binary.LittleEndian.PutUint32(h[28:], uint32(r.Rule))
	binary.LittleEndian.PutUint32(h[32:], r.Key)
	return dst
}

// Parse reads the first record of records into r and returns the rest.
func (r *Record) Parse(records []byte) (rest []byte, err error) {
	if len(records) < HeaderSize {
		return nil, ErrTruncated
	}
	h := (*[HeaderSize]byte)(records)
	end := HeaderSize + int(binary.LittleEndian.Uint16(h[0:]))
	if end > len(records) {
		return nil, ErrTruncated
	}
	r.Action, r.Flags, r.Reason, r.Cause, r.To = Action(h[2]), Flags(h[3]), Reason(h[4]), h[5], Service(h[6])
	r.SI, r.NI, r.Priority, r.SLS = mtp.ServiceIndicator(h[8]), mtp.NetworkIndicator(h[9]), h[10], h[11]
	r.OPC = mtp.PointCode(binary.LittleEndian.Uint32(h[12:]))
	r.DPC = mtp.PointCode(binary.LittleEndian.Uint32(h[16:]))
	r.Network = ID(binary.LittleEndian.Uint32(h[20:]))
	r.Peer = ID(binary.LittleEndian.Uint32(h[24:]))
	r.Rule = ID(binary.LittleEndian.Uint32(h[28:]))
	r.Key = binary.LittleEndian.Uint32(h[32:])
	r.Data = records[HeaderSize:end:end]
	return records[end:], nil
}

// Next is Parse for loops: it advances *records and reports whether r holds a
// record. What the bus hands over has been checked whole, so false is the end.
func (r *Record) Next(records *[]byte) bool {
	rest, err := r.Parse(*records)
	*records = rest
	return err == nil
}

// Cut returns the first of some records as it is encoded, and the rest. Both are
// nil if there is no whole record.
func Cut(records []byte) (first, rest []byte) {
	if len(records) < HeaderSize {
		return nil, nil
	}
	end := HeaderSize + int(binary.LittleEndian.Uint16(records))
	if end > len(records) {
		return nil, nil
	}
	return records[:end], records[end:]
}

// IsOriginated reports whether a record that Cut gave has that flag.
func IsOriginated(record []byte) bool { return Flags(record[3])&Originated != 0 }

// Count checks that records is a whole number of records and returns how many.
func Count(records []byte) (int, error) {
	count := 0
	for ; len(records) > 0; count++ {
		var first []byte
		if first, records = Cut(records); first == nil {
			return count, ErrTruncated
		}
	}
	return count, nil
}
