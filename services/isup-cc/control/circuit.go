package control

import (
	"iter"
	"time"

	"siete.dev/siete/internal/snapshot"
	"siete.dev/siete/pkg/call"
	"siete.dev/siete/pkg/isup"
)

// state is where a circuit stands. The values are stored: never renumber.
type state uint8

const (
	idle state = iota
	// collecting: an incoming call waits for what its routing needs.
	collecting
	// offered: an incoming call has gone to its mate, and waits for ACM or CON.
	offered
	// seized: we have sent an IAM, and wait for ACM or CON.
	seized
	// alerting: either half has passed ACM, and waits for ANM.
	alerting
	// answered lasts until either end releases.
	answered
	// releasing: we have sent REL and wait for RLC, or for No. 5 clear-forward.
	releasing
	// resetting: we have sent RSC or GRS, and wait for RLC or GRA.
	resetting
	// failedIncoming: the far exchange's continuity check failed, and we wait for CCR.
	failedIncoming
	// looped: CCR has come, and we wait for COT or REL.
	looped
	// failedOutgoing: our continuity check failed, and we wait to repeat it.
	failedOutgoing
	// rechecking: we have sent CCR, and wait for the result.
	rechecking
	states
)

func (s state) String() string {
	return [states]string{
		"idle", "collecting", "offered", "seized", "alerting", "answered", "releasing", "resetting",
		"check-failed", "looped", "check-failed", "rechecking",
	}[s]
}

// blocks is a set of reasons not to use a circuit. The values are stored.
type blocks uint8

const (
	localMaintenance blocks = 1 << iota
	localHardware
	remoteMaintenance
	remoteHardware
	// remoteUnequipped follows UCIC, until the far exchange uses or resets the circuit.
	remoteUnequipped

	localBlocks = localMaintenance | localHardware
)

type circuit struct {
	cic    isup.CIC
	state  state
	blocks blocks
	// unconfirmed holds the local blocks whose setting or lifting has not been acknowledged.
	unconfirmed blocks
	// loop says that the speech path is looped for a continuity check.
	loop bool
	// listed says that the circuit is in Partition.changed.
	listed    bool
	timers    [slots]timer
	deadlines [slots]time.Duration

	group *group
	// call is set from collecting to answered.
	call *half
	// client is the application or gateway at the far end, and name what an
	// application calls the call.
	client *client
	name   string
	// ending is set from the end of a call until the circuit is idle.
	ending *ending
}

type ending struct {
	rel    []byte       // To repeat.
	record *call.Record // Of an incoming call.
}

// half is one circuit's share of a call.
type half struct {
	flags
	// mate is the partition of the half that link joins it to. A zero link is none.
	mate uint32
	link link
	// arrival is nil in an outgoing half.
	*arrival
}

// arrival is what only the incoming half knows: all that routes and records the call.
type arrival struct {
	outgoingCIC   isup.CIC
	category      isup.Category
	no5           no5State
	id            uint64
	outgoingGroup string
	route         string
	called        string // Without ST.
	calling       string
	started       int64 // Unix nanoseconds.
	answered      int64
	// setup is kept until address complete, for repeat attempts.
	setup *setup
}

// flags are facts about a half. The values are stored: never renumber.
type flags uint16

const (
	// outgoing marks the half that seized its circuit.
	outgoing flags = 1 << iota
	// responded: a backward message has come, so the call can move no more.
	responded
	// endNode: the mate's circuit is not ISUP, so nothing unknown can be passed on.
	endNode
	// awaitCOT: an earlier circuit's continuity has not been reported yet.
	awaitCOT
	// ownCheck: our check of this circuit has not ended yet.
	ownCheck
	// mateReady: the mate's circuit is seized, and has passed its check if it has one.
	mateReady
	// connected: the speech path is through.
	connected
	// complete: no more digits will come.
	complete
	// endOfPulsing: ST has said so, and not a timer.
	endOfPulsing
	// international: the called number begins with a country code.
	international
	// askedCalling: we have sent INR.
	askedCalling
	// wantsService1 is the first of three flags: the user-to-user services that a
	// call to an application has asked for, and that wait for their response.
	wantsService1
	_
	_
	// contested: we have kept the circuit in a dual seizure.
	contested
)

func (f flags) has(anyOf flags) bool { return f&anyOf != 0 }

func (f *flags) put(flag flags, on bool) {
	if *f &^= flag; on {
		*f |= flag
	}
}

// setup is what an incoming half needs to try another circuit.
type setup struct {
	iam     isup.Message // With every digit so far.
	segment []byte
	route   *snapshot.CallRoute
	// choice indexes the route's trunk groups.
	choice  int
	repeats int
	// waited says that the route has had its second chance after MTP-PAUSE.
	waited bool
}

// circuit returns nil for a circuit that is unequipped.
func (p *Partition) circuit(cic isup.CIC) *circuit {
	if int(cic) >= len(p.circuits) {
		return nil
	}
	return p.circuits[cic]
}

func (p *Partition) all() iter.Seq[*circuit] {
	return func(yield func(*circuit) bool) {
		for _, c := range p.circuits {
			if c != nil && !yield(c) {
				return
			}
		}
	}
}

// span yields the equipped circuits of a range, with their offsets in it.
func (p *Partition) span(first isup.CIC, count int) iter.Seq2[int, *circuit] {
	return func(yield func(int, *circuit) bool) {
		for offset := range count {
			if c := p.circuit(first + isup.CIC(offset)); c != nil && !yield(offset, c) {
				return
			}
		}
	}
}

func (p *Partition) enter(c *circuit, s state) {
	c.state = s
	p.touch(c)
}

// touch follows every change that circuit selection or the next owner must see.
func (p *Partition) touch(c *circuit) {
	c.group.offer(c)
	if !c.listed {
		c.listed = true
		p.changed = append(p.changed, c.cic)
	}
}

func (p *Partition) setBlock(c *circuit, block blocks, on bool) {
	if c.blocks &^= block; on {
		c.blocks |= block
	}
	p.touch(c)
}

// free makes a circuit idle. Its call must have ended.
func (p *Partition) free(c *circuit) {
	p.quiet(c)
	if c.ending != nil && c.ending.record != nil {
		p.out.Freed(c.ending.record)
	}
	if c.client != nil {
		delete(c.client.calls, c.name)
	}
	c.ending, c.client, c.name = nil, nil, ""
	p.enter(c, idle)
}

// quiet stops a circuit's timers and removes its loop.
func (p *Partition) quiet(c *circuit) {
	c.timers = [slots]timer{}
	p.setLoop(c, false)
}

func (c *circuit) public() call.Circuit {
	return call.Circuit{TrunkGroup: c.group.Name, CIC: uint16(c.cic)}
}

// stored returns what an incoming call in set-up keeps for another attempt, or nil.
func (c *circuit) stored() *setup {
	if c.call == nil || c.call.has(outgoing) {
		return nil
	}
	return c.call.setup
}

// movable reports whether the circuit's call could still be repeated on another.
func (c *circuit) movable() bool { return c.state == seized && !c.call.has(responded) }
