package snapshot

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"

	"siete.dev/siete/internal/wire"
)

// NumberTable says where a table of ported numbers is read from.
type NumberTable struct {
	Ref
	Source NumberSource `json:"source"`
	// Changes are applied to Source in order.
	Changes []NumberSource `json:"changes,omitempty"`
	// CABundle is PEM. If it is empty, the system's roots are trusted.
	CABundle string `json:"caBundle,omitempty"`
}

// NumberSource is one file of a table: it has either File or URL.
type NumberSource struct {
	// File is absolute if the resource came from a file.
	File string `json:"file,omitempty"`
	URL  string `json:"url,omitempty"`
	// SHA256 is in lower case, or empty.
	SHA256 string `json:"sha256,omitempty"`
}

// Version tells one definition of a table from another, so that a report on
// the table can say which of them it is about.
func (t *NumberTable) Version() string {
	sum := sha256.Sum256(fmt.Appendf(nil, "%q %q %q", t.Source, t.Changes, t.CABundle))
	return hex.EncodeToString(sum[:idSize])
}

// NumberTable returns the number table with an ID.
func (t *Translation) NumberTable(id wire.ID) *NumberTable { return t.numberTables[id] }
