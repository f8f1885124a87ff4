package table

// largeSieve is about as many grains as a core's own cache holds.
const largeSieve = 1 << 17

// Large reports whether the table is too large to stay in the cache, so that a
// Prefetcher pays.
func (t *Table) Large() bool { return t != nil && len(t.sieve) > largeSieve }

// Prefetcher brings into the cache what the lookups of a batch will read. Among
// the other work on a message, a lookup waits for memory alone; here many wait
// together. The zero value is ready.
type Prefetcher struct {
	keys []key
	runs []int
	// sum keeps the compiler from dropping the reads.
	sum uint16
}

// Add notes a title that is about to be looked up.
func (p *Prefetcher) Add(digits Digits) { p.keys = append(p.keys, digits.key()) }

// Fetch reads the leaves of the titles that were added, and forgets them.
func (p *Prefetcher) Fetch(t *Table) {
	keys := p.keys
	if p.keys, p.runs = p.keys[:0], p.runs[:0]; t == nil {
		return
	}
	for _, k := range keys {
		p.runs = append(p.runs, t.descend(k).run)
	}
	// A loop of nothing but reads has the most of them under way at once.
	const grainsInLine = 10
	var sum uint16
	for _, run := range p.runs {
		sum += t.sieve[run].rule + t.sieve[min(run+grainsInLine, len(t.sieve)-1)].rule
	}
	p.sum = sum
}
