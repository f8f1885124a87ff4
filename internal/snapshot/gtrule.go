package snapshot

import "siete.dev/siete/internal/wire"

// Translation is the part of a snapshot that translates global titles.
type Translation struct {
	NumberTables []*NumberTable `json:"numberTables,omitempty"`

	numberTables map[wire.ID]*NumberTable
	table        []byte
}

func (s *Snapshot) indexTranslation() { s.numberTables = sortAndIndex(s.NumberTables) }

// bulk returns the bytes that travel beside the JSON.
func (t *Translation) bulk() []byte { return t.table }

// adopt takes over what bulk returned, without copying it.
func (t *Translation) adopt(bulk []byte) error {
	t.table = bulk
	return nil
}
