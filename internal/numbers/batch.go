package numbers

import (
	"encoding/binary"
	"errors"
	"slices"

	"siete.dev/siete/internal/bus"
	"siete.dev/siete/internal/table"
	"siete.dev/siete/internal/wire"
)

// A request is the version and then, for each number, its table's ID in four
// octets and its digits. The reply is the version and then, for each number, a
// table.PortingState and the digits of its routing number. Digits are their
// count in one octet, and BCD.
const protocolVersion = 1

var errCutShort = errors.New("the lookups are cut short")

// Subject is where one gtt instance answers lookups.
func Subject(subjects bus.Subjects, instance string) string {
	return subjects.Join("numbers." + instance)
}

// AnyInstance is the instance under which all form a queue group.
const AnyInstance = "any"

// Batch is the numbers to look up at one time, and then their answers. The zero
// value is empty.
type Batch struct {
	request []byte
	tables  []string
	lastID  wire.ID
	answers []table.Porting
}

// Reset empties the batch and keeps its memory.
func (b *Batch) Reset() {
	b.request, b.tables, b.answers = b.request[:0], b.tables[:0], b.answers[:0]
}

// Len returns how many numbers have been added.
func (b *Batch) Len() int { return len(b.answers) }

// Add copies a number, and returns the index of its answer.
func (b *Batch) Add(tableName string, number table.Digits) int {
	switch last := len(b.tables) - 1; {
	case last >= 0 && b.tables[last] == tableName:
	default:
		b.tables = append(slices.DeleteFunc(b.tables, func(name string) bool { return name == tableName }), tableName)
		b.lastID = wire.NameID(tableName)
	}
	number.Len = min(number.Len, table.MaxDigits) // That is still too long for any table.
	b.request = appendDigits(binary.LittleEndian.AppendUint32(b.request, uint32(b.lastID)), number)
	b.answers = append(b.answers, table.Porting{State: table.Unanswered})
	return len(b.answers) - 1
}

// Answer returns what the table said of a number, for table.Query.Port.
func (b *Batch) Answer(index int) table.Porting { return b.answers[index] }

// merge takes the answers of a reply, and reports whether all are now there.
func (b *Batch) merge(reply []byte) (complete bool) {
	if len(reply) == 0 || reply[0] != protocolVersion {
		return false
	}
	reply, complete = reply[1:], true
	for i := range b.answers {
		if len(reply) == 0 {
			return false
		}
		routing, rest, ok := cutDigits(reply[1:])
		if !ok {
			return false
		}
		if state := table.PortingState(reply[0]); state == table.Ported || state == table.NotPorted {
			b.answers[i] = table.Porting{State: state, RoutingNumber: routing}
		}
		reply, complete = rest, complete && b.answers[i].State != table.Unanswered
	}
	return complete
}

// Reply appends the reply to a request.
func Reply(dst, request []byte, lookup func(wire.ID, table.Digits) table.Porting) ([]byte, error) {
	dst = append(dst, protocolVersion)
	if len(request) == 0 || request[0] != protocolVersion {
		return dst, bus.ErrVersion
	}
	const idSize = 4
	for request = request[1:]; len(request) > 0; {
		number, rest, ok := cutDigits(request[min(idSize, len(request)):])
		if !ok {
			return dst, errCutShort
		}
		answer := lookup(wire.ID(binary.LittleEndian.Uint32(request)), number)
		dst, request = appendDigits(append(dst, byte(answer.State)), answer.RoutingNumber), rest
	}
	return dst, nil
}

func appendDigits(dst []byte, digits table.Digits) []byte {
	return append(append(dst, byte(digits.Len)), digits.BCD[:(digits.Len+1)/2]...)
}

func cutDigits(data []byte) (digits table.Digits, rest []byte, ok bool) {
	if len(data) == 0 {
		return digits, nil, false
	}
	end := 1 + (int(data[0])+1)/2
	if end > len(data) {
		return digits, nil, false
	}
	return table.Digits{BCD: data[1:end], Len: int(data[0])}, data[end:], true
}
