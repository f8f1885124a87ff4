package m3ua

import "encoding/binary"

// Split cuts the first message off a byte stream by the length in its header.
// While the message is incomplete, it returns nil and the stream as it was. Its
// only error is ErrFraming.
func Split(stream []byte) (message, rest []byte, err error) {
	if len(stream) < HeaderSize {
		return nil, stream, nil
	}
	size := binary.BigEndian.Uint32(stream[4:])
	if size < HeaderSize || size > MaxSize {
		return nil, stream, ErrFraming
	}
	if int(size) > len(stream) {
		return nil, stream, nil
	}
	return stream[:size:size], stream[size:], nil
}
