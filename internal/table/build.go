package table

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"slices"
)

// leafSize is the most entries of a leaf, beside those that cover all of it.
const leafSize = 24

// Build makes the table of definitions. The table holds all
// of them but the Invalid ones; the findings are for the compiler to judge.
func Build(definitions []Definition) (*Table, []Finding) {
	b := builder{Table: &Table{}, rivals: map[rivalry][]int{}}
	total := 0
	for i := range definitions {
		total += len(definitions[i].Prefixes)
	}
	b.prefixes = make([]entry, 0, total)
	b.rules = make([]Rule, 0, len(definitions))
	for i := range definitions {
		if err := b.add(&definitions[i]); err != nil {
			b.findings = append(b.findings, Finding{Kind: Invalid, Rule: definitions[i].Name, Text: err.Error()})
		}
	}
	b.indexRules()
	b.rankRules()

	b.entries = appendEntry(make([]byte, 0, (total+total/4+1)*entrySize), entry{meta: kindLink})
	root := branch{prefixes: slices.Clone(b.prefixes), spare: make([]entry, len(b.prefixes)), ranges: b.ranges}
	b.root = b.grow(root)
	b.sieve = newSieve(b.Table)
	b.findShadowed()
	b.pack()
	return b.Table, b.findings
}

type builder struct {
	*Table
	// prefixes and ranges are the entries of all rules, rule by rule.
	prefixes, ranges []entry
	// rank is each rule's place among rules with equally narrow digits.
	rank     []int32
	scratch  []entry
	findings []Finding
	rivals   map[rivalry][]int
}

// add takes a definition whole or not at all.
func (b *builder) add(d *Definition) error {
	if len(b.rules) == MaxRules {
		return fmt.Errorf("there are more than %d rules", MaxRules)
	}
	rule := d.Rule
	c, err := prepare(&rule)
	if err != nil {
		return err
	}
	prefixes, ranges, spans := len(b.prefixes), len(b.ranges), len(b.spans)
	if err := b.addDigits(d, uint32(len(b.rules))<<ruleShift); err != nil {
		b.prefixes, b.ranges, b.spans = b.prefixes[:prefixes], b.ranges[:ranges], b.spans[:spans]
		return err
	}
	b.rules, b.conditions = append(b.rules, rule), append(b.conditions, c)
	return nil
}

func (b *builder) addDigits(d *Definition, rule uint32) error {
	for _, prefix := range d.Prefixes {
		k, ok := parseKey(prefix)
		switch {
		case !ok:
			return fmt.Errorf("prefix %q is not up to %d hexadecimal digits", prefix, MaxDigits)
		case len(prefix) > wordDigits:
			b.addSpan(span{k, k.last(len(prefix)), prefixWidth[len(prefix)]}, len(prefix), rule)
		default:
			b.prefixes = append(b.prefixes, entry{k.head, rule | kindPrefix | uint32(len(prefix))})
		}
	}
	for _, r := range d.Ranges {
		from, fromOK := parseKey(r.From)
		to, toOK := parseKey(r.To)
		if !fromOK || !toOK || len(r.From) != len(r.To) || to.less(from) {
			return fmt.Errorf("range %q to %q: the bounds must be up to %d hexadecimal digits, equally many, the lower first", r.From, r.To, MaxDigits)
		}
		b.addSpan(newSpan(from, to, len(r.From)), len(r.From), rule)
	}
	return nil
}

func (b *builder) addSpan(s span, length int, rule uint32) {
	b.ranges = append(b.ranges, entry{uint64(len(b.spans) / spanSize), rule | kindSpan | uint32(length)})
	b.spans = appendSpan(b.spans, s)
}

func (b *builder) rankRules() {
	order := make([]int32, len(b.rules))
	for i := range order {
		order[i] = int32(i)
	}
	slices.SortStableFunc(order, func(x, y int32) int { return b.conditions[x].outranks(&b.conditions[y]) })
	b.rank = make([]int32, len(order))
	for place, rule := range order {
		b.rank[rule] = int32(place)
	}
}

