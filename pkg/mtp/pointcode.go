// Package mtp holds what the message transfer part (Q.704) gives its users:
// point codes, the service information octet and the routing label.
package mtp

import (
	"fmt"
	"strconv"
	"strings"
)

// PointCode addresses a signalling point within one network. It is wide enough
// for every Variant; how many of its bits travel is the variant's business.
type PointCode uint32

// MaxITU is the highest 14-bit point code (Q.704 §2.2.3).
const MaxITU PointCode = 1<<14 - 1

// ParsePointCode reads an ITU point code: a decimal number, or the 3-8-3 form
// zone-area-point of Q.708.
func ParsePointCode(text string) (PointCode, error) {
	parts := strings.Split(strings.TrimSpace(text), "-")
	var fields []pointCodeField
	switch len(parts) {
	case 1:
		fields = []pointCodeField{{"it", 14}}
	case 3:
		fields = []pointCodeField{{"the zone", 3}, {"the area", 8}, {"the point", 3}}
	default:
		return 0, fmt.Errorf("point code %q: write a number or zone-area-point, such as 100 or 0-12-4", text)
	}
	var code PointCode
	for i, field := range fields {
		value, err := strconv.ParseUint(parts[i], 10, field.bits)
		if err != nil {
			return 0, fmt.Errorf("point code %q: %s must be a number from 0 to %d", text, field.name, 1<<field.bits-1)
		}
		code = code<<field.bits | PointCode(value)
	}
	return code, nil
}

type pointCodeField struct {
	name string
	bits int
}

// String gives the code as a decimal number, which means the same in every variant.
func (pc PointCode) String() string { return strconv.FormatUint(uint64(pc), 10) }

// ZoneAreaPoint gives an ITU code in the 3-8-3 form of Q.708.
func (pc PointCode) ZoneAreaPoint() string {
	return fmt.Sprintf("%d-%d-%d", pc>>11, pc>>3&0xff, pc&7)
}
