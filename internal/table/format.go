package table

import (
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"math"

	"siete.dev/siete/internal/wire"
)

// The stored form is a header, the nodes, the entries, the spans, and the rules
// as JSON. Numbers are little-endian. The header is the magic and five words of
// 32 bits: the version, the root slot, and the counts of the first three sections.
const (
	magic         = "SGTT"
	formatVersion = 1
	headerSize    = 24
)

// Bytes returns the stored form, which depends only on what Build was given.
// It is the table's own memory, and read-only.
func (t *Table) Bytes() []byte {
	if t == nil {
		return nil
	}
	return t.data
}

// pack gathers the sections in one buffer, and uses them from there.
func (t *Table) pack() {
	rules, _ := json.Marshal(t.rules) // They hold nothing that can fail to encode.
	data := make([]byte, 0, headerSize+len(t.nodes)+len(t.entries)+len(t.spans)+len(rules))
	data = append(data, magic...)
	for _, word := range []int{formatVersion, int(t.root), len(t.nodes) / nodeSize, len(t.entries) / entrySize, len(t.spans) / spanSize} {
		data = binary.LittleEndian.AppendUint32(data, uint32(word))
	}
	for _, section := range []*[]byte{&t.nodes, &t.entries, &t.spans} {
		data = append(data, *section...)
		*section = data[len(data)-len(*section):]
	}
	data = append(data, rules...)
	t.data = data
}

// Decode returns the table that Bytes stored, and keeps data. Whatever it
// accepts is safe to use.
func Decode(data []byte) (*Table, error) {
	if len(data) == 0 {
		return nil, nil //nolint:nilnil // The nil table is the empty one.
	}
	t := &Table{data: data}
	if err := t.decode(); err != nil {
		return nil, fmt.Errorf("translation table: %w", err)
	}
	return t, nil
}

func (t *Table) decode() error {
	if len(t.data) < headerSize || string(t.data[:len(magic)]) != magic {
		return errors.New("the header is missing")
	}
	word := func(i int) uint32 { return binary.LittleEndian.Uint32(t.data[len(magic)+4*i:]) }
	if word(0) != formatVersion {
		return fmt.Errorf("format version %d, and this build reads %d", word(0), formatVersion)
	}
	t.root = slot(word(1))
	rest := t.data[headerSize:]
	for i, section := range []*[]byte{&t.nodes, &t.entries, &t.spans} {
		size := uint64(word(2+i)) * [...]uint64{nodeSize, entrySize, spanSize}[i]
		if size > uint64(len(rest)) {
			return errors.New("it is cut short")
		}
		*section, rest = rest[:size], rest[size:]
	}
	if err := json.Unmarshal(rest, &t.rules); err != nil {
		return fmt.Errorf("rules: %w", err)
	}
	t.conditions = make([]condition, len(t.rules))
	for i := range t.rules {
		var err error
		if t.conditions[i], err = prepare(&t.rules[i]); err != nil {
			return fmt.Errorf("rule %q: %w", t.rules[i].Name, err)
		}
	}
	t.indexRules()
	if err := errors.Join(t.checkNodes(), t.checkEntries()); err != nil {
		return err
	}
	t.sieve = newSieve(t)
	return nil
}

func prepare(rule *Rule) (condition, error) {
	if err := rule.prepare(); err != nil {
		return condition{}, err
	}
	return newCondition(&rule.Match)
}

func (t *Table) indexRules() {
	t.byID = make(map[wire.ID]*Rule, len(t.rules))
	seen := map[selector]bool{}
	for i := range t.rules {
		t.byID[t.rules[i].ID], t.rules[i].Index = &t.rules[i], i
		if s := t.conditions[i].selector; !seen[s] {
			seen[s] = true
			t.translators = append(t.translators, s)
		}
	}
}

// checkNodes makes sure that every descent ends in a run: a node's children
// come after it.
func (t *Table) checkNodes() error {
	nodes, entries := len(t.nodes)/nodeSize, len(t.entries)/entrySize
	valid := func(s slot, parent int) bool {
		if s&isRun != 0 {
			return int(s&^isRun) < entries
		}
		return int(s) > parent && int(s) < nodes
	}
	if !valid(t.root, -1) {
		return errors.New("the root is out of range")
	}
	for at := 0; at < len(t.nodes); at += slotSize {
		if !valid(slot(binary.LittleEndian.Uint32(t.nodes[at:])), at/nodeSize) {
			return fmt.Errorf("node %d has a branch out of range", at/nodeSize)
		}
	}
	return nil
}

// checkEntries makes sure that every scan ends: a run links to an earlier one.
func (t *Table) checkEntries() error {
	count := len(t.entries) / entrySize
	if count == 0 || t.entry(0) != (entry{meta: kindLink}) || t.entry(count-1).kind() != kindLink {
		return errors.New("a run has no end")
	}
	for at, start := 1, 1; at < count; at++ {
		e := t.entry(at)
		valid := e.rule() < len(t.rules) && e.length() <= MaxDigits
		switch e.kind() {
		case kindPrefix:
		case kindSpan:
			valid = valid && e.value < uint64(len(t.spans)/spanSize)
		case kindLink:
			valid, start = e.value < uint64(start), at+1
		default:
			valid = false
		}
		if !valid {
			return fmt.Errorf("entry %d is out of range", at)
		}
	}
	return nil
}

func appendEntry(dst []byte, e entry) []byte {
	return binary.LittleEndian.AppendUint32(binary.LittleEndian.AppendUint64(dst, e.value), e.meta)
}

func appendSpan(dst []byte, s span) []byte {
	for _, word := range [...]uint64{s.from.head, s.from.rest, s.to.head, s.to.rest, math.Float64bits(s.width)} {
		dst = binary.LittleEndian.AppendUint64(dst, word)
	}
	return dst
}

// span returns the titles that an entry covers.
func (t *Table) span(e entry) span {
	if e.kind() == kindPrefix {
		from := key{head: e.value}
		return span{from, from.last(e.length()), prefixWidth[e.length()]}
	}
	raw := (*[spanSize]byte)(t.spans[e.value*spanSize:])
	word := func(i int) uint64 { return binary.LittleEndian.Uint64(raw[8*i:]) }
	return span{key{word(0), word(1)}, key{word(2), word(3)}, math.Float64frombits(word(4))}
}

func (t *Table) width(e entry) float64 {
	if e.kind() == kindPrefix {
		return prefixWidth[e.length()]
	}
	return t.span(e).width
}

// bounds returns an entry's digits as the user wrote them.
func (t *Table) bounds(e entry) Range {
	s := t.span(e)
	return Range{s.from.text(e.length()), s.to.text(e.length())}
}