// precedence is the order of a run.
func (b *builder) precedence(x, y entry) int {
	if wx, wy := b.width(x), b.width(y); wx != wy {
		return cmp.Compare(wx, wy)
	}
	if x.rule() != y.rule() {
		return int(b.rank[x.rule()] - b.rank[y.rule()])
	}
	return cmp.Or(cmp.Compare(x.value, y.value), cmp.Compare(x.meta, y.meta))
}

// branch is the titles that begin with depth digits of path.
type branch struct {
	path  key
	depth int
	// prefixes lie within the branch; spare is as long, and free for sorting them.
	prefixes, spare []entry
	// ranges overlap the branch and do not cover its parent.
	ranges []entry
	// outer is the run of the entries that cover its parent.
	outer int
}

// grow builds a branch and returns its slot.
func (b *builder) grow(br branch) slot {
	if len(br.prefixes)+len(br.ranges) <= leafSize || br.depth == MaxDigits {
		return isRun | slot(b.writeRun(br.outer, br.prefixes, br.ranges))
	}
	starts := sortByDigit(br.spare, br.prefixes, br.depth)
	covering, partial := b.sortRanges(br)
	outer := b.writeRun(br.outer, br.spare[:starts[0]], covering)

	node := len(b.nodes) / nodeSize
	b.nodes = append(b.nodes, make([]byte, nodeSize)...)
	for digit := range 16 {
		from, to := starts[digit], starts[digit+1]
		child := b.grow(branch{
			path: br.path.with(br.depth, uint8(digit)), depth: br.depth + 1,
			prefixes: br.spare[from:to], spare: br.prefixes[from:to], ranges: partial[digit], outer: outer,
		})
		binary.LittleEndian.PutUint32(b.nodes[node*nodeSize+digit*slotSize:], uint32(child))
	}
	return slot(node)
}

// sortByDigit copies prefixes to dst: first those that end at depth, then the
// others by their next digit. It returns where each digit starts, and the end.
func sortByDigit(dst, prefixes []entry, depth int) [17]int {
	class := func(e entry) uint64 {
		if e.length() == depth {
			return 0
		}
		return 1 + e.value<<(4*depth)>>60
	}
	var next [17]int
	for _, e := range prefixes {
		next[class(e)]++
	}
	sum := 0
	for i, count := range next {
		next[i], sum = sum, sum+count
	}
	for _, e := range prefixes {
		c := class(e)
		dst[next[c]] = e
		next[c]++
	}
	return next
}

// sortRanges parts the ranges that cover a branch from those that its children
// must look at.
func (b *builder) sortRanges(br branch) (covering []entry, partial [16][]entry) {
	first, last := br.path, br.path.last(br.depth)
	for _, e := range br.ranges {
		s := b.span(e)
		if s.contains(first) && s.contains(last) {
			covering = append(covering, e)
			continue
		}
		from, to := uint8(0), uint8(15)
		if first.less(s.from) {
			from = s.from.digit(br.depth)
		}
		if s.to.less(last) {
			to = s.to.digit(br.depth)
		}
		for digit := from; digit <= to; digit++ {
			partial[digit] = append(partial[digit], e)
		}
	}
	return covering, partial
}

// writeRun stores entries in front of the run outer, and returns the new run.
// Entries of outer that are no wider than one of the new ones, which only a
// range can bring about, are copied so that the whole stays in order.
func (b *builder) writeRun(outer int, prefixes, ranges []entry) int {
	if len(prefixes)+len(ranges) == 0 {
		return outer
	}
	run := append(append(b.scratch[:0], prefixes...), ranges...)
	widest := 0.0
	for _, e := range run {
		widest = max(widest, b.width(e))
	}
	for outer != 0 {
		e := b.entry(outer)
		if e.kind() == kindLink {
			outer = int(e.value)
			continue
		}
		if b.width(e) > widest {
			break
		}
		run = append(run, e)
		outer++
	}
	slices.SortFunc(run, b.precedence)
	run = slices.Compact(run)
	b.findTies(run)

	start := len(b.entries) / entrySize
	for _, e := range run {
		b.entries = appendEntry(b.entries, e)
	}
	b.entries = appendEntry(b.entries, entry{uint64(outer), kindLink})
	b.scratch = run
	return start
}
