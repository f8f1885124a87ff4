package relay

import (
	"siete.dev/siete/internal/numbers"
	"siete.dev/siete/internal/routing"
	"siete.dev/siete/internal/table"
	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/sccp"
)

// porting holds a batch's lookups in number tables (Q.715 §10). The first
// message that needs one has those of all later messages made with it.
type porting struct {
	// ask fills in the answers.
	ask   func(*numbers.Batch)
	batch numbers.Batch
	// places says whose each lookup is, by the octets that follow its record.
	places []int
	next   int

	message sccp.Message
	query   table.Query
}

func (p *porting) reset() { p.places, p.next = p.places[:0], 0 }

// port translates again, with the answer that the result has asked for.
func (r *router) port() {
	asking := r.result.Rule
	r.query.Port = r.lookUpNumber()
	r.view.Snapshot.Rules.Translate(&r.query, &r.view, &r.result)
	counts := &r.tally.rules[asking.Index]
	if r.result.Ported {
		counts.ported++
	}
	if r.result.Unanswered {
		counts.unanswered++
	}
}

func (r *router) lookUpNumber() table.Porting {
	p := &r.porting
	if r.originatedHere() && r.message.Type.IsService() {
		// A message goes back to the very node that sent it (Q.715 §8.3.1.2).
		return table.Porting{State: table.NotPorted}
	}
	if len(p.places) == 0 {
		p.batch.Reset()
		p.add(r.result.Rule, &r.query, r.rest)
		r.addLaterLookups()
		p.ask(&p.batch)
	}
	for ; p.next < len(p.places); p.next++ {
		if p.places[p.next] == len(r.rest) {
			return p.batch.Answer(p.next)
		}
	}
	return table.Porting{State: table.Unanswered}
}

func (p *porting) add(rule *table.Rule, q *table.Query, rest []byte) {
	p.batch.Add(rule.NumberTable, q.Called.Digits)
	p.places = append(p.places, len(rest))
}

// addLaterLookups may add some that screening then makes needless, but misses none.
func (r *router) addLaterLookups() {
	p, snap := &r.porting, r.view.Snapshot
	m := &p.message
	var in wire.Record
	for rest := r.rest; in.Next(&rest); {
		if network := snap.Network(in.Network); network == nil || !network.IsLocal(in.DPC) {
			continue
		}
		if m.Parse(in.Data) != nil || m.Called.RouteOnSSN || !routing.Translatable(&m.Called.Title) {
			continue
		}
		routing.Query(&p.query, m, in.Network, &in.Label)
		if rule, _ := snap.Rules.Lookup(&p.query); rule != nil && rule.NumberTable != "" && !rule.HasRoutingNumber(p.query.Called.Digits) {
			p.add(rule, &p.query, rest)
		}
	}
}
