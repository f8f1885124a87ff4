package diff

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"maps"
	"slices"
	"strings"

	"siete.dev/siete/internal/capture"
	"siete.dev/siete/internal/numbers"
	"siete.dev/siete/internal/routing"
	"siete.dev/siete/internal/snapshot"
	"siete.dev/siete/internal/table"
	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/mtp"
	"siete.dev/siete/pkg/sccp"
)

// Traffic says what a change would do to the messages of a capture.
type Traffic struct {
	// Messages counts those that are routed on a global title, and Unreadable
	// those that could not be decoded.
	Messages   int `json:"messages"`
	Unreadable int `json:"unreadable"`
	// Moved counts the messages that would go elsewhere, and Altered those that
	// would go to the same place with another address.
	Moved   int    `json:"moved"`
	Altered int    `json:"altered"`
	Moves   []Move `json:"moves"`
}

// Move counts the messages that have one fate before and another after.
type Move struct {
	Messages int  `json:"messages"`
	Old      Side `json:"old"`
	New      Side `json:"new"`
	// Title is that of the first of them.
	Title string `json:"title"`
}

// Configuration is a snapshot with its number tables.
type Configuration struct {
	*snapshot.Snapshot
	Numbers numbers.Lookup
	// Network is the one in which messages arrive. If it is zero, that is the
	// first with their network indicator, or else the first of all.
	Network wire.ID
}

// Replay translates each message under both configurations, with all targets available.
func Replay(ctx context.Context, old, updated Configuration, messages iter.Seq2[capture.Message, error]) (*Traffic, error) {
	t, moves := &Traffic{}, map[[2]Side]*Move{}
	var m sccp.Message
	for captured, err := range messages {
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return nil, err
		}
		isSCCP := captured.Transfer && captured.SI == mtp.SCCP
		if captured.Err != nil || isSCCP && m.Parse(captured.Payload) != nil {
			t.Unreadable++
			continue
		}
		if !isSCCP || !routedOnTitle(&m) {
			continue
		}
		before, errBefore := old.fate(ctx, &m, &captured.Label)
		after, errAfter := updated.fate(ctx, &m, &captured.Label)
		if err := cmp.Or(errBefore, errAfter); err != nil {
			return nil, err
		}
		if t.count(before, after) {
			key := [2]Side{before.Side, after.Side}
			moves[key] = cmp.Or(moves[key], &Move{Old: before.Side, New: after.Side, Title: routing.Digits(&m.Called.Title).String()})
			moves[key].Messages++
		}
	}
	t.Moves = make([]Move, 0, len(moves))
	for move := range maps.Values(moves) {
		t.Moves = append(t.Moves, *move)
	}
	slices.SortFunc(t.Moves, func(a, b Move) int {
		return cmp.Or(b.Messages-a.Messages, strings.Compare(fmt.Sprint(a), fmt.Sprint(b)))
	})
	return t, nil
}

func routedOnTitle(m *sccp.Message) bool {
	addressed := m.Type.IsUnitdata() || m.Type.IsService() || m.Type == sccp.CR
	return addressed && !m.Called.RouteOnSSN && routing.Translatable(&m.Called.Title)
}

// count reports whether the fates differ.
func (t *Traffic) count(before, after fate) bool {
	switch t.Messages++; {
	case before.place != after.place:
		t.Moved++
	case before.address != after.address:
		t.Altered++
	default:
		return false
	}
	return true
}

// fate is where one message goes, and with which addresses.
type fate struct {
	Side
	place, address string
}

func (c Configuration) fate(ctx context.Context, m *sccp.Message, label *mtp.Label) (fate, error) {
	var q table.Query
	var r table.Result
	routing.Query(&q, m, c.network(label.NI), label)
	if err := c.Numbers.Translate(ctx, c.Rules, &q, table.AllAvailable{}, &r); err != nil {
		return fate{}, err
	}
	f := fate{Side: Side{Destination: "no translation"}}
	if r.Target == nil {
		return f, nil
	}
	f.Side = Side{r.Rule.Name, describeTarget(r.Target, r.SSN) + strings.Join(describeTreatment(r.Rule), "")}
	f.place = fmt.Sprint(r.Target.Local, r.Target.Network, r.Target.Code, r.SSN)
	called := sccp.Address{RouteOnSSN: r.Rule.RouteOnSSN, Title: routing.GlobalTitle(r.Called)}
	calling := routing.Title(&m.Calling.Title)
	if routing.Translatable(&m.Calling.Title) {
		calling, _ = r.Rule.ModifyCalling.Apply(calling, nil)
	}
	f.address = string((&sccp.Address{Title: routing.GlobalTitle(calling)}).Append(called.Append(nil)))
	return f, nil
}

func (c Configuration) network(indicator mtp.NetworkIndicator) wire.ID {
	first := max(slices.IndexFunc(c.Networks, func(n *snapshot.Network) bool { return n.Indicator == indicator }), 0)
	return cmp.Or(c.Network, c.Networks[first].ID)
}
