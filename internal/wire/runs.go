package wire

import "iter"

// Runs cuts records into runs of whole records, each of at most size octets
// unless one record alone is longer.
func Runs(records []byte, size int) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		var r Record
		for len(records) > size {
			rest := records
			r.Next(&rest)
			for after := rest; r.Next(&after) && len(records)-len(after) <= size; {
				rest = after
			}
			if !yield(records[:len(records)-len(rest)]) {
				return
			}
			records = rest
		}
		if len(records) > 0 {
			yield(records)
		}
	}
}
