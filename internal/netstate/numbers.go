package netstate

import (
	"maps"
	"slices"
	"time"

	"siete.dev/siete/internal/board"
)

// NumberTables is the kind that every gtt instance announces.
var NumberTables = board.Kind[Numbers]{Name: "numbers", Version: 1}

// Numbers is the number tables of one gtt instance, by name.
type Numbers struct {
	Tables map[string]NumberTable `json:"tables,omitempty"`
}

// NumberTable is the state of one table.
type NumberTable struct {
	// Version is that of the definition to which Loading and Error refer.
	Version string `json:"version"`
	// Loading is true while files are being read.
	Loading bool `json:"loading,omitempty"`
	// Error says why the last load failed.
	Error string `json:"error,omitempty"`
	// Serving is true while lookups are answered: after an Error, from the last good table.
	Serving bool      `json:"serving"`
	Entries int64     `json:"entries"`
	Bytes   int64     `json:"bytes"`
	Loaded  time.Time `json:"loaded,omitzero"`
}

// NumberTableState sums a table up over all instances. It is in service as
// version defines it when the result is Serving, not Loading, and has no Error.
func NumberTableState(instances map[string]Numbers, name, version string) NumberTable {
	sum := NumberTable{Version: version}
	for _, instance := range slices.Sorted(maps.Keys(instances)) {
		table := instances[instance].Tables[name]
		if table.Serving && !table.Loaded.Before(sum.Loaded) {
			sum.Serving, sum.Entries, sum.Bytes, sum.Loaded = true, table.Entries, table.Bytes, table.Loaded
		}
		sum.Loading = sum.Loading || table.Loading || table.Version != version
		if sum.Error == "" && table.Version == version {
			sum.Error = table.Error
		}
	}
	return sum
}
