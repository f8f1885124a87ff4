package m3ua

import "encoding/binary"

// Tag identifies a parameter (§3.2).
type Tag uint16

// The parameters of §3.2.
const (
	tagInfo                 Tag = 0x0004
	tagRoutingContext       Tag = 0x0006
	tagDiagnostic           Tag = 0x0007
	tagHeartbeat            Tag = 0x0009
	tagTrafficMode          Tag = 0x000b
	tagErrorCode            Tag = 0x000c
	tagStatus               Tag = 0x000d
	tagASPIdentifier        Tag = 0x0011
	tagAffectedPointCode    Tag = 0x0012
	tagCorrelationID        Tag = 0x0013
	tagNetworkAppearance    Tag = 0x0200
	tagUserCause            Tag = 0x0204
	tagCongestion           Tag = 0x0205
	tagConcernedDestination Tag = 0x0206
	tagRoutingKey           Tag = 0x0207
	tagRegistrationResult   Tag = 0x0208
	tagDeregistrationResult Tag = 0x0209
	tagLocalKeyID           Tag = 0x020a
	tagDestinationPointCode Tag = 0x020b
	tagServiceIndicators    Tag = 0x020c
	tagOriginatingCodes     Tag = 0x020e
	tagProtocolData         Tag = 0x0210
	tagRegistrationStatus   Tag = 0x0212
	tagDeregistrationStatus Tag = 0x0213
)

// Parameters is a run of encoded parameters. The other SIGTRAN adaptation
// layers use the same layout.
type Parameters []byte

// Next returns the first parameter and those after it. The last one may lack its padding.
func (p Parameters) Next() (tag Tag, value []byte, rest Parameters, err error) {
	if len(p) < 4 {
		return 0, nil, nil, errOverrun
	}
	head := binary.BigEndian.Uint32(p)
	end := int(head & 0xffff)
	if end < 4 || end > len(p) {
		return 0, nil, nil, errOverrun
	}
	return Tag(head >> 16), p[4:end:end], p[min(padded(end), len(p)):], nil
}

// Find returns the value of the first parameter with this tag.
func (p Parameters) Find(tag Tag) (value []byte, found bool) {
	value, _, found = p.after(tag)
	return value, found
}

func (p Parameters) after(want Tag) (value []byte, rest Parameters, found bool) {
	for len(p) > 0 {
		var tag Tag
		var err error
		if tag, value, p, err = p.Next(); err == nil && tag == want {
			return value, p, true
		}
	}
	return nil, nil, false
}

// check reports whether p divides into whole parameters.
func (p Parameters) check() (err error) {
	for len(p) > 0 && err == nil {
		_, _, p, err = p.Next()
	}
	return err
}

func padded(size int) int { return (size + 3) &^ 3 }

// beginParameter adds a tag whose length endParameter fills in.
func beginParameter(dst []byte, tag Tag) []byte {
	return binary.BigEndian.AppendUint32(dst, uint32(tag)<<16)
}

func endParameter(dst []byte, start int) []byte {
	size := len(dst) - start
	binary.BigEndian.PutUint16(dst[start+2:], uint16(size))
	var padding [3]byte
	return append(dst, padding[:padded(size)-size]...)
}

// appendBytes leaves out an empty value: peers refuse an empty list.
func appendBytes(dst []byte, tag Tag, value []byte) []byte {
	if len(value) == 0 {
		return dst
	}
	return endParameter(append(beginParameter(dst, tag), value...), len(dst))
}

func appendWord(dst []byte, tag Tag, value Optional) []byte {
	if !value.Present {
		return dst
	}
	return binary.BigEndian.AppendUint64(dst, uint64(tag)<<48|8<<32|uint64(value.Value))
}

func parseWord(value []byte) (Optional, error) {
	if len(value) != 4 {
		return Optional{}, errSize
	}
	return Some(binary.BigEndian.Uint32(value)), nil
}

// parseList accepts one or more 32-bit entries.
func parseList(value []byte) ([]byte, error) {
	if len(value) == 0 || len(value)%4 != 0 {
		return nil, errSize
	}
	return value, nil
}
