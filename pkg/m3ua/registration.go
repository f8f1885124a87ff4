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
	dst = appendWord(beginParameter(dst, tagRoutingKey), tagLocalKeyID, Some(k.LocalID))
	dst = appendWord(dst, tagRoutingContext, k.RoutingContext)
	dst = appendWord(dst, tagTrafficMode, unlessZero(uint32(k.TrafficMode)))
	dst = appendWord(dst, tagDestinationPointCode, Some(k.DPC.word()))
	dst = appendWord(dst, tagNetworkAppearance, k.NetworkAppearance)
	dst = appendBytes(dst, tagServiceIndicators, k.ServiceIndicators)
	return endParameter(appendBytes(dst, tagOriginatingCodes, k.Origins), start)
}

// Append adds the result to a message's Registration.
func (r RegistrationResult) Append(dst Parameters) Parameters {
	start := len(dst)
	dst = appendWord(beginParameter(dst, tagRegistrationResult), tagLocalKeyID, Some(r.LocalID))
	dst = appendWord(dst, tagRegistrationStatus, Some(uint32(r.Status)))
	return endParameter(appendWord(dst, tagRoutingContext, Some(r.RoutingContext)), start)
}

// Append adds the result to a message's Registration.
func (r DeregistrationResult) Append(dst Parameters) Parameters {
	start := len(dst)
	dst = appendWord(beginParameter(dst, tagDeregistrationResult), tagRoutingContext, Some(r.RoutingContext))
	return endParameter(appendWord(dst, tagDeregistrationStatus, Some(uint32(r.Status))), start)
}

// RoutingKeys yields the keys of a REG REQ.
func (m *Message) RoutingKeys() iter.Seq[RoutingKey] {
	return each(m.Registration, tagRoutingKey, parseRoutingKey)
}

// RegistrationResults yields the results of a REG RSP.
func (m *Message) RegistrationResults() iter.Seq[RegistrationResult] {
	return each(m.Registration, tagRegistrationResult, parseRegistrationResult)
}

// DeregistrationResults yields the results of a DEREG RSP.
func (m *Message) DeregistrationResults() iter.Seq[DeregistrationResult] {
	return each(m.Registration, tagDeregistrationResult, parseDeregistrationResult)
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

func isRegistration(tag Tag) bool { return tag >= tagRoutingKey && tag <= tagDeregistrationResult }

func checkRegistration(tag Tag, fields Parameters) error {
	err := fields.check()
	switch {
	case err != nil:
	case tag == tagRoutingKey:
		_, err = parseRoutingKey(fields)
	case tag == tagRegistrationResult:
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
		LocalID:           r.mandatory(tagLocalKeyID),
		RoutingContext:    r.optional(tagRoutingContext),
		TrafficMode:       TrafficMode(r.optional(tagTrafficMode).Value),
		DPC:               rangeOf(r.mandatory(tagDestinationPointCode)),
		NetworkAppearance: r.optional(tagNetworkAppearance),
	}
	for groups := 0; len(fields) > 0 && r.err == nil; {
		var tag Tag
		var value []byte
		switch tag, value, fields, r.err = fields.Next(); {
		case tag == tagDestinationPointCode:
			groups++
			key.MoreGroups = groups > 1
		case key.MoreGroups:
		case tag == tagServiceIndicators:
			key.ServiceIndicators = value
		case tag == tagOriginatingCodes:
			key.Origins, r.err = parseList(value)
		case tag != tagLocalKeyID && tag != tagRoutingContext && tag != tagTrafficMode && tag != tagNetworkAppearance:
			key.Ignored = tag
		}
	}
	return key, r.err
}

func parseRegistrationResult(fields Parameters) (RegistrationResult, error) {
	r := fieldReader{fields: fields}
	result := RegistrationResult{
		LocalID:        r.mandatory(tagLocalKeyID),
		Status:         RegistrationStatus(r.mandatory(tagRegistrationStatus)),
		RoutingContext: r.mandatory(tagRoutingContext),
	}
	return result, r.err
}

func parseDeregistrationResult(fields Parameters) (DeregistrationResult, error) {
	r := fieldReader{fields: fields}
	result := DeregistrationResult{
		RoutingContext: r.mandatory(tagRoutingContext),
		Status:         DeregistrationStatus(r.mandatory(tagDeregistrationStatus)),
	}
	return result, r.err
}
