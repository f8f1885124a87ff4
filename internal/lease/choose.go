package lease

// Choose gives a key to one of the names as keys are given to instances: one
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
