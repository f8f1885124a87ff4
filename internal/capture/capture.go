// Package capture finds the SS7 messages in pcap and pcapng files, whether
// M3UA, M2UA, M2PA or a signalling link carried them.
package capture

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"iter"
	"net/netip"
	"os"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"

	"siete.dev/siete/pkg/mtp"
)

// Carrier is the protocol that carried a message.
type Carrier string

// The carriers. SCCP is a capture that holds nothing below it.
const (
	M3UA Carrier = "m3ua"
	M2UA Carrier = "m2ua"
	M2PA Carrier = "m2pa"
	MTP2 Carrier = "mtp2"
	MTP3 Carrier = "mtp3"
	SCCP Carrier = "sccp"
)

// Message is one M3UA or MTP3 message. Its octets are the caller's to keep.
type Message struct {
	Origin
	Carrier Carrier
	// Raw is the whole M3UA message, or else the MTP3 message from its service
	// information octet on.
	Raw []byte
	// Transfer says that Label and Payload hold a user part's message, which is
	// so for all but M3UA's own messages and those with an Err.
	Transfer bool
	mtp.Label
	Payload []byte
	// Err says why the message cannot be read.
	Err error
}

// Origin says where in a capture a message was found.
type Origin struct {
	// Frame is the number, from 1, of the frame that completed the message.
	Frame int
	Time  time.Time
	// Source and Destination are zero on a signalling link.
	Source, Destination netip.AddrPort
}

var (
	// ErrFormat reports a file that is no capture.
	ErrFormat = errors.New("not a pcap or pcapng file")
	// ErrCutShort reports a file that ends within a frame.
	ErrCutShort = errors.New("the capture is cut short")

	errSnapped    = errors.New("the frame was cut short when it was captured: capture with a larger snapshot length")
	errIncomplete = errors.New("a message is cut short: the capture lacks part of it")
)

// ReadFile returns the messages of a capture, and fails if any cannot be read.
func ReadFile(path string, variant mtp.Variant) (messages []Message, err error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	for message, err := range Read(file, variant) {
		if err == nil && message.Err != nil {
			err = fmt.Errorf("frame %d: %w", message.Frame, message.Err)
		}
		if err != nil {
			return messages, fmt.Errorf("%s: %w", path, err)
		}
		messages = append(messages, message)
	}
	return messages, nil
}

// Read yields the messages of a capture as they arrive, which may be compressed
// with gzip. It leaves out retransmissions. An error ends the sequence.
func Read(source io.Reader, variant mtp.Variant) iter.Seq2[Message, error] {
	return func(yield func(Message, error) bool) {
		d := newDissector(variant)
		next, err := open(source)
		for err == nil {
			var f frame
			if f, err = next(); err == nil {
				d.frame(f)
			} else {
				err = d.finish(err)
			}
			for _, message := range d.found {
				if !yield(message, nil) {
					return
				}
			}
			d.found = d.found[:0]
		}
		if !errors.Is(err, io.EOF) {
			yield(Message{}, err)
		}
	}
}

// frame is one record of a file.
type frame struct {
	gopacket.CaptureInfo
	link layers.LinkType
	data []byte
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
		return openPcapng(in)
	case "\xd4\xc3\xb2\xa1", "\xa1\xb2\xc3\xd4", "\x4d\x3c\xb2\xa1", "\xa1\xb2\x3c\x4d":
		return openPcap(in)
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

func openPcap(in io.Reader) (func() (frame, error), error) {
	reader, err := pcapgo.NewReader(in)
	if err != nil {
		return nil, headerError(err)
	}
	return func() (f frame, err error) {
		f.link = reader.LinkType()
		f.data, f.CaptureInfo, err = reader.ReadPacketData()
		if errors.Is(err, io.EOF) && f.CaptureLength > 0 {
			err = io.ErrUnexpectedEOF // The file ends between a frame's header and its octets.
		}
		return f, err
	}, nil
}

func openPcapng(in io.Reader) (func() (frame, error), error) {
	reader, err := pcapgo.NewNgReader(in, pcapgo.NgReaderOptions{WantMixedLinkType: true})
	if err != nil {
		return nil, headerError(err)
	}
	return func() (f frame, err error) {
		if f.data, f.CaptureInfo, err = reader.ReadPacketData(); err == nil {
			f.link, _ = f.AncillaryData[0].(layers.LinkType)
		}
		return f, err
	}, nil
}

func headerError(err error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return fmt.Errorf("%w within its header", ErrCutShort)
	}
	return err
}
