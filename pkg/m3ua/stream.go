package m3ua

import (
	"encoding/binary"
	"errors"
	"io"
)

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

// Reader cuts a byte stream, such as a TCP connection, into messages.
type Reader struct {
	source io.Reader
	buffer []byte
	unread []byte
}

// NewReader returns a reader that asks its source for size octets at a time. Its
// buffer grows only for a message that needs it.
func NewReader(source io.Reader, size int) *Reader {
	return &Reader{source: source, buffer: make([]byte, max(size, HeaderSize))}
}

// Next waits for the next message. That and those that Buffered gives after it
// stay valid until Next is called again. A stream that ends within a message
// gives io.ErrUnexpectedEOF. After a timeout, Next can be called again.
func (r *Reader) Next() ([]byte, error) {
	for {
		message, rest, err := Split(r.unread)
		if message != nil || err != nil {
			r.unread = rest
			return message, err
		}
		if err := r.fill(); err != nil {
			return nil, err
		}
	}
}

// Buffered returns the next message if it has been read whole, and nil otherwise.
func (r *Reader) Buffered() []byte {
	message, rest, _ := Split(r.unread) // Next reports the error.
	r.unread = rest
	return message
}

func (r *Reader) fill() error {
	if len(r.unread) == len(r.buffer) {
		r.buffer = make([]byte, min(2*len(r.buffer), MaxSize))
	}
	kept := copy(r.buffer, r.unread)
	read, err := r.source.Read(r.buffer[kept:])
	r.unread = r.buffer[:kept+read]
	switch {
	case read > 0:
		return nil
	case kept > 0 && errors.Is(err, io.EOF):
		return io.ErrUnexpectedEOF
	default:
		return err
	}
}
