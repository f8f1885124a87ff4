package control

import (
	"strings"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/internal/digits"
	"siete.dev/siete/internal/snapshot"
	"siete.dev/siete/pkg/call"
	"siete.dev/siete/pkg/isup"
)

const (
	// maxDigits bounds a called number, with all that SAMs add to it.
	maxDigits = 48
	// maxRepeats bounds the repeat attempts of a call within one trunk group.
	maxRepeats = 3
)

// initialAddress decides whether an IAM may have its circuit.
func (p *Partition) initialAddress(c *circuit, iam *isup.Message) {
	switch {
	case c.movable():
		p.notice(DualSeizure, c.cic)
		if c.cic&1 == p.controlled {
			c.call.flags |= contested
			p.touch(c)
			return
		}
		p.abandon(c, isup.TemporaryFailure) // No REL: the circuit is theirs (Q.764 §2.9.1.4).
		p.free(c)
	case c.state >= failedIncoming: // The far exchange trusts the circuit again.
		p.free(c)
	case c.state != idle:
		p.unexpected(c)
		return
	}
	if p.admits(c, iam) {
		p.begin(c)
		p.takeAddress(c, iam)
	}
}

func (p *Partition) begin(c *circuit) {
	c.call = &half{arrival: &arrival{id: p.newID(), started: p.wall.UnixNano()}}
	p.enter(c, collecting)
}

// takeAddress starts to route a call that has begun.
func (p *Partition) takeAddress(c *circuit, received *isup.Message) {
	h := c.call
	called, valid := received.Called()
	h.category, _ = received.Category()
	h.noteCalling(received)
	h.put(international, called.Nature == isup.InternationalNumber)
	if !h.has(international) {
		h.called = c.group.RestoreDigits
	}
	valid = h.addDigits(called.Digits) && valid

	iam, err := isup.Parse(encode(received)) // A copy that is ours to keep.
	medium, _ := iam.Octet(isup.TransmissionMediumRequirement)
	switch {
	case !valid || err != nil:
		p.fail(c, isup.InvalidNumberFormat)
	case multirate(isup.Medium(medium)):
		p.fail(c, isup.BearerNotImplemented)
	case p.screen(c, &iam, true):
		h.setup = &setup{iam: iam}
		p.expectContinuity(c, connectionOf(&iam).Continuity)
		p.expectSegment(c, &iam)
		p.route(c)
	case c.call != nil: // The IAM was discarded, so there is no call.
		p.endCall(c, isup.MessageWithParameterError, call.Exchange)
		p.free(c)
	}
}

// multirate reports the media that take several circuits (Q.763 §3.54).
func multirate(medium isup.Medium) bool {
	return medium >= 0x07 && medium <= 0x0a || medium >= 0x10 && medium <= 0x2a
}

func (h *half) noteCalling(m *isup.Message) {
	if calling, ok := m.Calling(); ok {
		h.calling = calling.Digits[:min(len(calling.Digits), maxDigits)]
	}
}

// addDigits reports false for a number that has grown too long.
func (h *half) addDigits(signals string) bool {
	more, _, ended := strings.Cut(signals, string(isup.ST))
	if len(h.called)+len(more) > maxDigits {
		return false
	}
	h.called += more
	h.put(endOfPulsing, ended || h.has(endOfPulsing))
	h.put(complete, ended || h.has(complete))
	return true
}

// subsequentAddress adds digits. Once the route is settled they go on without
// analysis (Q.107 bis §3), and are kept only for a repeat attempt and the record.
func (p *Partition) subsequentAddress(c *circuit, sam *isup.Message) {
	value, _ := sam.Get(isup.SubsequentNumber)
	signals, err := isup.ParseSubsequent(value)
	switch {
	case err != nil || c.call.setup == nil || c.call.has(endOfPulsing):
		p.notice(Unexpected, c.cic)
	case !c.call.addDigits(signals):
		p.fail(c, isup.InvalidNumberFormat)
	case c.state == offered:
		p.passOn(c, sam)
	default:
		c.stop(t35)
		p.route(c)
	}
}

// route takes a call as far as what has come allows (Q.764 §2.1.1.2, §2.1.2.2).
// It is called again whenever more comes.
func (p *Partition) route(c *circuit) {
	h := c.call
	if c.state != collecting || c.stored() == nil || c.running(t33) {
		return
	}
	if h.setup.route == nil && !p.analyse(c) {
		return
	}
	c.stop(t35)
	c.stop(resumeWait)
	if h.setup.route.RequestCallingNumber && h.calling == "" && !h.has(askedCalling) && p.speaksISUP() {
		p.requestCalling(c)
		return
	}
	p.tryGroups(c, isup.NoCircuitAvailable)
}

func (p *Partition) analyse(c *circuit) (routed bool) {
	h := c.call
	route, result := p.config.RouteCall(digits.Call{
		Digits: h.called, Complete: h.has(complete), International: h.has(international),
		Category: h.category, Origin: c.group.Name,
	})
	switch result.Verdict {
	case digits.Routed:
		h.setup.route, h.route = route, route.Name
	case digits.NeedMore:
		p.awaitDigits(c)
	case digits.TooShort:
		p.fail(c, isup.InvalidNumberFormat)
	case digits.NoRoute:
		p.fail(c, isup.NoRouteToDestination)
	}
	return result.Verdict == digits.Routed
}

func (p *Partition) awaitDigits(c *circuit) {
	if !c.running(t35) {
		p.start(c, t35)
	}
}

