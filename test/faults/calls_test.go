//go:build faults

package faults

import (
	"fmt"
	"sync"
	"time"

	"siete.dev/siete/internal/bus"
	"siete.dev/siete/internal/testkit"
	"siete.dev/siete/pkg/isup"
	"siete.dev/siete/pkg/m3ua"
	"siete.dev/siete/pkg/mtp"
)

// Each exchange calls the next. They are so many that each replica of isup-cc owns
// some, and all lie behind the Peer of the first.
const (
	firstExchange, exchanges = 1000, 16
	// They make one call after another on calling, and hold one on standing from
	// beginning to end. We call them on lower circuits.
	calling, standing isup.CIC = 99, 100
	// giveUpAfter stands for their T1 and T7.
	giveUpAfter = 5 * time.Second
)

const exchangeConfiguration = `---
apiVersion: ss7.siete.dev/v1alpha1
kind: PointCode
metadata: {name: x%[1]d}
spec: {code: %[1]d, routes: [{peer: p1000}]}
---
apiVersion: ss7.siete.dev/v1alpha1
kind: TrunkGroup
metadata: {name: x%[1]d}
spec: {pointCode: x%[1]d, circuits: "1-100", selection: Ascending}
---
apiVersion: ss7.siete.dev/v1alpha1
kind: CallRoute
metadata: {name: x%[1]d}
spec: {match: {prefixes: ["%[1]d"]}, trunkGroups: [x%[1]d]}
`

type circuit struct {
	exchange mtp.PointCode
	cic      isup.CIC
}

// leg is a call as one exchange sees it.
type leg struct {
	// awaited is the answer to what was sent at asked, and zero while none is.
	awaited isup.Type
	asked   time.Time
}

// calls is the exchanges' traffic.
type calls struct {
	*pacer
	rig *rig

	mu    sync.Mutex
	point *point
	legs  map[circuit]*leg
	// completed counts calls, and failed what ended other than by the caller's wish.
	completed, failed int
	worst             time.Duration
}

func (r *rig) offerCalls() *calls {
	r.Helper()
	c := &calls{rig: r, legs: map[circuit]*leg{}}
	point := r.dial(firstExchange, c.receive)
	time.Sleep(settleTime)
	c.locked(func() {
		c.point = point
		for exchange := range mtp.PointCode(exchanges) {
			c.advance(circuit{firstExchange + exchange, standing})
		}
	})
	c.await("the standing calls", func() bool { return len(c.legs) == 2*exchanges && !c.awaiting() })
	c.pacer = r.newPacer()
	for exchange := range mtp.PointCode(exchanges) {
		c.repeat(func() { c.locked(func() { c.advance(circuit{firstExchange + exchange, calling}) }) })
	}
	return c
}

func (c *calls) locked(work func()) {
	c.mu.Lock()
	defer c.mu.Unlock()
	work()
}

func (c *calls) await(what string, done func() bool) {
	c.rig.Helper()
	testkit.Eventually(c.rig, what, func() (is bool) {
		c.locked(func() { is = done() })
		return is
	})
}

func (c *calls) awaiting() bool {
	for _, l := range c.legs {
		if l.awaited != 0 {
			return true
		}
	}
	return false
}

// advance places a call, or ends one that is answered or has waited too long.
func (c *calls) advance(on circuit) {
	switch l := c.legs[on]; {
	case l == nil:
		called := fmt.Sprint(firstExchange+(on.exchange+1-firstExchange)%exchanges, "555")
		number, _ := isup.Number{Nature: isup.NationalNumber, Plan: isup.PlanISDN, Digits: called}.Append(nil)
		c.legs[on] = &leg{isup.ANM, time.Now()}
		c.send(on, isup.IAM, append([]byte{0, 0x20, 1, 10, 0, 2, 0, byte(len(number))}, number...)...)
	case l.awaited == 0 || time.Since(l.asked) > giveUpAfter:
		if l.awaited != 0 {
			c.failed++
		}
		*l = leg{isup.RLC, time.Now()}
		c.send(on, isup.REL, 2, 0, 2, 0x80, 0x90)
	}
}

func (c *calls) send(on circuit, t isup.Type, body ...byte) {
	c.point.send(on.exchange, mtp.ISUP, on.cic.SLS(), append([]byte{byte(on.cic), byte(on.cic >> 8), byte(t)}, body...))
}

func (c *calls) receive(data m3ua.Data) {
	m, err := isup.Parse(data.Payload)
	if err != nil {
		c.rig.Error(err)
		return
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	on := circuit{data.DPC, m.CIC}
	switch l := c.legs[on]; {
	case m.Type == isup.IAM && l == nil:
		c.legs[on] = &leg{}
		c.send(on, isup.ACM, 0x16, 0x14, 0)
		c.send(on, isup.ANM, 0)
	case m.Type == isup.IAM:
		c.rig.Errorf("%v was seized twice", on)
	case m.Type == isup.REL || m.Type == isup.RSC:
		if cause, _ := m.Cause(); l == nil || cause.Value != isup.NormalClearing {
			c.failed++
		}
		if on.cic == standing {
			c.rig.Errorf("the standing call on %v got %v", on, m.Type)
		}
		delete(c.legs, on)
		c.send(on, isup.RLC, 0)
	case m.Type == isup.ACM:
	case l == nil || m.Type != l.awaited:
		c.failed++
	default:
		c.worst, l.awaited = max(c.worst, time.Since(l.asked)), 0
		if m.Type == isup.RLC {
			delete(c.legs, on)
			c.completed++
		}
	}
}

func (c *calls) String() (text string) {
	c.locked(func() {
		text = fmt.Sprintf("calls: %d completed, %d failed, worst delay %v", c.completed, c.failed, c.worst.Round(time.Millisecond))
	})
	return text
}

// expectCleared ends all calls. Each release must reach the other exchange, and free both circuits.
func (c *calls) expectCleared() {
	c.rig.Helper()
	c.stop()
	c.await("the exchanges' circuits to be idle", func() bool {
		for on := range c.legs {
			if on.cic >= calling {
				c.advance(on)
			}
		}
		return len(c.legs) == 0
	})
	testkit.Eventually(c.rig, "our circuits to be idle", func() bool {
		return c.rig.sum(bus.ISUP, "siete_isup_circuits", "state=idle") == exchanges*100
	})
	c.rig.Log(c)
}

// expectWhole is expectCleared for calls none of which may have failed or waited too long.
func (c *calls) expectWhole(within time.Duration) {
	c.rig.Helper()
	c.expectCleared()
	c.locked(func() {
		if c.completed <= exchanges || c.failed > 0 || c.worst > within {
			c.rig.Errorf("no call may fail, or wait for more than %v", within)
		}
	})
}
