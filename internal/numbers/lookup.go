package numbers

import (
	"context"
	"fmt"
	"io"

	"siete.dev/siete/internal/snapshot"
	"siete.dev/siete/internal/table"
	"siete.dev/siete/internal/wire"
)

// Lookup looks one number up in a table.
type Lookup func(ctx context.Context, tableName string, number table.Digits) (table.Porting, error)

// Offline returns a Lookup for one goroutine, which loads each table of a
// snapshot when it is first needed. progress is as in Loader.
func Offline(snap *snapshot.Snapshot, progress io.Writer) Lookup {
	loaded := map[string]*Table{}
	return func(ctx context.Context, name string, number table.Digits) (table.Porting, error) {
		definition := snap.NumberTable(wire.NameID(name))
		if definition == nil {
			return table.Porting{State: table.Unanswered}, nil
		}
		if loaded[name] == nil {
			t, err := (&Loader{Progress: progress}).Load(ctx, definition)
			if err != nil {
				return table.Porting{}, fmt.Errorf("NumberTable/%s: %w", name, err)
			}
			loaded[name] = t
		}
		return loaded[name].Lookup(number), nil
	}
}

// Translate is table.Translate for a caller that has one message, not a batch.
// It leaves the number table's answer in q.Port.
func (lookup Lookup) Translate(ctx context.Context, rules *table.Table, q *table.Query, network table.Network, r *table.Result) (err error) {
	if rules.Translate(q, network, r); !r.Ask {
		return nil
	}
	if q.Port, err = lookup(ctx, r.Rule.NumberTable, q.Called.Digits); err != nil {
		return err
	}
	rules.Translate(q, network, r)
	return nil
}
