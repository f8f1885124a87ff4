package control

import (
	"math"
	"time"

	"siete.dev/siete/internal/snapshot"
	"siete.dev/siete/pkg/isup"
)

// timer names a timer of a circuit (Q.764 annex A). The values are stored.
type timer uint8

const (
	stopped timer = iota
	t1
	t2
	t5
	t6
	t7
	t8
	t9
	t24
	t25
	t26
	t27
	t33
	t34
	t35
	t36
	no5Register
	no5ClearForward
	// seizeWait bounds the wait for a mate's owner, which may have died.
	seizeWait
	// auditWait paces the question whether the mate still knows the call.
	auditWait
	// resumeWait gives a route that has just come up the time to be heard of.
	resumeWait
	timerCount
)

const (
	seizeTimeout  = 8 * time.Second
	auditInterval = 30 * time.Second
	resumeDelay   = 250 * time.Millisecond

	// slots is how many timers can run at once on a circuit.
	slots = 4
	never = time.Duration(math.MaxInt64)
)

// slot says where a timer is kept. Starting one stops any other of its slot.
func (t timer) slot() int {
	switch t {
	case t5, auditWait:
		return 1
	case t6, t8, t24:
		return 2
	case t34:
		return 3
	default:
		return 0
	}
}

func durations(t *snapshot.ISUPTimers) [timerCount]time.Duration {
	return [timerCount]time.Duration{
		t1: t.T1, t2: t.T2, t5: t.T5, t6: t.T6, t7: t.T7, t8: t.T8, t9: t.T9,
		t24: t.T24, t25: t.T25, t26: t.T26, t27: t.T27, t33: t.T33, t34: t.T34, t35: t.T35, t36: t.T36,
		no5Register: t.No5Register, no5ClearForward: t.No5ClearForward,
		seizeWait: seizeTimeout, auditWait: auditInterval, resumeWait: resumeDelay,
	}
}

// clock is the time as the caller last gave it. Deadlines count from the epoch.
type clock struct {
	epoch, wall time.Time
	now         time.Duration
	// due holds, by CIC, a time before which none of the circuit's timers ends.
	// Scanning it is cheaper than keeping a heap in order at every message.
	due []time.Duration
}

// SetTime gives the time of the events that follow.
func (p *Partition) SetTime(now time.Time) { p.wall, p.now = now, now.Sub(p.epoch) }

// Tick sets the time and acts on every timer that has run out.
func (p *Partition) Tick(now time.Time) {
	p.SetTime(now)
	for cic, due := range p.due {
		if due <= p.now {
			p.due[cic] = never
			p.tickCircuit(p.circuits[cic])
		}
	}
	p.tickRequests()
	p.tickFarEnd()
	p.tickClients()
}

func (p *Partition) tickCircuit(c *circuit) {
	if c == nil {
		return
	}
	for slot := slots - 1; slot >= 0; slot-- { // T5 comes before T1, which it stops.
		switch t := c.timers[slot]; {
		case t == stopped:
		case c.deadlines[slot] <= p.now:
			c.timers[slot] = stopped
			p.expire(c, t)
		default:
			p.due[c.cic] = min(p.due[c.cic], c.deadlines[slot])
		}
	}
}

func (p *Partition) start(c *circuit, t timer) {
	p.startFor(c, t, durations(&p.config.Timers.ISUPTimers)[t])
}

func (p *Partition) startFor(c *circuit, t timer, d time.Duration) {
	c.timers[t.slot()], c.deadlines[t.slot()] = t, p.now+d
	p.due[c.cic] = min(p.due[c.cic], p.now+d)
}

func (c *circuit) running(t timer) bool { return c.timers[t.slot()] == t }

// stop reports whether the timer was running.
func (c *circuit) stop(t timer) bool {
	running := c.running(t)
	if running {
		c.timers[t.slot()] = stopped
	}
	return running
}

// expiryCause holds the timers whose expiry releases the call both ways.
var expiryCause = [timerCount]isup.CauseValue{
	t2: isup.RecoveryOnTimerExpiry, t7: isup.RecoveryOnTimerExpiry, t8: isup.TemporaryFailure,
	t9: isup.NoAnswer, t33: isup.RecoveryOnTimerExpiry, no5Register: isup.InvalidNumberFormat,
}

func (p *Partition) expire(c *circuit, t timer) {
	switch t {
	case t1:
		p.out.Send(c.cic, c.ending.rel)
		p.start(c, t1)
	case t5:
		p.abandonRelease(c)
	case t6:
		p.suspendedTooLong(c)
	case t24:
		p.checked(c, false)
	case t25, t26:
		p.recheck(c)
	case t27, t36:
		p.reset(c)
	case t34, resumeWait:
		p.route(c) // After T34, without the segment (Q.764 §2.1.12).
	case t35:
		c.call.flags |= complete
		p.route(c)
	case no5ClearForward:
		p.notice(NoClearForward, c.cic)
	case seizeWait:
		p.mateSilent(c)
	case auditWait:
		p.audit(c)
	default:
		p.fail(c, expiryCause[t])
	}
}
