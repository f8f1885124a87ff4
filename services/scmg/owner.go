package scmg

import (
	"context"
	"encoding/json"
	"strconv"
	"sync"
	"time"

	"github.com/nats-io/nats.go"

	"siete.dev/siete/internal/bus"
	"siete.dev/siete/internal/lease"
	"siete.dev/siete/internal/netstate"
	"siete.dev/siete/internal/repeat"
	"siete.dev/siete/internal/snapshot"
	"siete.dev/siete/internal/stream"
	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/app"
)

const (
	// timerGrain gathers timers that end close together, as each run reads all of them.
	timerGrain = 5 * time.Millisecond
	// echoWait bounds the wait for a new state to have passed through NATS.
	echoWait = 100 * time.Millisecond
	// NATS is probed every probeInterval, and deafAfter without an answer is a stall.
	probeInterval = 400 * time.Millisecond
	deafAfter     = time.Second
)

// owner drives the machine for one spell of holding the lease.
type owner struct {
	*instance
	tenure  *lease.Tenure
	streams *stream.Partition

	mu      sync.Mutex
	machine *machine
	timer   *time.Timer
	// cause is that of the step under way.
	cause stream.Cause
	// version is that of the last state announced.
	version int64
	// heard is when NATS last answered a probe.
	heard time.Time
	// points is what applications are told, and pointsVersion its name.
	points        []app.State
	pointsVersion string
}

func (i *instance) own(tenure *lease.Tenure) {
	streams, err := i.streams.Claim(tenure, i.Bus.Subjects.Partition(wire.SCMG, tenure.Key), i.Members)
	if err != nil {
		return
	}
	defer func() {
		flush, cancel := context.WithTimeout(tenure.Kept, storeTimeout)
		defer cancel()
		streams.Close(flush)
	}()
	o := &owner{instance: i, tenure: tenure, streams: streams, machine: newMachine(i.Snapshot(), i.Log, &i.counts), timer: time.NewTimer(time.Hour)}
	defer o.timer.Stop()
	state := netstate.NewestSCCP(i.known.Load(), i.announced.Load())
	o.version = state.Version
	o.step(func(m *machine) { m.restore(&state) })

	hellos, err := i.Bus.Control.Subscribe(i.subjects(0).Hello(), o.hello)
	if err != nil {
		i.Log.Error("cannot listen to applications", "error", err)
		return
	}
	defer func() { _ = hellos.Unsubscribe() }() // Fails only when the connection is closed.
	bus.Settle(i.Bus.Control)
	listener, err := streams.Listen(o.receive)
	if err != nil {
		i.Log.Error("cannot listen to ingress", "error", err)
		return
	}
	i.Log.Info("SCCP management runs here")
	i.counts.owning.Store(1)
	defer i.counts.owning.Store(0)
	i.SetReady(true)

	var helpers sync.WaitGroup
	kept, stopKeeping := context.WithCancel(context.Background())
	helpers.Go(func() { i.keep(kept, tenure) })
	helpers.Go(func() { o.probe(tenure) })
	o.follow(tenure)
	listener.Close()
	stopKeeping()
	helpers.Wait()
}

// follow gives the machine all that is not a message.
func (o *owner) follow(ctx context.Context) {
	for ctx.Err() == nil {
		config, configChanged := o.Config.Watch()
		ingresses, routesChanged := o.ingresses.Watch()
		known, knownChanged := o.known.Watch()
		routes := netstate.MergeRoutes(ingresses)
		o.step(func(m *machine) {
			if config != m.config {
				m.configure(config)
			}
			// Hearing no ingress says something of NATS, and nothing of the routes.
			if len(ingresses) > 0 {
				m.routes(func(p *snapshot.PointCode) bool { return routes.Reach(p.Network, p.Code) != netstate.Unreachable })
			}
			// The last word of an earlier owner, whose clock may be ahead, must not stand.
			if known.Version > o.version {
				o.version, m.changed = known.Version, true
			}
		})
		for waiting := true; waiting; {
			waiting = false
			select {
			case <-o.timer.C:
				o.step(o.expire)
				waiting = true
			case <-configChanged:
			case <-routesChanged:
			case <-knownChanged:
			case <-ctx.Done():
			}
		}
	}
}

