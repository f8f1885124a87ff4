package snapshot

import (
	"siete.dev/siete/internal/table"
	"siete.dev/siete/internal/wire"
)

// Translation is the part of a snapshot that translates global titles.
type Translation struct {
	// Rules holds the GTRules. It is nil, which is a valid table, when there are none.
	Rules        *table.Table   `json:"-"`
	NumberTables []*NumberTable `json:"numberTables,omitempty"`

	numberTables map[wire.ID]*NumberTable
}

func (s *Snapshot) indexTranslation() { s.numberTables = sortAndIndex(s.NumberTables) }

// bulk returns the bytes that travel beside the JSON.
func (t *Translation) bulk() []byte { return t.Rules.Bytes() }

// adopt takes over what bulk returned, without copying it.
func (t *Translation) adopt(bulk []byte) (err error) {
	t.Rules, err = table.Decode(bulk)
	return err
}
