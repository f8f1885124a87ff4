package pipeline

import (
	"encoding/binary"

	"siete.dev/siete/internal/wire"
)

// A relay changes addresses and leaves the user's data, which comes last and is
// most of a message. So each record of a reply travels without the octets in
// which it ends like its record of the batch, behind a count of those.
const countSize = 2

// abridge appends the records of a reply to dst as they travel.
func abridge(dst, reply, batch []byte) []byte {
	for record, rest := wire.Cut(reply); record != nil; record, rest = wire.Cut(rest) {
		shared := 0
		if !wire.IsOriginated(record) {
			var asked []byte
			if asked, batch = wire.Cut(batch); asked != nil {
				shared = sharedEnd(record[wire.HeaderSize:], asked[wire.HeaderSize:])
			}
		}
		dst = binary.LittleEndian.AppendUint16(dst, uint16(shared))
		start := len(dst)
		dst = append(dst, record[:len(record)-shared]...)
		wire.End(dst, start)
	}
	return dst
}

// sharedEnd counts, in whole words, the octets in which a and b end alike.
func sharedEnd(a, b []byte) int {
	const word = 8
	size := len(a)
	for len(a) >= word && len(b) >= word && binary.LittleEndian.Uint64(a[len(a)-word:]) == binary.LittleEndian.Uint64(b[len(b)-word:]) {
		a, b = a[:len(a)-word], b[:len(b)-word]
	}
	return size - len(a)
}

// restore undoes abridge. It reports false unless the reply fits the batch.
func restore(dst, abridged, batch []byte) ([]byte, bool) {
	for len(abridged) >= countSize {
		shared := int(binary.LittleEndian.Uint16(abridged))
		var record, asked []byte
		if record, abridged = wire.Cut(abridged[countSize:]); record == nil {
			return dst, false
		}
		start := len(dst)
		if dst = append(dst, record...); wire.IsOriginated(record) {
			continue
		}
		if asked, batch = wire.Cut(batch); shared > len(asked)-wire.HeaderSize || len(record)+shared > wire.HeaderSize+wire.MaxData {
			return dst, false
		}
		dst = append(dst, asked[len(asked)-shared:]...)
		wire.End(dst, start)
	}
	return dst, len(abridged) == 0 && len(batch) == 0
}
