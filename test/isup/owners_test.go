package isup_test

import (
	"fmt"
	"syscall"
	"testing"

	"siete.dev/siete/internal/testkit"
	"siete.dev/siete/pkg/call"
	"siete.dev/siete/pkg/isup"
	"siete.dev/siete/pkg/mtp"
	"siete.dev/siete/test/harness"
)

// circle is neighbours that each call the next, under two replicas of call
// control. There are so many that both own some, so some calls have two owners.
type circle struct {
	*rig
	first, second *harness.Process
	exchanges     []*exchange
	records       chan call.Record
}

const (
	circleSize     = 24
	circleCircuits = circleSize * 20
)

// newCircle gives each neighbour a blocked circuit, two answered calls and one that rings.
func newCircle(t *testing.T) *circle {
	t.Parallel()
	config := func(port int) string { return manyConfig(port, circleSize, `circuits: "1-20", selection: Ascending`) }
	c := &circle{rig: launch(t, config, "--without", "isup-cc"), records: make(chan call.Record, 10*circleSize)}
	c.first, c.second = c.Service("isup-cc").AwaitReady(), c.Service("isup-cc").AwaitReady()
	c.AwaitReady()
	c.awaitShared("idle", circleCircuits)
	must(call.WatchRecords(c.conn, "siete", "*", func(record call.Record) { c.records <- record }))
	association := c.exchange(west)
	for i := range mtp.PointCode(circleSize) {
		c.exchanges = append(c.exchanges, association.behind(firstOfMany+i))
		c.exchanges[i].send(20, isup.BLO)
		c.exchanges[i].expect(20, isup.BLA)
	}
	for n := range 3 {
		c.each(n, func(from, to leg) {
			if ring(from, to.code.String()+"555", to); n < 2 {
				answer(from, to)
			}
		})
	}
	return c
}

func (c *circle) awaitShared(state string, count int) {
	testkit.Eventually(c.t, "both replicas to own trunk groups", func() bool {
		return c.first.Metrics().Sum("siete_isup_circuits") > 0 && c.second.Metrics().Sum("siete_isup_circuits") > 0
	})
	awaitCircuits(c.t, state, count, c.first, c.second)
}

// each visits call n of every neighbour. It comes in on circuit 11+n, and leaves on 1+n.
func (c *circle) each(n int, visit func(from, to leg)) {
	for i, from := range c.exchanges {
		visit(leg{from, isup.CIC(11 + n)}, leg{c.exchanges[(i+1)%circleSize], isup.CIC(1 + n)})
	}
}

// releaseAnswered ends one answered call from each end.
func (c *circle) releaseAnswered() {
	c.each(0, hangUp)
	c.each(1, func(from, to leg) { hangUp(to, from) })
}

// settleRinging ends the calls that rang: each was either cleared on both sides,
// or never had the lost owner. It returns how many were cleared.
func (c *circle) settleRinging(owners ...*harness.Process) (cleared int) {
	awaitCircuits(c.t, "blocked", circleSize, owners...)
	for _, e := range c.exchanges {
		e.send(3, isup.REL)
		e.send(13, isup.REL)
	}
	for _, e := range c.exchanges {
		for completed := 0; completed < 2; {
			m := e.next()
			cause, _ := m.Cause()
			switch {
			case m.CIC%10 != 3:
				c.t.Fatalf("exchange %v got %v on circuit %d, whose call was not in set-up", e.code, m.Type, m.CIC)
			case m.Type == isup.RLC:
				completed++
			default:
				e.send(m.CIC, isup.RLC)
				if cause.Value == isup.TemporaryFailure {
					cleared++
				}
			}
		}
	}
	return cleared
}

// finish checks that only the blocks are left, and that each call has one record.
func (c *circle) finish(answered int, owners ...*harness.Process) {
	awaitCircuits(c.t, "idle", circleCircuits-circleSize, owners...)
	awaitCircuits(c.t, "blocked", circleSize, owners...)
	seen := map[string]bool{}
	for range 3 * circleSize {
		record := testkit.Receive(c.t, "a record", c.records)
		seen[fmt.Sprint(record.Incoming)] = true
		if !record.Answered.IsZero() && record.Cause == isup.NormalClearing && record.Outgoing.TrunkGroup == "n"+record.Called[:4] {
			answered--
		}
	}
	check(c.t, c.conn.Flush())
	if len(seen) != 3*circleSize || answered != 0 || len(c.records) > 0 {
		c.t.Errorf("%d calls have records, %d answered ones lack theirs, and %d records are over", len(seen), answered, len(c.records))
	}
}

func TestOwnerKilled(t *testing.T) {
	c := newCircle(t)
	c.first.Kill()
	if c.settleRinging(c.second) == 0 {
		t.Error("no call in set-up was cleared")
	}
	c.releaseAnswered()
	c.finish(2*circleSize, c.second)
}

func TestOwnerFrozen(t *testing.T) {
	c := newCircle(t)
	c.first.Signal(syscall.SIGSTOP)
	c.settleRinging(c.second)
	c.each(0, hangUp)
	c.first.Signal(syscall.SIGCONT) // It remembers calls that have ended, and gets its trunk groups back.
	c.first.AwaitLog("lease lost", 1)
	c.awaitShared("busy", 2*circleSize)
	c.each(1, hangUp)
	c.finish(2*circleSize, c.first, c.second)
}

func TestOwnerDrained(t *testing.T) {
	c := newCircle(t)
	c.first.Stop()
	c.each(2, answer)
	c.each(2, hangUp)
	c.releaseAnswered()
	c.finish(3*circleSize, c.second)
}
