package ingress

import (
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"siete.dev/siete/internal/transport"
	"siete.dev/siete/pkg/m3ua"
	"siete.dev/siete/pkg/mtp"
)

// far is the far end of an association. It speaks and hears lines such as
// "ASPAC rc=1 mode=2", "DUNA pc=201" and "DATA 201>202 n=7", or hex.
type far struct {
	*world
	core        *core
	association *association
	heard       []string
	messages    []m3ua.Message
	stalled     bool
	onData      func(m3ua.Message)
}

func (f *far) say(lines ...string) *far {
	f.Helper()
	for _, line := range lines {
		f.write(encode(line))
	}
	return f
}

func (f *far) write(message []byte) {
	f.core.receive(f.association, []transport.Message{{Data: message}})
	f.run()
}

func (f *far) take(octets []byte) {
	for len(octets) > 0 {
		var m m3ua.Message
		message := slices.Clone(octets[:transport.Length(octets)])
		if err := errors.Join(m.Parse(message), m.Validate()); err != nil {
			f.Fatalf("the node sent %x: %v", message, err)
		}
		if octets = octets[len(message):]; m.Kind == m3ua.DATA && f.onData != nil {
			f.onData(m)
			continue
		}
		f.heard, f.messages = append(f.heard, describe(&m)), append(f.messages, m)
	}
}

// hears checks all that has arrived since it was last called.
func (f *far) hears(lines ...string) *far {
	f.Helper()
	if !slices.Equal(f.heard, lines) {
		f.Errorf("heard\n\t%s\nwant\n\t%s", strings.Join(f.heard, "\n\t"), strings.Join(lines, "\n\t"))
	}
	f.heard = nil
	return f
}

// count returns how many of the lines heard begin with a prefix, and forgets them all.
func (f *far) count(prefix string) (n int) {
	for _, line := range f.heard {
		if strings.HasPrefix(line, prefix) {
			n++
		}
	}
	f.heard = nil
	return n
}

func (f *far) fail() {
	f.core.lost(f.association, errClosedByPeer)
	f.run()
}

func (f *far) resume() {
	f.stalled = false
	f.core.touch(f.association)
	f.run()
}

// spray sends one message on each SLS.
func (f *far) spray(from, to int) {
	for sls := range slsValues {
		f.say(fmt.Sprintf("DATA %d>%d n=%d sls=%d", from, to, sls, sls))
	}
}

func kindName(kind m3ua.Kind) string { return strings.ReplaceAll(kind.String(), " ", "-") }

func encode(line string) []byte {
	if octets, err := hex.DecodeString(strings.ReplaceAll(line, " ", "")); err == nil {
		return octets
	}
	words := strings.Fields(line)
	m := m3ua.Message{Label: mtp.Label{SI: mtp.TUP, NI: mtp.National}, Payload: make([]byte, 4)}
	for kindName(m.Kind) != words[0] {
		if m.Kind++; m.Kind.Type() > 6 {
			m.Kind += 256 - 7
		}
	}
	for _, word := range words[1:] {
		if n, _ := fmt.Sscanf(word, "%d>%d", &m.Label.OPC, &m.Label.DPC); n == 2 {
			continue
		}
		name, values, _ := strings.Cut(word, "=")
		for text := range strings.SplitSeq(values, ",") {
			text, mask, _ := strings.Cut(text, "/")
			value, _ := strconv.ParseUint(text, 0, 32)
			wild, _ := strconv.ParseUint(mask, 0, 8)
			set(&m, name, uint32(value), uint8(wild))
		}
	}
	return m.Append(nil)
}

func set(m *m3ua.Message, name string, value uint32, mask uint8) {
	map[string]func(){
		"rc":     func() { m.RoutingContexts = m.RoutingContexts.Append(value) },
		"pc":     func() { m.Affected = m.Affected.Append(m3ua.Range{Code: mtp.PointCode(value), Mask: mask}) },
		"mode":   func() { m.TrafficMode = m3ua.TrafficMode(value) },
		"id":     func() { m.ASPIdentifier = m3ua.Some(value) },
		"na":     func() { m.NetworkAppearance = m3ua.Some(value) },
		"level":  func() { m.Congestion = m3ua.Some(value) },
		"status": func() { m.Status = m3ua.Status(value) },
		"code":   func() { m.ErrorCode = m3ua.ErrorCode(value) },
		"n":      func() { binary.BigEndian.PutUint32(m.Payload, value) },
		"size":   func() { m.Payload = append(m.Payload, make([]byte, value)...) },
		"sls":    func() { m.Label.SLS = uint8(value) },
		"si":     func() { m.Label.SI = mtp.ServiceIndicator(value) },
		"ni":     func() { m.Label.NI = mtp.NetworkIndicator(value) },
	}[name]()
}

func describe(m *m3ua.Message) string {
	words := []string{kindName(m.Kind)}
	add := func(present bool, format string, values ...any) {
		if present {
			words = append(words, fmt.Sprintf(format, values...))
		}
	}
	list := strings.NewReplacer("[", "", "]", "", " mask ", "/", " ", ",").Replace
	if m.Kind == m3ua.DATA {
		add(true, "%d>%d n=%d", m.Label.OPC, m.Label.DPC, binary.BigEndian.Uint32(m.Payload))
	}
	add(m.Kind == m3ua.NTFY, "%s", m.Status)
	add(m.Kind == m3ua.ERR, "%#02x", uint32(m.ErrorCode))
	add(m.Affected.Len() > 0, "pc=%s", list(fmt.Sprint(slices.Collect(m.Affected.All()))))
	add(m.Kind == m3ua.DUPU, "%s %s", m.User, m.Cause)
	add(m.Congestion.Present, "level=%d", m.Congestion.Value)
	add(m.TrafficMode != 0, "mode=%d", uint32(m.TrafficMode))
	add(m.ASPIdentifier.Present, "id=%d", m.ASPIdentifier.Value)
	add(m.NetworkAppearance.Present, "na=%d", m.NetworkAppearance.Value)
	add(m.CorrelationID.Present, "correlated")
	add(m.RoutingContexts.Len() > 0, "rc=%s", list(fmt.Sprint(slices.Collect(m.RoutingContexts.All()))))
	for result := range m.RegistrationResults() {
		add(true, "%d:status=%d,rc=%d", result.LocalID, uint32(result.Status), result.RoutingContext)
	}
	for result := range m.DeregistrationResults() {
		add(true, "%d:status=%d", result.RoutingContext, uint32(result.Status))
	}
	return strings.Join(words, " ")
}
