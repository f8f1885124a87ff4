package control

import (
	"slices"
	"time"

	"siete.dev/siete/pkg/isup"
)

// request is a blocking, unblocking, reset or query message of ours that waits
// for its answer (Q.764 §2.9.4).
type request struct {
	kind     isup.Type
	cic      isup.CIC
	hardware bool
	// Range has a status only for blocking and unblocking.
	isup.Range
	repeatAt, alarmAt time.Duration
}

// acknowledges gives the request that a blocking or unblocking acknowledgement answers.
func acknowledges(ack isup.Type) isup.Type {
	return ack - 2 // So Q.763 table 4 numbers all four.
}

func (p *Partition) pending(kind isup.Type, cic isup.CIC, circuits int, hardware bool) *request {
	for _, r := range p.requests {
		if r.kind == kind && r.cic == cic && r.Circuits == circuits && r.hardware == hardware {
			return r
		}
	}
	return nil
}

// ask sends a request. One like it that is pending takes it over, and keeps its alarm.
func (p *Partition) ask(r *request) {
	timers := &p.config.Timers
	if old := p.pending(r.kind, r.cic, r.Circuits, r.hardware); old != nil {
		p.prune(old)
		for i, octet := range r.Status {
			old.Status[i] |= octet
		}
		p.transmit(old)
		return
	}
	r.repeatAt, r.alarmAt = p.now+timers.CircuitRepeat, p.now+timers.CircuitAlarm
	if r.kind == isup.CQM {
		r.repeatAt, r.alarmAt = never, p.now+timers.T28
	}
	p.requests = append(p.requests, r)
	p.transmit(r)
}

func (p *Partition) transmit(r *request) {
	switch r.kind {
	case isup.GRS, isup.CQM:
		p.reply(r.cic, r.kind, rangeParameter(r.Range))
	case isup.CGB, isup.CGU:
		p.reply(r.cic, r.kind, parameter(isup.CircuitGroupSupervisionType, bit(r.hardware)), rangeParameter(r.Range))
	default:
		p.reply(r.cic, r.kind)
	}
}

func rangeParameter(r isup.Range) isup.Parameter {
	return parameter(isup.RangeAndStatus, r.Append(nil)...)
}

func (p *Partition) forget(r *request) {
	p.requests = slices.DeleteFunc(p.requests, func(other *request) bool { return other == r })
}

func (r *request) slowDown(p *Partition) {
	r.repeatAt, r.alarmAt = never, p.now+p.config.Timers.CircuitAlarm
}

func (p *Partition) tickRequests() {
	if !slices.ContainsFunc(p.requests, func(r *request) bool { return min(r.repeatAt, r.alarmAt) <= p.now }) {
		return
	}
	for _, r := range slices.Clone(p.requests) {
		switch {
		case r.alarmAt <= p.now && r.kind == isup.CQM:
			p.notice(NoAcknowledgement, r.cic)
			p.forget(r)
		case r.alarmAt <= p.now:
			r.slowDown(p)
			if p.repeat(r) {
				p.notice(NoAcknowledgement, r.cic)
			}
		case r.repeatAt <= p.now:
			r.repeatAt = p.now + p.config.Timers.CircuitRepeat
			p.repeat(r)
		}
	}
}

// repeat sends again as much of a request as later orders and answers have
// left standing, and reports whether that was anything.
func (p *Partition) repeat(r *request) bool {
	if r.kind == isup.RSC || r.kind == isup.GRS {
		return p.repeatReset(r)
	}
	if p.prune(r); r.kind != isup.CQM && r.Count() == 0 {
		p.forget(r)
		return false
	}
	p.transmit(r)
	return true
}

// runs splits circuits, in ascending order, into those that one message can
// cover. With gaps they may be any within a range; without, they are neighbours.
func runs(circuits []*circuit, gaps bool) (all [][]*circuit) {
	for len(circuits) > 0 {
		n := 1
		for n < len(circuits) && circuits[n].cic-circuits[0].cic < maxGroup && (gaps || circuits[n].cic == circuits[n-1].cic+1) {
			n++
		}
		all, circuits = append(all, circuits[:n]), circuits[n:]
	}
	return all
}
