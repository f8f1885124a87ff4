package loadgen

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"fmt"
	"math/rand/v2"

	"siete.dev/siete/pkg/m3ua"
	"siete.dev/siete/pkg/mtp"
	"siete.dev/siete/pkg/sccp"
)

// A message's user data is its stamp, then filler, then the stamp's seal.
const (
	stampSize = 24
	sealSize  = 8
	// slsValues is how many flows each source has.
	slsValues = 16
)

// stamp identifies a message.
type stamp struct {
	// run tells this generator's messages from all others.
	run uint32
	// flow is the source and the SLS; sequence counts within it.
	flow     uint32
	sequence uint64
	// due is when the message should have left, in nanoseconds from the start.
	due int64
}

// filler starts anew for each length, so that a splice of two messages shows.
var filler = func() []byte {
	octets := make([]byte, 2*sccp.MaxLongData)
	_, _ = rand.NewChaCha8([32]byte{}).Read(octets) // It never fails.
	return octets
}()

func fillerOf(data []byte) []byte { return filler[len(data):][:len(data)-stampSize-sealSize] }

func (s stamp) seal(size int) uint64 {
	const odd = 0x9e3779b97f4a7c15
	return (((uint64(s.run)<<32|uint64(s.flow))*odd^s.sequence)*odd^uint64(s.due))*odd + uint64(size)
}

func (s stamp) put(data []byte) {
	head := (*[stampSize]byte)(data)
	binary.LittleEndian.PutUint32(head[0:], s.run)
	binary.LittleEndian.PutUint32(head[4:], s.flow)
	binary.LittleEndian.PutUint64(head[8:], s.sequence)
	binary.LittleEndian.PutUint64(head[16:], uint64(s.due))
	binary.LittleEndian.PutUint64(data[len(data)-sealSize:], s.seal(len(data)))
}

// stampOf needs stampSize octets.
func stampOf(data []byte) stamp {
	head := (*[stampSize]byte)(data)
	return stamp{
		binary.LittleEndian.Uint32(head[0:]), binary.LittleEndian.Uint32(head[4:]),
		binary.LittleEndian.Uint64(head[8:]), int64(binary.LittleEndian.Uint64(head[16:])),
	}
}

// intact reports whether every octet of data is as it was sent.
func (s stamp) intact(data []byte) bool {
	end := len(data) - sealSize
	return end >= stampSize && len(data) <= sccp.MaxLongData &&
		binary.LittleEndian.Uint64(data[end:]) == s.seal(len(data)) && bytes.Equal(data[stampSize:end], fillerOf(data))
}

// template is a whole M3UA message, with the places of what changes.
type template struct {
	octets                    []byte
	sls, title, data, dataEnd int
}

func newTemplate(c *Config, peer *Peer, size int) (template, error) {
	unitdata := sccp.Message{Type: sccp.UDT, Class: 1, ReturnOnError: true, Hops: sccp.MaxHops, Called: *c.Called}
	unitdata.Called.Title.Digits = sccp.Digits{Octets: make([]byte, (c.Digits+1)/2), Odd: c.Digits%2 == 1}
	if unitdata.Calling = sccp.SubsystemAddress(peer.OPC, cmp.Or(c.CallingSSN, 8)); c.Calling != nil {
		unitdata.Calling = *c.Calling
	}
	label := mtp.Label{OPC: peer.OPC, DPC: c.DPC, SI: mtp.SCCP, NI: c.NI}
	header := len(m3ua.AppendData(nil, peer.RoutingContext(), label, nil))
	smallest := header + unitdata.Size() + stampSize + sealSize
	if size-header-unitdata.Size() > sccp.MaxData {
		unitdata.Type = sccp.LUDT
	}
	overhead := header + unitdata.Size()
	if size < smallest || size > overhead+sccp.MaxLongData {
		return template{}, fmt.Errorf("a message of %d octets cannot be made: with these addresses it takes %d at least, and holds %d of data at most",
			size, smallest, sccp.MaxLongData)
	}
	unitdata.Data = make([]byte, size-overhead)
	copy(unitdata.Data[stampSize:], fillerOf(unitdata.Data))
	payload, err := unitdata.Append(nil)
	if err == nil {
		err = unitdata.Parse(payload)
	}
	if err != nil {
		return template{}, err
	}
	// The parsed title lies within payload, so marking it shows where.
	unmarked := bytes.Clone(payload)
	unitdata.Called.Title.Digits.Octets[0] = 1
	title := 0
	for payload[title] == unmarked[title] {
		title++
	}
	return template{
		octets: m3ua.AppendData(nil, peer.RoutingContext(), label, unmarked),
		sls:    header - 1, title: header + title, data: size - len(unitdata.Data), dataEnd: size,
	}, nil
}

// titles is a ring of packed random titles, made beforehand.
type titles struct {
	octets   []byte
	size, at int
}

func newTitles(c *Config) (titles, error) {
	// Several for each prefix, so that the node's caches get no help from us.
	const fewest, most, each = 1 << 14, 1 << 22, 4
	random := rand.New(rand.NewPCG(c.Seed, 0))
	count := min(max(each*len(c.Prefixes), fewest), most)
	t := titles{size: (c.Digits + 1) / 2}
	t.octets = make([]byte, 0, count*t.size)
	var order []int
	for i := range count {
		if i%len(c.Prefixes) == 0 {
			order = random.Perm(len(c.Prefixes))
		}
		digits, err := sccp.ParseDigits(c.Prefixes[order[i%len(order)]])
		if err != nil {
			return titles{}, err
		}
		for digits.Len() < c.Digits {
			digits = digits.Append(uint8(random.UintN(10)))
		}
		t.octets = append(t.octets, digits.Octets...)
	}
	return t, nil
}

func (t *titles) next() []byte {
	if t.at == len(t.octets) {
		t.at = 0
	}
	t.at += t.size
	return t.octets[t.at-t.size : t.at]
}
