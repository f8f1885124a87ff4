package trace

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"siete.dev/siete/internal/snapshot"
	"siete.dev/siete/internal/suggest"
	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/isup"
	"siete.dev/siete/pkg/mtp"
	"siete.dev/siete/pkg/sccp"
)

// Filter chooses messages, by how they arrived or by how they left. A message
// must match one entry of each list that has any.
type Filter struct {
	// Titles are the first digits of a called or calling title, or ISUP number.
	Titles     []string        `json:"titles,omitempty"`
	PointCodes []mtp.PointCode `json:"pointCodes,omitempty"`
	Peers      []string        `json:"peers,omitempty"`
	Rules      []string        `json:"rules,omitempty"`
	// Failed chooses only what was returned or discarded.
	Failed bool `json:"failed,omitempty"`
	// Probe chooses only that message and those addressed to its calling party.
	Probe *Probe `json:"probe,omitempty"`
}

// maxEntries bounds the work that a filter adds to each message.
const maxEntries = 64

type matcher struct {
	Filter
	titles       []sccp.Digits
	peers, rules []wire.ID
	// probe is the test message, and answers its calling address.
	probe   []byte
	answers sccp.Address
}

func (f Filter) compile(config *snapshot.Snapshot) (*matcher, error) {
	if len(f.Titles)+len(f.PointCodes)+len(f.Peers)+len(f.Rules) > maxEntries {
		return nil, fmt.Errorf("a filter may have %d entries", maxEntries)
	}
	m := &matcher{Filter: f}
	for _, title := range f.Titles {
		digits, err := sccp.ParseDigits(title)
		if err != nil {
			return nil, err
		}
		m.titles = append(m.titles, digits)
	}
	if f.Probe != nil {
		record, err := f.Probe.record(config)
		if err != nil {
			return nil, err
		}
		m.probe = record.Data
		return m, m.answers.Parse(f.Probe.calling(record.OPC))
	}
	// A misspelt name would look like silence.
	for _, name := range f.Peers {
		if config.Peer(wire.NameID(name)) == nil {
			var names []string
			for _, peer := range config.Peers {
				names = append(names, peer.Name)
			}
			return nil, fmt.Errorf("there is no Peer %q%s", name, suggest.Hint(name, slices.Values(names)))
		}
		m.peers = append(m.peers, wire.NameID(name))
	}
	for _, name := range f.Rules {
		if config.NameOf(wire.NameID(name)) != name {
			return nil, fmt.Errorf("there is no GTRule or ScreeningPolicy %q", name)
		}
		m.rules = append(m.rules, wire.NameID(name))
	}
	return m, nil
}

func (m *matcher) matches(in, out *wire.Record, via wire.ID) bool {
	if m.probe != nil {
		return in != nil && m.concernsProbe(in)
	}
	if in == nil {
		in = out
	}
	leaves := carriesMessage(out)
	return (!m.Failed || out.Action == wire.Return || out.Action == wire.Discard) &&
		anyOf(m.rules, out.Rule) && anyOf(m.peers, in.Peer, via) &&
		(anyOf(m.PointCodes, in.OPC, in.DPC) || leaves && anyOf(m.PointCodes, out.OPC, out.DPC)) &&
		(len(m.titles) == 0 || m.hasTitle(in) || leaves && out != in && m.hasTitle(out))
}

func (m *matcher) concernsProbe(in *wire.Record) bool {
	if in.Peer == 0 {
		return bytes.Equal(in.Data, m.probe)
	}
	var s sccp.Message
	if in.SI != mtp.SCCP || s.Parse(in.Data) != nil {
		return false
	}
	if m.answers.RouteOnSSN {
		return in.DPC == m.answers.PointCode && s.Called.RouteOnSSN && s.Called.SSN == m.answers.SSN
	}
	return bytes.Equal(s.Called.Title.Digits.Octets, m.answers.Title.Digits.Octets)
}

func carriesMessage(r *wire.Record) bool { return r.Action == wire.Send || r.Action == wire.Deliver }

func anyOf[T comparable](wanted []T, have ...T) bool {
	for _, value := range have {
		if slices.Contains(wanted, value) {
			return true
		}
	}
	return len(wanted) == 0
}

func (m *matcher) hasTitle(r *wire.Record) bool {
	if r.SI == mtp.ISUP {
		call, _ := isup.Parse(r.Data) // One that does not parse has no numbers.
		called, _ := call.Called()
		calling, _ := call.Calling()
		return slices.ContainsFunc(m.Titles, func(prefix string) bool {
			return strings.HasPrefix(called.Digits, prefix) || strings.HasPrefix(calling.Digits, prefix)
		})
	}
	var s sccp.Message
	if r.SI != mtp.SCCP || s.Parse(r.Data) != nil {
		return false
	}
	for _, prefix := range m.titles {
		if hasPrefix(s.Called.Title.Digits, prefix) || hasPrefix(s.Calling.Title.Digits, prefix) {
			return true
		}
	}
	return false
}

func hasPrefix(digits, prefix sccp.Digits) bool {
	for i := range prefix.Len() {
		if i >= digits.Len() || digits.At(i) != prefix.At(i) {
			return false
		}
	}
	return true
}
