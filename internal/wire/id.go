// Package wire is the format in which services pass signalling messages to one
// another: records, and the batches and replies that hold them.
package wire

import "hash/fnv"

// ID stands for the name of a network or a resource. It depends on the name
// alone, so services whose snapshots differ for a moment still agree on it.
// Zero means none. The compiler refuses two names of one kind with one ID.
type ID uint32

// NameID returns the ID of a name.
func NameID(name string) ID {
	hash := fnv.New32a()
	_, _ = hash.Write([]byte(name)) // A hash never fails to write.
	return ID(max(hash.Sum32(), 1))
}
