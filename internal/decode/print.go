package decode

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"

	"siete.dev/siete/internal/capture"
	"siete.dev/siete/internal/output"
	"siete.dev/siete/pkg/mtp"
)

// Printer decodes whole inputs. Its methods print every message, and then fail
// if any did not decode.
type Printer struct {
	// Out takes the messages, and Notes what is worth knowing but is no failure.
	Out, Notes io.Writer
	Format     output.Format
	Variant    mtp.Variant
	// Verbose adds each message's parameters and data to the text.
	Verbose bool
}

// Capture prints the messages of a pcap or pcapng file, each at its innermost layer.
func (p Printer) Capture(source io.Reader) error {
	run := p.start()
	for found, err := range capture.Read(run.flushBefore(source), p.Variant) {
		if err == nil {
			err = run.print(captured(p.Variant, found))
		}
		if err != nil {
			return run.finish(err)
		}
	}
	return run.finish(nil)
}

// Hex prints the messages of a text, which start at the given layer.
func (p Printer) Hex(source io.Reader, layer Layer) error {
	run := p.start()
	for line, err := range readHex(run.flushBefore(source)) {
		if err == nil {
			m := &Message{Layer: layer}
			if line.err != nil {
				m.Error = line.err.Error()
			} else {
				m = Hex(layer, p.Variant, line.octets)
			}
			m.Line = line.number
			err = run.print(m)
		}
		if err != nil {
			return run.finish(err)
		}
	}
	return run.finish(nil)
}

// captured describes a message of a capture. An MTP3 message that reads better in
// another variant gives only an error, since even its label may be misread.
func captured(variant mtp.Variant, found capture.Message) *Message {
	var m *Message
	switch {
	case found.Err != nil && found.Carrier == capture.M3UA:
		m = failed(M3UA, found.Err)
	case found.Err != nil:
		m = failed(MTP3, found.Err)
	case found.Carrier == capture.SCCP:
		m = user(variant, mtp.SCCP, found.Payload)
	case found.Carrier != capture.M3UA:
		m = innermost(variant, found.Raw)
	case found.Transfer && (found.SI == mtp.SCCP || found.SI == mtp.ISUP):
		m = Transfer(variant, found.Label, found.Payload)
	default:
		m = describeM3UA(variant, found.Raw)
	}
	if m.better != nil && found.Carrier != capture.M3UA && found.Carrier != capture.SCCP {
		m = &Message{Layer: m.Layer, Error: cmp.Or(m.Error, m.Warning), better: m.better}
	}
	m.Place = Place{Frame: found.Frame, Time: found.Time, Source: found.Source, Destination: found.Destination, Carrier: string(found.Carrier)}
	return m
}

// printing is one input on its way out.
type printing struct {
	Printer
	out           *bufio.Writer
	count, failed int
	first         string
	better        map[mtp.Variant]int
}

func (p Printer) start() *printing {
	return &printing{Printer: p, out: bufio.NewWriter(p.Out), better: map[mtp.Variant]int{}}
}

// flushBefore keeps the output up with an input that comes through a pipe.
func (p *printing) flushBefore(source io.Reader) io.Reader { return flushingReader{source, p.out} }

type flushingReader struct {
	io.Reader
	out *bufio.Writer
}

func (r flushingReader) Read(buffer []byte) (int, error) {
	_ = r.out.Flush() // The next write reports a fault.
	return r.Reader.Read(buffer)
}

func (p *printing) print(m *Message) error {
	if p.count++; m.better != nil {
		p.better[*m.better]++
	}
	if m.Error != "" {
		p.failed++
		if m.Line > 0 {
			p.first = cmp.Or(p.first, fmt.Sprintf("line %d: %s", m.Line, m.Error))
		}
		p.first = cmp.Or(p.first, fmt.Sprintf("frame %d: %s", m.Frame, m.Error))
	}
	if p.Format == output.JSON {
		return output.Line(p.out, m)
	}
	text := m.String()
	if m.Frame > 0 {
		text = fmt.Sprintf("%5d  %s  %s", m.Frame, m.Time.UTC().Format("15:04:05.000000"), ends(m)+text)
	}
	if p.Verbose {
		for _, detail := range m.longForm() {
			text += "\n       " + output.Clean(detail)
		}
	}
	_, err := fmt.Fprintln(p.out, text)
	return err
}

// ends says who spoke to whom, for a message that has no label to say so.
func ends(m *Message) string {
	if m.Label != nil || !m.Source.IsValid() {
		return ""
	}
	return fmt.Sprintf("%v > %v  ", m.Source, m.Destination)
}

func (p *printing) finish(err error) error {
	if err = cmp.Or(p.out.Flush(), err); err != nil {
		return err
	}
	advice := p.advice()
	switch {
	case p.failed > 0 && advice != "":
		return errors.New(advice)
	case p.failed > 0:
		return fmt.Errorf("%d of %d messages do not decode; the first is at %s", p.failed, p.count, p.first)
	case p.count == 0:
		advice = "found no SS7 message"
	}
	if advice != "" {
		_, err = fmt.Fprintln(p.Notes, "siete:", advice)
	}
	return err
}

// advice names the variant that would explain most of the failures.
func (p *printing) advice() string {
	best := slices.MaxFunc(variants, func(a, b mtp.Variant) int { return cmp.Compare(p.better[a], p.better[b]) })
	if 2*p.better[best] <= p.failed {
		return ""
	}
	return fmt.Sprintf("%d of %d messages read better as the %v variant than as %v: use --variant %[3]v", p.better[best], p.count, best, p.Variant)
}
