// Package capture finds the SS7 messages in pcap and pcapng files, whether
// M3UA, M2UA, M2PA or a signalling link carried them.
package capture

import (
	"errors"
	"fmt"
	"io"
	"iter"
	"net/netip"
	"os"
	"time"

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
