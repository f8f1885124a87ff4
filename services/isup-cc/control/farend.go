package control

import (
	"slices"
	"time"

	"siete.dev/siete/pkg/isup"
)

// reductionSteps is how many reports of congestion stop all ordinary calls.
const reductionSteps = 4

// farEnd is what MTP and queries have told of the far exchange.
type farEnd struct {
	paused bool
	// userDown says that its ISUP is unavailable, and testAt when to send UPT again.
	userDown bool
	testAt   time.Duration
	// reduction is the number of calls in reductionSteps that are refused.
	reduction, calls      int
	deafUntil, recoveryAt time.Duration
	states                map[isup.CIC]circuitState
}

func (f *farEnd) unavailable() string {
	switch {
	case f.paused:
		return "the point code is unreachable"
	case f.userDown:
		return "ISUP is unavailable at the point code"
	}
	return ""
}

func (f *farEnd) sheds() bool {
	f.calls = (f.calls + 1) % reductionSteps
	return f.calls < f.reduction
}

// SetReachable is MTP-PAUSE and MTP-RESUME. While paused no circuit is seized,
// and calls that exist are left to their timers (Q.764 §2.14).
func (p *Partition) SetReachable(reachable bool) {
	if p.far.paused != reachable {
		return
	}
	if p.far.paused = !reachable; reachable {
		p.far.userDown = false
		for _, r := range slices.Clone(p.requests) {
			p.repeat(r)
		}
	}
}

// UserUnavailable is MTP-STATUS about the far ISUP. Unless that is unequipped,
// it is tested until any message comes from it (Q.764 §2.13).
func (p *Partition) UserUnavailable(unequipped bool) {
	if p.far.userDown {
		return
	}
	p.far.userDown, p.far.testAt = true, never
	if !unequipped {
		p.testUserPart()
	}
}

func (p *Partition) testUserPart() {
	p.far.testAt = p.now + p.config.Timers.T4
	for c := range p.all() {
		p.reply(c.cic, isup.UPT)
		break
	}
}

func (p *Partition) heardFarEnd() { p.far.userDown = false }

// Congested is MTP-STATUS about the way to the far exchange. Each report outside
// T29 reduces new calls by a step, and each T30 without one restores a step
// (Q.764 §2.10.2).
func (p *Partition) Congested() {
	if p.now >= p.far.deafUntil {
		p.far.reduction = min(p.far.reduction+1, reductionSteps)
		p.far.deafUntil, p.far.recoveryAt = p.now+p.config.Timers.T29, p.now+p.config.Timers.T30
	}
}

func (p *Partition) tickFarEnd() {
	if p.far.userDown && p.far.testAt <= p.now {
		p.testUserPart()
	}
	if p.far.reduction > 0 && p.far.recoveryAt <= p.now {
		p.far.reduction--
		p.far.recoveryAt = p.now + p.config.Timers.T30
	}
}
