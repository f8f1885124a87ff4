package numbers

import (
	"context"
	"slices"
	"time"
)

// Ask fills in the batch's answers. It keeps asking while the board lists an
// instance that may have one, for 0.8 s, or 3 s on a NATS cluster. Those that are
// still missing stay table.Unanswered, and until an instance answers again, later
// calls return at once.
func (c *Client) Ask(ctx context.Context, batch *Batch) {
	if batch.Len() == 0 {
		return
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	q := &inquiry{Client: c, batch: batch, first: int(c.turn.Add(1)), outcomes: make(chan outcome)}
	if !q.advance(ctx, false) {
		return
	}
	ticker := time.NewTicker(tick)
	defer ticker.Stop()
	for ticks, waiting := 0, true; waiting; {
		select {
		case o := <-q.outcomes:
			waiting = !q.take(o) && q.advance(ctx, false)
		case <-ticker.C:
			ticks++
			expired := ticks >= q.limit()
			q.blame(expired)
			waiting = !expired && q.advance(ctx, true)
		case <-ctx.Done():
			return
		}
	}
}

// inquiry is one call of Ask.
type inquiry struct {
	*Client
	batch *Batch
	// first is where it starts among equals, so that they take turns.
	first    int
	request  []byte
	calls    []*call
	outcomes chan outcome
}

// call is what has passed between an inquiry and one instance.
type call struct {
	*instance
	tries int
	// over says that it has nothing more to tell.
	over bool
}

type outcome struct {
	*call
	reply []byte
}

// advance asks one more instance, if there is one that it has not asked yet or
// if again is set. It reports whether an answer may still come.
func (q *inquiry) advance(ctx context.Context, again bool) bool {
	next := q.next()
	if next == nil || next.tries > 0 && !again {
		return next != nil
	}
	if q.request == nil { // A copy, since a request may outlive the call.
		q.request = append([]byte{protocolVersion}, q.batch.request...)
	}
	next.tries++
	go func(request []byte) {
		select {
		case q.outcomes <- outcome{next, q.send(ctx, next.instance, request)}:
		case <-ctx.Done():
		}
	}(q.request)
	return true
}

// next returns the instance that has been tried least, and of those one that is
// not silent. It reads the board anew, so that one that has just come is seen.
func (q *inquiry) next() (best *call) {
	holders, listed := q.instances.Load(), false
	consider := func(i *instance) {
		c := q.callTo(i)
		if !c.over && !c.givenUp.Load() && (best == nil || c.tries < best.tries || c.tries == best.tries && best.silent.Load()) {
			best = c
		}
	}
	for i := range holders {
		h := holders[(q.first+i)%len(holders)]
		if slices.ContainsFunc(q.batch.tables, func(name string) bool { return h.Tables[name].Serving }) {
			listed = true
			consider(h.instance)
		}
	}
	if !listed {
		consider(q.any)
	}
	return best
}

func (q *inquiry) callTo(i *instance) *call {
	at := slices.IndexFunc(q.calls, func(c *call) bool { return c.instance == i })
	if at < 0 {
		at, q.calls = len(q.calls), append(q.calls, &call{instance: i})
	}
	return q.calls[at]
}

// take reports whether the batch is now complete. That NATS finds nobody under
// the name of a listed instance is not final: it may be changing servers.
func (q *inquiry) take(o outcome) bool {
	if o.reply != nil || o.instance == q.any {
		o.over = true
	} else {
		o.silent.Store(true)
	}
	return q.batch.merge(o.reply)
}

// blame marks the instances that have left it waiting.
func (q *inquiry) blame(giveUp bool) {
	for _, c := range q.calls {
		if c.tries > 0 && !c.over {
			c.silent.Store(true)
			if giveUp {
				c.givenUp.Store(true)
			}
		}
	}
}

// limit is the ticks that it may take. Only in a cluster is there another server to move to.
func (q *inquiry) limit() int {
	conn := q.bus.Traffic
	if q.callTo(q.any).tries == 0 && (conn.ConnectedClusterName() != "" || len(conn.Servers()) > 1) {
		return clusterPatience
	}
	return patience
}
