package capture

import (
	"encoding/binary"
	"errors"
	"math/bits"

	"siete.dev/siete/pkg/m3ua"
)

// adaptations are the SIGTRAN layers, with their registered numbers.
var adaptations = []struct {
	carrier  Carrier
	protocol uint32
	port     uint16
}{{M3UA, m3ua.PPID, m3ua.Port}, {M2UA, 2, 2904}, {M2PA, 5, 3565}}

// The messages that carry MTP3, and where (RFC 3331 §3.3.1.1, RFC 4165 §2.3.1).
const (
	m2uaData, m2paData    m3ua.Kind = 0x0601, 0x0b01
	m2uaProtocol, m2uaTTC m3ua.Tag  = 0x0300, 0x0301
	m2paHeaderSize                  = 16
	unspecifiedProtocol             = 0
)

var errAdaptation = errors.New("the message does not have the length or the data that its header promises")

// carrierOf goes by the payload protocol, which some stacks send with its
// octets swapped. Where that says nothing it goes by the port, then the header.
func (d *dissector) carrierOf(protocol uint32, data []byte) Carrier {
	for _, a := range adaptations {
		if protocol == a.protocol || protocol == bits.ReverseBytes32(a.protocol) {
			return a.carrier
		}
	}
	for _, a := range adaptations {
		if d.at.Source.Port() == a.port || d.at.Destination.Port() == a.port {
			return a.carrier
		}
	}
	switch {
	case protocol != unspecifiedProtocol || !startsWithHeader(data):
		return ""
	case m3ua.KindOf(data) == m2uaData:
		return M2UA
	case m3ua.KindOf(data) == m2paData:
		return M2PA
	case startsWithM3UA(data):
		return M3UA
	default:
		return ""
	}
}

// startsWithHeader looks for the common header that all three layers share.
func startsWithHeader(data []byte) bool {
	if len(data) < m3ua.HeaderSize || data[0] != m3ua.Version || data[1] != 0 {
		return false
	}
	size := binary.BigEndian.Uint32(data[4:])
	return size >= m3ua.HeaderSize && size <= m3ua.MaxSize
}

func startsWithM3UA(data []byte) bool {
	return startsWithHeader(data) && m3ua.KindOf(data).Known()
}

func (d *dissector) adaptation(carrier Carrier, data []byte) {
	switch {
	case carrier == "":
	case carrier == M3UA:
		d.m3ua(data)
	case !startsWithHeader(data) || int(binary.BigEndian.Uint32(data[4:])) > len(data):
		d.fault(d.at, carrier, errAdaptation)
	case carrier == M2UA && m3ua.KindOf(data) == m2uaData:
		d.m2ua(data[m3ua.HeaderSize:binary.BigEndian.Uint32(data[4:])])
	case carrier == M2PA && m3ua.KindOf(data) == m2paData:
		// User data with no message only acknowledges.
		if data = data[:binary.BigEndian.Uint32(data[4:])]; len(data) > m2paHeaderSize {
			d.mtp3(M2PA, data[m2paHeaderSize+1:]) // After the priority octet.
		}
	}
}

func (d *dissector) m2ua(parameters m3ua.Parameters) {
	if message, found := parameters.Find(m2uaProtocol); found {
		d.mtp3(M2UA, message)
	} else if message, _ = parameters.Find(m2uaTTC); len(message) > 0 {
		d.mtp3(M2UA, message[1:]) // After the length indicator.
	} else {
		d.fault(d.at, M2UA, errAdaptation)
	}
}

func (d *dissector) m3ua(raw []byte) {
	var parsed m3ua.Message
	m := Message{Origin: d.at, Carrier: M3UA, Raw: raw, Err: parsed.Parse(raw)}
	if m.Err == nil && parsed.Kind == m3ua.DATA {
		m.Label, m.Payload, m.Err = parsed.Label, parsed.Payload, parsed.Validate()
		m.Transfer = m.Err == nil
	}
	d.found = append(d.found, m)
}
