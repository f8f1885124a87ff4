package capture

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"time"
)

// maxRecord keeps a damaged length from asking for gigabytes.
const maxRecord = 16 << 20

// frame is one record of a file.
type frame struct {
	time time.Time
	link linkType
	data []byte
	// snapped says that its end was not captured.
	snapped bool
}

// open returns the function that reads the file's next frame.
func open(source io.Reader) (next func() (frame, error), err error) {
	in := bufio.NewReaderSize(source, 64<<10)
	magic, err := in.Peek(4)
	if bytes.HasPrefix(magic, []byte{0x1f, 0x8b}) {
		var unzipped io.Reader
		if unzipped, err = gzip.NewReader(in); err != nil {
			return nil, headerError(err)
		}
		in = bufio.NewReader(unzipped)
		magic, err = in.Peek(4)
	}
	switch string(magic) {
	case "\x0a\x0d\x0d\x0a":
		return (&pcapng{in: in, order: binary.BigEndian}).next, nil
	case "\xd4\xc3\xb2\xa1":
		return openPcap(in, binary.LittleEndian, time.Microsecond)
	case "\xa1\xb2\xc3\xd4":
		return openPcap(in, binary.BigEndian, time.Microsecond)
	case "\x4d\x3c\xb2\xa1":
		return openPcap(in, binary.LittleEndian, time.Nanosecond)
	case "\xa1\xb2\x3c\x4d":
		return openPcap(in, binary.BigEndian, time.Nanosecond)
	}
	switch {
	case err != nil && !errors.Is(err, io.EOF):
		return nil, headerError(err)
	case len(magic) == 0:
		return nil, fmt.Errorf("%w: it is empty", ErrFormat)
	default:
		return nil, ErrFormat
	}
}

// openPcap follows draft-ietf-opsawg-pcap.
func openPcap(in io.Reader, order binary.ByteOrder, unit time.Duration) (func() (frame, error), error) {
	header, err := readRest(in, 24)
	if err != nil {
		return nil, headerError(err)
	}
	link := linkType(order.Uint32(header[20:])) // The upper half is about check bits.
	return func() (f frame, err error) {
		var record [16]byte
		if _, err := io.ReadFull(in, record[:]); err != nil {
			return f, err
		}
		word := func(index int) uint32 { return order.Uint32(record[4*index:]) }
		f = frame{time: time.Unix(int64(word(0)), int64(word(1))*int64(unit)).UTC(), link: link, snapped: word(2) < word(3)}
		f.data, err = readRest(in, word(2))
		return f, err
	}, nil
}

// readRest reads octets that the file has promised.
func readRest(in io.Reader, size uint32) ([]byte, error) {
	if size > maxRecord {
		return nil, fmt.Errorf("a record claims %d octets", size)
	}
	data := make([]byte, size)
	_, err := io.ReadFull(in, data)
	if errors.Is(err, io.EOF) {
		err = io.ErrUnexpectedEOF
	}
	return data, err
}

func headerError(err error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return fmt.Errorf("%w within its header", ErrCutShort)
	}
	return err
}
