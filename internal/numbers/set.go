package numbers

import (
	"cmp"
	"slices"
)

// set maps single numbers to the indexes of their routing numbers, in twelve
// octets each. It keeps a number's hash, which is one to one, in its place.
// Hashes lie evenly, so shards fill alike and a search can guess where to look.
type set struct {
	shards [1 << shardBits]shard
}

const (
	shardBits = 8
	pageSize  = 128
)

// shard grows by pages, so that loading copies nothing and leaves no garbage.
type shard struct {
	pages []*page
	count int
}

type page struct {
	hashes  [pageSize]uint64
	routing [pageSize]uint32
}

func hash(n number) uint64 {
	const golden = 0x9e3779b97f4a7c15
	h := uint64(n) * golden
	return (h ^ h>>32) * golden
}

func (s *set) add(n number, routing uint32) {
	h := hash(n)
	sh := &s.shards[h>>(64-shardBits)]
	if sh.count == len(sh.pages)*pageSize {
		sh.pages = append(sh.pages, new(page))
	}
	sh.put(sh.count, h, routing)
	sh.count++
}

func (s *shard) put(i int, hash uint64, routing uint32) {
	p := s.pages[i/pageSize]
	p.hashes[i%pageSize], p.routing[i%pageSize] = hash, routing
}

func (s *shard) hash(i int) uint64    { return s.pages[i/pageSize].hashes[i%pageSize] }
func (s *shard) routing(i int) uint32 { return s.pages[i/pageSize].routing[i%pageSize] }

// seal sorts the set and drops repeats. If a number has two routing numbers,
// it returns false and that number's hash.
func (s *set) seal() (disputed uint64, ok bool) {
	type item struct {
		hash    uint64
		routing uint32
	}
	var items []item
	for i := range s.shards {
		sh := &s.shards[i]
		items = slices.Grow(items[:0], sh.count)
		for at := range sh.count {
			items = append(items, item{sh.hash(at), sh.routing(at)})
		}
		slices.SortFunc(items, func(a, b item) int { return cmp.Compare(a.hash, b.hash) })
		items = slices.Compact(items)
		for at, it := range items {
			if at > 0 && it.hash == items[at-1].hash {
				return it.hash, false
			}
			sh.put(at, it.hash, it.routing)
		}
		sh.count = len(items)
	}
	return 0, true
}

func (s *set) find(n number) (routing uint32, found bool) {
	h := hash(n)
	sh := &s.shards[h>>(64-shardBits)]
	if sh.count == 0 {
		return 0, false
	}
	// Each guess leaves the square root of the distance that there was.
	place := func(hash uint64) int { return int(hash << shardBits >> 32 * uint64(sh.count) >> 32) }
	wanted := place(h)
	at := wanted
	for range 3 {
		at = min(max(at+wanted-place(sh.hash(at)), 0), sh.count-1)
	}
	for at > 0 && sh.hash(at) > h {
		at--
	}
	for at < sh.count-1 && sh.hash(at) < h {
		at++
	}
	return sh.routing(at), sh.hash(at) == h
}

func (s *set) size() (count, bytes int64) {
	const pageBytes = pageSize*12 + 8
	for i := range s.shards {
		count += int64(s.shards[i].count)
		bytes += int64(len(s.shards[i].pages)) * pageBytes
	}
	return count, bytes
}
