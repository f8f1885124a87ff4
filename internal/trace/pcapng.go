package trace

import (
	"encoding/binary"
	"io"

	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/mtp"
)

// The numbers of draft-ietf-opsawg-pcapng.
const (
	blockSection, blockInterface, blockFrame = 0x0a0d0d0a, 1, 6
	byteOrderMagic, majorVersion, linkMTP3   = 0x1a2b3c4d, 1, 141

	optionComment, optionApplication = 1, 4
	optionName, optionResolution     = 2, 9
	optionFlags, inbound, outbound   = 2, 1, 2
)

// Capture writes events as pcapng: an MTP3 frame for the message as it came and
// another as it went, each with a comment that gives its peer and its fate.
type Capture struct{ out io.Writer }

// NewCapture writes the file's header at once, for whoever reads it through a pipe.
func NewCapture(w io.Writer) (*Capture, error) {
	const unknownLength, nanoseconds = 0xffffffff, 9
	section := appendOption(words(byteOrderMagic, majorVersion, unknownLength, unknownLength), optionApplication, []byte("siete trace"))
	link := appendOption(appendOption(words(linkMTP3, 0), optionName, []byte("siete")), optionResolution, []byte{nanoseconds})
	_, err := w.Write(appendBlock(appendBlock(nil, blockSection, section), blockInterface, link))
	return &Capture{w}, err
}

// Write adds an event, and leaves nothing buffered.
func (c *Capture) Write(e *Event) error {
	_, err := c.out.Write(appendFrame(appendFrame(nil, e, e.in, inbound), e, e.out, outbound))
	return err
}

func appendFrame(dst []byte, e *Event, r *wire.Record, direction uint32) []byte {
	if r == nil {
		return dst
	}
	data, at := append(mtp.ITU.Append(nil, r.Label), r.Data...), e.Time.UnixNano()
	body := appendPadded(words(0, uint32(at>>32), uint32(at), uint32(len(data)), uint32(len(data))), data)
	body = appendOption(body, optionComment, []byte(e.origin()+", "+e.Fate()))
	return appendBlock(dst, blockFrame, appendOption(body, optionFlags, words(direction)))
}

// appendBlock also ends the options with which body ends.
func appendBlock(dst []byte, kind uint32, body []byte) []byte {
	size := uint32(len(body) + 16)
	return append(append(append(dst, words(kind, size)...), body...), words(0, size)...)
}

func appendOption(dst []byte, code uint32, value []byte) []byte {
	return appendPadded(append(dst, words(uint32(len(value))<<16|code)...), value)
}

func appendPadded(dst, data []byte) []byte {
	return append(append(dst, data...), make([]byte, -len(data)&3)...)
}

// words is little-endian, so a word's lower half comes first.
func words(values ...uint32) (encoded []byte) {
	for _, value := range values {
		encoded = binary.LittleEndian.AppendUint32(encoded, value)
	}
	return encoded
}
