package stream

// remembered is how many streams or sources can be active at once without any being forgotten.
const remembered = 4096

// recent is a map that forgets the keys longest unwritten, so that it stays bounded.
type recent[V any] struct{ young, old map[uint64]V }

func (r *recent[V]) get(key uint64) V {
	if value, ok := r.young[key]; ok {
		return value
	}
	return r.old[key]
}

func (r *recent[V]) put(key uint64, value V) {
	if r.young == nil || len(r.young) >= remembered {
		r.young, r.old = map[uint64]V{}, r.young
	}
	r.young[key] = value
}

// receipts holds the latest mark of each source.
type receipts struct{ recent[Mark] }

func (r *receipts) note(marks []Mark) {
	for _, mark := range marks {
		if mark.Number > r.get(mark.Source).Number {
			r.put(mark.Source, mark)
		}
	}
}

func (r *receipts) all() (marks []Mark) {
	for _, generation := range []map[uint64]Mark{r.old, r.young} {
		for _, mark := range generation {
			marks = append(marks, mark)
		}
	}
	return marks
}
