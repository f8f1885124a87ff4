package m3ua

import "iter"

// RoutingKey describes the traffic that an ASP asks for in REG REQ (§3.6.1).
// Where a key repeats its group of DPC, services and origins, the fields hold
// the first group and MoreGroups is set.
type RoutingKey struct {
	LocalID           uint32
	RoutingContext    Optional
	TrafficMode       TrafficMode
	DPC               Range
	NetworkAppearance Optional
	// ServiceIndicators has one octet for each user part.
	ServiceIndicators []byte
	Origins           Ranges
	MoreGroups        bool
	// Ignored is the tag of a field that RFC 4666 does not define, if there was one.
	Ignored Tag
}

// RegistrationStatus is the outcome of registering one key (§3.6.2).
type RegistrationStatus uint32

// The outcomes of §3.6.2.
const (
	Registered RegistrationStatus = iota
	RegistrationUnknown
	RegistrationInvalidDPC
	RegistrationInvalidNetworkAppearance
	RegistrationInvalidKey
	RegistrationDenied
	RegistrationNotUnique
	RegistrationNotProvisioned
	RegistrationNoResources
	RegistrationUnsupportedField
	RegistrationInvalidTrafficMode
	RegistrationChangeRefused
	AlreadyRegistered
)

// RegistrationResult answers one routing key in REG RSP (§3.6.2).
type RegistrationResult struct {
	LocalID        uint32
	Status         RegistrationStatus
	RoutingContext uint32
}

// DeregistrationStatus is the outcome of giving up one routing context (§3.6.4).
type DeregistrationStatus uint32

// The outcomes of §3.6.4.
const (
	Deregistered DeregistrationStatus = iota
	DeregistrationUnknown
	DeregistrationInvalidContext
	DeregistrationDenied
	DeregistrationNotRegistered
	DeregistrationASPActive
)

// DeregistrationResult answers one routing context in DEREG RSP (§3.6.4).
type DeregistrationResult struct {
	RoutingContext uint32
	Status         DeregistrationStatus
}

// Append adds the key to a message's Registration.
func (k RoutingKey) Append(dst Parameters) Parameters {
	start := len(dst)
	dst = appendWord(beginParameter(dst, TagRoutingKey), TagLocalKeyID, Some(k.LocalID))
	dst = appendWord(dst, TagRoutingContext, k.RoutingContext)
	dst = appendWord(dst, TagTrafficMode, unlessZero(uint32(k.TrafficMode)))
	dst = appendWord(dst, TagDestinationPointCode, Some(k.DPC.word()))
	dst = appendWord(dst, TagNetworkAppearance, k.NetworkAppearance)
	dst = appendBytes(dst, TagServiceIndicators, k.ServiceIndicators)
	return endParameter(appendBytes(dst, TagOriginatingCodes, k.Origins), start)
}

// Append adds the result to a message's Registration.
func (r RegistrationResult) Append(dst Parameters) Parameters {
	start := len(dst)
	dst = appendWord(beginParameter(dst, TagRegistrationResult), TagLocalKeyID, Some(r.LocalID))
	dst = appendWord(dst, TagRegistrationStatus, Some(uint32(r.Status)))
	return endParameter(appendWord(dst, TagRoutingContext, Some(r.RoutingContext)), start)
}

// Append adds the result to a message's Registration.
func (r DeregistrationResult) Append(dst Parameters) Parameters {
	start := len(dst)
	dst = appendWord(beginParameter(dst, TagDeregistrationResult), TagRoutingContext, Some(r.RoutingContext))
	return endParameter(appendWord(dst, TagDeregistrationStatus, Some(uint32(r.Status))), start)
}

// RoutingKeys yields the keys of a REG REQ.
func (m *Message) RoutingKeys() iter.Seq[RoutingKey] {
	return each(m.Registration, TagRoutingKey, parseRoutingKey)
}

// RegistrationResults yields the results of a REG RSP.
func (m *Message) RegistrationResults() iter.Seq[RegistrationResult] {
	return each(m.Registration, TagRegistrationResult, parseRegistrationResult)
}

// DeregistrationResults yields the results of a DEREG RSP.
func (m *Message) DeregistrationResults() iter.Seq[DeregistrationResult] {
	return each(m.Registration, TagDeregistrationResult, parseDeregistrationResult)
}

func each[T any](p Parameters, tag Tag, parse func(Parameters) (T, error)) iter.Seq[T] {
	return func(yield func(T) bool) {
		for value := range p.values(tag) {
			if entry, err := parse(value); err != nil || !yield(entry) {
				return
			}
		}
	}
}

func (p Parameters) values(tag Tag) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		for value, rest, found := p.after(tag); found && yield(value); {
			value, rest, found = rest.after(tag)
		}
	}
}

func isRegistration(tag Tag) bool { return tag >= TagRoutingKey && tag <= TagDeregistrationResult }

func checkRegistration(tag Tag, fields Parameters) error {
	err := fields.check()
	switch {
	case err != nil:
	case tag == TagRoutingKey:
		_, err = parseRoutingKey(fields)
	case tag == TagRegistrationResult:
		_, err = parseRegistrationResult(fields)
	default:
		_, err = parseDeregistrationResult(fields)
	}
	return err
}

// fieldReader reads the fields of a nested parameter and keeps the first fault.
type fieldReader struct {
	fields Parameters
	err    error
}

func (r *fieldReader) optional(tag Tag) (word Optional) {
	if value, found := r.fields.Find(tag); found && r.err == nil {
		word, r.err = parseWord(value)
	}
	return word
}

func (r *fieldReader) mandatory(tag Tag) uint32 {
	word := r.optional(tag)
	if !word.Present && r.err == nil {
		r.err = errMissing
	}
	return word.Value
}

func parseRoutingKey(fields Parameters) (RoutingKey, error) {
	r := fieldReader{fields: fields}
	key := RoutingKey{
		LocalID:           r.mandatory(TagLocalKeyID),
		RoutingContext:    r.optional(TagRoutingContext),
		TrafficMode:       TrafficMode(r.optional(TagTrafficMode).Value),
		DPC:               rangeOf(r.mandatory(TagDestinationPointCode)),
		NetworkAppearance: r.optional(TagNetworkAppearance),
	}
	for groups := 0; len(fields) > 0 && r.err == nil; {
		var tag Tag
		var value []byte
		switch tag, value, fields, r.err = fields.Next(); {
		case tag == TagDestinationPointCode:
			groups++
			key.MoreGroups = groups > 1
		case key.MoreGroups:
		case tag == TagServiceIndicators:
			key.ServiceIndicators = value
		case tag == TagOriginatingCodes:
			key.Origins, r.err = parseList(value)
		case tag != TagLocalKeyID && tag != TagRoutingContext && tag != TagTrafficMode && tag != TagNetworkAppearance:
			key.Ignored = tag
		}
	}
	return key, r.err
}

func parseRegistrationResult(fields Parameters) (RegistrationResult, error) {
	r := fieldReader{fields: fields}
	result := RegistrationResult{
		LocalID:        r.mandatory(TagLocalKeyID),
		Status:         RegistrationStatus(r.mandatory(TagRegistrationStatus)),
		RoutingContext: r.mandatory(TagRoutingContext),
	}
	return result, r.err
}

func parseDeregistrationResult(fields Parameters) (DeregistrationResult, error) {
	r := fieldReader{fields: fields}
	result := DeregistrationResult{
		RoutingContext: r.mandatory(TagRoutingContext),
		Status:         DeregistrationStatus(r.mandatory(TagDeregistrationStatus)),
	}
	return result, r.err
}
