package transport

import "encoding/binary"

// streamOf chooses the stream for a message on an association with the given
// number of them. DATA keeps off stream 0, and one SLS keeps to one stream, so
// that its messages stay in sequence (RFC 4666 §1.4.7).
func streamOf(message []byte, streams int) uint16 {
	const (
		transferClass   = 1
		protocolDataTag = 0x0210
		slsOffset       = 15 // In the parameter, after tag, length, OPC, DPC, SI, NI and MP.
	)
	if streams < 2 || len(message) < headerSize || message[2] != transferClass {
		return 0
	}
	for rest := message[headerSize:]; len(rest) > slsOffset; {
		if binary.BigEndian.Uint16(rest) == protocolDataTag {
			return uint16(1 + int(rest[slsOffset])%(streams-1))
		}
		padded := (int(binary.BigEndian.Uint16(rest[2:])) + 3) &^ 3
		rest = rest[min(max(padded, 4), len(rest)):]
	}
	return 1
}

// first gives the first of messages. One with an impossible length takes all the rest.
func first(messages []byte) []byte {
	if len(messages) >= headerSize {
		if length := Length(messages); length >= headerSize && length <= len(messages) {
			return messages[:length]
		}
	}
	return messages
}
