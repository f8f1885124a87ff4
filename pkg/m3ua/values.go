package m3ua

import (
	"encoding/binary"
	"fmt"
	"iter"

	"siete.dev/siete/pkg/mtp"
)

// Optional is a 32-bit parameter that may be absent, as the zero value is.
type Optional struct {
	Value   uint32
	Present bool
}

// Some returns a parameter that is present.
func Some(value uint32) Optional { return Optional{value, true} }

func unlessZero(value uint32) Optional { return Optional{value, value != 0} }

// Contexts is an encoded list of routing contexts. Empty is absent.
type Contexts []byte

// ContextsOf returns the list of these routing contexts.
func ContextsOf(contexts ...uint32) (list Contexts) {
	for _, context := range contexts {
		list = list.Append(context)
	}
	return list
}

// Append returns the list with one more routing context.
func (c Contexts) Append(context uint32) Contexts { return binary.BigEndian.AppendUint32(c, context) }

// Len returns the number of routing contexts.
func (c Contexts) Len() int { return len(c) / 4 }

// At returns the routing context at index i.
func (c Contexts) At(i int) uint32 { return binary.BigEndian.Uint32(c[4*i:]) }

// All yields the routing contexts in order.
func (c Contexts) All() iter.Seq[uint32] {
	return func(yield func(uint32) bool) {
		for i := range c.Len() {
			if !yield(c.At(i)) {
				return
			}
		}
	}
}

// Range is a point code whose lowest Mask bits are wild (§3.4.1).
type Range struct {
	Code mtp.PointCode
	Mask uint8
}

func rangeOf(word uint32) Range { return Range{mtp.PointCode(word & 0xffffff), uint8(word >> 24)} }

func (r Range) word() uint32 { return uint32(r.Mask)<<24 | uint32(r.Code)&0xffffff }

// Contains reports whether the range covers a point code.
func (r Range) Contains(code mtp.PointCode) bool { return code>>r.Mask == r.Code>>r.Mask }

func (r Range) String() string {
	if r.Mask == 0 {
		return r.Code.String()
	}
	return fmt.Sprintf("%d mask %d", r.Code, r.Mask)
}

// Ranges is an encoded list of point codes with masks. Empty is absent.
type Ranges []byte

// RangesOf returns the list of these point codes, each with mask 0.
func RangesOf(codes ...mtp.PointCode) (list Ranges) {
	for _, code := range codes {
		list = list.Append(Range{Code: code})
	}
	return list
}

// Append returns the list with one more range.
func (r Ranges) Append(entry Range) Ranges { return binary.BigEndian.AppendUint32(r, entry.word()) }

// Len returns the number of ranges.
func (r Ranges) Len() int { return len(r) / 4 }

// At returns the range at index i.
func (r Ranges) At(i int) Range { return rangeOf(binary.BigEndian.Uint32(r[4*i:])) }

// All yields the ranges in order.
func (r Ranges) All() iter.Seq[Range] {
	return func(yield func(Range) bool) {
		for i := range r.Len() {
			if !yield(r.At(i)) {
				return
			}
		}
	}
}

// TrafficMode is how an AS shares traffic among its ASPs (§3.7.1). Zero is absent.
type TrafficMode uint32

// The traffic modes.
const (
	Override TrafficMode = 1 + iota
	Loadshare
	Broadcast
)

func (t TrafficMode) String() string {
	if t < Override || t > Broadcast {
		return fmt.Sprintf("traffic mode %d", uint32(t))
	}
	return [...]string{"Override", "Loadshare", "Broadcast"}[t-Override]
}

// Status is what NTFY reports: its type, then its information (§3.8.2). Zero is absent.
type Status uint32

// The statuses of §3.8.2.
const (
	ASInactive         Status = 1<<16 | 2
	ASActive           Status = 1<<16 | 3
	ASPending          Status = 1<<16 | 4
	InsufficientASPs   Status = 2<<16 | 1
	AlternateASPActive Status = 2<<16 | 2
	ASPFailure         Status = 2<<16 | 3
)

var statusNames = map[Status]string{
	ASInactive: "AS inactive", ASActive: "AS active", ASPending: "AS pending",
	InsufficientASPs: "insufficient ASPs", AlternateASPActive: "alternate ASP active", ASPFailure: "ASP failure",
}

func (s Status) String() string {
	if name, known := statusNames[s]; known {
		return name
	}
	return fmt.Sprintf("status %d/%d", uint32(s>>16), uint16(s))
}

// Unavailability is why a user part cannot be reached (§3.4.5).
type Unavailability uint16

// The causes of DUPU.
const (
	UserUnknown Unavailability = iota
	UserUnequipped
	UserInaccessible
)

func (u Unavailability) String() string {
	if u > UserInaccessible {
		return fmt.Sprintf("cause %d", uint16(u))
	}
	return [...]string{"unknown", "unequipped", "inaccessible"}[u]
}