// tryGroups offers the call to the present choice of its route. If none is left
// it fails with the cause.
func (p *Partition) tryGroups(c *circuit, cause isup.CauseValue) {
	s := c.call.setup
	for ; s.choice < len(s.route.TrunkGroups); s.choice++ {
		if target := p.config.TrunkGroup(s.route.TrunkGroups[s.choice]); target != nil {
			p.offer(c, target)
			return
		}
	}
	p.fail(c, cause)
}

func (p *Partition) offer(c *circuit, target *snapshot.TrunkGroup) {
	h := c.call
	h.put(endNode, target.Signalling != v1alpha1.SignallingISUP)
	if h.has(endNode) && (h.has(awaitCOT) || c.running(t34)) {
		return // An application is offered only a whole call on a sound path.
	}
	iam := h.setup.iam
	if !p.address(c, &iam, target) || !p.adapt(c, &iam, target) {
		return
	}
	connection := connectionOf(&iam)
	connection.Continuity = isup.NoCheck
	if h.has(awaitCOT) {
		connection.Continuity = isup.CheckPreviousCircuit
	}
	setConnection(&iam, connection)

	p.join(c, link(p.newID()), target.Key)
	p.enter(c, offered)
	p.start(c, seizeWait)
	p.tellMate(c, Signal{kind: seize, group: target.ID, flag: !p.speaksISUP(), message: encode(&iam)})
	if h.setup.segment != nil && !h.has(endNode) {
		p.tellMate(c, Signal{kind: pass, message: h.setup.segment})
	}
}

// address writes the number as the target is to get it. It is false if nothing
// would be left of the digits so far.
func (p *Partition) address(c *circuit, iam *isup.Message, target *snapshot.TrunkGroup) bool {
	h := c.call
	sent, stillInternational := digits.Outgoing(h.called, h.has(international), target.CountryCode, h.setup.route.OmitDigits)
	undecided := stillInternational && strings.HasPrefix(target.CountryCode, sent)
	switch {
	case (sent == "" || undecided) && !h.has(complete):
		p.awaitDigits(c)
		return false
	case sent == "":
		p.fail(c, isup.InvalidNumberFormat)
		return false
	case h.has(endOfPulsing):
		sent += string(isup.ST)
	}
	called, _ := iam.Called()
	changed := called
	changed.Digits = sent
	if h.has(international) && !stillInternational {
		changed.Nature = isup.NationalNumber
	}
	if changed != called {
		set(iam, isup.CalledPartyNumber, numberValue(changed)...)
	}
	return true
}

// adapt counts the hop (Q.764 §2.1.1.2) or, if ISUP ends here, does what the
// last exchange must. It is false if the call has ended.
func (p *Partition) adapt(c *circuit, iam *isup.Message, target *snapshot.TrunkGroup) bool {
	const hopBits = 0x1f
	hops, counted := iam.Octet(isup.HopCounter)
	switch {
	case c.call.has(endNode):
		reassemble(iam, c.call.setup.segment)
		if !p.screen(c, iam, false) && c.call != nil {
			p.fail(c, isup.MessageWithParameterError)
		}
	case counted && hops&hopBits <= 1:
		p.fail(c, isup.ExchangeRoutingError)
	case counted:
		set(iam, isup.HopCounter, hops-1)
	case target.HopCounter > 0:
		set(iam, isup.HopCounter, target.HopCounter)
	}
	return c.call != nil
}

// attemptOutcome takes the mate's word on the circuit that was asked for.
func (p *Partition) attemptOutcome(c *circuit, s *Signal) {
	h := c.call
	switch s.kind {
	case taken:
		c.stop(seizeWait)
		if target := p.config.TrunkGroup(s.group); target != nil {
			h.outgoingGroup, h.outgoingCIC = target.Name, s.cic
		}
		h.put(mateReady, s.flag)
		p.touch(c)
		p.connect(c)
	case refused:
		if !s.flag || !p.awaitResume(c) {
			p.retry(c, false, s.cause)
		}
	case moved:
		p.retry(c, true, isup.NoCircuitAvailable)
	default: // From a newer version.
	}
}

// retry makes a repeat attempt in the same trunk group (Q.764 §2.8.1), or
// overflows to the next.
func (p *Partition) retry(c *circuit, sameGroup bool, cause isup.CauseValue) {
	h, s := c.call, c.call.setup
	p.part(c)
	h.outgoingGroup, h.outgoingCIC = "", 0
	if s == nil {
		p.fail(c, cause)
		return
	}
	c.stop(seizeWait)
	p.enter(c, collecting)
	switch {
	case s.route == nil: // The call came from another owner.
		p.route(c)
		return
	case sameGroup && s.repeats < maxRepeats:
		s.repeats++
		p.notice(RepeatAttempt, c.cic)
	default:
		s.choice, s.repeats = s.choice+1, 0
	}
	p.tryGroups(c, cause)
}

// awaitResume holds, once and briefly, a call whose last choice is unreachable:
// word of a route that has come up travels apart from the calls that follow it.
func (p *Partition) awaitResume(c *circuit) bool {
	s := c.call.setup
	if s == nil || s.route == nil || s.waited || s.choice+1 < len(s.route.TrunkGroups) {
		return false
	}
	s.choice, s.waited = 0, true
	p.part(c)
	p.enter(c, collecting)
	p.start(c, resumeWait)
	return true
}

// mateSilent gives up on a trunk group that has no owner. The REL is for the
// owner that may yet find the request waiting.
func (p *Partition) mateSilent(c *circuit) {
	p.tellMate(c, Signal{kind: pass, message: encode(build(isup.REL, p.cause(isup.TemporaryFailure)))})
	p.retry(c, false, isup.TemporaryFailure)
}
