package lease

import "hash/fnv"

// Choose gives a key to one of the names by rendezvous hashing, under which one
// that comes or goes moves only its own. With no name it returns "".
func Choose(names []string, key uint32) (chosen string) {
	var best uint64
	for _, name := range names {
		if s := score(name, key); s >= best {
			chosen, best = name, s
		}
	}
	return chosen
}

func score(name string, key uint32) uint64 {
	hash := fnv.New64a()
	_, _ = hash.Write([]byte(name)) // A hash never fails to write.
	// FNV alone would order the names alike for neighbouring keys.
	const golden = 0x9e3779b97f4a7c15
	x := (hash.Sum64() ^ uint64(key)*golden) * golden
	return (x ^ x>>32) * golden
}
