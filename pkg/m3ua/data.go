package m3ua

import (
	"encoding/binary"
	"slices"

	"siete.dev/siete/pkg/mtp"
)

// labelSize is what the protocol data holds before the user's part (§3.3.1).
const labelSize = 12

// Data is a DATA message: an MTP-TRANSFER primitive and its context (§3.3.1).
type Data struct {
	mtp.Label
	// Payload is the user part's message. After Parse it points into the bytes parsed.
	Payload []byte

	RoutingContext, NetworkAppearance, CorrelationID Optional
}

// Parse reads and validates one whole DATA message. It passes over parameters
// that it does not know.
func (d *Data) Parse(message []byte) error {
	rest, err := body(message)
	if err != nil {
		return err
	}
	if KindOf(message) != DATA {
		return errNotData
	}
	d.RoutingContext, d.NetworkAppearance, d.CorrelationID = Optional{}, Optional{}, Optional{}
	// Nearly all traffic is a routing context, then protocol data to the end.
	if len(rest) >= 8 && binary.BigEndian.Uint32(rest) == uint32(tagRoutingContext)<<16|8 {
		d.RoutingContext, rest = Some(binary.BigEndian.Uint32(rest[4:])), rest[8:]
	}
	if len(rest) >= 4+labelSize && Tag(binary.BigEndian.Uint16(rest)) == tagProtocolData {
		if end := int(binary.BigEndian.Uint16(rest[2:])); end <= len(rest) && padded(end) >= len(rest) {
			d.Payload, err = parseProtocolData(rest[4:end:end], &d.Label)
			return err
		}
	}
	return d.parseAnyOrder(rest)
}

func (d *Data) parseAnyOrder(rest Parameters) error {
	found := false
	for len(rest) > 0 {
		tag, value, next, err := rest.Next()
		switch rest = next; tag {
		case tagProtocolData:
			if found {
				return errRepeated
			}
			found = true
			d.Payload, err = parseProtocolData(value, &d.Label)
		case tagRoutingContext:
			err = d.RoutingContext.parseOnce(value)
		case tagNetworkAppearance:
			err = d.NetworkAppearance.parseOnce(value)
		case tagCorrelationID:
			err = d.CorrelationID.parseOnce(value)
		default:
		}
		if err != nil {
			return err
		}
	}
	if !found {
		return errMissing
	}
	return nil
}

func (o *Optional) parseOnce(value []byte) (err error) {
	if o.Present {
		return errRepeated
	}
	*o, err = parseWord(value)
	return err
}

func parseProtocolData(value []byte, label *mtp.Label) (payload []byte, err error) {
	if len(value) < labelSize {
		return nil, errSize
	}
	label.OPC = mtp.PointCode(binary.BigEndian.Uint32(value))
	label.DPC = mtp.PointCode(binary.BigEndian.Uint32(value[4:]))
	label.SI, label.NI = mtp.ServiceIndicator(value[8]), mtp.NetworkIndicator(value[9])
	label.Priority, label.SLS = value[10], value[11]
	return value[labelSize:], nil
}

// MaxPayload is the longest payload that keeps any DATA message within MaxSize.
const MaxPayload = MaxSize - HeaderSize - 3*8 - 4 - labelSize

// Append adds the message to dst. Payload must not exceed MaxPayload.
func (d *Data) Append(dst []byte) []byte {
	start := len(dst)
	dst = binary.BigEndian.AppendUint64(dst, header(DATA, 0))
	dst = appendWord(dst, tagNetworkAppearance, d.NetworkAppearance)
	dst = appendWord(dst, tagRoutingContext, d.RoutingContext)
	dst = appendProtocolData(dst, d.Label, d.Payload)
	dst = appendWord(dst, tagCorrelationID, d.CorrelationID)
	binary.BigEndian.PutUint32(dst[start+4:], uint32(len(dst)-start))
	return dst
}

// AppendData adds to dst a DATA message with no optional parameter but the
// routing context. The payload must not exceed MaxPayload.
func AppendData(dst []byte, routingContext Optional, label mtp.Label, payload []byte) []byte {
	size := HeaderSize + 4 + labelSize + padded(len(payload))
	if routingContext.Present {
		size += 8
	}
	dst = binary.BigEndian.AppendUint64(dst, header(DATA, size))
	return appendProtocolData(appendWord(dst, tagRoutingContext, routingContext), label, payload)
}

func appendProtocolData(dst []byte, label mtp.Label, payload []byte) []byte {
	start, size := len(dst), 4+labelSize+len(payload)
	dst = slices.Grow(dst, padded(size))[:start+padded(size)]
	// The padding is cleared first, as a whole word that the rest may overwrite.
	binary.BigEndian.PutUint32(dst[len(dst)-4:], 0)
	head := (*[4 + labelSize]byte)(dst[start:])
	binary.BigEndian.PutUint64(head[:], uint64(tagProtocolData)<<48|uint64(uint16(size))<<32|uint64(label.OPC))
	binary.BigEndian.PutUint32(head[8:], uint32(label.DPC))
	head[12], head[13], head[14], head[15] = byte(label.SI), byte(label.NI), label.Priority, label.SLS
	copy(dst[start+len(head):], payload)
	return dst
}
