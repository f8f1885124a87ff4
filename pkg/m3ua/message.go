package m3ua

import (
	"encoding/binary"
	"slices"

	"siete.dev/siete/pkg/mtp"
)

// Message is any M3UA message. A field at its zero value is a parameter that is
// absent. After Parse, the slices point into the bytes that were parsed.
type Message struct {
	Kind Kind

	NetworkAppearance Optional
	RoutingContexts   Contexts
	Info              []byte

	// Label and Payload are the protocol data of DATA.
	Label         mtp.Label
	Payload       []byte
	CorrelationID Optional

	// Affected lists the destinations of an SSNM message or of ERR.
	Affected Ranges
	// Concerned and Congestion are the point code and the level that SCON may give.
	Concerned, Congestion Optional
	// User and Cause belong to DUPU.
	User  mtp.ServiceIndicator
	Cause Unavailability

	ASPIdentifier Optional
	TrafficMode   TrafficMode
	Heartbeat     []byte
	Status        Status
	ErrorCode     ErrorCode
	Diagnostic    []byte

	// Registration holds the routing keys or the results of a message of class
	// RKM. Build it with their Append methods, and read it with RoutingKeys,
	// RegistrationResults and DeregistrationResults.
	Registration Parameters

	// Ignored is the tag of a parameter that Parse passed over because this kind
	// of message has no such parameter.
	Ignored Tag

	// seen has a bit for each parameter of the kind's format that Parse found.
	seen uint8
}

// body checks the common header and returns the parameters (§3.1).
func body(message []byte) (Parameters, error) {
	if len(message) < HeaderSize {
		return nil, errShort
	}
	if message[0] != Version {
		return nil, errVersion
	}
	switch size := uint64(binary.BigEndian.Uint32(message[4:])); {
	case size < HeaderSize:
		return nil, ErrFraming
	case size > uint64(len(message)):
		return nil, errCut
	case padded(int(size)) < len(message): // §3.1.4: the last padding may go uncounted.
		return nil, errTrailing
	default:
		return message[HeaderSize:size], nil
	}
}

// Parse reads one whole message into m, with its parameters in any order. It
// checks their form; Validate checks that they make sense. Kind is set even when
// there is an error, so that the caller can avoid answering ERR with ERR.
func (m *Message) Parse(message []byte) error {
	*m = Message{}
	if len(message) >= 4 {
		m.Kind = KindOf(message)
	}
	all, err := body(message)
	if err != nil {
		return err
	}
	f, known := formats[m.Kind]
	if !known {
		return unknownKind(m.Kind)
	}
	for rest := all; len(rest) > 0; {
		var tag Tag
		var value []byte
		if tag, value, rest, err = rest.Next(); err != nil {
			return err
		}
		index := slices.Index(f.order, tag)
		switch {
		case index < 0:
			m.Ignored = tag
			continue
		case isRegistration(tag):
			m.Registration, err = all, checkRegistration(tag, value)
		case m.seen&(1<<index) != 0:
			err = errRepeated
		default:
			err = m.set(tag, value)
		}
		if err != nil {
			return err
		}
		m.seen |= 1 << index
	}
	return nil
}

func (m *Message) set(tag Tag, value []byte) (err error) {
	switch tag {
	case tagInfo:
		m.Info = value
	case tagDiagnostic:
		m.Diagnostic = value
	case tagHeartbeat:
		m.Heartbeat = value
	case tagRoutingContext:
		m.RoutingContexts, err = parseList(value)
	case tagAffectedPointCode:
		m.Affected, err = parseList(value)
	case tagProtocolData:
		m.Payload, err = parseProtocolData(value, &m.Label)
	default:
		var word Optional
		word, err = parseWord(value)
		m.setWord(tag, word)
	}
	return err
}

func (m *Message) setWord(tag Tag, word Optional) {
	switch tag {
	case tagNetworkAppearance:
		m.NetworkAppearance = word
	case tagCorrelationID:
		m.CorrelationID = word
	case tagConcernedDestination:
		m.Concerned = Optional{word.Value & 0xffffff, word.Present}
	case tagCongestion:
		m.Congestion = Optional{word.Value & 0xff, word.Present}
	case tagUserCause:
		m.Cause, m.User = Unavailability(word.Value>>16), mtp.ServiceIndicator(word.Value)
	case tagASPIdentifier:
		m.ASPIdentifier = word
	case tagTrafficMode:
		m.TrafficMode = TrafficMode(word.Value)
	case tagStatus:
		m.Status = Status(word.Value)
	case tagErrorCode:
		m.ErrorCode = ErrorCode(word.Value)
	default:
	}
}

// Validate checks that a parsed message has its mandatory parameters and that
// their values are allowed.
func (m *Message) Validate() error {
	f := formats[m.Kind]
	has := func(tag Tag) bool {
		index := slices.Index(f.order, tag)
		return index >= 0 && m.seen&(1<<index) != 0
	}
	for _, tag := range f.mandatory {
		if !has(tag) {
			return errMissing
		}
	}
	if has(tagTrafficMode) && (m.TrafficMode < Override || m.TrafficMode > Broadcast) {
		return errTrafficMode
	}
	if m.Kind == DUPU && (m.Affected.Len() != 1 || m.Affected.At(0).Mask != 0) {
		return errUserPart
	}
	return nil
}

// Append adds the message to dst, with those of its parameters that its kind
// can carry. Each must be shorter than 65,532 octets.
func (m *Message) Append(dst []byte) []byte {
	start := len(dst)
	dst = binary.BigEndian.AppendUint64(dst, header(m.Kind, 0))
	for _, tag := range formats[m.Kind].order {
		dst = m.appendParameter(dst, tag)
	}
	binary.BigEndian.PutUint32(dst[start+4:], uint32(len(dst)-start))
	return dst
}

func header(kind Kind, size int) uint64 { return Version<<56 | uint64(kind)<<32 | uint64(size) }

func (m *Message) appendParameter(dst []byte, tag Tag) []byte {
	switch tag {
	case tagInfo:
		return appendBytes(dst, tag, m.Info)
	case tagDiagnostic:
		return appendBytes(dst, tag, m.Diagnostic)
	case tagHeartbeat:
		return appendBytes(dst, tag, m.Heartbeat)
	case tagRoutingContext:
		return appendBytes(dst, tag, m.RoutingContexts)
	case tagAffectedPointCode:
		return appendBytes(dst, tag, m.Affected)
	case tagProtocolData:
		return appendProtocolData(dst, m.Label, m.Payload)
	case tagRoutingKey, tagRegistrationResult, tagDeregistrationResult:
		for value := range m.Registration.values(tag) {
			dst = appendBytes(dst, tag, value)
		}
		return dst
	default:
		return appendWord(dst, tag, m.word(tag))
	}
}

func (m *Message) word(tag Tag) Optional {
	switch tag {
	case tagNetworkAppearance:
		return m.NetworkAppearance
	case tagCorrelationID:
		return m.CorrelationID
	case tagConcernedDestination:
		return m.Concerned
	case tagCongestion:
		return m.Congestion
	case tagUserCause:
		return Some(uint32(m.Cause)<<16 | uint32(m.User))
	case tagASPIdentifier:
		return m.ASPIdentifier
	case tagTrafficMode:
		return unlessZero(uint32(m.TrafficMode))
	case tagStatus:
		return unlessZero(uint32(m.Status))
	case tagErrorCode:
		return unlessZero(uint32(m.ErrorCode))
	default:
		return Optional{}
	}
}
