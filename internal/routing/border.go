package routing

import (
	"siete.dev/siete/internal/snapshot"
	"siete.dev/siete/internal/table"
	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/sccp"
)

// Conversion returns the first change of a list that applies to a title from a
// network, or nil.
func Conversion(list []snapshot.TitleConversion, from wire.ID, t *sccp.GlobalTitle) *table.Modify {
	if !Translatable(t) {
		return nil
	}
	carried := table.Carried(t.Indicator)
	for i := range list {
		c := &list[i]
		if (c.From == 0 || c.From == from) && selects(c.GTI, true, t.Indicator) &&
			selects(c.TT, carried&table.FieldTT != 0, t.TT) && selects(c.NP, carried&table.FieldNP != 0, t.NP) &&
			selects(c.NAI, carried&table.FieldNAI != 0, t.NAI) && Digits(t).HasPrefix(c.Prefix) {
			return c.Modify
		}
	}
	return nil
}

func selects(wanted *int32, present bool, value uint8) bool {
	return wanted == nil || present && *wanted == int32(value)
}
