package snapshot

import "siete.dev/siete/internal/wire"

// NumberTable says where a table of ported numbers is read from.
type NumberTable struct {
	Ref
	// File is absolute if the resource came from a file.
	File string `json:"file"`
}

// NumberTable returns the number table with an ID.
func (t *Translation) NumberTable(id wire.ID) *NumberTable { return t.numberTables[id] }
