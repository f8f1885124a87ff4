package table

// largeIndex is about what a core's own cache holds.
const largeIndex = 1 << 20

// Large reports whether the table is too large to stay in the cache, so that a
// Prefetcher pays.
func (t *Table) Large() bool { return t != nil && len(t.nodes)+len(t.entries) > largeIndex }

// Prefetcher brings into the cache what the lookups of a batch will read. Among
// the other work on a message, a lookup waits for memory alone; here many wait
// together. The zero value is ready.
type Prefetcher struct {
	keys []key
	// sum keeps the compiler from dropping the reads.
	sum uint32
}

// Add notes a title that is about to be looked up.
func (p *Prefetcher) Add(digits Digits) { p.keys = append(p.keys, digits.key()) }

// Fetch reads the entries for the titles that were added, and forgets them.
func (p *Prefetcher) Fetch(t *Table) {
	keys := p.keys
	if p.keys = p.keys[:0]; t == nil {
		return
	}
	for _, k := range keys {
		e := t.entry(t.run(k))
		p.sum += uint32(e.value) + e.meta
	}
}
