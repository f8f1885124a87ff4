package trace

import (
	"io"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"

	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/mtp"
)

// Capture writes events as pcapng: an MTP3 frame for the message as it came and
// another as it went, each with a comment that gives its peer and its fate.
type Capture struct{ writer *pcapgo.NgWriter }

// NewCapture writes the file's header at once, for whoever reads it through a pipe.
func NewCapture(w io.Writer) (*Capture, error) {
	link := pcapgo.NgInterface{Name: "siete", LinkType: layers.LinkTypeMTP3, TimestampResolution: 9}
	writer, err := pcapgo.NewNgWriterInterface(w, link, pcapgo.NgWriterOptions{SectionInfo: pcapgo.NgSectionInfo{Application: "siete trace"}})
	if err != nil {
		return nil, err
	}
	return &Capture{writer}, writer.Flush()
}

// Write adds an event, and leaves nothing buffered.
func (c *Capture) Write(e *Event) error {
	if err := c.frame(e, e.in, pcapgo.NgEpbFlagDirectionInbound); err != nil {
		return err
	}
	if err := c.frame(e, e.out, pcapgo.NgEpbFlagDirectionOutbound); err != nil {
		return err
	}
	return c.writer.Flush()
}

func (c *Capture) frame(e *Event, r *wire.Record, direction pcapgo.NgEpbFlag) error {
	if r == nil {
		return nil
	}
	data := append(mtp.ITU.Append(nil, r.Label), r.Data...)
	return c.writer.WritePacketWithOptions(gopacket.CaptureInfo{Timestamp: e.Time, CaptureLength: len(data), Length: len(data)}, data,
		pcapgo.NgPacketOptions{Comments: []string{e.origin() + ", " + e.Fate()}, Flags: &pcapgo.NgEpbFlags{Direction: direction}})
}