// expire runs the timers. A replica's silence counts only while we hear others:
// neither a stall of NATS nor one of our own may take an application out of service.
func (o *owner) expire(m *machine) {
	if m.now.Sub(o.heard) > deafAfter {
		m.reprieve()
	}
	m.expire()
}

// probe keeps making sure that NATS answers, while there are applications.
func (o *owner) probe(ctx context.Context) {
	repeat.Every(ctx, probeInterval, func() {
		if len(o.known.Load().Local) > 0 && o.Bus.Control.FlushTimeout(probeInterval) == nil {
			o.step(func(m *machine) {
				o.expire(m)
				o.heard = m.now
			})
		}
	})
}

// receive takes a frame from ingress. If an earlier owner has answered it, that one
// had announced its effect too.
func (o *owner) receive(records []byte, frame *stream.Frame) {
	o.step(func(m *machine) {
		_, answered := o.streams.Answered(frame.Mark)
		for r := new(wire.Record); !answered && r.Next(&records); {
			m.receive(r)
		}
		if o.cause.Then = frame.Finish; len(m.out) > 0 {
			o.cause.Marks = []stream.Mark{frame.Mark}
		}
	})
}

func (o *owner) hello(msg *nats.Msg) {
	ssn, valid := o.subjects(0).Sender(msg.Subject, msg.Reply)
	if !valid || o.tenure.Err() != nil {
		return
	}
	var hello app.Hello
	var status app.Status
	if err := json.Unmarshal(msg.Data, &hello); err != nil {
		status.Error = "the hello is not valid: " + err.Error()
	} else {
		o.step(func(m *machine) { status = m.hello(ssn, &hello) })
	}
	if status.Phase == "" && status.Error == "" {
		return // The lease was lost just now.
	}
	o.mu.Lock()
	if status.Version = o.pointsVersion; hello.Seen != status.Version {
		status.Points = o.points
	}
	o.mu.Unlock()
	if answer, err := json.Marshal(status); err == nil {
		_ = msg.Respond(answer) // The replica says hello again.
	}
}

// step runs one event of the machine and carries out what follows from it.
func (o *owner) step(event func(*machine)) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if !o.tenure.Held() {
		return
	}
	m := o.machine
	m.now = time.Now()
	event(m)
	if m.changed {
		o.announce()
	}
	if m.changed || m.stirred {
		o.stir()
	}
	if !o.streams.Send(m.out, o.cause) && len(m.out) > 0 { // Status tests make up for what is lost.
		o.Log.Warn("SCCP management messages dropped: no ingress takes them")
		o.streams.Send(nil, o.cause)
	}
	m.out, m.changed, m.stirred, o.cause = m.out[:0], false, false, stream.Cause{}
	if !m.due.IsZero() {
		o.timer.Reset(max(time.Until(m.due), timerGrain))
	}
}

// announce puts the state on the board. It waits to hear it back, so that relays
// have it before a peer can act on the SSA that follows.
func (o *owner) announce() {
	state := o.machine.state()
	o.version = max(o.version+1, o.machine.now.UnixMicro())
	state.Version = o.version
	o.learn(state)
	ctx, cancel := context.WithTimeout(o.tenure, echoWait)
	defer cancel()
	_, _ = o.announced.Await(ctx, func(all map[string]netstate.SCCP) bool { return all[o.Bus.Instance].Version >= state.Version })
}

// stir has every replica of an application ask for what is new.
func (o *owner) stir() {
	o.points, o.pointsVersion = nil, strconv.FormatInt(o.machine.now.UnixNano(), 36)
	if len(o.machine.locals) > 0 {
		o.points = o.machine.amiss()
	}
	for ssn := range o.machine.locals {
		_ = o.Bus.Control.Publish(o.subjects(ssn).Changed(), nil) // They ask every second in any case.
	}
}

func (i *instance) subjects(ssn uint8) app.Subjects {
	return app.Subjects{Prefix: string(i.Bus.Subjects), SSN: ssn}
}
