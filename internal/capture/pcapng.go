package capture

import (
	"encoding/binary"
	"errors"
	"io"
	"math/bits"
	"time"
)

// The blocks and options of draft-ietf-opsawg-pcapng that matter here.
const (
	blockSection, blockInterface                  = 0x0a0d0d0a, 1
	blockOldPacket, blockSimplePacket, blockFrame = 2, 3, 6
	byteOrderMagic                                = 0x1a2b3c4d
	optionResolution, optionOffset                = 9, 14
)

var errBlock = errors.New("a pcapng block contradicts itself")

// pcapng reads a file of any number of sections and interfaces.
type pcapng struct {
	in         io.Reader
	order      binary.ByteOrder
	interfaces []netInterface
}

type netInterface struct {
	link     linkType
	snapshot uint32
	// Timestamps count perSecond, from offset seconds after 1970.
	perSecond uint64
	offset    int64
}

func (p *pcapng) next() (frame, error) {
	for {
		kind, body, err := p.block()
		switch {
		case err != nil:
		case kind == blockSection:
			p.interfaces = nil
		case kind == blockInterface:
			err = p.addInterface(body)
		case kind == blockFrame || kind == blockOldPacket:
			return p.frame(kind, body)
		case kind == blockSimplePacket:
			return p.simpleFrame(body)
		}
		if err != nil {
			return frame{}, err
		}
	}
}

// block returns what stands between a block's two lengths.
func (p *pcapng) block() (kind uint32, body []byte, err error) {
	var head [12]byte // No block is shorter, and a section's ends in its byte order.
	if _, err := io.ReadFull(p.in, head[:]); err != nil {
		return 0, nil, err
	}
	if kind = p.order.Uint32(head[:]); kind == blockSection {
		if p.order = binary.BigEndian; p.order.Uint32(head[8:]) != byteOrderMagic {
			p.order = binary.LittleEndian
		}
	}
	size := p.order.Uint32(head[4:])
	if size < uint32(len(head)) || size%4 != 0 {
		return 0, nil, errBlock
	}
	rest, err := readRest(p.in, size-uint32(len(head)))
	if err != nil {
		return 0, nil, err
	}
	body = append(head[8:], rest...)
	if p.order.Uint32(body[len(rest):]) != size {
		return 0, nil, errBlock
	}
	return kind, body[:len(rest)], nil
}

func (p *pcapng) addInterface(body []byte) error {
	if len(body) < 8 {
		return errBlock
	}
	i := netInterface{link: linkType(p.order.Uint16(body)), snapshot: p.order.Uint32(body[4:]), perSecond: 1e6}
	for options := body[8:]; len(options) > 0; {
		code, size := p.order.Uint16(options), int(p.order.Uint16(options[2:]))
		switch value := options[4:]; {
		case size > len(value):
			return errBlock
		case code == optionResolution && size == 1:
			i.perSecond = resolution(value[0])
		case code == optionOffset && size == 8:
			i.offset = int64(p.order.Uint64(value))
		}
		options = options[4+(size+3)&^3:]
	}
	if i.perSecond == 0 {
		return errBlock
	}
	p.interfaces = append(p.interfaces, i)
	return nil
}

// resolution reads a power of ten, or with the top bit of two. One too large gives 0.
func resolution(code byte) uint64 {
	if code&0x80 != 0 {
		return 1 << (code &^ 0x80)
	}
	if code > 19 {
		return 0
	}
	perSecond := uint64(1)
	for range code {
		perSecond *= 10
	}
	return perSecond
}

func (p *pcapng) frame(kind uint32, body []byte) (frame, error) {
	const headerSize = 20
	if len(body) < headerSize {
		return frame{}, errBlock
	}
	word := func(index int) uint64 { return uint64(p.order.Uint32(body[4*index:])) }
	index, ticks, captured, data := word(0), word(1)<<32|word(2), word(3), body[headerSize:]
	if kind == blockOldPacket {
		index = uint64(p.order.Uint16(body))
	}
	if index >= uint64(len(p.interfaces)) || captured > uint64(len(data)) {
		return frame{}, errBlock
	}
	i := p.interfaces[index]
	high, low := bits.Mul64(ticks%i.perSecond, uint64(time.Second))
	nanoseconds, _ := bits.Div64(high, low, i.perSecond)
	at := time.Unix(i.offset+int64(ticks/i.perSecond), int64(nanoseconds)).UTC()
	if at.Year() < 0 || at.Year() > 9999 { // JSON has no form for it.
		at = time.Time{}
	}
	return frame{time: at, link: i.link, data: data[:captured:captured], snapped: captured < word(4)}, nil
}

// simpleFrame has no time, and belongs to the first interface.
func (p *pcapng) simpleFrame(body []byte) (frame, error) {
	if len(body) < 4 || len(p.interfaces) == 0 {
		return frame{}, errBlock
	}
	i, size, data := p.interfaces[0], p.order.Uint32(body), body[4:]
	captured := min(size, uint32(len(data)))
	if i.snapshot > 0 {
		captured = min(captured, i.snapshot)
	}
	return frame{link: i.link, data: data[:captured:captured], snapped: captured < size}, nil
}
