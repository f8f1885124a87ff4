package table

const (
	cacheLine = 64
	// runLines is how many cache lines of a run are fetched: most end within them.
	runLines = 4
	// largeIndex is about what a core's own cache holds.
	largeIndex = 1 << 20
)

// Large reports whether the table is too large to stay in the cache, so that a
// Prefetcher pays.
func (t *Table) Large() bool { return t != nil && len(t.nodes)+len(t.entries) > largeIndex }

// Prefetcher brings into the cache what the lookups of a batch will read. One
// lookup waits for memory step after step; a batch takes each step for all its
// titles together, and waits about as long. The zero value is ready.
type Prefetcher struct {
	walks []walk
	// sum keeps the compiler from dropping the reads.
	sum byte
}

type walk struct {
	at   slot
	rest key
}

// Add notes a title that is about to be looked up.
func (p *Prefetcher) Add(digits Digits) { p.walks = append(p.walks, walk{rest: digits.key()}) }

// Fetch reads the runs of the titles that were added, and forgets them.
func (p *Prefetcher) Fetch(t *Table) {
	walks := p.walks
	if p.walks = p.walks[:0]; t == nil {
		return
	}
	for i := range walks {
		walks[i].at = t.root
	}
	for arrived := t.root; arrived&isRun == 0; {
		arrived = isRun
		for i := range walks {
			if w := &walks[i]; w.at&isRun == 0 {
				w.at, w.rest = t.child(w.at, w.rest)
				arrived &= w.at
			}
		}
	}
	sum, last := byte(0), len(t.entries)-1
	for i := range walks {
		start := int(walks[i].at&^isRun) * entrySize
		for line := range runLines {
			sum += t.entries[min(start+line*cacheLine, last)]
		}
	}
	p.sum = sum
}
