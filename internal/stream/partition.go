package stream

import (
	"context"
	"hash/fnv"
	"math/rand/v2"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats.go"

	"siete.dev/siete/internal/board"
	"siete.dev/siete/internal/bus"
	"siete.dev/siete/internal/netstate"
	"siete.dev/siete/internal/wire"
)

const (
	askAgain = 100 * time.Millisecond
	// absentWait is how long NATS must know no such ingress before a claim does without
	// it. It outlasts a move to another NATS server.
	absentWait = 2 * time.Second
	// wholeOutput is how much of one Send stays in one frame, with its marks.
	wholeOutput = 4 * FrameSize
)

// Tenure is the lease under which a Partition works.
type Tenure interface {
	context.Context
	Epoch() uint64
	// Held reports whether the owner may act, and Lose tells it that it may not.
	Held() bool
	Lose()
}

// Partition is the input and the output of one owner of a key.
//
// Its output goes to one ingress, with the marks of the inputs that caused it,
// and an input is acknowledged only once its output is. A new owner first claims
// the key at every ingress. They refuse the old owner from then on, and say which
// marks they have. So each input's output is sent once, whenever an owner stops.
type Partition struct {
	uplink  *Sender
	tenure  Tenure
	subject string

	mu       sync.Mutex
	answered receipts
}

// Cause goes with an output.
type Cause struct {
	// Marks are of the inputs that it answers.
	Marks []Mark
	// Then, if set, is called once this and all earlier output is acknowledged or
	// given up, unless the Partition is closed first. It must not block.
	Then func()
}

// Claim opens the Partition whose input comes on subject. It fails if the tenure
// ends meanwhile, as it does when an ingress knows of a later one.
func (c *Client) Claim(tenure Tenure, subject string, members *board.Watcher[netstate.Member]) (*Partition, error) {
	hash := fnv.New64a()
	_, _ = hash.Write([]byte(subject)) // A hash never fails to write.
	p, claim := &Partition{tenure: tenure, subject: subject}, packet{kind: kindClaim, key: hash.Sum64(), epoch: tenure.Epoch()}
	prefix := c.subjects.Stream(bus.Ingress, "")
	// Going on through the last owner's ingress keeps its last messages ahead of our first.
	last, lastUsed := "none", uint64(0)
	var asking sync.WaitGroup
	for instance, member := range members.Load() {
		if member.Service != bus.Ingress {
			continue
		}
		asking.Go(func() {
			receipt := c.ask(tenure, instance, &claim, members)
			if receipt.kind == kindRefusal {
				tenure.Lose()
			}
			p.mu.Lock()
			defer p.mu.Unlock()
			if p.answered.note(receipt.marks); receipt.epoch > lastUsed {
				last, lastUsed = instance, receipt.epoch
			}
		})
	}
	if asking.Wait(); tenure.Err() != nil {
		return nil, tenure.Err()
	}
	p.uplink = c.open(&Sender{
		name: "from " + subject, subject: prefix + last, redirect: toIngress(prefix, members),
		key: claim.key, epoch: claim.epoch, refused: tenure.Lose,
	})
	return p, nil
}

// ask returns an ingress's answer to a claim, or nothing if it is gone. One that is
// only slow is waited for: without its marks, output would be sent twice.
func (c *Client) ask(ctx context.Context, instance string, claim *packet, members *board.Watcher[netstate.Member]) packet {
	// One inbox for every repeat, so that a late answer counts.
	answers := make(chan *nats.Msg, absentWait/askAgain)
	inbox, err := c.conn.ChanSubscribe(c.conn.NewInbox(), answers)
	if err != nil {
		return packet{}
	}
	defer func() { _ = inbox.Unsubscribe() }() // Fails only when the connection is closed.
	again := time.NewTimer(0)
	defer again.Stop()
	for absent := time.Duration(0); ; {
		ingress, listed := members.Load()[instance]
		if !listed || absent >= absentWait || absent > 0 && (!ingress.Ready || ingress.Draining) {
			return packet{}
		}
		select {
		case <-again.C:
			again.Reset(askAgain)
			_ = c.conn.PublishRequest(c.subjects.Stream(bus.Ingress, instance), inbox.Subject, claim.appendTo(nil)) // It is repeated.
		case answer := <-answers:
			if receipt, _, ok := parse(answer.Data); ok {
				return receipt
			}
			absent += askAgain
		case <-ctx.Done():
			return packet{}
		}
	}
}

// toIngress keeps to one ingress for the sake of order. It moves on only when that
// one has left the board, or is draining and has stopped listening.
func toIngress(prefix string, members *board.Watcher[netstate.Member]) redirector {
	return func(current string, unheard bool) string {
		all := members.Load()
		if ingress, alive := all[strings.TrimPrefix(current, prefix)]; alive && (!ingress.Draining || !unheard) {
			return current
		}
		serving := netstate.Serving(all, bus.Ingress)
		if len(serving) == 0 {
			return current
		}
		return prefix + serving[rand.IntN(len(serving))]
	}
}

// Listen is like the package's, while the tenure lasts and is held. The handler
// must see each frame finished.
func (p *Partition) Listen(handle func(records []byte, frame *Frame)) (*Listener, error) {
	return listen(p.uplink.client.conn, p.subject, func() bool { return p.tenure.Held() && p.tenure.Err() == nil }, handle)
}

// Answered reports whether the output of an input has been sent, by this owner or
// an earlier one, and gives the Result of its source's last.
func (p *Partition) Answered(input Mark) (result uint64, answered bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	last := p.answered.get(input.Source)
	return last.Result, input.Number <= last.Number
}

// AwaitRoom waits until Send would take more, or ctx ends.
func (p *Partition) AwaitRoom(ctx context.Context) {
	p.uplink.mu.Lock()
	defer p.uplink.mu.Unlock()
	_ = p.uplink.await(ctx, func() bool { return !p.uplink.full() }) // Send says so.
}

// Send passes records on to the network. It reports false, and does nothing, if
// there are some and the queue is full.
func (p *Partition) Send(records []byte, cause Cause) bool {
	s := p.uplink
	s.mu.Lock()
	if s.closed || len(records) > 0 && s.full() {
		s.mu.Unlock()
		return false
	}
	for run := range wire.Runs(records, wholeOutput) {
		s.add(run)
	}
	if len(cause.Marks) > 0 {
		if len(records) == 0 {
			s.add(nil)
		}
		s.last().marks = append(s.last().marks, cause.Marks...)
	}
	if cause.Then != nil && len(s.frames) > 0 {
		s.last().then, cause.Then = append(s.last().then, cause.Then), nil
	}
	s.fillWindow()
	s.mu.Unlock()
	p.mu.Lock()
	p.answered.note(cause.Marks)
	p.mu.Unlock()
	if cause.Then != nil {
		cause.Then()
	}
	return true
}

// Close waits for the output until ctx ends, so that the next owner's cannot
// overtake it, and gives up the rest.
func (p *Partition) Close(ctx context.Context) {
	_ = p.uplink.Flush(ctx) // Its inputs go to the next owner.
	p.uplink.Close()
	if ctx.Err() == nil {
		bus.Settle(p.uplink.client.conn)
	}
}
